//! What a station on the public interface needs of its medium.

use super::bus::general::signals::Signals;
use super::harm::Harm;
use super::receivers::Receivers;
use crate::kernel::{Duration, Time};
use crate::model::contents::Content;
use crate::net::frame::Frame;
use crate::net::message::{Context, Sink};
use crate::net::own_messages::own_messages;
use crate::records::TokenBits;
use crate::station::{Doze, Input, Listen, Packet};

own_messages! {
    pub(crate) enum ToStation {
        /// Its carrier may come on or go off.
        Carrier,
        /// A signal may begin at it, or else end.
        Line { begins: bool },
        /// An octet may end.
        Octet,
        /// A signal's last bit reaches it. That is known by the low bits of its number.
        Heard { signal: u32 },
        /// A token or a frame reaches it on a ring, known likewise.
        Passes { traveller: u32 },
        /// On a ring: the signal from upstream returns, or is lost.
        Signal { is_there: bool },
        /// To an active monitor: the ring is no longer calm.
        Disturbed,
        /// From itself, on a ring: its signal has ended, and the frames of that instant have arrived.
        Sent,
    }
}

impl ToStation {
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Carrier => "its carrier may change",
            Self::Line { .. } => "what is on its line may change",
            Self::Octet => "an octet may end",
            Self::Heard { .. } => "a frame's last bit reaches it",
            Self::Passes { .. } => "a token or a frame reaches it",
            Self::Signal { is_there: true } => "its signal returns",
            Self::Signal { is_there: false } => "its signal is lost",
            Self::Disturbed => "must watch for the token again",
            Self::Sent => "learns that its signal has ended",
        }
    }
}

/// A signal that starts now.
pub(crate) struct Outgoing {
    /// `None` for one that carries nothing, as a jam.
    pub packet: Option<Packet>,
    pub duration: Duration,
    pub wire_bits: u64,
    /// The number of the record that tells of it.
    pub record: u64,
    pub detects_collision: bool,
}

/// What a station asks of a bus with line signals.
#[derive(Clone, Copy)]
pub(crate) enum LineAction {
    /// The signal that it has just started is a line signal of this type.
    Mark(&'static str),
    Repeat(Repeat),
    StopRepeating,
    Rest,
}

#[derive(Clone, Copy)]
pub(crate) struct Repeat {
    pub kind: &'static str,
    pub length: Duration,
    pub first: Time,
    pub period: Duration,
}

/// What a station does to a ring.
#[derive(Clone)]
pub(crate) enum RingAction {
    /// The token or the frame that is at the station leaves it, or is stripped.
    Pass {
        goes_on: bool,
    },
    Change(TokenBits),
    Rewrite(Content),
    ReleaseToken(TokenBits),
}

/// A medium that follows each signal by itself. Stations go by their index in the network.
pub(crate) trait Wire {
    fn receivers(&mut self) -> &mut Receivers;

    /// No signal takes longer to reach anyone.
    fn reach(&self) -> Duration;

    fn start(&mut self, index: u32, signal: Outgoing, cx: &mut Context<impl Sink>);

    /// From now on the station's signal is of no use to anyone, and ends then.
    fn spoil(&mut self, index: u32, end: Time, cx: &mut Context<impl Sink>);

    /// The station's signal ends now. The `frame` in it, if it was sent whole, travels on to its receiver.
    fn finish(&mut self, index: u32, frame: Option<Box<Frame>>, cx: &mut Context<impl Sink>);

    fn listen(&mut self, index: u32, listen: Listen, cx: &mut Context<impl Sink>);

    /// What one of its messages means to the station, if anything.
    fn input(&mut self, index: u32, message: ToStation, cx: &mut Context<impl Sink>) -> Option<Input>;

    /// On a bus, its signals; and on [`Notice::Collision`](super::bus::notice::Notice::Collision), the other
    /// sender with the record of its start.
    fn signals(&mut self) -> Option<&mut Option<Box<Signals>>> {
        None
    }

    fn rival(&mut self, _index: u32, _now: Time) -> Option<(u32, Option<u64>)> {
        None
    }

    /// On a serial bus: the station has begun to doze.
    fn doze(&mut self, _index: u32, _: Doze, _: &mut Context<impl Sink>) {}

    /// On a bus, whose tokens are its stations' affair: the faults that wait for their chance.
    fn harm(&mut self) -> Option<&mut Harm> {
        None
    }

    /// On a bus with line signals.
    fn act_on_line(&mut self, _index: u32, _: LineAction, _: &mut Context<impl Sink>) {}

    /// The station is about to be called.
    fn before_call(&mut self, _index: u32, _now: Time) {}

    /// On a ring: the station switches in or out.
    fn attach(&mut self, _index: u32, _is_on_cable: bool, _: &mut Context<impl Sink>) {}

    /// On a ring.
    fn act(&mut self, _index: u32, _: RingAction, _: &mut Context<impl Sink>) {}

    /// The station has had its say on whatever is at it.
    fn pass_on(&mut self, _index: u32, _: &mut Context<impl Sink>) {}
}
