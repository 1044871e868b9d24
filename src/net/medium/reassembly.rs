//! Putting a frame's fragments together at its receiver.

use crate::net::frame::Frame;
use crate::net::message::{Context, Sink};
use crate::records::{DropReason, Event};

/// The frames of which a fragment is lost, until their last lands.
#[derive(Clone, Default)]
pub(crate) struct Reassembly(Vec<(u64, DropReason)>);

impl Reassembly {
    /// A frame or a fragment lands, whole unless there is a `loss`. Gives the frame if all of it is now there.
    #[inline]
    pub fn land(
        &mut self,
        frame: Box<Frame>,
        loss: Option<DropReason>,
        cx: &mut Context<impl Sink>,
    ) -> Option<Box<Frame>> {
        let earlier =
            self.0.iter().position(|(number, _)| *number == frame.number).map(|index| self.0.swap_remove(index).1);
        // Garbling is the medium's doing, and is told whatever a station did besides.
        let loss = if loss == Some(DropReason::Garbled) { loss } else { earlier.or(loss) };
        match (loss, frame.fragment.more) {
            (None, false) => return Some(frame),
            (None, true) => {}
            (Some(reason), false) => {
                let receiver = frame.hop;
                frame.end(receiver, Event::dropped(reason), cx);
            }
            (Some(reason), true) => self.0.push((frame.number, reason)),
        }
        None
    }

    /// A frame was given up, and none of its fragments is still under way.
    pub fn forget(&mut self, frame: u64) {
        self.0.retain(|(number, _)| *number != frame);
    }
}
