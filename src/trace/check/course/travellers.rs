//! What is kept of the frames and tokens on a ring.

use super::walks::Bounds;
use crate::kernel::Time;
use crate::trace::check::ring::Traveller;

/// One complete transmission.
#[derive(Clone, Copy)]
pub struct Flight {
    pub frame: u64,
    pub is_last: bool,
    pub sender: usize,
    pub receiver: usize,
    /// When its first bit left, and its last; and when it counted as sent.
    pub start: Time,
    pub end: Time,
    pub sent: Time,
    pub due: Bounds,
}

#[derive(Clone)]
pub struct Tokens {
    /// Oldest first.
    pub free: Vec<Free>,
    pub holders: Vec<usize>,
    /// Whether it is known where they are. A record that fits two tokens leaves only their number known.
    pub is_followed: bool,
    /// `None` where pre-emption passes them on, and may make or end one with no record.
    pub count: Option<u64>,
    /// The faults that wait for a free token.
    pub armed: u32,
    /// How many tokens faults have struck in this instant, that have yet to be lost or to appear.
    pub doomed: u32,
    pub strays: u32,
}

#[derive(Clone, Copy)]
pub struct Free {
    pub traveller: Traveller,
    /// Where and when it set out.
    pub issued: Option<(usize, Time)>,
}

impl Tokens {
    pub fn new(first: Option<usize>, are_counted: bool) -> Self {
        let free = first.map(|position| Free { traveller: Traveller { position, at: Time::ZERO }, issued: None });
        Self {
            free: free.into_iter().filter(|_| are_counted).collect(),
            holders: Vec::new(),
            is_followed: are_counted,
            count: are_counted.then_some(first.is_some().into()),
            armed: 0,
            doomed: 0,
            strays: 0,
        }
    }
}
