//! A ring station: its queue, and its visits with the token.

use std::sync::Arc;

use super::constants::{Ring, Scheme};
use super::logic::RingLogic;
use super::maintenance::healthy::Notifier;
use super::messages::{ToStation, ToToken};
use super::visit::Hold;
use crate::kernel::{Time, Timer, seldom};
use crate::model::spec::Discipline;
use crate::model::{StationId, Topology};
use crate::net::actor::{Actor, Inspect, Turn, View, take_turns};
use crate::net::admission::{Admission, Fill};
use crate::net::emit::emit;
use crate::net::frame::Frame;
use crate::net::medium::ring::Position;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::transmit_queue::TransmitQueue;
use crate::records::Event;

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
    /// With maintenance; and the priority of its MAC frame, while that waits.
    notifier: Option<Box<Notifier>>,
    notice: Option<u8>,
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
    /// Its MAC frame.
    Notifying,
    /// With the token, between frames or before its release.
    Holding,
}

impl State {
    fn name(&self) -> &'static str {
        match self {
            Self::Repeating => "repeating",
            Self::Sending { .. } | Self::Notifying => "sending",
            Self::AwaitingHeader { .. } => "awaiting its header",
            Self::Holding => "holding the token",
        }
    }
}

impl Actor for Station {
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Offer(frame) => self.arrive(frame, cx),
            message if let Some(own) = ToStation::read(&message) => {
                take_turns(own, cx, Message::from, |own, cx| self.step(own, cx))
            }
            message => self.maintain(message, cx),
        }
    }
}

impl Station {
    pub(super) fn new(
        ring: &Arc<Ring>,
        id: StationId,
        admission: Admission,
        discipline: Discipline,
        logic: Option<Box<dyn RingLogic>>,
        notifier: Option<Notifier>,
    ) -> Self {
        Self {
            ring: Arc::clone(ring),
            position: ring.path.position(id),
            announced: None,
            admission,
            queue: TransmitQueue::new(discipline, ring.has_priorities()),
            state: State::Repeating,
            hold: Hold::NONE,
            logic,
            notifier: notifier.map(Box::new),
            notice: None,
        }
    }

    #[inline(never)]
    fn step(&mut self, message: ToStation, cx: &mut Context<impl Sink>) -> Turn<ToStation> {
        let (now, mut turn) = (cx.now(), None);
        // The station holds the token afterwards, unless the arm says otherwise.
        match (message, std::mem::replace(&mut self.state, State::Holding)) {
            (ToStation::Capture { token }, State::Repeating) => {
                emit(self.ring.path.station(self.position), Event::TokenCapture(token), cx);
                self.begin_visit(token.priority, None, cx);
            }
            (ToStation::Preempt { with }, State::Repeating) => self.begin_visit(0, Some(with), cx),
            (ToStation::FrameEnd, State::Sending { frame, delayed: Some(delayed), .. }) => {
                turn = self.sent(frame, now, delayed, cx);
            }
            (ToStation::FrameEnd, State::Sending { frame, delayed: None, .. }) => {
                frame.emit(Event::AwaitHeader, cx);
                self.state = State::AwaitingHeader { frame, ended: now };
            }
            (ToStation::HeaderBack { delayed, .. }, State::Sending { frame, end, .. }) => {
                self.state = State::Sending { frame, end, delayed: Some(delayed) };
            }
            (ToStation::HeaderBack { delayed, was_delayed }, State::AwaitingHeader { frame, ended }) => {
                turn = self.sent(frame, ended, delayed + u32::from(was_delayed), cx);
            }
            (ToStation::Preempted, State::Sending { frame, end, .. }) => {
                cx.cancel(end);
                self.abort(frame, cx);
            }
            (ToStation::Preempted, State::AwaitingHeader { frame, .. }) => self.abort(frame, cx),
            (ToStation::FrameEnd, State::Notifying) => turn = self.notified(cx),
            (ToStation::Notified, state) => {
                self.state = state;
                self.notifier.iter_mut().for_each(|notifier| notifier.hear(cx));
            }
            (ToStation::Decide, State::Holding) => self.decide(cx),
            (ToStation::LetGo, State::Holding) => self.release(cx),
            (message, state) => {
                cx.unexpected(message, state.name());
                self.state = state;
            }
        }
        self.announce(cx);
        turn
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
            let message = ToToken::Waiting { at: self.position, top: self.tell_top() };
            self.ring.token.send_now(phase::ARRIVE, message, cx);
        }
    }

    #[inline]
    fn top(&self) -> Option<u8> {
        if self.ring.has_priorities() { self.queue.top().max(self.notice) } else { (self.queue.len() > 0).then_some(0) }
    }

    #[inline]
    fn tell_top(&mut self) -> Option<u8> {
        self.announced = self.top();
        self.announced
    }

    /// The first frame of a visit always goes.
    #[inline(always)]
    fn begin_visit(&mut self, priority: u8, preempts: Option<StationId>, cx: &mut Context<impl Sink>) {
        self.hold = Hold::begin(cx.now(), priority, self.ring.service, &self.queue);
        if seldom(self.notice.is_some()) && self.notice >= self.queue.top() {
            return self.notify(cx);
        }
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
        let end = cx.set_timer(cx.now() + frame.fragment.duration, end_phase, ToStation::FrameEnd.into());
        if self.ring.has_priorities() {
            let mut header = Frame { waiting: self.tell_top(), ..*frame }.boxed(cx);
            self.address(&mut header);
            cx.send_now(self.ring.token.process(), phase::HEADER, Message::Header(header));
        }
        self.state = State::Sending { frame, end, delayed };
    }

    /// Gives a broadcast its last receiver.
    #[inline]
    fn address(&self, frame: &mut Frame) {
        let ring = &*self.ring;
        if frame.broadcast {
            frame.end_at(ring.path.last_receiver(self.position, |station| ring.segment.is_ordinary(station)));
        }
    }

    /// The frame counts as sent. Its last bit left at `ended`, to pass so many `delayed` walks.
    #[inline(always)]
    fn sent(
        &mut self,
        mut frame: Box<Frame>,
        ended: Time,
        delayed: u32,
        cx: &mut Context<impl Sink>,
    ) -> Turn<ToStation> {
        let ring = &*self.ring;
        frame.emit_end(cx);
        self.hold.sent += 1;
        if frame.fragment.more {
            ring.segment.next_fragment(&mut frame);
            self.queue.put_back(frame);
        } else {
            self.address(&mut frame);
            let (walk, follower) = (ring.path.walk(self.position, ring.path.position(frame.hop)), frame.follower());
            cx.send(
                ring.token.process(),
                cx.now().max(ended + walk + ring.delay_of(delayed)),
                phase::LAND,
                Message::Land(frame),
            );
            self.admission.finished(follower, cx);
        }
        // Whatever else this instant brings, such as a saturated source's next frame, comes first.
        Some((phase::TOKEN, ToStation::Decide))
    }

    fn abort(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        frame.emit(Event::TxAbort, cx);
        frame.fragment.count_failure();
        self.queue.put_back(frame);
        self.state = State::Repeating;
    }

    fn decide(&mut self, cx: &mut Context<impl Sink>) {
        let now = cx.now();
        let mut next = self.hold.next(&self.queue, self.ring.service, now);
        if seldom(self.notice.is_some()) && self.notice >= self.queue.top().max(Some(self.hold.priority)) {
            if self.notifier.as_ref().is_some_and(|it| self.hold.allows(self.ring.service, now + it.duration())) {
                return self.notify(cx);
            }
            next = None;
        }
        let mut delay = self.hold.release_delay(self.ring.release, self.ring.path.latency(), now);
        if let Some(logic) = &mut self.logic {
            (next, delay) = self.hold.consult(&mut **logic, &self.queue, now, (next, delay));
        }
        delay += self.ring.token_time;
        match next.and_then(|place| self.queue.take(place)) {
            Some(frame) => self.transmit(frame, cx),
            None if delay.is_zero() => self.release(cx),
            None => drop(cx.set_timer(now + delay, phase::TOKEN, ToStation::LetGo.into())),
        }
    }

    #[inline(always)]
    fn release(&mut self, cx: &mut Context<impl Sink>) {
        self.state = State::Repeating;
        let message = ToToken::Release { at: self.position, top: self.tell_top() };
        self.ring.token.send_now(phase::HEADER, message, cx);
    }
}

/// Neighbour notification.
impl Station {
    #[cold]
    fn maintain(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match (message, &mut self.notifier) {
            (Message::Start, Some(notifier)) => notifier.start(cx),
            (Message::Timer(_), Some(notifier)) => self.notice = notifier.time_out(cx).or(self.notice),
            (message, _) => cx.unexpected(message, self.state.name()),
        }
        self.announce(cx);
    }

    #[cold]
    fn notify(&mut self, cx: &mut Context<impl Sink>) {
        let Some(notifier) = &mut self.notifier else { return };
        notifier.record(self.hold.priority, cx);
        cx.set_timer(cx.now() + notifier.duration(), phase::RING_END, ToStation::FrameEnd.into());
        (self.notice, self.hold.last_start, self.state) = (None, cx.now(), State::Notifying);
        let header = ToToken::Notice { at: self.position, top: self.tell_top() };
        self.ring.token.send_now(phase::HEADER, header, cx);
    }

    /// Its MAC frame has left.
    #[cold]
    fn notified(&mut self, cx: &mut Context<impl Sink>) -> Turn<ToStation> {
        let path = &self.ring.path;
        cx.send(
            path.attached(path.after(self.position)),
            cx.now() + path.step(self.position),
            phase::LAND,
            ToStation::Notified.into(),
        );
        self.hold.sent += 1;
        Some((phase::TOKEN, ToStation::Decide))
    }
}

impl Inspect for Station {
    fn meaning(&self, message: &Message, topology: &Topology) -> String {
        ToStation::read(message).map_or_else(|| "queues its MAC frame".to_owned(), |own| own.meaning(topology))
    }

    fn prefetch(&self, frame: &Frame) {
        let ring = &*self.ring;
        let receiver = ring.path.position(ring.segment.receiver_or_sender(frame));
        for position in [self.position, self.position + 1, receiver] {
            ring.path.prefetch(position);
        }
        self.queue.prefetch();
    }

    fn is_routine(&self, message: &Message) -> bool {
        matches!(message, Message::Timer(_))
    }

    fn frames_held(&self) -> usize {
        self.queue.len() + usize::from(matches!(self.state, State::Sending { .. } | State::AwaitingHeader { .. }))
    }

    fn state(&self, _: &View) -> Vec<String> {
        let Hold { captured, sent, last_start, .. } = self.hold;
        let holds = format!("holds the token since {captured}; frames sent in this visit: {sent}");
        let mut lines = match &self.state {
            State::Repeating if self.top().is_none() => vec!["idle".to_owned()],
            State::Repeating => vec!["waits for the token".to_owned()],
            State::Sending { frame, .. } => vec![format!("sends frame {} since {last_start}", frame.number), holds],
            State::AwaitingHeader { frame, .. } => vec![format!("awaits the header of frame {}", frame.number), holds],
            State::Notifying => vec![format!("sends a MAC frame since {last_start}"), holds],
            State::Holding => vec![holds],
        };
        lines.extend(
            self.notifier.iter().map(|it| if it.is_monitor() { "active monitor" } else { "standby" }.to_owned()),
        );
        lines.push(self.queue.describe());
        lines
    }
}
