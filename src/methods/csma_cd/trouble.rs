//! What faults have done to a station, and its timer under them.

use crate::kernel::{Duration, Time, Timer};
use crate::net::fault::clock::Clock;
use crate::net::message::{Context, Message, Sink, phase};

/// The tag of a backoff that would be followed by another for ever, and so keeps no drained run going.
pub(super) const ROUTINE: u64 = 1;

/// Sets the timer at which a station goes for the wire.
#[inline(always)]
pub(super) fn wake_at(due: Time, cx: &mut Context<impl Sink>) -> Timer {
    cx.set_timer(due, phase::ARRIVE, Message::Timer(0))
}

#[derive(Clone, Default)]
pub(super) struct Trouble {
    pub is_unplugged: bool,
    pub clock: Clock,
    /// What that will read when the backoff or the hold-off ends.
    pub waits_until: Time,
    pub is_routine: bool,
}

impl Trouble {
    #[cold]
    pub fn wait(&mut self, length: Duration, is_routine: bool, cx: &mut Context<impl Sink>) -> Timer {
        (self.waits_until, self.is_routine) = (self.clock.reading(cx.now()) + length, is_routine);
        self.set_timer(cx)
    }

    pub fn set_timer(&self, cx: &mut Context<impl Sink>) -> Timer {
        let due = self.clock.when(self.waits_until).max(cx.now());
        match self.is_routine {
            true => cx.set_routine(Timer::default(), due, phase::ARRIVE, Message::Timer(ROUTINE)),
            false => wake_at(due, cx),
        }
    }

    pub fn cancel(&self, timer: Timer, is_backoff: bool, cx: &mut Context<impl Sink>) {
        if self.is_routine && is_backoff { cx.cancel_routine(timer) } else { _ = cx.cancel(timer) }
    }
}
