//! The names and values of a record's fields.

use std::borrow::Cow;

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

impl Key {
    /// Whether any record may have it, whatever its event.
    pub fn is_common(self) -> bool {
        self as usize <= Self::Cause as usize
    }
}
