//! Messages that only an access method's own processes understand.
//!
//! Each kind of process declares an enum of what it takes. That travels as [`Message::Own`], packed
//! into one word, so the scheduler's entries stay small. Only those that carry a frame are listed in [`Message`].

use std::marker::PhantomData;

use super::message::{Context, Message, Sink};
use crate::kernel::{Phase, ProcessId, Timer};
use crate::model::StationId;
use crate::records::TokenBits;

/// A process that takes messages of type `M`.
#[derive(Clone, Copy)]
pub(crate) struct Address<M>(ProcessId, PhantomData<fn(M)>);

impl<M: Into<Message>> Address<M> {
    pub fn of(process: ProcessId) -> Self {
        Self(process, PhantomData)
    }

    pub fn process(self) -> ProcessId {
        self.0
    }

    pub fn send_now(self, phase: Phase, message: M, cx: &mut Context<impl Sink>) -> Timer {
        cx.send_now(self.0, phase, message.into())
    }
}

/// A field of such a message.
pub(crate) trait Packed: Copy {
    const WIDTH: u32;

    fn pack(self) -> u64;

    fn unpack(bits: u64) -> Self;
}

macro_rules! packed {
    ($($type:ty: $width:literal, |$value:ident| $pack:expr, |$bits:ident| $unpack:expr;)*) => {$(
        impl Packed for $type {
            const WIDTH: u32 = $width;

            fn pack(self) -> u64 {
                let $value = self;
                $pack
            }

            fn unpack($bits: u64) -> Self {
                $unpack
            }
        }
    )*};
}

// Numbers keep their low 28 bits, which hold any station's or count of stations.
packed! {
    bool: 1, |flag| flag.into(), |bits| bits == 1;
    u32: 28, |number| number.into(), |bits| bits as u32;
    StationId: 28, |station| station.0.into(), |bits| StationId(bits as u32);
    Option<u8>: 9, |level| level.map_or(0, |level| u64::from(level) + 1), |bits| bits.checked_sub(1).map(|level| level as u8);
    TokenBits: 16, |token| u64::from(token.priority) << 8 | u64::from(token.reservation),
        |bits| TokenBits { priority: (bits >> 8) as u8, reservation: bits as u8 };
}

/// The bits that say which variant a message is.
pub(crate) const TAG_WIDTH: u32 = 8;

/// A word that is being filled or emptied, from its low end.
pub(crate) struct Word {
    pub bits: u64,
    at: u32,
}

impl Word {
    pub fn after_tag(bits: u64) -> Self {
        Self { bits, at: TAG_WIDTH }
    }

    pub fn with<T: Packed>(self, field: T) -> Self {
        Self { bits: self.bits | (field.pack() & ((1 << T::WIDTH) - 1)) << self.at, at: self.at + T::WIDTH }
    }

    pub fn take<T: Packed>(&mut self) -> T {
        self.at += T::WIDTH;
        T::unpack(self.bits >> (self.at - T::WIDTH) & ((1 << T::WIDTH) - 1))
    }
}

/// Declares an enum of messages, its conversion into a [`Message`], and `read` for the way back.
macro_rules! own_messages {
    ($visibility:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident $({ $($field:ident: $type:ty),* })?,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        $visibility enum $name { $($(#[$doc])* $variant $({ $($field: $type),* })?,)* }

        const _: () = {
            use $crate::net::message::Message;
            use $crate::net::own_messages::{TAG_WIDTH, Word};

            enum Tag { $($variant),* }
            $(assert!(TAG_WIDTH $($(+ <$type as $crate::net::own_messages::Packed>::WIDTH)*)? <= u64::BITS, "a message is one word");)*

            impl From<$name> for Message {
                #[inline]
                fn from(message: $name) -> Self {
                    Self::Own(match message {
                        $($name::$variant $({ $($field),* })? => {
                            Word::after_tag(Tag::$variant as u64) $($(.with($field))*)?.bits
                        })*
                    })
                }
            }

            impl $name {
                #[inline]
                pub fn read(message: &Message) -> Option<Self> {
                    let Message::Own(bits) = *message else { return None };
                    #[allow(unused_mut, unused_variables, reason = "its messages may have no fields")]
                    let mut word = Word::after_tag(bits);
                    match bits as u8 {
                        $(tag if tag == Tag::$variant as u8 => Some(Self::$variant $({ $($field: word.take()),* })?),)*
                        _ => None,
                    }
                }
            }
        };
    };
}
pub(crate) use own_messages;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::limits;

    own_messages! {
        enum Sample {
            Bare,
            Wide { first: u32, last: StationId },
            Small { flag: bool, level: Option<u8>, token: TokenBits },
        }
    }

    #[test]
    fn the_extremes_of_every_field_come_back() {
        let most = (limits::STATIONS + 2 * limits::SECTIONS as u64) as u32;
        for message in [
            Sample::Bare,
            Sample::Wide { first: most, last: StationId(0) },
            Sample::Wide { first: 0, last: StationId(most) },
            Sample::Small { flag: true, level: None, token: TokenBits { priority: 255, reservation: 0 } },
            Sample::Small { flag: false, level: Some(255), token: TokenBits { priority: 0, reservation: 255 } },
            Sample::Small { flag: false, level: Some(0), token: TokenBits::default() },
        ] {
            assert_eq!(Sample::read(&message.into()), Some(message));
        }
        assert_eq!(Sample::read(&Message::Start), None);
    }
}
