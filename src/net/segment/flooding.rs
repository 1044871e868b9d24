//! A network on which learning bridges hear every frame, or a switch floods.
//!
//! A medium carries each frame to one receiver, as anywhere. Every other learning port **overhears** it, and
//! so gets a copy of its own.

use super::{Flooding, Segment};
use crate::model::StationId;
use crate::model::profile::Shape;
use crate::net::emit::emit_seldom;
use crate::net::frame::{Frame, Scope};
use crate::net::ledger::Ledger;
use crate::net::message::{Context, Message, Sink, phase};
use crate::records::{DropReason, Event};

impl Segment {
    /// The learning bridges' ports.
    pub fn listeners(&self) -> &[StationId] {
        self.flooding.as_ref().map_or(&[], |flooding| &flooding.listeners)
    }

    pub fn is_listener(&self, station: StationId) -> bool {
        self.listeners().binary_search(&station).is_ok()
    }

    /// Gives the receiver, and settles whether the frame goes to all. One that nobody here wants does.
    #[inline(never)]
    pub(super) fn address(&self, flooding: &Flooding, frame: &mut Frame) -> Option<StationId> {
        let sender = frame.at;
        if frame.broadcast && !frame.is_forwarded() {
            frame.bridged.scope = Scope::Everyone;
        } else if !frame.may_have_copies() && !flooding.listeners.is_empty() {
            frame.bridged.scope = Scope::Destination;
        }
        let listener = flooding.listeners.iter().copied().find(|port| *port != sender);
        frame.broadcast = false;
        if matches!(frame.bridged.scope, Scope::Unflooded | Scope::Destination) {
            if self.is_ordinary(frame.to) {
                return Some(frame.to);
            }
            let routed = self.routes.port(frame).filter(|port| *port != sender);
            match (routed, listener) {
                (Some(port), _) => return Some(port),
                _ if flooding.shape == Shape::Switch => return Some(sender),
                (None, Some(port)) => return Some(port),
                // It can never be answered.
                (None, None) => (frame.bridged.scope, frame.exchange) = (Scope::Nobody, None),
            }
        }
        let has_audience = self.ordinary.len() > usize::from(self.is_ordinary(sender));
        match flooding.shape {
            Shape::Servers => Some(self.station(0)),
            _ if has_audience || flooding.shape == Shape::Switch => {
                frame.broadcast = true;
                Some(sender)
            }
            _ => listener.or(Some(self.station(u32::from(sender == self.station(0))))),
        }
    }

    /// A frame or a fragment has left its sender. `pass_on` takes what each other learning port is to get.
    #[inline]
    pub fn spread<S: Sink>(
        &self,
        frame: &Frame,
        cx: &mut Context<S>,
        mut pass_on: impl FnMut(Box<Frame>, &mut Context<S>),
    ) {
        // A BPDU's own landing is silent, so its receiver overhears it as the others do.
        let overhears = |port: &&StationId| **port != frame.at && (**port != frame.hop || frame.is_bpdu());
        for port in self.listeners().iter().filter(overhears) {
            if !frame.fragment.more {
                Ledger::multiply(frame, 1, cx);
            }
            pass_on(Frame { hop: *port, followed: false, ..*frame }.boxed(cx), cx);
        }
    }

    /// All of such a frame has reached its port, unless there is a `loss`. It gets a key of its own now.
    pub fn overhear(&self, mut frame: Box<Frame>, loss: Option<DropReason>, cx: &mut Context<impl Sink>) {
        let port = frame.hop;
        if let Some(bytes) = frame.bytes.filter(|_| frame.is_bpdu()) {
            match loss {
                None => {
                    emit_seldom(frame.number, port, Event::BpduHeard { bytes }, cx);
                    cx.send_now(self.bridge_at(port), phase::LAND, Message::Cross(frame));
                    return;
                }
                Some(DropReason::Off) => {}
                Some(reason) => _ = emit_seldom(frame.number, port, Event::Discard { reason, unsent: false }, cx),
            }
            return Ledger::forget_bpdu(frame, cx);
        }
        frame.number = Ledger::next_key(&frame, cx);
        match loss {
            None => self.enter_bridge(frame, cx),
            Some(reason) => frame.end(port, Event::dropped(reason), cx),
        }
    }

    /// A frame that may have copies has reached its receiver.
    #[inline(never)]
    pub(super) fn hand_copy_on(&self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let receiver = frame.hop;
        match (frame.bridged.scope, self.is_ordinary(receiver)) {
            (Scope::Bridges { .. }, _) => Ledger::forget_bpdu(frame, cx),
            (Scope::Everyone, true) => Ledger::reach(frame, cx),
            (Scope::Destination, true) if Ledger::is_first_to_arrive(&frame, cx) => self.deliver(frame, cx),
            (Scope::Destination, true) => {
                emit_seldom(frame.number, receiver, Event::Duplicate, cx);
                frame.recycle(cx);
            }
            (Scope::Destination, false) => self.enter_bridge(frame, cx),
            (Scope::Everyone, false) if self.is_listener(receiver) => self.enter_bridge(frame, cx),
            _ => frame.end(receiver, Event::dropped(DropReason::Filtered), cx),
        }
    }
}
