//! A line signal that comes again and again.

use crate::kernel::{Duration, Time};

/// One station's repeats.
#[derive(Clone, Copy)]
pub(super) struct Train {
    pub tap: u32,
    pub kind: &'static str,
    /// With the tap, this tells it from any other.
    pub first: Time,
    pub length: Duration,
    pub period: Duration,
    /// How many have been put on the cable, or passed over.
    pub sent: u64,
}

impl Train {
    pub fn start(&self, index: u64) -> Time {
        self.first + self.period * index
    }

    pub fn starts_before(&self, time: Time) -> u64 {
        (time - self.first).div_ceil(self.period) as u64
    }
}
