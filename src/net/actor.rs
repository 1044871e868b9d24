//! What every built-in process can do.

use super::frame::Frame;
use super::message::{Context, Message, Sink};
use crate::kernel::{Time, Timer};
use crate::model::Topology;

/// A process that is generic over the recorder, so that it is compiled into the run's loop with it.
pub(crate) trait Actor: Inspect {
    /// A message that cannot happen goes to [`Context::unexpected`], and ends the run.
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>);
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

    /// Starts to bring into the processor's cache what this frame's arrival will need.
    fn prefetch(&self, _: &Frame) {}
}

/// What a process needs in order to describe itself.
pub(crate) struct View<'a> {
    pub topology: &'a Topology,
    pub now: Time,
    pub is_pending: &'a dyn Fn(Timer) -> bool,
}
