//! Frames in the system and frames delivered over the whole run, and the ticks that were of use.

use super::meters::NetworkMeter;
use crate::kernel::{Duration, Time};
use crate::model::Model;
use crate::stats::{Deliveries, Series, Ticks};

/// With faults. An outage of a hundredth of the run then covers five steps or more.
const MOST_DELIVERY_STEPS: u128 = 1024;

/// Readings of a running total, at equal steps that double as the run grows.
#[derive(Clone, Debug)]
struct Readings<T> {
    step: u128,
    most_steps: u128,
    totals: Vec<T>,
}

impl<T> Readings<T> {
    fn new(most_steps: u128) -> Self {
        Self { step: 1, most_steps, totals: Vec::new() }
    }

    fn due(&self) -> Time {
        Time::from_ps(self.step * (self.totals.len() as u128 + 1))
    }

    fn advance(&mut self, now: Time, read: impl Fn(Time) -> T) {
        while now.as_ps() >= self.step * self.most_steps {
            self.step *= 2;
            self.totals = std::mem::take(&mut self.totals).into_iter().skip(1).step_by(2).collect();
        }
        while self.due() <= now {
            self.totals.push(read(self.due()));
        }
    }

    fn step_s(&self) -> f64 {
        Duration::from_ps(self.step).as_secs_f64()
    }
}

#[derive(Clone, Debug)]
pub struct History {
    /// Each network's integral of frames held.
    areas: Readings<Vec<u128>>,
    /// A run with no fault may yet be given one. Until then these fall due with the areas.
    delivered: Readings<u64>,
}

impl History {
    pub fn new(model: &Model) -> Self {
        let most_steps = if model.networks.len() <= 16 { 256 } else { 32 };
        let mut history = Self { areas: Readings::new(most_steps), delivered: Readings::new(most_steps) };
        history.adopt(model);
        history
    }

    pub fn adopt(&mut self, model: &Model) {
        if !model.faults.is_empty() {
            self.delivered.most_steps = MOST_DELIVERY_STEPS;
        }
    }

    /// When the next reading is due.
    pub fn due(&self) -> Time {
        self.areas.due().min(self.delivered.due())
    }

    /// Takes the readings due by now. No frame has come or gone since the first of them was.
    pub fn advance(&mut self, now: Time, networks: &[NetworkMeter], delivered: u64) {
        self.areas.advance(now, |due| networks.iter().map(|network| network.held.read(due).area).collect());
        self.delivered.advance(now, |_| delivered);
    }

    pub fn series(&self, index: usize, network: &NetworkMeter, now: Time) -> Series {
        let Readings { step, ref totals, .. } = self.areas;
        let rest = now.as_ps() % step;
        let whole = totals.iter().map(|areas| (areas[index], step));
        let mut before = 0;
        let mean = whole.chain((rest > 0).then(|| (network.held.read(now).area, rest))).map(|(area, length)| {
            let mean = (area - std::mem::replace(&mut before, area)) as f64 / length as f64;
            // Digits beyond a plot's would only swell the JSON.
            (mean * 1e6).round() / 1e6
        });
        Series { step_s: self.areas.step_s(), mean: mean.collect() }
    }

    pub fn deliveries(&self, now: Time, delivered: u64) -> Deliveries {
        let totals = self.delivered.totals.iter().copied().chain([delivered]);
        let frames = totals.scan(0, |before, total| Some(total - std::mem::replace(before, total)));
        Deliveries { step_s: self.delivered.step_s(), end_s: now.as_secs_f64(), frames: frames.collect() }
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
