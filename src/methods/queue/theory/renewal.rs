//! One server, with only the arrivals or only the service memoryless: embedded Markov chains.

use super::markov::Steady;
use super::occupancy::listed;
use crate::theory::law::{Counts, Law};

/// The chains take time in the square of the buffer.
pub const MOST_PLACES: u64 = 2000;
/// Setting one up takes a term for each place and each value of the law.
pub const MOST_TERMS: usize = 10_000_000;

/// The chance that a frame must wait in a stable G/M/1: the root below 1 of σ = E[e^(−μ(1−σ)A)].
pub fn chance_of_waiting(gap: &Law, service: f64) -> f64 {
    let complement = gap.transform_complement();
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..60 {
        let free = (low + high) / 2.0;
        if complement(free / service) > free { low = free } else { high = free }
    }
    1.0 - high
}

/// G/M/1 that holds `capacity` frames, from the number that an arrival finds.
pub fn finite_gm1(gap: &Law, service: f64, capacity: usize) -> Steady {
    let served = gap.poisson_counts(service.recip(), capacity);
    // Counted down from a full buffer, this is the chain of M/G/1.
    let mut found = crossing_chain(&served, capacity + 1);
    found.reverse();
    let admitted: f64 = found[..capacity].iter().sum();
    let ahead: f64 = found[..capacity].iter().enumerate().map(|(ahead, chance)| ahead as f64 * chance).sum();
    let (load, idle) = (service / gap.mean(), 1.0 - admitted * service / gap.mean());
    // Each level is left downwards as often as arrivals reach it.
    let in_system = listed([idle].into_iter().chain(found[..capacity].iter().map(|chance| load * chance)), true);
    let waited = Some(1.0 - found[0] / admitted);
    Steady { wait: service * ahead / admitted, loss: found[capacity], idle, waited, in_system }
}

/// M/G/1 that holds `capacity` frames, from the number that a departure leaves.
pub fn finite_mg1(rate: f64, service: &Law, capacity: usize) -> Steady {
    let arrived = service.poisson_counts(rate, capacity);
    let left = crossing_chain(&arrived, capacity);
    // Summing the frames lost in each service keeps the digits of a rare loss.
    let lost_from = |present: usize| arrived.beyond + arrived.at_least[capacity - present + 1..].iter().sum::<f64>();
    let lost: f64 = left.iter().enumerate().map(|(present, chance)| chance * lost_from(present.max(1))).sum();
    let behind: f64 = left.iter().enumerate().map(|(present, chance)| present as f64 * chance).sum();
    let latency = (behind + capacity as f64 * lost) / rate;
    let in_system = listed(left.iter().chain([&lost]).map(|chance| chance / (1.0 + lost)), true);
    let (wait, waited) = ((latency - service.mean()).max(0.0), Some(1.0 - left[0]));
    Steady { wait, loss: lost / (1.0 + lost), idle: left[0] / (1.0 + lost), waited, in_system }
}

/// The steady state of a chain that goes from n to max(n, 1) − 1 + N, within so many states.
/// It balances the crossings of each level, which takes no subtraction.
fn crossing_chain(counts: &Counts, states: usize) -> Vec<f64> {
    let mut chances = vec![1.0];
    for level in 1..states {
        let from = |(state, chance): (usize, &f64)| chance * counts.at_least[level + 1 - state.max(1)];
        let upward: f64 = chances.iter().enumerate().map(from).sum();
        let total = counts.none + upward;
        chances.iter_mut().for_each(|chance| *chance *= counts.none / total);
        chances.push(upward / total);
    }
    chances
}
