//! The events of a frame's life on any network. Each access method's folder declares its own, and
//! they all become one enum here.

use std::fmt;

use super::codec::{
    Codec, Count, Datum, Drawn, Flag, Level, OptionalTime, Ordinal, OwnNetwork, Peer, Reason, Station, Token, Traffic,
    Unread,
};
use super::declare::declare_events;
use super::drop_reason::DropReason;
use super::effect::Effect;
use super::field::Key;
use super::parts::Parts;
use super::token_bits::TokenBits;
use super::words::{Tone, Words, clause, counted};
use crate::kernel::Duration;
use crate::model::profile::EventSet;
use crate::model::{NetworkId, StationId, Topology};

crate::methods::gather! { events into declare_events after COMMON {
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
        /// Its destination.
        to: StationId = Station(Key::To),
    } = 1, "arrive" {
        frame: true,
        effect: Effect::None,
        tone: Plain,
        digest: {
            let service = service.as_ps() as u64 ^ (service.as_ps() >> 64) as u64;
            (pair(traffic << 8 | u32::from(priority), to.0), bits ^ service.rotate_left(32))
        },
        says: |f, words| {
            write!(f, "{} arrives", words.frame())?;
            if to != words.entity {
                write!(f, " for {}", words.name(to))?;
            }
            if bits == 0 { write!(f, ", {service} of work") } else { write!(f, ", {}", counted(bits, "bit")) }?;
            write!(f, " ({}){}", words.topology.traffic_name(traffic), any_priority(priority))
        },
    }

    /// The first bit leaves, or a queue's server takes the frame.
    #[non_exhaustive]
    TxStart {
        /// Counted from 1, for each fragment and on each network anew.
        attempt: u32 = Ordinal(Key::Attempt),
        /// With overhead, padding and preamble; 0 for a frame with a service time.
        wire_bits: u64 = Count(Key::WireBits),
        /// The next receiver: the destination, or a bridge's port.
        to: StationId = Peer(Key::To),
    } = 2, "tx_start" {
        frame: true,
        effect: Effect::None,
        tone: Plain,
        digest: (pair(attempt, to.0), wire_bits),
        says: |f, words| {
            if words.profile().has_servers() {
                return write!(f, "{} starts service", words.frame());
            }
            write!(f, "{} starts for {}, {} on the wire", words.frame(), words.name(to), counted(wire_bits, "bit"))?;
            write!(f, "{}", clause(attempt > 1 || words.profile().contention, format_args!(", attempt {attempt}")))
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

    /// The whole frame has reached its destination, which is the record's entity.
    Deliver = 6, "deliver" {
        frame: true,
        effect: Effect::None,
        tone: Success,
        digest: (0, 0),
        says: |f, words| {
            write!(f, "{} {}", words.frame(), if words.profile().has_servers() { "departs" } else { "is delivered" })
        },
    }

    /// The whole frame is lost. The entity is its receiver if it was garbled, or else its holder.
    #[non_exhaustive]
    Drop {
        /// Why.
        reason: DropReason = Reason(Key::Reason),
    } = 9, "drop" {
        frame: true,
        effect: Effect::None,
        tone: Failure,
        digest: (reason as u64, 0),
        says: |f, words| write!(f, "{} is dropped: {}", words.frame(), reason.because()),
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
}}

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
            assert_eq!(Event::Drop { reason }.digest(), (code, 0), "{name}");
        }
    }
}
