//! What a station hears of a bus that carries line signals.

use super::packet::Carrier;
use crate::kernel::Duration;

/// What is at a station, apart from what it [sends](super::Nic::is_sending) itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line {
    /// Nothing.
    #[default]
    Silent,
    /// Another's line signal of this type, alone.
    Signal(&'static str),
    /// Another's frame, alone.
    Frame,
    /// Several signals, one whose start it has missed, a jam, a jabber, or anything under noise.
    Garbled,
    /// The signal that it [repeats](super::Nic::repeat_signal) itself, whatever else is there.
    Own,
}

/// The repeats of a line signal that have begun at a station while it [rested](super::Nic::rest). Nothing else was there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repeats {
    /// What it would have been told of each.
    pub line: Line,
    /// How many, from 1.
    pub count: u64,
    /// From one's end to the next one's start.
    pub pause: Duration,
    /// The last, which may still be there.
    pub last: Carrier,
    /// From one's start to the next one's.
    pub period: Duration,
}
