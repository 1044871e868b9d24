//! What passes a station between records.

use crate::kernel::Time;
use crate::model::StationId;
use crate::model::contents::TextId;
use crate::model::fault::FaultId;
use crate::model::profile::Shape;
use crate::records::TokenBits;

/// Something that passes a station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detail {
    pub time: Time,
    pub station: StationId,
    pub passing: Passing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// The free token, with the bits that it leaves with.
    Token(TokenBits),
    /// A signal, the station's own included, breaks the silence.
    CarrierOn { carried: Carried, sender: StationId },
    /// The last signal present ends.
    CarrierOff { carried: Carried, sender: StationId },
}

/// What a signal is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carried {
    Frame(u64),
    /// By its type.
    Control(TextId),
    /// A line signal, by its type.
    Line(&'static str),
    Jabber(FaultId),
}

impl Passing {
    /// As filters and tables spell the three.
    pub const NAMES: [&str; 3] = [Self::TOKEN, "carrier_on", "carrier_off"];
    pub const TOKEN: &str = "token_pass";

    /// The names of those that a medium has.
    pub fn names_on(shape: Shape) -> &'static [&'static str] {
        match shape {
            Shape::Servers | Shape::Link | Shape::Switch => &[],
            Shape::Ring => &Self::NAMES[..1],
            Shape::Bus => &Self::NAMES[1..],
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Token(_) => Self::NAMES[0],
            Self::CarrierOn { .. } => Self::NAMES[1],
            Self::CarrierOff { .. } => Self::NAMES[2],
        }
    }

    pub fn frame(&self) -> Option<u64> {
        match *self {
            Self::CarrierOn { carried: Carried::Frame(frame), .. }
            | Self::CarrierOff { carried: Carried::Frame(frame), .. } => Some(frame),
            _ => None,
        }
    }
}
