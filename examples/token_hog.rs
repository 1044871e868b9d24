//! A ring station that holds the token too long: what it costs the others, and how it is caught.
//!
//! `cargo run --release --example token_hog [LOG]` keeps the hog's log, if you name one.

use std::error::Error;
use std::io::Write;
use std::path::Path;

use lansim::net::{RingLogic, Visit};
use lansim::trace::check::{Checker, Violation};
use lansim::trace::log::Reader;
use lansim::{Model, Results, Simulation};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// ring.0 sends files in bursts; the others send short messages. A visit may last 3 ms.
const MODEL: &str = r#"
    run = { frames = 20_000, warmup = "10%" }
    network.ring = { kind = "ieee802.5", stations = 5, service = "timed(3 ms)" }
    traffic.files = { from = "ring.0", load = 0.5, size = "500 B", batch = "geometric(20)" }
    traffic.messages = { from = "ring.1-4", load = 0.1, size = "100 B" }
"#;

/// Sends all that it has, whatever the holding timer says.
#[derive(Clone)]
pub struct Hog;

impl RingLogic for Hog {
    fn send_another(&mut self, _visit: &Visit, _standard: bool) -> bool {
        true
    }
}

fn main() -> Outcome {
    let folder = tempfile::tempdir()?;
    let log = std::env::args_os().nth(1).map_or(folder.path().join("hog.jsonl.zst"), Into::into);
    compare(&log, &mut std::io::stdout())
}

/// Prints the waits and the invariants' verdict, with a fair ring.0 and then with the hog.
pub fn compare(log: &Path, out: &mut impl Write) -> Outcome {
    let model: Model = MODEL.parse()?;
    let fair = Simulation::new(&model)?;
    let hogged = Simulation::builder(&model).ring_logic("ring.0", Hog).build()?;
    for (title, simulation) in [("When ring.0 keeps to the timer", fair), ("When it hogs the token", hogged)] {
        writeln!(out, "{title}:")?;
        for (name, traffic) in &run_logged(simulation, log)?.traffic {
            writeln!(out, "  {name:<8} wait {:>5.1} ms on average", traffic.wait_s.mean.unwrap_or(f64::NAN) * 1e3)?;
        }
        match first_violation(log)? {
            None => writeln!(out, "Every rule holds.\n")?,
            Some(violation) => writeln!(out, "{violation}")?,
        }
    }
    Ok(())
}

fn run_logged(mut simulation: Simulation, log: &Path) -> Outcome<Results> {
    let log = simulation.log_to(log)?;
    simulation.run()?;
    log.finish(&simulation)?;
    Ok(simulation.results())
}

/// What `lansim check` does. It needs nothing but the log: not even the hog's code.
fn first_violation(log: &Path) -> Outcome<Option<Violation>> {
    let reader = Reader::open(log)?;
    let mut checker = Checker::new(reader.topology());
    for record in reader {
        if let Err(violation) = checker.check(&record?) {
            return Ok(Some(violation));
        }
    }
    Ok(None)
}
