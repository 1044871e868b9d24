//! What one of our own stations can do on a bus: sense carrier, wait for quiet, send, and stop short.

use crate::kernel::{Duration, ProcessId, Time};
use crate::model::StationId;
use crate::net::actor::Inspect;
use crate::net::frame::Frame;
use crate::net::message::{Context, Message, Sink};

/// A station's logic, which handles each message with its transceiver in hand.
pub(crate) trait BusStation: Inspect {
    fn tap(&self) -> Tap;

    /// A message that cannot happen goes to [`Context::unexpected`], and ends the run.
    fn handle(&mut self, message: Message, wire: &mut impl Transceiver, cx: &mut Context<impl Sink>);
}

/// Where a station is attached.
#[derive(Clone, Copy)]
pub(crate) struct Tap {
    pub channel: ProcessId,
    /// The station's index in the network.
    pub index: u32,
}

/// A transmission that another's signal has reached. It goes on until [`Transceiver::stop_at`] says.
#[must_use]
pub(crate) struct Collision<S> {
    pub with: StationId,
    /// The number of the record that started the other signal.
    pub cause: u64,
    /// When the station's own signal started.
    pub started: Time,
    pub(super) signal: S,
}

/// The [`Notice`](super::notice::Notice)s named here come to the station as messages.
pub(crate) trait Transceiver {
    type Deference;
    type Signal;

    /// Whether there is carrier here, or an interframe gap that has not ended.
    fn deference(&mut self, now: Time) -> Option<Self::Deference>;

    /// Asks for `GapEnd`.
    fn defer(&mut self, deference: Self::Deference, cx: &mut Context<impl Sink>);

    /// On `GapEnd`: whether more carrier has put the gap's end off. Another notice then follows.
    fn keeps_deferring(&mut self, cx: &mut Context<impl Sink>) -> bool;

    /// Starts a frame's signal, which the record of this number tells of. `Collision` or `End` follows.
    fn transmit(&mut self, frame: &Frame, record: u64, cx: &mut Context<impl Sink>);

    /// On `Collision`.
    fn collision(&mut self, now: Time) -> Collision<Self::Signal>;

    /// Ends a signal that has collided at this time, instead of as planned.
    fn stop_at(&mut self, collision: Collision<Self::Signal>, end: Time, cx: &mut Context<impl Sink>);

    /// That time has come.
    fn end_jam(&mut self, _: &mut Context<impl Sink>) {}

    /// On `End`: the frame or fragment that the signal carried travels on to its receiver.
    fn complete(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>);

    /// Whether the carrier here is a jabber's, and lasts until some fault ends.
    fn has_jabber(&self, _now: Time) -> bool {
        false
    }

    /// A fault stops the station: any signal of its ends now, and no notice follows. Only a general bus has faults.
    fn break_off(&mut self, _is_sending: bool, _: &mut Context<impl Sink>) {}

    /// No two stations are further apart.
    fn span(&self) -> Duration;
}
