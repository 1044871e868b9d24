//! Exact time integrals of a level that moves by ones.

use crate::kernel::Time;

/// Each rise subtracts its instant from a total and each fall adds its own, so that a change costs
/// no multiplication. The totals wrap; reading one makes up for what is still up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gauge {
    area: u128,
    above_zero: u128,
    level: u64,
}

/// What a [`Gauge`] has summed since the start of the run, in picoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub area: u128,
    pub above_zero: u128,
}

impl Gauge {
    pub fn rise(&mut self, now: Time) {
        self.area = self.area.wrapping_sub(now.as_ps());
        if self.level == 0 {
            self.above_zero = self.above_zero.wrapping_sub(now.as_ps());
        }
        self.level += 1;
    }

    pub fn fall(&mut self, now: Time) {
        self.level -= 1;
        self.area = self.area.wrapping_add(now.as_ps());
        if self.level == 0 {
            self.above_zero = self.above_zero.wrapping_add(now.as_ps());
        }
    }

    pub fn level(&self) -> u64 {
        self.level
    }

    pub fn read(&self, now: Time) -> Reading {
        Reading {
            area: self.area.wrapping_add(now.as_ps() * u128::from(self.level)),
            above_zero: self.above_zero.wrapping_add(if self.level > 0 { now.as_ps() } else { 0 }),
        }
    }

    /// The area and the time above zero since `last`, which moves up to now.
    pub fn advance(&self, last: &mut Reading, now: Time) -> (f64, f64) {
        last.advance(self.read(now))
    }
}

impl Reading {
    /// Becomes a later reading, and gives the area and the time above zero in between.
    pub fn advance(&mut self, later: Self) -> (f64, f64) {
        let before = std::mem::replace(self, later);
        ((later.area - before.area) as f64, (later.above_zero - before.above_zero) as f64)
    }
}
