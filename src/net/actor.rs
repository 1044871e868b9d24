//! What every built-in process can do.

use super::frame::Frame;
use super::message::{Context, Message, Sink};
use crate::kernel::{Phase, Time, Timer};
use crate::model::Topology;

/// A process that is generic over the recorder, so that it is compiled into the run's loop with it.
pub(crate) trait Actor: Inspect {
    /// A message that cannot happen goes to [`Context::unexpected`], and ends the run.
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>);
}

/// What a process goes on with at this instant, in that phase, once the others have had their turn.
pub(crate) type Turn<I> = Option<(Phase, I)>;

/// Gives a state machine its input, and then each [`Turn`] that it asks for. A turn is a message to
/// the process itself, which bypasses the scheduler if nothing else is due.
#[inline(always)]
pub(crate) fn take_turns<I, S: Sink>(
    mut input: I,
    cx: &mut Context<S>,
    as_message: impl FnOnce(I) -> Message,
    mut step: impl FnMut(I, &mut Context<S>) -> Turn<I>,
) {
    while let Some((phase, next)) = step(input, cx) {
        if cx.more_due_now() {
            cx.send_now(cx.me(), phase, as_message(next));
            return;
        }
        input = next;
    }
}

/// A process, seen from outside. Nothing here changes a run.
pub(crate) trait Inspect {
    /// Its state in words, a fact a line.
    fn state(&self, view: &View) -> Vec<String>;

    /// What a timer or a message of its method's own will mean to it.
    fn meaning(&self, _: &Message, _: &Topology) -> String {
        "its timer is due".to_owned()
    }

    /// The frames in its queue and in its hands.
    fn frames_held(&self) -> usize {
        0
    }

    /// Whether a message for it is one that keeps no drained run going.
    fn is_routine(&self, _: &Message) -> bool {
        false
    }

    /// Why it can never carry another frame, as a sentence, if that is so.
    fn stall(&self, _: &Topology) -> Option<String> {
        None
    }

    /// Starts to bring into the processor's cache what this frame's arrival will need.
    fn prefetch(&self, _: &Frame) {}
}

/// What a process needs in order to describe itself.
pub(crate) struct View<'a> {
    pub topology: &'a Topology,
    pub now: Time,
    pub is_pending: &'a dyn Fn(Timer) -> bool,
}
