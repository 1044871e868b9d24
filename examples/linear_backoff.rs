//! Ethernet with a linear backoff, beside the standard's exponential one.
//!
//! `cargo run --release --example linear_backoff [LOG]` keeps the last run's log, if you name one.

use std::error::Error;
use std::io::Write;
use std::path::Path;

use lansim::kernel::Stream;
use lansim::model::Draft;
use lansim::net::{Attempt, BusLogic, Retry};
use lansim::trace::check::{Checker, Rule};
use lansim::trace::log::Reader;
use lansim::trace::why::Explainer;
use lansim::{Event, Model, Results, Simulation};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const MODEL: &str = r#"
    run = { frames = 20_000, warmup = "10%" }
    network.lan = { kind = "csma-cd", stations = 20 }
    traffic.data = { load = 0.5, size = "500 B" }
"#;

/// After its n-th collision a station waits fewer than 4n slots, rather than fewer than 2^n.
#[derive(Clone)]
pub struct Linear;

impl BusLogic for Linear {
    fn after_collision(&mut self, attempt: &Attempt, standard: Retry, random: &mut Stream) -> Retry {
        match standard {
            Retry::AfterSlots(_) => Retry::AfterSlots(random.below(4 * u64::from(attempt.collisions))),
            give_up => give_up,
        }
    }
}

fn main() -> Outcome {
    let folder = tempfile::tempdir()?;
    let log = std::env::args_os().nth(1).map_or(folder.path().join("linear.jsonl.zst"), Into::into);
    compare(&log, &mut std::io::stdout())
}

/// Prints both backoffs' figures at three loads, and then a story from the log of the last run.
pub fn compare(log: &Path, out: &mut impl Write) -> Outcome {
    writeln!(out, "load  backoff    mean wait   99% within  collisions a frame  given up")?;
    for load in ["0.3", "0.5", "0.7"] {
        let mut draft = Draft::parse(MODEL)?;
        draft.set("traffic.data.load", load)?;
        // Both runs have the same seed, and so the very same arrivals.
        let model = draft.build()?;
        print_row(out, load, "standard", &standard(&model)?)?;
        print_row(out, load, "linear", &linear(&model, log)?)?;
    }
    writeln!(out, "\nEvery rule held, but for `{}` under the linear backoff.", Rule::BackoffRange)?;
    writeln!(out, "From its log, the first frame to need a fourth attempt:\n")?;
    tell_of_fourth_attempt(log, out)
}

fn standard(model: &Model) -> Outcome<Results> {
    let mut simulation = Simulation::new(model)?;
    run_checked(&mut simulation, &[])
}

fn linear(model: &Model, log: &Path) -> Outcome<Results> {
    let mut simulation = Simulation::builder(model).bus_logic("lan", Linear).build()?;
    let log = simulation.log_to(log)?;
    // A first backoff of up to 3 slots is outside the standard's range, on purpose.
    let results = run_checked(&mut simulation, &[Rule::BackoffRange])?;
    log.finish(&simulation)?;
    Ok(results)
}

fn run_checked(simulation: &mut Simulation, waived: &[Rule]) -> Outcome<Results> {
    let mut checker = Checker::new(simulation.topology());
    waived.iter().for_each(|rule| checker.waive(*rule));
    while let Some(record) = simulation.step()? {
        checker.check(&record)?;
    }
    checker.finish(simulation.now(), simulation.frames_held())?;
    Ok(simulation.results())
}

fn print_row(out: &mut impl Write, load: &str, backoff: &str, results: &Results) -> Outcome {
    let lan = &results.networks["lan"];
    let [mean, p99] = [lan.wait_s.mean, lan.wait_s.p99].map(|seconds| seconds.unwrap_or(f64::NAN) * 1e6);
    let (collisions, given_up) = (lan.collisions as f64 / lan.sent as f64, lan.dropped.attempts);
    Ok(writeln!(out, "{load:<4}  {backoff:<8}  {mean:>7.0} µs  {p99:>8.0} µs  {collisions:>18.2}  {given_up:>8}")?)
}

fn tell_of_fourth_attempt(log: &Path, out: &mut impl Write) -> Outcome {
    let mut records = Reader::open(log)?.map_while(Result::ok);
    let fourth = records.find(|record| matches!(record.event(), Event::TxStart { attempt: 4, .. }));
    let reader = Reader::open(log)?;
    let mut explainer = Explainer::of_frames(reader.topology(), fourth.and_then(|record| record.frame()));
    for record in reader {
        if let Some(story) = explainer.observe(&record?) {
            return Ok(writeln!(out, "{story}")?);
        }
    }
    Err("no frame needed a fourth attempt".into())
}
