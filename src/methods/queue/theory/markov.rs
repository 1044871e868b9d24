//! Poisson arrivals at exponential servers: the birth-death and Erlang formulas.

use super::occupancy;
use crate::theory::law::square;

/// A queue in its steady state.
pub struct Steady {
    /// Of the frames that are let in.
    pub wait: f64,
    pub loss: f64,
    /// The share of time with no frame in the system.
    pub idle: f64,
    /// The share of the frames let in that must wait, if it is known.
    pub waited: Option<f64>,
    /// The share of time with 0, 1, 2… frames; empty if unknown.
    pub in_system: Vec<f64>,
}

/// Erlang's loss formula, and the chance that M/M/c/c is empty, at this offered work.
fn erlang_b(work: f64, servers: u32) -> (f64, f64) {
    (1..=servers).fold((1.0, 1.0), |(full, empty), servers| {
        let full = work * full / (f64::from(servers) + work * full);
        (full, empty * (1.0 - full))
    })
}

/// The chance that a frame must wait in M/M/c.
pub fn erlang_c(work: f64, servers: u32) -> f64 {
    let (full, _) = erlang_b(work, servers);
    full / (1.0 - work / f64::from(servers) * (1.0 - full))
}

/// M/M/c with so many waiting places. With no limit on them, the load must be below 1.
pub fn birth_death(rate: f64, service: f64, servers: u32, places: Option<u64>) -> Steady {
    let (full, empty) = erlang_b(rate * service, servers);
    let load = rate * service / f64::from(servers);
    // The states' weights, on the scale where those with nobody waiting add up to `unqueued`.
    let (unqueued, queued, waiting, last) = match places {
        None => (1.0, full * load / (1.0 - load), full * load / square(1.0 - load), 0.0),
        Some(places) => {
            let (sum, moment, power) = geometric_sums(load.min(load.recip()), places);
            if load <= 1.0 {
                (1.0, full * load * sum, full * load * (moment + sum), full * power)
            } else {
                // Counted down from the full state, so that nothing overflows.
                (power, full * sum, full * (places as f64 * sum - moment), full)
            }
        }
    };
    let total = unqueued + queued;
    let idle = empty * unqueued / total;
    Steady {
        wait: waiting / (rate * (total - last)),
        loss: last / total,
        idle,
        // Each frame that joins the queue makes a step up to a state in which some wait.
        waited: Some(queued / load / (total - last)),
        in_system: occupancy::birth_death(idle, rate * service, servers, places),
    }
}

/// Σ rᵏ and Σ k·rᵏ over k < n, and rⁿ, by doubling: closed forms lose their digits near r = 1.
fn geometric_sums(ratio: f64, terms: u64) -> (f64, f64, f64) {
    if terms == 0 {
        return (0.0, 0.0, 1.0);
    }
    let (sum, moment, power) = geometric_sums(ratio, terms / 2);
    let (sum, moment, power) = (sum + power * sum, moment + power * (moment + (terms / 2) as f64 * sum), power * power);
    if terms.is_multiple_of(2) {
        (sum, moment, power)
    } else {
        (sum + power, moment + (terms - 1) as f64 * power, power * ratio)
    }
}

/// The percentiles of a time that is zero, or with this chance exponential of this mean.
pub fn percentiles(metric: &str, chance: f64, mean: f64) -> impl Iterator<Item = (String, f64)> {
    let tails = [("p50", 0.5), ("p90", 0.1), ("p99", 0.01), ("p999", 0.001)];
    tails.into_iter().map(move |(name, tail)| (format!("{metric}_{name}"), mean * libm::log(chance / tail).max(0.0)))
}
