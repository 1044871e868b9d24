//! One token that visits many queues in turn: the mean waits of a polling system.
//!
//! Walks are constant, so the waits depend on their sum alone, the ring's latency.

/// Poisson arrivals at one station.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Station {
    /// λ.
    pub rate: f64,
    /// λE[X].
    pub load: f64,
    /// λE[X²].
    pub square: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visit {
    Exhaustive,
    Gated,
    OneFrame,
}

impl Station {
    pub fn is_like(&self, other: &Self) -> bool {
        let pairs = [(self.rate, other.rate), (self.load, other.load), (self.square, other.square)];
        pairs.iter().all(|(a, b)| (a - b).abs() <= 1e-12 * a)
    }
}

/// The mean wait at `count` like stations.
pub fn symmetric(station: Station, count: usize, latency: f64, visit: Visit) -> f64 {
    let (load, square) = (count as f64 * station.load, count as f64 * station.square);
    match visit {
        Visit::Exhaustive => (square + latency * (1.0 - station.load)) / (2.0 * (1.0 - load)),
        Visit::Gated => (square + latency * (1.0 + station.load)) / (2.0 * (1.0 - load)),
        Visit::OneFrame => (square + latency * (1.0 + station.load)) / (2.0 * (1.0 - load - station.rate * latency)),
    }
}

/// The mean wait at each of these stations, in ring order, with exhaustive or gated service.
pub fn asymmetric(stations: &[Station], latency: f64, gated: bool) -> Vec<f64> {
    let cycle = latency / (1.0 - stations.iter().map(|station| station.load).sum::<f64>());
    let wait = |(index, station): (usize, &Station)| {
        let variance = cycle * window_variance(stations, index, gated);
        if gated {
            (1.0 + station.load) * (variance / cycle + cycle) / 2.0
        } else {
            let away = (1.0 - station.load) * cycle;
            (variance / away + away + station.square / (1.0 - station.load)) / 2.0
        }
    };
    stations.iter().enumerate().map(wait).collect()
}

/// The variance, over the mean cycle, of the window in which the frames that start a visit to
/// `target` gather: the cycle before it if gated, and otherwise the token's time away.
///
/// Each visit lasts a multiple of its own window, plus noise that is uncorrelated with all before
/// it. Going back visit by visit, this adds up how much each one's noise moves the target's window.
fn window_variance(stations: &[Station], target: usize, gated: bool) -> f64 {
    const MOST_CYCLES: usize = 10_000;
    // For each station, how much the window of its next visit moves the target's.
    let mut influence = vec![0.0; stations.len()];
    influence[target] = 1.0;
    let (mut sum, mut last_part, mut estimate) = (0.0, f64::NAN, f64::NAN);
    for _ in 0..MOST_CYCLES {
        let (mut all, mut part) = (influence.iter().sum::<f64>(), 0.0);
        for index in (0..target).rev().chain((target..stations.len()).rev()) {
            let Station { load, square, .. } = stations[index];
            let others = all - influence[index];
            let moved = if gated { all } else { others / (1.0 - load) };
            part += moved * moved * square;
            influence[index] = moved * load;
            all = others + influence[index];
        }
        sum += part;
        // The cycles' parts settle into a geometric series, whose rest is then known.
        let next = sum + part * part / (last_part - part);
        if part <= 1e-16 * sum {
            return sum;
        } else if part < last_part && (next - estimate).abs() <= 1e-11 * next {
            return next;
        }
        (last_part, estimate) = (part, next);
    }
    estimate
}
