//! A ring station: its queue, and its visits with the token.

use std::sync::Arc;

use super::{Header, Position, Ring, Scheme, Signal};
use crate::kernel::{Duration, Time, Timer, prefetch};
use crate::model::StationId;
use crate::model::spec::{Discipline, Release, Service};
use crate::net::admission::{Admission, Fill};
use crate::net::frame::{Frame, emit};
use crate::net::message::phase;
use crate::net::transmit_queue::{Gate, Place, TransmitQueue};
use crate::net::{Context, Event, Message, RingLogic, Sink, Visit};

#[derive(Clone)]
pub(crate) struct Station {
    ring: Arc<Ring>,
    position: Position,
    /// What the token was last told waits here.
    announced: Option<u8>,
    admission: Admission,
    queue: TransmitQueue,
    state: State,
    /// The present visit, or the last.
    hold: Hold,
    logic: Option<Box<dyn RingLogic>>,
}

#[derive(Clone)]
enum State {
    /// Without the token.
    Repeating,
    /// `delayed` counts the stations in delayed mode on the way to the receiver. With pre-emption
    /// it is unknown until the header is back.
    Sending { frame: Box<Frame>, end: Timer, delayed: Option<u32> },
    /// With pre-emption: the frame has ended, but may yet turn out to be pre-empted.
    AwaitingHeader { frame: Box<Frame>, ended: Time },
    /// With the token, between frames or before its release.
    Holding,
}

#[derive(Clone, Copy)]
struct Hold {
    captured: Time,
    last_start: Time,
    sent: u64,
    gate: Gate,
    /// The token's priority.
    priority: u8,
}

impl Station {
    pub(in crate::net) fn new(
        ring: &Arc<Ring>,
        id: StationId,
        admission: Admission,
        discipline: Discipline,
        logic: Option<Box<dyn RingLogic>>,
    ) -> Self {
        Self {
            ring: Arc::clone(ring),
            position: ring.position(id),
            announced: None,
            admission,
            queue: TransmitQueue::new(discipline, ring.has_priorities()),
            state: State::Repeating,
            hold: Hold { captured: Time::ZERO, last_start: Time::ZERO, sent: 0, gate: Gate::OPEN, priority: 0 },
            logic,
        }
    }

    #[inline(always)]
    pub(in crate::net) fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Offer(frame) => self.arrive(frame, cx),
            Message::Ring(signal) => self.react(signal, cx),
            _ => {}
        }
    }

    #[inline(never)]
    fn react(&mut self, signal: Signal, cx: &mut Context<impl Sink>) {
        let now = cx.now();
        // The station holds the token afterwards, unless the arm says otherwise.
        match (signal, std::mem::replace(&mut self.state, State::Holding)) {
            (Signal::Capture(token), _) => {
                emit(self.ring.station(self.position), Event::TokenCapture(token), cx);
                self.begin_visit(token.priority, None, cx);
            }
            (Signal::Preempt { with }, _) => self.begin_visit(0, Some(with), cx),
            (Signal::FrameEnd, State::Sending { frame, delayed: Some(delayed), .. }) => {
                self.sent(frame, now, delayed, cx);
            }
            (Signal::FrameEnd, State::Sending { frame, delayed: None, .. }) => {
                frame.emit(Event::AwaitHeader, cx);
                self.state = State::AwaitingHeader { frame, ended: now };
            }
            (Signal::HeaderBack { delayed, .. }, State::Sending { frame, end, .. }) => {
                self.state = State::Sending { frame, end, delayed: Some(delayed) };
            }
            (Signal::HeaderBack { delayed, was_delayed }, State::AwaitingHeader { frame, ended }) => {
                self.sent(frame, ended, delayed + u32::from(was_delayed), cx);
            }
            (Signal::Preempted, State::Sending { frame, end, .. }) => {
                cx.cancel(end);
                self.abort(frame, cx);
            }
            (Signal::Preempted, State::AwaitingHeader { frame, .. }) => self.abort(frame, cx),
            (Signal::Decide, _) => self.decide(cx),
            (Signal::LetGo, _) => self.release(cx),
            (_, state) => self.state = state,
        }
        self.announce(cx);
    }

    #[inline(never)]
    fn arrive(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let fill = Fill { held: self.frames_held() + 1, waiting: self.queue.len() + 1 };
        if let Some(frame) = self.admission.admit(frame, || fill, &self.ring.segment, cx) {
            self.queue.push(frame);
            self.announce(cx);
        }
    }

    /// Tells the token what waits here, if that has changed and can matter before the release.
    #[inline(always)]
    fn announce(&mut self, cx: &mut Context<impl Sink>) {
        let matters = self.ring.has_priorities() || matches!(self.state, State::Repeating);
        if matters && self.top() != self.announced {
            let signal = Signal::Waiting { at: self.position, top: self.tell_top() };
            cx.send_now(self.ring.token, phase::ARRIVE, Message::Ring(signal));
        }
    }

    #[inline]
    fn top(&self) -> Option<u8> {
        if self.ring.has_priorities() { self.queue.top() } else { (self.queue.len() > 0).then_some(0) }
    }

    #[inline]
    fn tell_top(&mut self) -> Option<u8> {
        self.announced = self.top();
        self.announced
    }

    /// The first frame of a visit always goes.
    #[inline(always)]
    fn begin_visit(&mut self, priority: u8, preempts: Option<StationId>, cx: &mut Context<impl Sink>) {
        let gate = if self.ring.service == Service::Gated { self.queue.gate() } else { Gate::OPEN };
        self.hold = Hold { captured: cx.now(), last_start: cx.now(), sent: 0, gate, priority };
        let Some(frame) = self.queue.pop() else { return self.release(cx) };
        if let Some(with) = preempts {
            frame.emit(Event::Preempt { with }, cx);
        }
        self.transmit(frame, cx);
    }

    #[inline(always)]
    fn transmit(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit_start(cx);
        self.hold.last_start = cx.now();
        let (delayed, end_phase) = match self.ring.scheme {
            Scheme::Preemption { .. } => (None, phase::END_AFTER_HEADER),
            _ => (Some(0), phase::RING_END),
        };
        let end = cx.set_timer(cx.now() + frame.fragment.duration, end_phase, Message::Ring(Signal::FrameEnd));
        if self.ring.has_priorities() {
            let (from, to, top) = (self.position, self.ring.position(frame.hop), self.tell_top());
            let header = Header {
                from,
                to,
                frame: frame.number,
                fragment: frame.fragment.number(),
                priority: frame.priority,
                top,
            };
            cx.send_now(self.ring.token, phase::HEADER, Message::Header(Box::new(header)));
        }
        self.state = State::Sending { frame, end, delayed };
    }

    /// The frame counts as sent. Its last bit left at `ended`, to pass so many `delayed` walks.
    #[inline(always)]
    fn sent(&mut self, mut frame: Box<Frame>, ended: Time, delayed: u32, cx: &mut Context<impl Sink>) {
        let ring = &*self.ring;
        frame.emit_end(cx);
        self.hold.sent += 1;
        if frame.fragment.more {
            ring.segment.next_fragment(&mut frame);
            self.queue.put_back(frame);
        } else {
            let (walk, follower) = (ring.walk(self.position, ring.position(frame.hop)), frame.follower());
            cx.send(ring.token, cx.now().max(ended + walk + ring.delay_of(delayed)), phase::LAND, Message::Land(frame));
            self.admission.finished(follower, cx);
        }
        // Whatever else this instant brings, such as a saturated source's next frame, comes first.
        if cx.more_due_now() {
            cx.set_timer(cx.now(), phase::TOKEN, Message::Ring(Signal::Decide));
        } else {
            self.decide(cx);
        }
    }

    fn abort(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit(Event::TxAbort, cx);
        frame.fragment.count_failure();
        self.queue.put_back(frame);
        self.state = State::Repeating;
    }

    #[inline(always)]
    fn decide(&mut self, cx: &mut Context<impl Sink>) {
        let now = cx.now();
        let mut next = if self.queue.len() == 0 { None } else { self.allowed_by_service(now) };
        let mut delay = match self.ring.release {
            Release::Early => Duration::ZERO,
            Release::Header => self.hold.last_start + self.ring.latency - now,
            Release::Frame => self.ring.latency,
        };
        if self.logic.is_some() {
            (next, delay) = self.consult(now, next, delay);
        }
        match next.and_then(|place| self.queue.take(place)) {
            Some(frame) => self.transmit(frame, cx),
            None if delay.is_zero() => self.release(cx),
            None => drop(cx.set_timer(now + delay, phase::TOKEN, Message::Ring(Signal::LetGo))),
        }
    }

    /// The next frame behind the gate that the token's priority allows, and its duration.
    #[inline]
    fn candidate(&self, gate: Gate) -> Option<(Place, Duration)> {
        let (place, frame) = self.queue.next(gate).filter(|(_, frame)| frame.priority >= self.hold.priority)?;
        Some((place, frame.fragment.duration))
    }

    #[inline]
    fn allowed_by_service(&self, now: Time) -> Option<Place> {
        let (place, duration) = self.candidate(self.hold.gate)?;
        let allowed = match self.ring.service {
            Service::Exhaustive | Service::Gated => true,
            Service::Limited(most) => self.hold.sent < most,
            Service::Timed(most) => now + duration <= self.hold.captured + most,
        };
        allowed.then_some(place)
    }

    /// Lets the user's logic overrule the next frame and the delay before the release.
    fn consult(&mut self, now: Time, standard: Option<Place>, delay: Duration) -> (Option<Place>, Duration) {
        let candidate = self.candidate(self.hold.gate).or_else(|| self.candidate(Gate::OPEN));
        let Hold { captured, sent, .. } = self.hold;
        let visit = Visit { now, captured, sent, waiting: self.queue.len(), next: candidate.map(|(_, next)| next) };
        let Some(logic) = &mut self.logic else { return (standard, delay) };
        match candidate {
            Some((place, _)) if logic.send_another(&visit, standard.is_some()) => (Some(place), delay),
            _ => (None, logic.release_delay(&visit, delay)),
        }
    }

    #[inline(always)]
    fn release(&mut self, cx: &mut Context<impl Sink>) {
        self.state = State::Repeating;
        let signal = Signal::Release { at: self.position, top: self.tell_top() };
        cx.send_now(self.ring.token, phase::HEADER, Message::Ring(signal));
    }

    #[inline]
    pub(in crate::net) fn prefetch(&self, frame: &Frame) {
        let ring = &*self.ring;
        let receiver = ring.position(ring.segment.receiver_or_sender(frame));
        for position in [self.position, self.position + 1, receiver] {
            prefetch(ring.stations.as_ptr().wrapping_add(position as usize));
        }
        self.queue.prefetch();
    }

    #[inline]
    pub(in crate::net) fn frames_held(&self) -> usize {
        self.queue.len() + usize::from(matches!(self.state, State::Sending { .. } | State::AwaitingHeader { .. }))
    }

    pub(in crate::net) fn describe(&self) -> Vec<String> {
        let Hold { captured, sent, last_start, .. } = self.hold;
        let holds = format!("holds the token since {captured}; frames sent in this visit: {sent}");
        let mut lines = match &self.state {
            State::Repeating if self.queue.len() == 0 => vec!["idle".to_owned()],
            State::Repeating => vec!["waits for the token".to_owned()],
            State::Sending { frame, .. } => vec![format!("sends frame {} since {last_start}", frame.number), holds],
            State::AwaitingHeader { frame, .. } => vec![format!("awaits the header of frame {}", frame.number), holds],
            State::Holding => vec![holds],
        };
        lines.push(self.queue.describe());
        lines
    }
}
