//! Putting a frame's fragments together at its receiver.

use crate::model::StationId;
use crate::net::frame::Frame;
use crate::net::message::{Context, Sink};
use crate::records::{DropReason, Event};

/// The frames of which a fragment is lost, each with the station that lost it, until their last lands.
#[derive(Clone, Default)]
pub(crate) struct Reassembly(Vec<((u64, StationId), DropReason)>);

impl Reassembly {
    /// A frame or a fragment lands, whole unless there is a `loss`. Gives the frame if all of it is now there.
    #[inline]
    pub fn land(
        &mut self,
        frame: Box<Frame>,
        loss: Option<DropReason>,
        cx: &mut Context<impl Sink>,
    ) -> Option<Box<Frame>> {
        // A broadcast's last receiver may change between its fragments.
        let Some(reason) = self.join(&frame, frame.at, loss)? else { return Some(frame) };
        let receiver = frame.hop;
        frame.end(receiver, Event::dropped(reason), cx);
        None
    }

    /// Takes a frame or a fragment for a station. After the last, gives why the frame is lost, if it is.
    #[inline]
    pub fn join(&mut self, frame: &Frame, station: StationId, loss: Option<DropReason>) -> Option<Option<DropReason>> {
        let place = (frame.number, station);
        let earlier = self.0.iter().position(|(other, _)| *other == place).map(|index| self.0.swap_remove(index).1);
        // Garbling is the medium's doing, and is told whatever a station did besides.
        let loss = if loss == Some(DropReason::Garbled) { loss } else { earlier.or(loss) };
        if frame.fragment.more {
            self.0.extend(loss.map(|reason| (place, reason)));
            return None;
        }
        Some(loss)
    }

    /// A frame was given up, and none of its fragments is still under way.
    pub fn forget(&mut self, frame: u64) {
        self.0.retain(|((number, _), _)| *number != frame);
    }
}
