//! The PLCA layer between the MAC and the wire: clause 148's data machine.

use crate::Time;
use crate::methods::plca::keys::{BEACON, DELAY_LINE, state};
use crate::station::Line;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    /// Plain CSMA/CD: the node has no id, or has fallen back.
    Transparent,
    /// It has nothing of the MAC's, and shows it others' frames.
    Idle,
    /// The MAC has started, and the frame's first bits are in the delay line.
    Held {
        since: Time,
    },
    /// The MAC jams after a logical collision, of which nothing reaches the wire.
    Collided,
    /// The MAC may still be backing off, so an opportunity would be wasted.
    Blind {
        until: Time,
    },
    Pending {
        since: Time,
    },
    /// COMMIT keeps the opportunity while the MAC waits out its gap.
    Committed,
    /// With the frames of this opportunity so far, this one included.
    Sending {
        frames: u32,
    },
    /// COMMIT keeps the opportunity for a further frame.
    Bursting {
        frames: u32,
    },
}

impl Layer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Transparent => state::FALLBACK,
            Self::Idle => state::IDLE,
            Self::Held { .. } => state::HELD,
            Self::Collided => state::COLLIDED,
            Self::Blind { .. } => state::BLIND,
            Self::Pending { .. } => state::PENDING,
            Self::Committed => state::COMMITTED,
            Self::Sending { .. } => state::SENDING,
            Self::Bursting { .. } => state::BURSTING,
        }
    }

    /// Whether the MAC is shown carrier, beside its own signal.
    pub fn shows_carrier(self, line: Line) -> bool {
        match self {
            Self::Transparent => line != Line::Silent,
            Self::Idle => matches!(line, Line::Frame | Line::Garbled),
            Self::Committed | Self::Bursting { .. } => false,
            Self::Held { .. } | Self::Collided | Self::Blind { .. } | Self::Pending { .. } | Self::Sending { .. } => {
                true
            }
        }
    }

    /// From when it would take an opportunity.
    pub fn ready_since(self) -> Option<Time> {
        if let Self::Held { since } | Self::Pending { since } = self { Some(since) } else { None }
    }

    /// When it moves on by itself.
    pub fn timeout(self) -> Option<Time> {
        match self {
            Self::Held { since } => Some(since + DELAY_LINE),
            Self::Blind { until } => Some(until),
            _ => None,
        }
    }
}

/// Whether another node is using the line, so that a frame from the MAC collides logically.
pub fn is_taken(line: Line) -> bool {
    !matches!(line, Line::Silent | Line::Own | Line::Signal(BEACON))
}
