//! The events of a frame's life on any network. Each access method's folder declares its own, and
//! they all become one enum here.

use std::fmt;

use super::bridge_events::with_bridge_events;
use super::codec::{
    Codec, Count, Datum, Drawn, Flag, Hex, Level, NamedFault, Object, Optional, OptionalFlag, OptionalTime, Ordinal,
    OwnNetwork, Peer, Reason, Station, Text, Token, Traffic, Unread,
};
use super::declare::declare_events;
use super::drop_reason::DropReason;
use super::effect::Effect;
use super::fault_events::with_fault_events;
use super::field::Key;
use super::parts::Parts;
use super::token_bits::TokenBits;
use super::words::{Tone, Words, clause, counted};
use crate::kernel::Duration;
use crate::model::contents::{BytesId, TextId};
use crate::model::fault::FaultId;
use crate::model::profile::{EventSet, Framing, Profile};
use crate::model::{NetworkId, StationId, Topology};

with_bridge_events! { COMMON {
    /// A new frame reaches its sender. A `Drop` follows at once if it is refused.
    #[non_exhaustive]
    Arrive {
        /// Its traffic's place among the model's, in order of name.
        traffic: u32 = Traffic(Key::Traffic),
        /// Its size; 0 if its traffic gives `service_time`.
        bits: u64 = Count(Key::Bits),
        /// Its service time if `bits` is 0, and otherwise zero.
        service: Duration = OptionalTime(Key::Service),
        /// Higher goes first.
        priority: u8 = Level(Key::Priority),
        /// Its destination; for a broadcast, its sender.
        to: StationId = Station(Key::To),
        /// Whether it is for every other station of its network, and beyond any learning bridge.
        broadcast: bool = OptionalFlag(Key::Broadcast),
        /// What an application has put in it.
        bytes: Option<BytesId> = Optional(Key::Bytes, Hex),
    } = 1, "arrive" {
        frame: true,
        effect: Effect::None,
        tone: Plain,
        digest: (pair(traffic << 8 | u32::from(priority), to.0), bits ^ folded(service) ^ beside(broadcast, bytes)),
        says: |f, words| {
            write!(f, "{} arrives", words.frame())?;
            if to != words.entity || broadcast {
                write!(f, " for {}", words.receiver(to, broadcast))?;
            }
            write!(f, "{}", clause(!service.is_zero(), format_args!(", {service} of work")))?;
            write!(f, "{}", clause(bits > 0, format_args!(", {}", counted(bits, "bit"))))?;
            write!(f, " ({}){}{}", words.topology.traffic_name(traffic), any_priority(priority), words.bytes(bytes))
        },
    }

    /// The first bit leaves, or a queue's server takes the frame.
    #[non_exhaustive]
    TxStart {
        /// Counted from 1, for each fragment and on each network anew.
        attempt: u32 = Ordinal(Key::Attempt),
        /// With overhead, padding and preamble; 0 for a frame with a service time.
        wire_bits: u64 = Count(Key::WireBits),
        /// The next receiver: the destination, or a bridge's port. For a broadcast, or where a switch will choose, the sender.
        to: StationId = Peer(Key::To),
        /// Whether it is for every other station.
        broadcast: bool = OptionalFlag(Key::Broadcast),
        /// What is on the wire, if its station has framed it itself.
        bytes: Option<BytesId> = Optional(Key::Bytes, Hex),
        /// What a queue with its own `service_time` has drawn, and otherwise zero.
        service: Duration = OptionalTime(Key::Service),
    } = 2, "tx_start" {
        frame: true,
        effect: Effect::None,
        tone: Plain,
        digest: (pair(attempt, to.0), wire_bits ^ folded(service) ^ beside(broadcast, bytes)),
        says: |f, words| {
            if words.profile().has_servers() {
                let drawn = clause(!service.is_zero(), fmt::from_fn(move |f| write!(f, ", for {service}")));
                return write!(f, "{} starts service{drawn}", words.frame());
            }
            let is_for_switch = to == words.entity && !broadcast;
            let to = if is_for_switch { "the switch".to_owned() } else { words.receiver(to, broadcast) };
            write!(f, "{} starts for {to}, {} on the wire", words.frame(), counted(wire_bits, "bit"))?;
            write!(f, "{}", clause(attempt > 1 || words.profile().contention, format_args!(", attempt {attempt}")))?;
            write!(f, "{}", words.bytes(bytes))
        },
    }

    /// A transmission is complete, as far as its sender can tell.
    #[non_exhaustive]
    TxEnd {
        /// The share of the frame's size that it carried.
        bits: u64 = Count(Key::Bits),
        /// Whether further fragments follow.
        more: bool = Flag(Key::More),
    } = 3, "tx_end" {
        frame: true,
        effect: Effect::None,
        tone: Plain,
        digest: (more.into(), bits),
        says: |f, words| match words.profile().has_servers() {
            true => write!(f, "{} ends service", words.frame()),
            false => write!(f, "{} is sent{}", words.frame(), clause(more, "; more follows")),
        },
    }

    /// The whole frame has reached its destination, or a broadcast its last receiver. That is the record's entity.
    Deliver = 6, "deliver" {
        frame: true,
        effect: Effect::None,
        tone: Success,
        digest: (0, 0),
        says: |f, words| {
            write!(f, "{} {}", words.frame(), if words.profile().has_servers() { "departs" } else { "is delivered" })
        },
    }

    /// The whole frame is lost. The entity is its receiver if it had been sent, or else its holder.
    #[non_exhaustive]
    Drop {
        /// Why.
        reason: DropReason = Reason(Key::Reason),
        /// For `Off` and `Damaged`: whether its station still held it.
        unsent: bool = OptionalFlag(Key::Unsent),
    } = 9, "drop" {
        frame: true,
        effect: Effect::None,
        tone: Failure,
        digest: (reason as u64, unsent.into()),
        says: |f, words| write!(f, "{} is dropped: {}", words.frame(), reason.because_it_was(unsent)),
    }

    /// The whole frame has reached a bridge's near port, which is the record's entity.
    Receive = 7, "receive" {
        frame: true,
        effect: Effect::None,
        tone: Crossing,
        digest: (0, 0),
        says: |f, words| write!(f, "{} reaches bridge {}", words.frame(), words.bridge()),
    }

    /// The frame reaches the bridge's far port, which is the record's entity. A `Drop` follows at
    /// once if it is refused.
    #[non_exhaustive]
    Forward {
        /// That port's network.
        onto: NetworkId = OwnNetwork(Key::Onto),
        /// The frame's priority from here on.
        priority: u8 = Level(Key::Priority),
    } = 8, "forward" {
        frame: true,
        effect: Effect::None,
        tone: Crossing,
        digest: (onto.0.into(), priority.into()),
        says: |f, words| {
            let onto = words.topology.network_name(onto);
            write!(f, "{} crosses bridge {} onto {onto}{}", words.frame(), words.bridge(), any_priority(priority))
        },
    }

    /// A remark of a station or an application, or one of its own `tracing` events.
    #[non_exhaustive]
    Note {
        /// What it says.
        text: TextId = Text(Key::Text),
        /// Its own fields, as a JSON object.
        fields: Option<TextId> = Optional(Key::Fields, Object),
    } = 23, "note" {
        frame: false,
        effect: Effect::None,
        tone: Remark,
        digest: (text.0.get(), fields.map_or(0, |fields| fields.0.get())),
        says: |f, words| {
            write!(f, "notes: {}", words.text(text))?;
            fields.map_or(Ok(()), |fields| write!(f, " {}", words.text(fields)))
        },
    }

    /// A station, or its application, changes its state.
    #[non_exhaustive]
    State {
        /// The new one, by the station's own name for it.
        state: TextId = Text(Key::State),
        /// If it is a port's state in the spanning tree: the port's role.
        role: Option<TextId> = Optional(Key::Role, Text),
    } = 24, "state" {
        frame: false,
        effect: Effect::None,
        tone: Remark,
        digest: (role.map_or(0, |role| role.0.get()), state.0.get()),
        says: |f, words| {
            write!(f, "is now {}", words.text(state))?;
            role.map_or(Ok(()), |role| write!(f, ": {} of {} is {}", words.port(), words.bridge(), words.text(role)))
        },
    }
} OWN_STATION {
    /// A protocol's own frame starts, such as a token or a poll. It is no traffic. Unless an `Abort`
    /// follows, it ends with no record when its bits have left. A BPDU ends as a frame does.
    #[non_exhaustive]
    Control {
        /// With padding and preamble.
        wire_bits: u64 = Count(Key::WireBits),
        /// Its receiver; for a broadcast, its sender.
        to: StationId = Peer(Key::To),
        /// Whether it is for every other station.
        broadcast: bool = OptionalFlag(Key::Broadcast),
        /// Its type, by the station's own name for it.
        kind: TextId = Text(Key::Type),
        /// What is on the wire, if the station has said.
        bytes: Option<BytesId> = Optional(Key::Bytes, Hex),
    } = 22, "control" {
        frame: false,
        effect: Effect::None,
        tone: Token,
        digest: (kind.0.get() ^ u64::from(to.0), wire_bits ^ beside(broadcast, bytes)),
        says: |f, words| {
            if words.is_bpdu() {
                return write!(f, "sends {}, {} on the wire", words.frame(), counted(wire_bits, "bit"));
            }
            write!(f, "sends {}{}", words.text(kind), clause(!broadcast, format_args!(" to {}", words.name(to))))?;
            write!(f, ", {} on the wire{}", counted(wire_bits, "bit"), words.bytes(bytes))
        },
    }

    /// A station cuts its own transmission short. It keeps the frame, if the record names one.
    Abort = 25, "abort" {
        frame: false,
        effect: Effect::CutsShort,
        tone: Failure,
        digest: (0, 0),
        says: |f, words| write!(f, "breaks off {}", words.frame()),
    }

    /// A frame that has collided ends as planned, with no jam. Its sender keeps it.
    TxFail = 26, "tx_fail" {
        frame: true,
        effect: Effect::CutsShort,
        tone: Failure,
        digest: (0, 0),
        says: |f, words| write!(f, "{} ends, spoilt by its collision", words.frame()),
    }
}}

impl Event {
    /// For a reason that says by itself where the frame was.
    pub(crate) fn dropped(reason: DropReason) -> Self {
        Self::Drop { reason, unsent: false }
    }

    /// Whether it is the spanning tree's word on a port or a bridge, and no concern of their networks.
    pub(crate) fn is_of_tree(&self) -> bool {
        matches!(self, Self::State { role: Some(_), .. } | Self::Root { .. } | Self::TopologyChange { .. })
    }

    /// Whether a station's signal ends with it, whole or not.
    pub(crate) fn ends_transmission(&self) -> bool {
        matches!(self, Self::TxEnd { .. }) || self.effect() == Effect::CutsShort
    }
}

impl Profile {
    /// Stations on the public interface take part. Their bytes may be of a link type of their own.
    pub(crate) fn admit_own_stations(&mut self, link_type: Option<u16>) {
        let of_medium = if self.ring().is_some() { EventSet::RING } else { EventSet::CSMA_CD };
        (self.own_stations, self.events) = (true, self.events.and(EventSet::OWN_STATION).and(of_medium));
        self.keeps_rules = false;
        if let Some(link_type) = link_type {
            self.framing = Framing { link_type, header: Vec::new() };
        }
    }

    /// Things can go wrong on its network.
    pub(crate) fn admit_faults(&mut self) {
        let of_medium = if self.ring().is_some() { EventSet::RING_FAULTS } else { EventSet::default() };
        (self.fallible, self.events) =
            (true, self.events.and(EventSet::FAULTS).and(EventSet::OWN_STATION).and(of_medium));
    }

    /// A learning bridge or a gateway has a port on its network.
    pub(crate) fn admit_bridging(&mut self) {
        let control = EventSet::of_codes(&[Event::code_named("control").expect("it is declared above")]);
        self.events = self.events.and(EventSet::BRIDGING).and(control);
    }

    /// Some network of its model floods, so copies and BPDUs may come to any.
    pub(crate) fn admit_copies(&mut self) {
        self.events = self.events.and(EventSet::COPIES);
    }

    pub(crate) fn has_copies(&self) -> bool {
        self.events.and(EventSet::COPIES) == self.events
    }

    pub(crate) fn admit_replies(&mut self) {
        self.events = self.events.and(EventSet::REPLIES);
    }
}

/// For a digest. It is 0 for a frame that has neither, as every released one.
#[inline]
fn beside(broadcast: bool, bytes: Option<BytesId>) -> u64 {
    u64::from(broadcast) << 63 ^ bytes.map_or(0, |bytes| bytes.0.get())
}

/// For a digest. It is 0 for no time.
#[inline]
fn folded(time: Duration) -> u64 {
    (time.as_ps() as u64 ^ (time.as_ps() >> 64) as u64).rotate_left(32)
}

#[inline]
fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

fn any_priority(priority: u8) -> impl fmt::Display {
    clause(priority > 0, fmt::from_fn(move |f| write!(f, ", priority {priority}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_numbers_that_stored_fingerprints_hold_stay_as_released() {
        let released = "arrive tx_start tx_end await_header tx_abort deliver receive forward drop defer collision \
            jam_end backoff hold_off preempt token_capture token_release reserve priority_raise priority_lower observe";
        for (code, name) in (1..).zip(released.split(' ')) {
            assert_eq!(Event::code_named(name), Some(code), "{name}");
        }
        for (code, name) in (0..).zip(["buffer", "attempts", "busy", "oversize", "garbled"]) {
            let reason = *DropReason::ALL.iter().find(|reason| reason.name() == name).unwrap();
            assert_eq!(Event::Drop { reason, unsent: false }.digest(), (code, 0), "{name}");
        }
    }
}
