//! A station's one pending notice of some kind.

use crate::kernel::{Phase, ProcessId, Time, Timer};
use crate::net::message::{Context, Message, Sink};

/// Signals come and change, so most notices are early at worst: the bus looks again when one is due.
#[derive(Clone, Copy, Default)]
pub(super) struct Alarm(Option<(Time, Timer)>);

impl Alarm {
    /// Sets it, unless it is set for sooner.
    pub fn bring_forward(
        &mut self,
        due: Time,
        (to, phase, message): (ProcessId, Phase, Message),
        cx: &mut Context<impl Sink>,
    ) {
        if due < self.0.map_or(Time::OPEN_END, |(set, _)| set) {
            self.clear(cx);
            self.0 = Some((due, cx.send(to, due, phase, message)));
        }
    }

    pub fn clear(&mut self, cx: &mut Context<impl Sink>) {
        if let Some((_, timer)) = self.0.take() {
            cx.cancel(timer);
        }
    }

    pub fn is_set(&self) -> bool {
        self.0.is_some()
    }

    pub fn has_rung(&mut self) {
        self.0 = None;
    }
}
