//! CSMA/CD on a bus.
//!
//! A [`Station`] holds the frames and takes the decisions: when to try, how long to back off, when
//! to give up. The [`Channel`] is the cable with every station's transceiver: it knows the signals
//! in flight, makes contenders defer, and detects and jams their collisions.

mod cable;
mod channel;
mod station;

pub(super) use channel::Channel;
pub(super) use station::Station;

use super::frame::Frame;
use super::segment::Segment;
use super::topology::cable_delay;
use super::{Access, Topology};
use crate::kernel::{Duration, ProcessId};
use crate::model::spec::{self, Network};

/// What stations and the channel tell each other. A `seat` is a station's index in the network.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// To the channel: a station goes for the wire.
    Request(Frame, Access),
    /// To the channel: a frame was given up, and none of its fragments is still under way.
    Forget { frame: u64 },
    /// The channel's own timer: a contender's gap ends, unless more carrier has come.
    GapEnd { seat: u32 },
    /// The channel's own timer: another's signal reaches a sender.
    Collide { seat: u32 },
    /// The channel's own timer: a sender's last bit leaves.
    End { seat: u32 },
    /// To a station: its transmission is complete. `more` fragments may follow.
    Sent { more: bool },
    /// To a station: its jam ends.
    Jammed,
    /// To a station that would not defer: it would have to.
    Busy,
    /// To a station: the slot that it held off for has passed.
    HeldOff,
}

/// The constants of one bus.
pub(super) struct Bus {
    segment: Segment,
    rules: spec::Bus,
    preamble: Duration,
    /// The cable's delay from end to end.
    span: Duration,
    channel: ProcessId,
    /// By seat: each station's place and process.
    stations: Vec<(Duration, ProcessId)>,
}

impl Bus {
    pub fn new(
        topology: &Topology,
        (network, rules): (&Network, &spec::Bus),
        segment: Segment,
        channel: ProcessId,
        processes: &[ProcessId],
    ) -> Self {
        let ids = (0..network.station_count()).map(|index| network.station(index));
        let stations: Vec<_> = ids.map(|id| (topology.place(id), processes[id.index()])).collect();
        Self {
            preamble: segment.rate().time_of(rules.preamble),
            span: cable_delay(&rules.cable, 1, 1),
            segment,
            rules: rules.clone(),
            channel,
            stations,
        }
    }
}

impl Signal {
    pub(super) fn describe(&self, topology: &Topology, name: impl Fn(u32) -> String) -> String {
        match *self {
            Self::Request(frame, _) => {
                format!("{} goes for the wire with frame {}", topology.station_name(frame.at), frame.number)
            }
            Self::Forget { frame } => format!("forgets the fragments of frame {frame}"),
            Self::GapEnd { seat } => format!("the gap ends at {}, unless more carrier comes", name(seat)),
            Self::Collide { seat } => format!("another's signal reaches {}", name(seat)),
            Self::End { seat } => format!("the frame of {} ends", name(seat)),
            Self::Sent { .. } => "learns that its frame is sent".to_owned(),
            Self::Jammed => "its jam ends".to_owned(),
            Self::Busy => "finds the wire busy".to_owned(),
            Self::HeldOff => "its hold-off ends".to_owned(),
        }
    }
}
