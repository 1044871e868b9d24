//! Frames in the system over the whole run, and the ticks that were of use.

use super::meters::NetworkMeter;
use crate::kernel::{Duration, Time};
use crate::stats::{Series, Ticks};

/// Each network's integral of frames held, read at equal steps that double as the run grows.
#[derive(Clone, Debug)]
pub struct History {
    step: u128,
    most_steps: u128,
    /// For each step, a reading for each network.
    areas: Vec<Vec<u128>>,
}

impl History {
    pub fn new(networks: usize) -> Self {
        Self { step: 1, most_steps: if networks <= 16 { 256 } else { 32 }, areas: Vec::new() }
    }

    /// When the next reading is due.
    pub fn due(&self) -> Time {
        Time::from_ps(self.step * (self.areas.len() as u128 + 1))
    }

    /// Takes the readings due by now. No frame has come or gone since the first of them was.
    pub fn advance(&mut self, now: Time, networks: &[NetworkMeter]) {
        while now.as_ps() >= self.step * self.most_steps {
            self.step *= 2;
            self.areas = std::mem::take(&mut self.areas).into_iter().skip(1).step_by(2).collect();
        }
        while self.due() <= now {
            self.areas.push(networks.iter().map(|network| network.held.read(self.due()).area).collect());
        }
    }

    pub fn series(&self, index: usize, network: &NetworkMeter, now: Time) -> Series {
        let rest = now.as_ps() % self.step;
        let whole = self.areas.iter().map(|areas| (areas[index], self.step));
        let mut before = 0;
        let mean = whole.chain((rest > 0).then(|| (network.held.read(now).area, rest))).map(|(area, length)| {
            let mean = (area - std::mem::replace(&mut before, area)) as f64 / length as f64;
            // Digits beyond a plot's would only swell the JSON.
            (mean * 1e6).round() / 1e6
        });
        Series { step_s: Duration::from_ps(self.step).as_secs_f64(), mean: mean.collect() }
    }
}

/// Counts the ticks that hold a record. A tick includes its end, so time 0 is in none.
#[derive(Clone, Debug)]
pub struct TickCounter {
    tick: Duration,
    used: u64,
    last_used: u128,
}

impl TickCounter {
    pub fn new(tick: Duration) -> Self {
        Self { tick, used: 0, last_used: 0 }
    }

    /// The first instant of a tick that has had no record.
    fn due(&self) -> Time {
        Time::from_ps(self.last_used * self.tick.as_ps() + 1)
    }

    #[cold]
    pub fn note_record(&mut self, now: Time) {
        if now >= self.due() {
            self.used += 1;
            self.last_used = now.since_start().div_ceil(self.tick);
        }
    }

    pub fn ticks(&self, now: Time) -> Ticks {
        let total = u64::try_from(now.since_start().div_ceil(self.tick)).unwrap_or(u64::MAX);
        Ticks { tick_s: self.tick.as_secs_f64(), total, wasted: total.saturating_sub(self.used) }
    }
}
