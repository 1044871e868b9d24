//! A CSMA/CD station: its queue, its persistence and its backoff.

use std::sync::Arc;

use rand_distr::{Bernoulli, Distribution};

use super::{Bus, Signal};
use crate::kernel::{ProcessId, Stream, Time};
use crate::model::spec::{Discipline, Persistence};
use crate::net::admission::{Admission, Fill};
use crate::net::frame::Frame;
use crate::net::message::phase;
use crate::net::transmit_queue::TransmitQueue;
use crate::net::{Access, Attempt, BusLogic, Context, DropReason, Event, Message, Retry, Sink};

#[derive(Clone)]
pub(crate) struct Station {
    bus: Arc<Bus>,
    admission: Admission,
    queue: TransmitQueue,
    current: Option<Current>,
    busy_senses: u32,
    random: Stream,
    /// The user's logic, with a stream of its own.
    logic: Option<Box<(Box<dyn BusLogic>, Stream)>>,
}

/// The frame at the MAC, which nothing overtakes. The frame itself is with the channel.
#[derive(Clone, Copy)]
struct Current {
    number: u64,
    follower: Option<u32>,
    collisions: u32,
    /// When it last went, or next goes, for the wire.
    tries_at: Time,
}

impl Station {
    pub(in crate::net) fn new(
        bus: &Arc<Bus>,
        admission: Admission,
        discipline: Discipline,
        random: Stream,
        logic: Option<(Box<dyn BusLogic>, Stream)>,
    ) -> Self {
        let (queue, logic) = (TransmitQueue::new(discipline, false), logic.map(Box::new));
        Self { bus: Arc::clone(bus), admission, queue, current: None, busy_senses: 0, random, logic }
    }

    #[inline(always)]
    pub(in crate::net) fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Offer(frame) => self.arrive(frame, cx),
            Message::Bus(Signal::Sent) => self.finish(cx),
            Message::FragmentSent(frame) => self.next_fragment(frame, cx),
            Message::Jammed(frame) => self.collided(frame, cx),
            Message::Busy(frame) => self.found_busy(frame, cx),
            Message::HeldOff(frame) => self.try_again(frame, cx),
            _ => {}
        }
    }

    #[inline(never)]
    fn arrive(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let held = self.queue.len() + usize::from(self.current.is_some());
        let fill = Fill { held: held + 1, waiting: held };
        match self.admission.admit(frame, || fill, &self.bus.segment, cx) {
            Some(frame) if held == 0 => self.try_at(cx.now(), frame, cx),
            Some(frame) => self.queue.push(frame),
            None => {}
        }
    }

    fn next_fragment(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        self.busy_senses = 0;
        self.bus.segment.next_fragment(&mut frame);
        self.try_again(frame, cx);
    }

    #[inline(never)]
    fn try_again(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        self.try_at(cx.now(), frame, cx);
    }

    #[inline(always)]
    fn try_at(&mut self, time: Time, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let mut access = match self.bus.rules.persistence {
            Persistence::One => Access::SendWhenFree,
            Persistence::Non => Access::SendIfFree,
            // The toss does not depend on when the wire comes free, so it is made ahead.
            Persistence::Probability(chance) => match Bernoulli::new(chance) {
                Ok(toss) if !toss.sample(&mut self.random) => Access::HoldOff,
                _ => Access::SendWhenFree,
            },
        };
        let attempt = self.attempt(&frame, cx);
        if let Some((logic, random)) = self.logic.as_deref_mut() {
            std::hint::cold_path();
            access = logic.access(&attempt, access, random);
        }
        let (number, follower, collisions) = (frame.number, frame.follower(), frame.fragment.failures);
        self.current = Some(Current { number, follower, collisions, tries_at: time });
        frame.access = access;
        cx.send(self.bus.channel, time, phase::ARRIVE, Message::Request(frame));
    }

    #[inline(never)]
    fn collided(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit(Event::JamEnd, cx);
        frame.fragment.count_failure();
        self.busy_senses = 0;
        let mut retry = self.back_off(frame.fragment.failures, Some(self.bus.rules.attempt_limit));
        let attempt = self.attempt(&frame, cx);
        if let Some((logic, random)) = self.logic.as_deref_mut() {
            retry = logic.after_collision(&attempt, retry, random);
        }
        self.retry(frame, retry, DropReason::Attempts, cx);
    }

    #[inline(never)]
    fn found_busy(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        self.busy_senses = self.busy_senses.saturating_add(1);
        let mut retry = self.back_off(self.busy_senses, self.bus.rules.busy_limit);
        let attempt = self.attempt(&frame, cx);
        if let Some((logic, random)) = self.logic.as_deref_mut() {
            retry = logic.after_busy(&attempt, retry, random);
        }
        self.retry(frame, retry, DropReason::Busy, cx);
    }

    /// IEEE 802.3's truncated binary exponential backoff.
    fn back_off(&mut self, failures: u32, limit: Option<u32>) -> Retry {
        if limit.is_some_and(|limit| failures >= limit) {
            return Retry::GiveUp;
        }
        Retry::AfterSlots(self.random.below(1 << failures.min(self.bus.rules.backoff_limit)))
    }

    fn retry(&mut self, frame: Box<Frame>, retry: Retry, reason: DropReason, cx: &mut Context<impl Sink>) {
        match retry {
            Retry::AfterSlots(slots) => {
                let backoff = Event::Backoff { slots, busy: reason == DropReason::Busy };
                frame.emit(backoff, cx);
                self.try_at(cx.now() + self.bus.rules.slot * slots, frame, cx);
            }
            Retry::GiveUp => {
                if frame.fragment.number() > Some(0) {
                    cx.send(
                        self.bus.channel,
                        cx.now() + self.bus.span,
                        phase::ARRIVE,
                        Message::Forget { frame: frame.number },
                    );
                }
                frame.lose(reason, cx);
                self.finish(cx);
            }
        }
    }

    #[inline(never)]
    fn finish(&mut self, cx: &mut Context<impl Sink>) {
        self.busy_senses = 0;
        self.admission.finished(self.current.take().and_then(|current| current.follower), cx);
        if let Some(next) = self.queue.pop() {
            self.try_at(cx.now(), next, cx);
        }
    }

    #[inline]
    fn attempt(&self, frame: &Frame, cx: &Context<impl Sink>) -> Attempt {
        let (priority, collisions) = (frame.priority, frame.fragment.failures);
        Attempt { now: cx.now(), frame: frame.number, priority, collisions, busy_senses: self.busy_senses }
    }

    #[inline]
    pub(in crate::net) fn channel(&self) -> ProcessId {
        self.bus.channel
    }

    #[inline]
    pub(in crate::net) fn frames_held(&self) -> usize {
        self.queue.len()
    }

    pub(in crate::net) fn describe(&self, now: Time) -> Vec<String> {
        let state = self.current.map_or("idle".to_owned(), |Current { number, collisions, tries_at, .. }| {
            let doing = if tries_at > now { "backs off until" } else { "defers or sends since" };
            format!("frame {number}, attempt {}: {doing} {tries_at}", u64::from(collisions) + 1)
        });
        vec![state, self.queue.describe()]
    }
}
