//! Admitting or refusing the frames that reach a station, and telling saturated sources when to go on.

use super::emit::emit_seldom;
use super::fault::strike::Change;
use super::frame::Frame;
use super::message::{Context, Message, Sink, phase};
use super::segment::Segment;
use crate::kernel::{Duration, ProcessId, Time};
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
    /// How many faults have the station refuse all frames, and until when it does once none is left.
    closures: (u32, Time),
}

/// A source that may wait to hear from this station.
#[derive(Clone)]
struct Follower {
    traffic: u32,
    process: ProcessId,
    /// Its last frame found the buffer full. Telling it at once would never let time advance.
    refused: bool,
    /// Its frames that were dropped as the station was off. It hears of them when that is back.
    owed: u32,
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
        let sources =
            sources.iter().map(|&(traffic, process)| Follower { traffic, process, refused: false, owed: 0 }).collect();
        Self {
            network,
            rules: has_rules
                .then(|| Box::new(Rules { most_held, most_waiting, sources, closures: Default::default() })),
        }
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
            match bytes.filter(|_| frame.is_bpdu()) {
                Some(bytes) => _ = emit_seldom(frame.number, frame.at, Event::BpduReady { bits, priority, bytes }, cx),
                None => frame.emit_at(frame.at, Event::Forward { onto: self.network, priority }, cx),
            }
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
        } else if self.rules.is_some()
            && self.rules.as_ref().is_some_and(|rules| rules.is_closed(cx.now()) || rules.forbid(fill()))
        {
            self.refuse(frame, DropReason::Buffer, cx);
        } else if let Some(hop) = segment.next_hop(&mut frame) {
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
        if reason == DropReason::Buffer && self.rules.as_ref().is_some_and(|rules| rules.is_closed(cx.now())) {
            return self.drop_as_off(frame, cx);
        }
        let follower = frame.follower();
        frame.lose(reason, cx);
        let mut sources = self.rules.iter_mut().flat_map(|rules| &mut rules.sources);
        match sources.find(|source| Some(source.traffic) == follower) {
            Some(source) if reason == DropReason::Buffer => source.refused = true,
            Some(source) => _ = cx.send_now(source.process, phase::ARRIVE, Message::Finished),
            None => {}
        }
    }

    /// Follows a station's going off, and its coming back.
    pub fn switch(&mut self, change: &Change, cx: &mut Context<impl Sink>) {
        let Some(is_off) = change.of(|it| it.is_off) else { return };
        let unlimited = || Rules {
            most_held: u64::MAX,
            most_waiting: u64::MAX,
            sources: Box::default(),
            closures: Default::default(),
        };
        let rules = self.rules.get_or_insert_with(|| Box::new(unlimited()));
        let (closures, until) = &mut rules.closures;
        (*closures, *until) =
            if is_off { (*closures + 1, *until) } else { (*closures - 1, (*until).max(cx.now() + change.lag)) };
        if *closures == 0 {
            rules.call_sources(None, cx);
            for source in &mut rules.sources {
                (0..std::mem::take(&mut source.owed))
                    .for_each(|_| _ = cx.send_now(source.process, phase::ARRIVE, Message::Finished));
            }
        }
    }

    /// The station is off, and has this frame.
    pub fn drop_as_off(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let mut sources = self.rules.iter_mut().flat_map(|rules| &mut rules.sources);
        sources.find(|source| Some(source.traffic) == frame.follower()).into_iter().for_each(|source| source.owed += 1);
        frame.lose_unsent(DropReason::Off, cx);
    }

    /// The station has gone off with these frames. Its `medium` may have fragments of them.
    pub fn drop_all(
        &mut self,
        frames: impl Iterator<Item = Box<Frame>>,
        medium: (ProcessId, Duration),
        cx: &mut Context<impl Sink>,
    ) {
        let cause = cx.cause();
        for frame in frames {
            cx.set_cause(cause);
            frame.forget_fragments(medium, cx);
            self.drop_as_off(frame, cx);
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
    fn is_closed(&self, now: Time) -> bool {
        self.closures.0 > 0 || now < self.closures.1
    }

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
