//! What a bus keeps for a station that listens to its line.

use super::alarm::Alarm;
use super::train::Train;
use crate::kernel::Time;
use crate::station::{Line, Repeats};

#[derive(Clone, Default)]
pub(super) struct Follower {
    pub listens: bool,
    /// What it knows.
    pub line: Line,
    /// The last instant at which it has looked at the signals that begin.
    pub sensed: Option<Time>,
    pub ends: Alarm,
    pub begins: Alarm,
    /// Whether it is to be called even if the line is as it was.
    pub is_stirred: bool,
    pub wants_rest: bool,
    pub rest: Option<Rest>,
    pub missed: Option<Repeats>,
}

#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub since: Time,
    /// The one that reaches it, if any does.
    pub train: Option<Train>,
    /// How many repeats that had, if it has stopped.
    pub total: Option<u64>,
}
