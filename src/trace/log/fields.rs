//! A record as named, typed fields: the one spelling that `tracing` events, logs and tables share.

use std::borrow::Cow;

use crate::kernel::Duration;
use crate::model::StationId;
use crate::net::{Event, Record, Topology};

macro_rules! keys {
    ($($key:ident = $name:literal),* $(,)?) => {
        /// The name of a field.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Key { $($key),* }

        impl Key {
            /// In the order of a log's lines.
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$key),*];

            pub const fn name(self) -> &'static str {
                match self { $(Self::$key => $name),* }
            }

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$key),)* _ => None }
            }
        }
    };
}

keys! {
    Seq = "seq", T = "t", Entity = "entity", Event = "event", Frame = "frame", Fragment = "fragment",
    Cause = "cause", Traffic = "traffic", Bits = "bits", Service = "service", Onto = "onto",
    Priority = "priority", Reservation = "reservation", Attempt = "attempt", WireBits = "wire_bits", To = "to",
    More = "more", Reason = "reason", With = "with", Late = "late", Slots = "slots", Busy = "busy",
    InSystem = "in_system",
}

/// The value of a field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    Null,
    Number(u64),
    Flag(bool),
    Text(Cow<'a, str>),
    /// A time or a duration, which files spell as exact seconds.
    Picoseconds(u128),
    /// JSON of a kind that no known field has.
    Other,
}

/// A value for each of [`Key::ALL`].
pub type Row<'a> = [Value<'a>; Key::ALL.len()];
pub const EMPTY_ROW: Row<'static> = [const { Value::Null }; Key::ALL.len()];

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(Cow::Borrowed(text))
    }
}

/// Room for the two station names that a record can hold, so that spelling it allocates nothing.
#[derive(Clone, Default)]
pub struct Speller {
    pub(super) entity: String,
    pub(super) other: String,
}

impl Speller {
    /// Hands out the record's fields in the order of [`Key::ALL`].
    #[inline]
    pub fn spell<'a>(&'a mut self, topology: &'a Topology, record: &Record, mut field: impl FnMut(Key, Value<'a>)) {
        field(Key::Seq, Value::Number(record.seq()));
        field(Key::T, Value::Picoseconds(record.time().as_ps()));
        field(Key::Entity, name(&mut self.entity, topology, record.entity()));
        field(Key::Event, record.event().name().into());
        field(Key::Frame, record.frame().map_or(Value::Null, Value::Number));
        if let Some(fragment) = record.fragment() {
            field(Key::Fragment, Value::Number(fragment.into()));
        }
        field(Key::Cause, record.cause().map_or(Value::Null, Value::Number));
        spell_event(&mut self.other, topology, record.event(), field);
    }
}

#[inline(always)]
fn spell_event<'a>(room: &'a mut String, topology: &'a Topology, event: &Event, mut field: impl FnMut(Key, Value<'a>)) {
    use Value::{Flag, Number};
    match *event {
        Event::Arrive { traffic, bits, service, priority, to } => {
            field(Key::Traffic, topology.traffic_name(traffic).into());
            field(Key::Bits, Number(bits));
            if service != Duration::ZERO {
                field(Key::Service, Value::Picoseconds(service.as_ps()));
            }
            field(Key::Priority, Number(priority.into()));
            field(Key::To, name(room, topology, to));
        }
        Event::TxStart { attempt, wire_bits, to } => {
            field(Key::Attempt, Number(attempt.into()));
            field(Key::WireBits, Number(wire_bits));
            field(Key::To, name(room, topology, to));
        }
        Event::TxEnd { bits, more } => {
            field(Key::Bits, Number(bits));
            field(Key::More, Flag(more));
        }
        Event::Forward { onto, priority } => {
            field(Key::Onto, topology.network_name(onto).into());
            field(Key::Priority, Number(priority.into()));
        }
        Event::Drop { reason } => field(Key::Reason, reason.name().into()),
        Event::Collision { with, late } => {
            field(Key::With, name(room, topology, with));
            field(Key::Late, Flag(late));
        }
        Event::Backoff { slots, busy } => {
            field(Key::Slots, Number(slots));
            field(Key::Busy, Flag(busy));
        }
        Event::Preempt { with } => field(Key::With, name(room, topology, with)),
        Event::TokenCapture(bits)
        | Event::TokenRelease(bits)
        | Event::Reserve(bits)
        | Event::PriorityRaise(bits)
        | Event::PriorityLower(bits) => {
            field(Key::Priority, Number(bits.priority.into()));
            field(Key::Reservation, Number(bits.reservation.into()));
        }
        Event::Observe { in_system } => field(Key::InSystem, Number(in_system)),
        Event::AwaitHeader
        | Event::TxAbort
        | Event::Deliver
        | Event::Receive
        | Event::Defer
        | Event::JamEnd
        | Event::HoldOff => {}
    }
}

#[inline]
pub(super) fn name<'a>(room: &'a mut String, topology: &Topology, station: StationId) -> Value<'a> {
    room.clear();
    room.push_str(&topology.network(station).name);
    room.push('.');
    room.push_str(itoa::Buffer::new().format(topology.index_in_network(station)));
    room.as_str().into()
}
