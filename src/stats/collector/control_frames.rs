//! The time for which control frames, and no frame of traffic, keep a network busy.

use super::gauge::Gauge;
use crate::kernel::{Duration, Time};

/// A control frame ends with no record, so its time is added up afterwards, by [`Self::settle`].
#[derive(Clone, Debug, Default)]
pub struct ControlFrames {
    /// The sender and the end of each that was under way when last settled.
    ends: Vec<(usize, Time)>,
    /// When that was, and for how many picoseconds frames had been sent by then.
    settled: (Time, u128),
    busy: Duration,
}

impl ControlFrames {
    /// It must come before each fall of `senders`. Since the last call, frames have then been sent
    /// only from some instant on, and control frames only up to some instant. Returns whether any is still under way.
    pub fn settle(&mut self, now: Time, senders: &Gauge) -> bool {
        let sent = senders.read(now).above_zero;
        let (since, before) = std::mem::replace(&mut self.settled, (now, sent));
        if let Some(last_end) = self.ends.iter().map(|(_, end)| *end).max() {
            self.busy += (last_end - since).min((now - since) - Duration::from_ps(sent - before));
            self.ends.retain(|(_, end)| *end > now);
        }
        !self.ends.is_empty()
    }

    pub fn start(&mut self, station: usize, end: Time) {
        self.ends.push((station, end));
    }

    pub fn abort(&mut self, station: usize) {
        self.ends.retain(|(sender, _)| *sender != station);
    }

    /// The picoseconds since they were last taken.
    pub fn take_busy(&mut self, now: Time, senders: &Gauge) -> f64 {
        self.settle(now, senders);
        std::mem::take(&mut self.busy).as_ps_f64()
    }
}
