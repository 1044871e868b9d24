//! The waits on a network that carries only what bridges bring.

use crate::Results;
use crate::stats::{Delay, NetworkResults};

/// The waits at all of a network's ports together, if none of its own frames was measured and some of theirs were.
/// Those of several ports have no interval and no percentiles.
pub fn waits(results: &Results, name: &str, network: &NetworkResults) -> Option<Delay> {
    if network.wait_s.count > 0 {
        return None;
    }
    let bridges = network.stations.iter().filter_map(|station| results.bridges.get(station.bridge.as_ref()?));
    let waits = bridges.filter_map(|ports| Some(ports.get(name)?.wait_s)).filter(|wait| wait.count > 0);
    waits.reduce(|one, other| {
        let [one_sum, other_sum] = [one, other].map(|wait| wait.mean.unwrap_or(0.0) * wait.count as f64);
        let (count, max) = (one.count + other.count, one.max.into_iter().chain(other.max).reduce(f64::max));
        Delay { count, mean: Some((one_sum + other_sum) / count as f64), max, ..Delay::default() }
    })
}

/// What to say under a table that shows such waits.
pub fn note(results: &Results) -> Option<String> {
    let mut names = results.networks.iter().filter(|(name, network)| waits(results, name, network).is_some());
    let (first, _) = names.next()?;
    let others = Some(names.count()).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
    Some(format!(
        "on {first}{}, all frames measured came over bridges: the waits are those at the ports",
        others.unwrap_or_default()
    ))
}
