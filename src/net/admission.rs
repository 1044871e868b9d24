//! Admitting or refusing the frames that reach a station, and telling saturated sources when to go on.

use super::frame::Frame;
use super::message::{Context, Message, Sink, phase};
use super::segment::Segment;
use crate::kernel::ProcessId;
use crate::model::NetworkId;
use crate::model::spec::QueueLimit;
use crate::records::{DropReason, Event};

#[derive(Clone)]
pub(crate) struct Admission {
    network: NetworkId,
    /// Most stations have none.
    rules: Option<Box<Rules>>,
}

#[derive(Clone)]
struct Rules {
    most_held: u64,
    most_waiting: u64,
    sources: Box<[Follower]>,
}

/// A source that may wait to hear from this station.
#[derive(Clone)]
struct Follower {
    traffic: u32,
    process: ProcessId,
    /// Its last frame found the buffer full. Telling it at once would never let time advance.
    refused: bool,
}

/// How full a station would be if it took one more frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fill {
    pub held: usize,
    pub waiting: usize,
}

impl Admission {
    /// `sources` are the traffic numbers and processes of those that may follow their frames.
    pub fn new(network: NetworkId, limit: QueueLimit, sources: &[(u32, ProcessId)]) -> Self {
        let (most_held, most_waiting) = match limit {
            QueueLimit::Unlimited => (u64::MAX, u64::MAX),
            QueueLimit::Buffer(places) => (u64::MAX, places),
            QueueLimit::Capacity(places) => (places, u64::MAX),
        };
        let has_rules = limit != QueueLimit::Unlimited || !sources.is_empty();
        let sources = sources.iter().map(|&(traffic, process)| Follower { traffic, process, refused: false }).collect();
        Self { network, rules: has_rules.then(|| Box::new(Rules { most_held, most_waiting, sources })) }
    }

    /// Records the frame's coming. Returns it with its next receiver set, unless it is dropped.
    pub fn admit(
        &mut self,
        mut frame: Box<Frame>,
        fill: impl FnOnce() -> Fill,
        segment: &Segment,
        cx: &mut Context<impl Sink>,
    ) -> Option<Box<Frame>> {
        let Frame { traffic, bits, priority, to, broadcast, bytes, .. } = *frame;
        if frame.is_forwarded() {
            frame.emit_at(frame.at, Event::Forward { onto: self.network, priority }, cx);
        } else {
            frame.number = cx.next_serial();
            frame.emit_at(
                frame.at,
                Event::Arrive { traffic, bits, service: frame.fragment.duration, priority, to, broadcast, bytes },
                cx,
            );
        }
        if segment.is_oversize(&frame) {
            self.refuse(frame, DropReason::Oversize, cx);
        } else if self.rules.is_some() && self.rules.as_ref().is_some_and(|rules| rules.forbid(fill())) {
            self.refuse(frame, DropReason::Buffer, cx);
        } else if let Some(hop) = segment.next_hop(&frame) {
            frame.hop = hop;
            segment.first_fragment(&mut frame, cx);
            return Some(frame);
        } else {
            cx.fail("no bridge leads to a frame's destination");
        }
        None
    }

    #[cold]
    fn refuse(&mut self, frame: Box<Frame>, reason: DropReason, cx: &mut Context<impl Sink>) {
        let follower = frame.follower();
        frame.lose(reason, cx);
        let mut sources = self.rules.iter_mut().flat_map(|rules| &mut rules.sources);
        match sources.find(|source| Some(source.traffic) == follower) {
            Some(source) if reason == DropReason::Buffer => source.refused = true,
            Some(source) => _ = cx.send_now(source.process, phase::ARRIVE, Message::Finished),
            None => {}
        }
    }

    /// The station has sent or given up a frame that it had admitted, which `follower` awaits.
    pub fn finished(&mut self, follower: Option<u32>, cx: &mut Context<impl Sink>) {
        if let Some(rules) = &mut self.rules {
            rules.call_sources(follower, cx);
        }
    }
}

impl Rules {
    fn forbid(&self, fill: Fill) -> bool {
        fill.held as u64 > self.most_held || fill.waiting as u64 > self.most_waiting
    }

    /// Those that were refused go first, so that saturated sources share a small buffer in turn.
    fn call_sources(&mut self, follower: Option<u32>, cx: &mut Context<impl Sink>) {
        for source in &mut self.sources {
            if std::mem::take(&mut source.refused) {
                cx.send_now(source.process, phase::ARRIVE, Message::Finished);
            }
        }
        if let Some(source) = self.sources.iter().find(|source| Some(source.traffic) == follower) {
            cx.send_now(source.process, phase::ARRIVE, Message::Finished);
        }
    }
}
