//! What a station is told, and what it asks to be told.

use std::ops::BitOr;

use super::doze::Overheard;
use super::line::Line;
use super::packet::{Packet, Status};
use crate::net::fault::clock::Clock;
use crate::records::{DropReason, TokenBits};

/// One thing that happens to a station or an application.
///
/// Within one instant they come in this order: its own signal ends on a bus; others' signals end, and are
/// received; frames arrive; on a ring, frames pass, its own signal ends and tokens pass; timers fire;
/// others' signals begin. So two stations that decide to send at one instant both do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// The run begins, or the station has been off and is made afresh. A handler gets it first; a body just starts.
    Start,
    /// A frame has joined its queue, or has moved up to the [head](super::Nic::head) while the station is silent.
    FrameWaiting,
    /// A timer that it set is due.
    Timer(Timer),
    /// Its signal has ended. None follows an [`abort`](super::Nic::abort).
    Sent(Sent),
    /// Another's signal has reached it while it sends. It goes on sending unless it jams or aborts.
    Collision,
    /// With [`Listen::CARRIER`]: carrier comes on or goes off. Its own signal counts.
    Carrier(bool),
    /// With [`Listen::LINE`]: what is at the station has changed. It comes too, with no change, when a fault starts or
    /// ends on its bus, and when the repeats stop through which it [rests](super::Nic::rest).
    Line(Line),
    /// With [`Listen::FRAMES`] or [`Listen::ALL_FRAMES`]: the last bit of a whole frame has come.
    /// To an application: a frame has been delivered to its station.
    Received(Packet),
    /// With [`Listen::OCTETS`]: an octet's last bit has come.
    Octet(u8),
    /// A frame or an octet that it listens for has ended, overlapped, cut short or damaged.
    ReceiveError,
    /// With [`Listen::TOKEN`]: a token reaches it. It goes on unless the station [strips](super::Nic::strip) it.
    Token(TokenBits),
    /// With [`Listen::PASSING`]: a frame's first bit reaches it. It goes on, unless it is the station's own.
    Passing(Packet),
    /// It is plugged in, or a fault unplugs it. Meanwhile nothing reaches it or leaves it.
    Plugged(bool),
    /// With [`Listen::SIGNAL`]: the signal from the station upstream returns, or is lost.
    Signal(bool),
    /// With [`Listen::RETURNS`]: the last bit of a frame of its own is back.
    Returned(Packet, Status),
    /// To an application: a frame from its station has been delivered.
    Delivered(Packet),
    /// To an application: a frame from its station is lost.
    Dropped(Packet, DropReason),
    /// Its [doze](super::Nic::doze) is over, and it hears each octet again. This is what it has missed.
    Woken(Box<Overheard>),
}

impl Input {
    /// Whether it keeps until a body asks for it. The others tell of an instant, and go stale.
    pub(crate) fn keeps(&self) -> bool {
        matches!(
            self,
            Self::Received(_)
                | Self::Octet(_)
                | Self::ReceiveError
                | Self::Returned(..)
                | Self::Delivered(_)
                | Self::Dropped(..)
                | Self::Woken(_)
        )
    }

    /// With any times in it as a station's own clock reads them.
    pub(crate) fn by(self, clock: &Clock) -> Self {
        match self {
            Self::Woken(overheard) => Self::Woken(Box::new(overheard.by_clock(|time| clock.reading(time)))),
            input => input,
        }
    }
}

/// A timer that has been set. A handler gets it back as [`Input::Timer`], and a body awaits it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timer(pub(crate) u64);

/// How a station's signal has fared, as far as the station can tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sent {
    pub(crate) overlapped: bool,
}

impl Sent {
    /// Whether another's signal was at the station meanwhile. A frame has then failed, and is still its
    /// station's. Never on a serial bus or a ring, where a sender cannot tell.
    pub fn overlapped(self) -> bool {
        self.overlapped
    }
}

/// What a station is told of, beyond its own frames, signals and timers. It pays for nothing else.
/// Join several with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Listen(u16);

impl Listen {
    /// As a station starts.
    pub const NOTHING: Self = Self(0);
    /// On a bus: [`Input::Carrier`].
    pub const CARRIER: Self = Self(1);
    /// [`Input::Received`], for broadcasts and frames that are addressed to it.
    pub const FRAMES: Self = Self(2);
    /// [`Input::Received`], for every other station's frames.
    pub const ALL_FRAMES: Self = Self(4);
    /// On a serial bus: [`Input::Octet`].
    pub const OCTETS: Self = Self(8);
    /// On a ring: [`Input::Token`].
    pub const TOKEN: Self = Self(16);
    /// On a ring: [`Input::Passing`].
    pub const PASSING: Self = Self(32);
    /// On a ring: [`Input::Signal`].
    pub const SIGNAL: Self = Self(64);
    /// On a ring: [`Input::Returned`].
    pub const RETURNS: Self = Self(128);
    /// On a bus with [line signals](super::Kind::with_line_signals): [`Input::Line`].
    pub const LINE: Self = Self(256);

    pub(crate) fn has_any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Listen {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
