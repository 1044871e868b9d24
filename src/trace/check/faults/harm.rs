//! What faults have done to a frame on its way.

/// Records leave a few things open, such as who went first within an instant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Known {
    #[default]
    No,
    Perhaps,
    Yes,
}

impl Known {
    pub fn of(is_possible: bool, is_certain: bool) -> Self {
        match (is_possible, is_certain) {
            (false, _) => Self::No,
            (true, false) => Self::Perhaps,
            (true, true) => Self::Yes,
        }
    }

    pub fn surely(is_so: bool) -> Self {
        Self::of(is_so, true)
    }
}

/// Of all a frame's fragments on one network.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Harm {
    /// Whether its receiver was not there.
    pub off: Known,
    pub damaged: Known,
    /// Whether it met another signal, where the other's sender is not followed.
    pub garbled: Known,
}

impl Harm {
    pub fn add(&mut self, other: Self) {
        self.off = self.off.max(other.off);
        self.damaged = self.damaged.max(other.damaged);
        self.garbled = self.garbled.max(other.garbled);
    }

    pub fn is_fatal(self) -> bool {
        self.off.max(self.damaged).max(self.garbled) == Known::Yes
    }
}
