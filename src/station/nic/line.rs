//! Signals that are no frames, and make no records.

use super::{Nic, act, port};
use crate::kernel::{Duration, Time};
use crate::net::medium::wire::{LineAction, Repeat};
use crate::station::line::Repeats;
use crate::station::local::{self, misuse};
use crate::station::packet::Carrier;
use crate::station::port::{PortAction, Sending};
use crate::station::wait::Transmission;

/// # Line signals
///
/// These are for a kind [with line signals](crate::station::Kind::with_line_signals), such as PLCA's beacon. They are
/// carrier, and spoil the frames that they meet. They make no records, and their sender senses no collision.
impl Nic {
    /// Starts a line signal. It ends with [`Input::Sent`](crate::station::Input::Sent), or by [`abort`](Self::abort).
    #[track_caller]
    pub fn signal(&self, kind: &'static str, length: Duration) -> Transmission {
        self.check_line_signal(kind, length);
        self.require_silence("starts a line signal");
        act(PortAction::Signal { kind, length });
        port(|port| port.sending = Some(Sending::default()));
        local::with(Transmission::present)
    }

    /// Has the medium send a line signal after this `wait`, and again after each `pause`, in place of any that the
    /// station repeats so far. The repeats cost nothing while every station that they reach [rests](Self::rest).
    #[track_caller]
    pub fn repeat_signal(&self, kind: &'static str, length: Duration, wait: Duration, pause: Duration) {
        self.check_line_signal(kind, length);
        let (first, period) = local::with(|it| (it.now + it.clock.lasts(wait), length + it.clock.lasts(pause)));
        act(PortAction::Line(LineAction::Repeat(Repeat { kind, length, first, period })));
    }

    /// Starts no further repeat.
    pub fn stop_repeating(&self) {
        act(PortAction::Line(LineAction::StopRepeating));
    }

    /// With [`Listen::LINE`](crate::station::Listen::LINE): until its next input, the station need not be told of
    /// repeats that come one by one on a silent line. That input tells what it has [`missed`](Self::missed), and
    /// comes at the latest when they stop or a fault changes the bus.
    pub fn rest(&self) {
        act(PortAction::Line(LineAction::Rest));
    }

    /// The repeats of which it has not been told since its last input.
    pub fn missed(&self) -> Option<Repeats> {
        local::with(|local| {
            let Repeats { line, count, pause, last, period } = local.port().signals.as_ref()?.missed?;
            let reading = |time: Time| local.clock.reading(time);
            let [pause, period] = [pause, period].map(|length| reading(last.on + length) - reading(last.on));
            Some(Repeats {
                line,
                count,
                pause,
                period,
                last: Carrier { on: reading(last.on), off: last.off.map(reading) },
            })
        })
    }

    /// If the repeats of just one station reach it, and clearly: the longest that it will go without one.
    pub fn repeats_within(&self) -> Option<Duration> {
        let tap = self.index();
        local::with(|local| {
            let now = local.now;
            let silence = local.port().signals.as_ref()?.longest_silence(tap, now)?;
            Some(local.clock.reading(now + silence) - local.clock.reading(now))
        })
    }

    #[track_caller]
    pub(super) fn require_line_signals(&self, what: &str) {
        self.require(self.network().profile.line_signals, what, "a kind with line signals");
    }

    #[track_caller]
    fn check_line_signal(&self, kind: &str, length: Duration) {
        self.require_line_signals("sends a line signal");
        if length.is_zero() {
            misuse(format_args!("sends the line signal {kind} for no time"));
        }
    }
}
