//! CSMA/CD on a bus.
//!
//! A [`Station`] holds the frames and takes the decisions: when to try, how long to back off, when
//! to give up. The [`Channel`] is the cable with every station's transceiver: it knows the signals
//! in flight, makes contenders defer, and detects and jams their collisions.

mod carrier;
mod channel;
mod senders;
mod signals;
mod station;

pub(super) use channel::Channel;
pub(super) use station::Station;

use super::Topology;
use super::segment::Segment;
use super::topology::cable_delay;
use crate::kernel::{Duration, ProcessId};
use crate::model::StationId;
use crate::model::spec::{self, Network};

/// What stations and the channel tell each other. A `tap` is a station's index in the network.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// The channel's own timer: a contender's gap ends, unless more carrier has come.
    GapEnd { tap: u32 },
    /// The channel's own timer: another's signal reaches a sender.
    Collide { tap: u32 },
    /// The channel's own timer: a sender's last bit leaves.
    End { tap: u32 },
    /// To a station: its whole frame is sent.
    Sent,
}

/// The constants of one bus.
pub(super) struct Bus {
    segment: Segment,
    rules: spec::Bus,
    preamble: Duration,
    /// The cable's delay from end to end.
    span: Duration,
    channel: ProcessId,
    /// By tap: each station's place and process.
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

    #[inline]
    fn tap(&self, station: StationId) -> u32 {
        self.segment.index(station) as u32
    }

    #[inline]
    fn place(&self, tap: u32) -> Duration {
        self.stations[tap as usize].0
    }

    #[inline]
    fn process(&self, tap: u32) -> ProcessId {
        self.stations[tap as usize].1
    }
}

impl Signal {
    pub(super) fn describe(self, name: impl Fn(u32) -> String) -> String {
        match self {
            Self::GapEnd { tap } => format!("the gap ends at {}, unless more carrier comes", name(tap)),
            Self::Collide { tap } => format!("another's signal reaches {}", name(tap)),
            Self::End { tap } => format!("the frame of {} ends", name(tap)),
            Self::Sent => "learns that its frame is sent".to_owned(),
        }
    }
}
