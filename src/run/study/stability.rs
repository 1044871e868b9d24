//! Running for T, 2T, 4T… until the figures stop changing.

use std::collections::BTreeMap;

use super::Study;
use crate::stats::{NetworkResults, Stability, StabilityStep};
use crate::{Error, Model, Result, Results};

const TOLERANCE: f64 = 0.05;
/// The longest run is 256 times the first.
const MOST_RUNS: usize = 9;
/// A number in system that grows by half with each of so many doublings will never settle.
const DIVERGING_RUNS: usize = 3;

pub fn check(study: Study) -> Result<Results> {
    let mut model = first_model(study.model)?;
    let run = |model: &Model| Study { model, stability: false, ..study }.run();
    let mut results = run(&model)?;
    let mut steps = vec![step(&results, None)];
    let failure = loop {
        if !results.complete || agrees(&steps) {
            break None;
        }
        if steps.len() == MOST_RUNS {
            break Some(format!("the cap of {} times the first run's length came first", 1 << (MOST_RUNS - 1)));
        }
        if diverges(&steps) {
            break Some("the queues grow with the run's length, so they never will".to_owned());
        }
        double(&mut model);
        match run(&model) {
            Ok(longer) => results = longer,
            Err(error) => break Some(format!("a longer run failed, as {}", error.message())),
        }
        steps.push(step(&results, steps.last()));
    };
    results
        .warnings
        .extend(failure.map(|why| format!("the stability check failed: no two runs agree within 5%; {why}")));
    results.stability = Some(Stability { tolerance: TOLERANCE, stable: results.complete && agrees(&steps), steps });
    Ok(results)
}

fn first_model(model: &Model) -> Result<Model> {
    if model.run.precision.is_some() {
        let error = Error::new("a stability check and `precision` would both choose the run's length");
        return Err(error.with_help("use one of them; `--set run.precision=` removes the key"));
    }
    if model.traffic.iter().all(|traffic| traffic.is_finite()) {
        let error = Error::new("a stability check needs traffic that goes on, and all of this model's comes to an end");
        return Err(error.with_help("remove `count`, `stop` or the sequences, and give the first run's `duration`"));
    }
    Ok(model.clone())
}

fn double(model: &mut Model) {
    let run = &mut model.run;
    run.frames = run.frames.map(|frames| frames.saturating_mul(2));
    run.events = run.events.map(|events| events.saturating_mul(2));
    run.duration = run.duration.map(|duration| duration * 2);
}

fn agrees(steps: &[StabilityStep]) -> bool {
    steps.last().and_then(|step| step.change).is_some_and(|change| change <= TOLERANCE)
}

fn diverges(steps: &[StabilityStep]) -> bool {
    let Some(last) = steps.len().checked_sub(DIVERGING_RUNS + 1).map(|first| &steps[first..]) else { return false };
    last[0].figures.keys().any(|network| {
        let held = |step: &StabilityStep| step.figures.get(network)?.get("in_system").copied();
        let grows = |pair: &[StabilityStep]| held(&pair[0]).zip(held(&pair[1])).is_some_and(|(a, b)| b > 1.5 * a);
        // A short queue may grow so by chance, and a large buffer may have yet to fill.
        last.windows(2).all(grows) && held(&last[DIVERGING_RUNS]) > Some(1000.0)
    })
}

fn step(results: &Results, before: Option<&StabilityStep>) -> StabilityStep {
    let figures: BTreeMap<_, _> =
        results.networks.iter().map(|(name, network)| (name.clone(), compared(network))).collect();
    let changes = before.into_iter().flat_map(|before| {
        figures.iter().flat_map(move |(network, means)| {
            means.iter().map(move |(metric, mean)| {
                let earlier = before.figures.get(network).and_then(|means| means.get(metric));
                (earlier.map_or(1.0, |earlier| change(*earlier, *mean)), (network.clone(), metric.clone()))
            })
        })
    });
    let (change, changed_most) = changes.max_by(|a, b| a.0.total_cmp(&b.0)).unzip();
    StabilityStep { simulated_s: results.simulated_s, frames: results.frames.generated, figures, change, changed_most }
}

/// Relative to the earlier figure; from nothing to something counts as 100%.
fn change(earlier: f64, later: f64) -> f64 {
    if earlier == 0.0 { f64::from(later != 0.0) } else { (later / earlier - 1.0).abs() }
}

/// A loss or an idle share below one in a thousand is left out: its digits would take for ever.
fn compared(network: &NetworkResults) -> BTreeMap<String, f64> {
    let common = |share: Option<f64>| share.filter(|share| *share >= 1e-3);
    let means = [
        ("throughput", network.throughput.mean),
        ("utilization", network.utilization.mean),
        ("in_system", network.in_system.mean),
        ("idle", common(network.idle.mean)),
        ("loss", common(network.loss.mean)),
        ("wait_s", network.wait_s.mean),
        ("latency_s", network.latency_s.mean),
        ("observer_in_system", network.observer.as_ref().and_then(|observer| observer.in_system.mean)),
        ("observer_idle", common(network.observer.as_ref().and_then(|observer| observer.idle.mean))),
    ];
    means.into_iter().filter_map(|(metric, mean)| Some((metric.to_owned(), mean?))).collect()
}
