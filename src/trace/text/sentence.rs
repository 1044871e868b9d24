//! What a record says, in plain words.

use std::fmt::{self, Display};

use crate::kernel::Duration;
use crate::model::StationId;
use crate::model::spec::{Kind, Ring, RingAccess};
use crate::net::{DropReason, Event, Record, TokenBits, Topology};

/// A record without its time and entity, such as "frame 7 collides with lan.1".
pub fn sentence<'a>(topology: &'a Topology, record: &'a Record) -> impl Display + 'a {
    fmt::from_fn(|f| Words { topology, record }.write(f))
}

/// What a token carries, to follow a mention of it. Only IEEE 802.5 has anything to tell.
pub(super) fn token_bits(topology: &Topology, station: StationId, bits: TokenBits) -> impl Display {
    let shown = matches!(topology.network(station).kind, Kind::Ring(Ring { access: RingAccess::Ieee8025 { .. }, .. }));
    let TokenBits { priority, reservation } = bits;
    fmt::from_fn(move |f| if shown { write!(f, ", priority {priority}, reservation {reservation}") } else { Ok(()) })
}

/// "1 slot" or "2 slots".
pub fn counted(count: u64, noun: &str) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{count} {noun}{}", if count == 1 { "" } else { "s" }))
}

struct Words<'a> {
    topology: &'a Topology,
    record: &'a Record,
}

impl Words<'_> {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frame = self.frame();
        let name = |station| self.topology.station_name(station);
        let token = |bits| token_bits(self.topology, self.record.entity(), bits);
        match *self.record.event() {
            Event::Arrive { traffic, bits, service, priority, to } => {
                write!(f, "{frame} arrives")?;
                self.cargo(f, bits, service, to)?;
                write!(f, " ({})", self.topology.traffic_name(traffic))?;
                if priority > 0 { write!(f, ", priority {priority}") } else { Ok(()) }
            }
            Event::TxStart { .. } if self.in_queue() => write!(f, "{frame} starts service"),
            Event::TxStart { attempt, wire_bits, to } => {
                write!(f, "{frame} starts for {}, {} on the wire", name(to), counted(wire_bits, "bit"))?;
                if attempt > 1 || self.on_bus() { write!(f, ", attempt {attempt}") } else { Ok(()) }
            }
            Event::TxEnd { .. } if self.in_queue() => write!(f, "{frame} ends service"),
            Event::TxEnd { more, .. } => write!(f, "{frame} is sent{}", if more { "; more follows" } else { "" }),
            Event::AwaitHeader => write!(f, "{frame} has left, and waits for its header to come back"),
            Event::TxAbort => write!(f, "{frame} is pre-empted, and goes back to the queue"),
            Event::Deliver if self.in_queue() => write!(f, "{frame} departs"),
            Event::Deliver => write!(f, "{frame} is delivered"),
            Event::Receive => write!(f, "{frame} reaches bridge {}", self.bridge()),
            Event::Forward { onto, priority } => {
                write!(f, "{frame} crosses bridge {} onto {}", self.bridge(), self.topology.network_name(onto))?;
                if priority > 0 { write!(f, ", priority {priority}") } else { Ok(()) }
            }
            Event::Drop { reason } => write!(f, "{frame} is dropped: {}", because(reason)),
            Event::Defer => write!(f, "{frame} defers"),
            Event::Collision { with, late } => {
                write!(f, "{frame} collides {}with {}", if late { "late " } else { "" }, name(with))
            }
            Event::JamEnd => write!(f, "{frame} ends its jam"),
            Event::Backoff { slots, busy } => {
                let why = if busy { "finds the wire busy and " } else { "" };
                write!(f, "{frame} {why}backs off {}", counted(slots, "slot"))
            }
            Event::HoldOff => write!(f, "{frame} holds off for a slot"),
            Event::Preempt { with } => write!(f, "pre-empts {}", name(with)),
            Event::TokenCapture(bits) => write!(f, "captures the token{}", token(bits)),
            Event::TokenRelease(bits) => write!(f, "releases the token{}", token(bits)),
            Event::Reserve(TokenBits { reservation, .. }) => match self.record.frame() {
                Some(_) => write!(f, "reserves priority {reservation} in the header of {frame}"),
                None => write!(f, "reserves priority {reservation} in the token"),
            },
            Event::PriorityRaise(bits) => write!(f, "raises the token{}", token(bits)),
            Event::PriorityLower(bits) => write!(f, "lowers the token{}", token(bits)),
            Event::Observe { in_system } => write!(f, "an observer sees {}", counted(in_system, "frame")),
        }
    }

    fn frame(&self) -> impl Display {
        fmt::from_fn(|f| match (self.record.frame(), self.record.fragment()) {
            (Some(frame), Some(fragment)) => write!(f, "frame {frame} fragment {fragment}"),
            (Some(frame), None) => write!(f, "frame {frame}"),
            (None, _) => f.write_str("a frame"),
        })
    }

    fn cargo(&self, f: &mut fmt::Formatter<'_>, bits: u64, service: Duration, to: StationId) -> fmt::Result {
        if to != self.record.entity() {
            write!(f, " for {}", self.topology.station_name(to))?;
        }
        if bits == 0 { write!(f, ", {service} of work") } else { write!(f, ", {}", counted(bits, "bit")) }
    }

    fn in_queue(&self) -> bool {
        matches!(self.topology.network(self.record.entity()).kind, Kind::Queue(_))
    }

    fn on_bus(&self) -> bool {
        matches!(self.topology.network(self.record.entity()).kind, Kind::Bus(_))
    }

    fn bridge(&self) -> &str {
        self.topology.bridge_of(self.record.entity()).map_or("?", |bridge| &self.topology.model().bridges[bridge].name)
    }
}

fn because(reason: DropReason) -> &'static str {
    match reason {
        DropReason::Buffer => "the buffer is full",
        DropReason::Attempts => "too many collisions",
        DropReason::Busy => "the wire was busy too often",
        DropReason::Oversize => "it is too long for this network",
        DropReason::Garbled => "another signal garbled it",
    }
}
