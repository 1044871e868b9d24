//! The three token rings: simple, IEEE 802.5 and Ring/Bus.
//!
//! They share one [`Station`] and one [`Token`]. A station sends its frames and decides when its
//! visit ends. The token process moves the free token and the frames' headers, and stops them only
//! at stations that they concern; `reservations` and `preemption` hold what differs.

mod demand;
mod preemption;
mod reservations;
mod station;
mod token;
mod travel;

pub(super) use station::Station;
pub(super) use token::Token;

use super::Topology;
use super::segment::Segment;
use super::topology::cable_delay;
use crate::kernel::{Duration, ProcessId};
use crate::model::StationId;
use crate::model::spec::{self, Network, Release, RingAccess, Service};

/// A station's place in the ring's order, from 0.
type Position = u32;

/// What stations and the token tell each other. `top` is the highest priority that waits at the
/// station, and always 0 on a ring without priorities.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// To the token: what waits at a station has changed.
    Waiting { at: Position, top: Option<u8> },
    /// To the token: the holder lets go.
    Release { at: Position, top: Option<u8> },
    /// The token's own timer: it reaches a station that cannot use it.
    TokenPasses { at: Position },
    /// To a station: the token is its.
    Capture(super::TokenBits),
    /// To a station: the header of `with` passes, and it pre-empts.
    Preempt { with: StationId },
    /// To a sender: another's header has come in place of its own.
    Preempted,
    /// To a sender: its header is back unchanged. So many stations on the way to its receiver are
    /// `delayed`; it may itself have been until now.
    HeaderBack { delayed: u32, was_delayed: bool },
    /// A station's own timer: its frame ends.
    FrameEnd,
    /// A station's own timer: it decides whether to send another frame.
    Decide,
    /// A station's own timer: it releases the token.
    LetGo,
}

/// The header of a frame that starts.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    from: Position,
    to: Position,
    pub(super) frame: u64,
    fragment: Option<u32>,
    priority: u8,
    top: Option<u8>,
}

/// How a ring settles priorities.
#[derive(Clone, Copy)]
enum Scheme {
    Plain,
    Reservations,
    /// `token_length` is what a station in delayed mode adds to its walk.
    Preemption {
        priorities: u16,
        token_length: Duration,
    },
}

/// Aligned, so that it lies within one line of the cache.
#[repr(align(32))]
struct Member {
    station: StationId,
    process: ProcessId,
    /// The walk from position 0.
    offset: Duration,
}

/// The constants of one ring.
pub(super) struct Ring {
    segment: Segment,
    scheme: Scheme,
    service: Service,
    release: Release,
    token: ProcessId,
    /// By position.
    stations: Vec<Member>,
    /// By index in the network.
    positions: Vec<Position>,
    latency: Duration,
}

impl Ring {
    pub fn new(
        topology: &Topology,
        (network, ring): (&Network, &spec::Ring),
        segment: Segment,
        token: ProcessId,
        processes: &[ProcessId],
    ) -> Self {
        let order = topology.along_cable(network);
        // The delay inside each station, by index: its own, the monitor's and a repeater's.
        let mut inside = vec![ring.station_delay; order.len()];
        let scheme = match &ring.access {
            RingAccess::Simple => Scheme::Plain,
            RingAccess::Ieee8025 { monitor_delay } => {
                inside[0] += *monitor_delay;
                Scheme::Reservations
            }
            RingAccess::RingBus { repeaters, priorities } => {
                repeaters.iter().for_each(|index| inside[*index as usize] += segment.rate().time_of(1));
                let token_length = segment.rate().time_of(8 + u64::from(*priorities) - 1);
                if *priorities > 1 {
                    Scheme::Preemption { priorities: *priorities, token_length }
                } else {
                    Scheme::Plain
                }
            }
        };
        let mut positions = vec![0; order.len()];
        let mut stations = Vec::with_capacity(order.len());
        let mut behind = Duration::ZERO;
        for (position, station) in (0..).zip(&order) {
            positions[segment.index(*station)] = position;
            let offset = topology.place(*station) + behind;
            stations.push(Member { station: *station, process: processes[station.index()], offset });
            behind += inside[segment.index(*station)];
        }
        Self {
            segment,
            scheme,
            service: ring.service,
            release: ring.release,
            token,
            stations,
            positions,
            latency: cable_delay(&ring.cable, 1, 1) + behind,
        }
    }

    #[inline]
    fn has_priorities(&self) -> bool {
        !matches!(self.scheme, Scheme::Plain)
    }

    /// What so many stations in delayed mode add to a walk.
    fn delay_of(&self, stations: u32) -> Duration {
        match self.scheme {
            Scheme::Preemption { token_length, .. } => token_length * stations.into(),
            _ => Duration::ZERO,
        }
    }

    #[inline]
    fn len(&self) -> u32 {
        self.stations.len() as u32
    }

    #[inline]
    fn position(&self, station: StationId) -> Position {
        self.positions[self.segment.index(station)]
    }

    #[inline]
    fn station(&self, position: Position) -> StationId {
        self.stations[position as usize].station
    }

    #[inline]
    fn process(&self, position: Position) -> ProcessId {
        self.stations[position as usize].process
    }

    /// Steps downstream from one position to another; none to itself.
    #[inline]
    fn hops(&self, from: Position, to: Position) -> u32 {
        if to >= from { to - from } else { to + self.len() - from }
    }

    /// The walks from one position to another, with no station in delayed mode; none to itself.
    #[inline]
    fn walk(&self, from: Position, to: Position) -> Duration {
        let wrap = if to < from { self.latency } else { Duration::ZERO };
        self.stations[to as usize].offset + wrap - self.stations[from as usize].offset
    }
}

impl Signal {
    pub(super) fn describe(&self, topology: &Topology) -> String {
        match self {
            Self::Waiting { top: Some(top), .. } => format!("learns that a frame of priority {top} waits"),
            Self::Waiting { top: None, .. } => "learns that a station has nothing to send".to_owned(),
            Self::Release { .. } => "the holder releases it".to_owned(),
            Self::TokenPasses { .. } => "reaches a station that reserves or has stacked".to_owned(),
            Self::Capture(_) => "the token arrives".to_owned(),
            Self::Preempt { with } => format!("pre-empts {}", topology.station_name(*with)),
            Self::Preempted => "is pre-empted".to_owned(),
            Self::HeaderBack { .. } => "its header is back".to_owned(),
            Self::FrameEnd => "its frame ends".to_owned(),
            Self::Decide => "decides whether to send another frame".to_owned(),
            Self::LetGo => "releases the token".to_owned(),
        }
    }
}
