//! What a ring's token carries.

/// A token's or header's access-control bits, as they stand after the event. Both are 0 on a ring
/// whose token has no priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TokenBits {
    /// The least priority that may use the token.
    pub priority: u8,
    /// The highest priority that has asked for it.
    pub reservation: u8,
}

impl TokenBits {
    /// Each is from 0 to 7.
    pub fn new(priority: u8, reservation: u8) -> Self {
        Self { priority, reservation }
    }

    /// As an event's digest.
    #[inline]
    pub(crate) fn digest(self) -> (u64, u64) {
        (self.priority.into(), self.reservation.into())
    }
}
