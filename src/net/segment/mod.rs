//! What all kinds of network do alike: framing, choosing the next receiver and handing over to it.

mod flooding;

use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;

use super::frame::{Fragment, Frame};
use super::message::{Context, Message, Sink, phase};
use super::routing::Routes;
use crate::kernel::{ProcessId, seldom};
use crate::model::profile::{Profile, Shape};
use crate::model::spec::{Network, Oversize};
use crate::model::{Rate, StationId};
use crate::records::Event;

/// The constants of one network.
#[derive(Clone)]
pub(crate) struct Segment {
    ordinary: Range<u32>,
    rate: Rate,
    /// Overhead and preamble.
    added: u64,
    /// The most of a frame's size that one transmission carries.
    payload: u64,
    oversize: Oversize,
    /// The shortest transmission, with its padding and preamble.
    least_wire_bits: u64,
    /// The bridge behind each port.
    bridges: Vec<ProcessId>,
    routes: Arc<Routes>,
    /// By traffic, for those with `reply`.
    exchanges: Arc<[Option<ProcessId>]>,
    flooding: Option<Arc<Flooding>>,
}

struct Flooding {
    listeners: Vec<StationId>,
    shape: Shape,
}

impl Segment {
    pub fn new(
        network: &Network,
        bridges: &[ProcessId],
        routes: &Arc<Routes>,
        exchanges: &Arc<[Option<ProcessId>]>,
    ) -> Self {
        let Profile { min_frame, preamble, .. } = network.profile;
        Self {
            ordinary: network.first_station.0..network.first_station.0 + network.stations,
            // Without a rate, every frame brings its own service time.
            rate: network.rate.unwrap_or(Rate::new(1, 1)),
            added: network.overhead + preamble,
            payload: network.max_frame.map_or(u64::MAX, |most| most - network.overhead),
            oversize: network.oversize,
            least_wire_bits: min_frame + preamble,
            bridges: network.ports.iter().map(|bridge| bridges[*bridge]).collect(),
            routes: Arc::clone(routes),
            exchanges: Arc::clone(exchanges),
            flooding: network
                .floods()
                .then(|| Arc::new(Flooding { listeners: network.listeners.clone(), shape: network.profile.shape() })),
        }
    }

    /// A station's index in this network.
    #[inline]
    pub fn index(&self, station: StationId) -> usize {
        (station.0 - self.ordinary.start) as usize
    }

    /// The station with this index in the network.
    #[inline]
    pub fn station(&self, index: u32) -> StationId {
        StationId(self.ordinary.start + index)
    }

    /// Whether a station is of this network, and no bridge's port.
    pub fn is_ordinary(&self, station: StationId) -> bool {
        self.ordinary.contains(&station.0)
    }

    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// Whether the frame is too long and may not be cut, which no learning bridge does.
    pub fn is_oversize(&self, frame: &Frame) -> bool {
        frame.bits > self.payload && (self.oversize == Oversize::Drop || self.is_listener(frame.at))
    }

    /// Readies the frame's first transmission on this network.
    #[inline(always)]
    pub fn first_fragment(&self, frame: &mut Frame, cx: &mut Context<impl Sink>) {
        if frame.bits > self.payload {
            if frame.bits / self.payload >= u64::from(u32::MAX) {
                cx.fail("a frame would make over four billion fragments; raise max_frame");
            }
            frame.fragment = self.fragment(self.payload, NonZeroU32::new(1), true);
        } else if frame.bits != 0 {
            frame.fragment = self.fragment(frame.bits, None, false);
        }
    }

    /// Readies the frame's next fragment.
    pub fn next_fragment(&self, frame: &mut Frame) {
        let sent = frame.fragment.nth.map_or(0, NonZeroU32::get);
        let left = frame.bits - u64::from(sent) * self.payload;
        frame.fragment = self.fragment(left.min(self.payload), NonZeroU32::new(sent + 1), left > self.payload);
    }

    fn fragment(&self, bits: u64, nth: Option<NonZeroU32>, more: bool) -> Fragment {
        let wire_bits = bits.saturating_add(self.added).max(self.least_wire_bits);
        Fragment { duration: self.rate.time_of(wire_bits), bits, wire_bits, nth, failures: 0, more }
    }

    /// The frame's receiver on this network: its destination, or the port that leads there.
    #[inline]
    pub fn next_hop(&self, frame: &mut Frame) -> Option<StationId> {
        if let Some(flooding) = &self.flooding {
            return self.address(flooding, frame);
        }
        if !self.ordinary.contains(&frame.to.0) { self.routes.port(frame) } else { Some(frame.to) }
    }

    /// The frame's destination if that is here, and else its sender: a station here, with no search.
    #[inline]
    pub fn receiver_or_sender(&self, frame: &Frame) -> StationId {
        if self.ordinary.contains(&frame.to.0) { frame.to } else { frame.at }
    }

    /// The whole frame has reached its receiver.
    #[inline(always)]
    pub fn hand_over(&self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let receiver = frame.hop;
        if receiver != frame.to || seldom(frame.exchange.is_some()) || seldom(frame.may_have_copies()) {
            self.hand_on(frame, cx)
        } else {
            frame.end(receiver, Event::Deliver, cx)
        }
    }

    fn hand_on(&self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        if frame.may_have_copies() {
            self.hand_copy_on(frame, cx)
        } else if frame.hop == frame.to {
            self.deliver(frame, cx)
        } else {
            self.enter_bridge(frame, cx)
        }
    }

    /// It goes on to the process that follows its traffic's requests and replies, if there is one.
    fn deliver(&self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit_at(frame.hop, Event::Deliver, cx);
        match self.exchanges[frame.traffic as usize] {
            Some(exchanges) => _ = cx.send_now(exchanges, phase::LAND, Message::Delivered(frame)),
            None => frame.recycle(cx),
        }
    }

    fn enter_bridge(&self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit_at(frame.hop, Event::Receive, cx);
        cx.send_now(self.bridge_at(frame.hop), phase::LAND, Message::Cross(frame));
    }

    fn bridge_at(&self, port: StationId) -> ProcessId {
        self.bridges[(port.0 - self.ordinary.end) as usize]
    }
}
