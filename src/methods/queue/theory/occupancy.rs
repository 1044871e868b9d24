//! Distributions of the number in system.

use crate::stats::MOST_IN_SYSTEM;
use crate::theory::offered::{Class, total_load, total_rate};

/// A list with no end of its own stops once so little is left.
const UNLISTED: f64 = 1e-6;
/// The terms of M/G/1, which take time in the square of their number.
const MOST_TERMS: usize = 256;

/// As many of these shares, for 0, 1, 2… frames, as are worth listing.
pub fn listed(shares: impl Iterator<Item = f64>, has_end: bool) -> Vec<f64> {
    let mut left = 1.0;
    let is_wanted = |share: &f64| {
        let before = left;
        left -= share;
        has_end || before > UNLISTED
    };
    shares.take(MOST_IN_SYSTEM).take_while(is_wanted).collect()
}

/// Of M/M/c, from its `idle` share; empty if that is too small to count up from.
pub fn birth_death(idle: f64, work: f64, servers: u32, places: Option<u64>) -> Vec<f64> {
    let (servers, idle) = (u64::from(servers), Some(idle).filter(|idle| idle.is_normal()));
    let capacity = places.map_or(u64::MAX, |places| places.saturating_add(servers));
    let next = |&(frames, share): &(u64, f64)| {
        (frames < capacity).then(|| (frames + 1, share * work / (frames + 1).min(servers) as f64))
    };
    listed(std::iter::successors(idle.map(|idle| (0, idle)), next).map(|(_, share)| share), places.is_some())
}

/// Of M/G/1 with single frames, served in an order that does not depend on their class. Departures leave behind what
/// the time average holds, and cross each level as often upwards as downwards.
pub fn general_service(classes: &[Class]) -> Vec<f64> {
    let rate = total_rate(classes);
    // The chance of 0, 1, 2… arrivals within a service.
    let mut arrivals = [0.0; MOST_TERMS];
    for class in classes {
        let share = class.rate() / rate;
        for (time, mass) in class.service.nodes() {
            let mut chance = share * mass * libm::exp(-rate * time);
            for (count, sum) in (1..).map(f64::from).zip(&mut arrivals) {
                *sum += chance;
                chance *= rate * time / count;
                if chance < 1e-18 && count > rate * time {
                    break;
                }
            }
        }
    }
    let mut left = 1.0;
    let more_than = arrivals.map(|chance| {
        left -= chance;
        left.max(0.0)
    });
    let mut shares = Vec::<f64>::new();
    let next = |level: usize| {
        let upward = |(state, share): (usize, &f64)| share * more_than[level - state.max(1)];
        let upward: f64 = shares.iter().enumerate().map(upward).sum();
        shares.push(if level == 0 { 1.0 - total_load(classes) } else { upward / arrivals[0] });
        shares[level]
    };
    listed((0..MOST_TERMS).map(next), false)
}
