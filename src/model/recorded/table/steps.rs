//! Telling gaps from times by how a column moves.

/// The course of a column of numbers, in picoseconds.
#[derive(Default)]
pub struct Steps {
    count: u64,
    previous: i128,
    least: i128,
    greatest: i128,
    rises: u64,
    falls: u64,
    /// All the falls together.
    fallen: i128,
}

impl Steps {
    #[inline]
    pub fn push(&mut self, value: i128) {
        if self.count == 0 {
            (self.previous, self.least, self.greatest) = (value, value, value);
        }
        self.count += 1;
        self.rises += u64::from(value > self.previous);
        if value < self.previous {
            self.falls += 1;
            self.fallen = self.fallen.saturating_add(self.previous - value);
        }
        (self.previous, self.least, self.greatest) = (value, self.least.min(value), self.greatest.max(value));
    }

    /// Gaps lie near zero, and fall about as often and as far as they rise. Times in disorder keep a
    /// trend, or fall seldom, or lie far from zero.
    pub fn goes_up_and_down(&self) -> bool {
        let (spread, moves) = (self.greatest - self.least, self.rises + self.falls);
        let is_near_zero = (0..=spread * 20).contains(&self.least);
        is_near_zero && self.falls >= 2 && self.rises.min(self.falls) * 4 >= moves && self.fallen >= spread / 2
    }

    /// As even gaps do.
    pub fn stands_still(&self) -> bool {
        self.count > 2 && self.least == self.greatest && self.least > 0
    }
}
