//! The names and values of a record's fields.

use std::borrow::Cow;

/// Calls a macro with every field: its key, its name in a log, and its name and type in a `tracing` event.
/// Files hold seconds as text, but an event can hold whole picoseconds.
macro_rules! fields {
    ($then:ident) => {
        $then! {
            Seq = "seq", seq: u64;
            T = "t", t_ps: u128;
            Entity = "entity", entity: &'a str;
            Event = "event", event: &'a str;
            Frame = "frame", frame: u64;
            Fragment = "fragment", fragment: u64;
            Cause = "cause", cause: u64;
            Traffic = "traffic", traffic: &'a str;
            Bits = "bits", bits: u64;
            Service = "service", service_ps: u128;
            Onto = "onto", onto: &'a str;
            Priority = "priority", priority: u64;
            Reservation = "reservation", reservation: u64;
            Attempt = "attempt", attempt: u64;
            WireBits = "wire_bits", wire_bits: u64;
            To = "to", to: &'a str;
            More = "more", more: bool;
            Reason = "reason", reason: &'a str;
            With = "with", with: &'a str;
            Late = "late", late: bool;
            Slots = "slots", slots: u64;
            Busy = "busy", busy: bool;
            InSystem = "in_system", in_system: u64;
            Broadcast = "broadcast", broadcast: bool;
            Type = "type", r#type: &'a str;
            Bytes = "bytes", bytes: &'a str;
            State = "state", state: &'a str;
            Text = "text", text: &'a str;
            Fields = "fields", fields: &'a str;
            Fault = "fault", fault: &'a str;
            Target = "target", target: &'a str;
            Request = "request", request: u64;
            RoundTrip = "round_trip", round_trip_ps: u128;
            Unsent = "unsent", unsent: bool;
            Bit = "bit", bit: u64;
            Active = "active", active: bool;
            Recognised = "recognised", recognised: bool;
            Role = "role", role: &'a str;
            Source = "source", source: &'a str;
            Root = "root", root: &'a str;
            Cost = "cost", cost: u64;
            Copies = "copies", copies: u64;
            InSwitch = "in_switch", in_switch: bool;
            Ageing = "ageing", ageing_ps: u128;
            Queue = "queue", queue: u64;
            Copy = "copy", copy: u64;
            AllCopies = "all_copies", all_copies: bool;
            Bpdu = "bpdu", bpdu: u64;
        }
    };
}
pub(crate) use fields;

macro_rules! keys {
    ($($key:ident = $name:literal, $field:ident: $type:ty;)*) => {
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

fields!(keys);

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

impl Key {
    /// Whether any record may have it, whatever its event.
    pub fn is_common(self) -> bool {
        self as usize <= Self::Cause as usize || matches!(self, Self::Copy | Self::AllCopies | Self::Bpdu)
    }
}
