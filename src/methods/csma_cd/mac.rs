//! A CSMA/CD station, as one state machine. Numbers such as 4.2.3.2.1 are clauses of IEEE 802.3.
//! The standard is 1-persistent; the other persistences are Kleinrock and Tobagi's.

use std::sync::Arc;

use rand_distr::{Bernoulli, Distribution};

use super::keys::{Parameters, Persistence};
use super::logic::{Access, Attempt, BusLogic, Retry};
use super::trouble::{ROUTINE, Trouble, wake_at};
use crate::kernel::{Duration, Stream, Time, Timer};
use crate::model::Topology;
use crate::model::spec::Discipline;
use crate::net::actor::{Inspect, Turn, View, take_turns};
use crate::net::admission::{Admission, Fill};
use crate::net::fault::strike::{Change, Strike};
use crate::net::frame::Frame;
use crate::net::medium::bus::notice::Notice;
use crate::net::medium::bus::transceiver::{BusStation, Tap, Transceiver};
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::segment::Segment;
use crate::net::shed::Shed;
use crate::net::transmit_queue::TransmitQueue;
use crate::records::{DropReason, Event};

/// What the stations of one network share.
pub(super) struct Constants {
    parameters: Parameters,
    segment: Segment,
    preamble: Duration,
}

impl Constants {
    pub fn new(parameters: &Parameters, segment: Segment) -> Self {
        Self { parameters: parameters.clone(), preamble: segment.rate().time_of(parameters.preamble), segment }
    }
}

#[derive(Clone)]
pub(crate) struct Mac {
    constants: Arc<Constants>,
    tap: Tap,
    admission: Admission,
    /// The frames behind the one in `state`, which nothing overtakes.
    queue: TransmitQueue,
    state: State,
    /// How it next goes for the wire.
    access: Access,
    /// The end of its jam, its backoff or its hold-off.
    timer: Timer,
    /// How often it has found the wire busy since it last sent.
    busy_senses: u32,
    /// Whether its latest collision was late.
    was_late: bool,
    random: Stream,
    /// The user's logic, with a stream of its own.
    logic: Option<Box<(Box<dyn BusLogic>, Stream)>>,
    /// Once a fault has struck it.
    trouble: Option<Box<Trouble>>,
}

/// Each state but `Idle` waits for one timer, for the transceiver, or for its [turn](Self::turn).
#[derive(Clone)]
#[repr(u64)]
enum State {
    Idle,
    Ready(Box<Frame>),
    Deferring(Box<Frame>),
    Transmitting(Box<Frame>),
    Jamming(Box<Frame>),
    BackingOff(Box<Frame>),
    /// Non-persistent: it has found the wire busy.
    Yielding(Box<Frame>),
    /// p-persistent: it has lost its toss.
    HoldingOff(Box<Frame>),
    /// The last bit of a fragment has left, and more are to come.
    BetweenFragments(Box<Frame>),
    /// The last bit of the frame has left. The source of this traffic waits to hear of it.
    Finishing(Option<u32>),
}

#[derive(Debug)]
enum Input {
    /// A frame has been admitted.
    Frame(Box<Frame>),
    Timer,
    Wire(Notice),
}

impl BusStation for Mac {
    fn tap(&self) -> Tap {
        self.tap
    }

    fn handle(&mut self, message: Message, wire: &mut impl Transceiver, cx: &mut Context<impl Sink>) {
        let input = match message {
            Message::Offer(frame) => {
                let held = self.queue.len() + usize::from(!matches!(self.state, State::Idle));
                let fill = || Fill { held: held + 1, waiting: held };
                let Some(frame) = self.admission.admit(frame, fill, &self.constants.segment, cx) else { return };
                // 4.2.8: the MAC takes one frame, and keeps it until it is sent or given up.
                if held > 0 {
                    return self.queue.push(frame);
                }
                Input::Frame(frame)
            }
            Message::Shed(shed) => return self.shed(&shed, wire, cx),
            Message::Timer(ROUTINE) if !cx.heeds_routine() => return,
            Message::Timer(_) => Input::Timer,
            Message::Notice(notice) => Input::Wire(notice),
            Message::Strike(strike) if let Strike::Station(change) = *strike => return self.meet(&change, wire, cx),
            message => return cx.unexpected(message, self.state.name()),
        };
        take_turns(input, cx, |_| Message::Timer(0), |input, cx| self.step(input, wire, cx));
    }
}

impl Mac {
    pub(super) fn new(
        constants: &Arc<Constants>,
        tap: Tap,
        admission: Admission,
        discipline: Discipline,
        random: Stream,
        logic: Option<(Box<dyn BusLogic>, Stream)>,
    ) -> Self {
        Self {
            constants: Arc::clone(constants),
            tap,
            admission,
            queue: TransmitQueue::new(discipline, false),
            state: State::Idle,
            access: Access::SendWhenFree,
            timer: Timer::default(),
            trouble: None,
            busy_senses: 0,
            was_late: false,
            random,
            logic: logic.map(Box::new),
        }
    }

    #[inline(never)]
    fn step(&mut self, input: Input, wire: &mut impl Transceiver, cx: &mut Context<impl Sink>) -> Turn<Input> {
        let state = std::mem::replace(&mut self.state, State::Idle);
        self.state = self.next_state(state, input, wire, cx);
        self.state.turn()
    }

    fn next_state(
        &mut self,
        state: State,
        input: Input,
        wire: &mut impl Transceiver,
        cx: &mut Context<impl Sink>,
    ) -> State {
        use Input::{Timer, Wire};
        use State::*;

        match (state, input) {
            (Idle, Input::Frame(frame)) => self.ready(frame, cx),

            // 4.2.3.2.1: it defers to carrier, and 4.2.3.2.2: to the interframe gap that follows.
            (Ready(frame) | BackingOff(frame), Timer) => match wire.deference(cx.now()) {
                None => self.take_chance(frame, wire, cx),
                Some(deference) => {
                    frame.emit(Event::Defer, cx);
                    if self.access == Access::SendIfFree && !self.trouble.as_ref().is_some_and(|it| it.is_unplugged) {
                        return Yielding(frame);
                    }
                    wire.defer(deference, cx);
                    Deferring(frame)
                }
            },

            // 4.2.3.2.1: when the gap ends it sends, even if carrier has appeared within the gap.
            (Deferring(frame), Wire(Notice::GapEnd)) => match wire.keeps_deferring(cx) {
                true => Deferring(frame),
                false => self.take_chance(frame, wire, cx),
            },

            // 4.2.3.2.4: a sender that senses a collision completes its preamble, and jams.
            (Transmitting(frame), Wire(Notice::Collision)) => {
                let Constants { parameters: Parameters { slot, jam, .. }, preamble, .. } = *self.constants;
                let collision = wire.collision(cx.now());
                // 4.2.3.2.3: a collision after the slot time is late.
                self.was_late = cx.now() > collision.started + slot;
                cx.set_cause(Some(collision.cause));
                frame.emit(Event::Collision { with: collision.with, late: self.was_late }, cx);
                let jam_end = cx.now().max(collision.started + preamble) + jam;
                wire.stop_at(collision, jam_end, cx);
                self.timer = cx.set_timer(jam_end, phase::END, Message::Timer(0));
                Jamming(frame)
            }

            // 4.2.3.2.5: after the jam it backs off, or gives up at the attempt limit or on a late collision.
            (Jamming(mut frame), Timer) => {
                frame.emit(Event::JamEnd, cx);
                wire.end_jam(cx);
                frame.fragment.count_failure();
                self.busy_senses = 0;
                let drawn = match self.was_late && self.constants.parameters.drops_late {
                    true => Retry::GiveUp,
                    false => self.draw_backoff(frame.fragment.failures, self.constants.parameters.attempt_limit),
                };
                let retry = self.consult(&frame, cx.now(), drawn, BusLogic::after_collision);
                self.retry(frame, retry, DropReason::Attempts, wire, cx)
            }

            // 4.2.8: with no collision by the last bit, the transmission has succeeded.
            (Transmitting(frame), Wire(Notice::End)) => {
                frame.emit_end(cx);
                let next =
                    if frame.fragment.more { BetweenFragments(frame.clone()) } else { Finishing(frame.follower()) };
                wire.complete(frame, cx);
                next
            }
            (Finishing(follower), Timer) => self.next_frame(follower, cx),
            (BetweenFragments(mut frame), Timer) => {
                self.busy_senses = 0;
                self.constants.segment.next_fragment(&mut frame);
                self.ready(frame, cx)
            }

            // Non-persistent: a busy wire is met as a collision is, with a backoff.
            (Yielding(frame), Timer) => {
                self.busy_senses = self.busy_senses.saturating_add(1);
                let drawn = self.draw_backoff(self.busy_senses, self.constants.parameters.busy_limit);
                let retry = self.consult(&frame, cx.now(), drawn, BusLogic::after_busy);
                self.retry(frame, retry, DropReason::Busy, wire, cx)
            }

            // p-persistent: after the slot it tosses again.
            (HoldingOff(frame), Timer) => self.ready(frame, cx),

            (state, input) => {
                cx.unexpected(input, state.name());
                state
            }
        }
    }

    fn ready(&mut self, frame: Box<Frame>, cx: &Context<impl Sink>) -> State {
        self.plan_access(&frame, cx.now());
        State::Ready(frame)
    }

    /// Decides how to go for the wire next.
    fn plan_access(&mut self, frame: &Frame, now: Time) {
        let access = match self.constants.parameters.persistence {
            Persistence::One => Access::SendWhenFree,
            Persistence::Non => Access::SendIfFree,
            // The toss does not depend on when the wire comes free, so it is made ahead.
            Persistence::Probability(chance) => match Bernoulli::new(chance) {
                Ok(toss) if !toss.sample(&mut self.random) => Access::HoldOff,
                _ => Access::SendWhenFree,
            },
        };
        self.access = self.consult(frame, now, access, BusLogic::access);
    }

    /// The station is free to send.
    fn take_chance(&mut self, frame: Box<Frame>, wire: &mut impl Transceiver, cx: &mut Context<impl Sink>) -> State {
        if self.access == Access::HoldOff {
            frame.emit(Event::HoldOff, cx);
            self.wait(self.constants.parameters.slot, false, cx);
            return State::HoldingOff(frame);
        }
        let start = frame.emit_start(cx);
        wire.transmit(&frame, start, cx);
        State::Transmitting(frame)
    }

    /// Sets its timer, by its own clock.
    #[inline(always)]
    fn wait(&mut self, length: Duration, is_routine: bool, cx: &mut Context<impl Sink>) {
        self.timer = match self.trouble.is_none() && !is_routine {
            true => wake_at(cx.now() + length, cx),
            false => self.trouble.get_or_insert_default().wait(length, is_routine, cx),
        };
    }

    /// 4.2.3.2.5: the standard's is truncated binary exponential backoff.
    fn draw_backoff(&mut self, failures: u32, limit: Option<u32>) -> Retry {
        if limit.is_some_and(|limit| failures >= limit) {
            return Retry::GiveUp;
        }
        Retry::AfterSlots(self.random.below(self.constants.parameters.longest_backoff(failures) + 1))
    }

    fn retry(
        &mut self,
        frame: Box<Frame>,
        retry: Retry,
        reason: DropReason,
        wire: &impl Transceiver,
        cx: &mut Context<impl Sink>,
    ) -> State {
        match retry {
            Retry::AfterSlots(slots) => {
                frame.emit(Event::Backoff { slots, busy: reason == DropReason::Busy }, cx);
                self.plan_access(&frame, cx.now());
                let Parameters { slot, busy_limit, .. } = self.constants.parameters;
                self.wait(
                    slot * slots,
                    reason == DropReason::Busy && busy_limit.is_none() && wire.has_jabber(cx.now()),
                    cx,
                );
                State::BackingOff(frame)
            }
            Retry::GiveUp => {
                let follower = frame.follower();
                frame.give_up(reason, (self.tap.channel, wire.span()), cx);
                self.next_frame(follower, cx)
            }
        }
    }

    fn next_frame(&mut self, follower: Option<u32>, cx: &mut Context<impl Sink>) -> State {
        self.busy_senses = 0;
        self.admission.finished(follower, cx);
        self.queue.pop().map_or(State::Idle, |frame| self.ready(frame, cx))
    }

    /// Its bridge has it drop frames.
    #[cold]
    fn shed(&mut self, shed: &Shed, wire: &mut impl Transceiver, cx: &mut Context<impl Sink>) {
        self.queue.shed(shed, false, cx);
        if let (true, Some(trouble), Some(&head)) = (shed.takes_head(), &mut self.trouble, self.state.frame()) {
            // A turn that it has asked for still comes.
            let awaits_turn = self.state.turn().is_some();
            if !awaits_turn {
                trouble.cancel(self.timer, matches!(self.state, State::BackingOff(_)), cx);
            }
            wire.break_off(false, cx);
            (self.state, self.busy_senses) = (if awaits_turn { State::Finishing(None) } else { State::Idle }, 0);
            Box::new(head).lose_unsent(DropReason::Blocked, cx);
        }
    }

    /// Lets the user's logic, if there is any, overrule a decision.
    fn consult<T>(
        &mut self,
        frame: &Frame,
        now: Time,
        standard: T,
        ask: impl FnOnce(&mut dyn BusLogic, &Attempt, T, &mut Stream) -> T,
    ) -> T {
        let Some((logic, random)) = self.logic.as_deref_mut() else { return standard };
        let (priority, collisions) = (frame.priority, frame.fragment.failures);
        let attempt = Attempt { now, frame: frame.number, priority, collisions, busy_senses: self.busy_senses };
        ask(&mut **logic, &attempt, standard, random)
    }

    /// A fault starts or ends. It comes first in its instant, so the station is in no state that takes no time.
    #[cold]
    fn meet(&mut self, change: &Change, wire: &mut impl Transceiver, cx: &mut Context<impl Sink>) {
        let untouched = Trouble { waits_until: self.timer.due(), ..Trouble::default() };
        let trouble = self.trouble.get_or_insert_with(|| Box::new(untouched));
        trouble.is_unplugged = change.after.is_unplugged;
        if let Some(drift) = change.of(|it| it.drift) {
            trouble.clock.drift(cx.now(), drift);
            if matches!(self.state, State::BackingOff(_) | State::HoldingOff(_)) {
                trouble.cancel(self.timer, matches!(self.state, State::BackingOff(_)), cx);
                self.timer = trouble.set_timer(cx);
            }
        }
        self.admission.switch(change, cx);
        let is_sending = matches!(self.state, State::Transmitting(_) | State::Jamming(_));
        if change.of(|it| it.is_off) != Some(true) && !(is_sending && change.after.is_unplugged) {
            return;
        }
        trouble.cancel(self.timer, matches!(self.state, State::BackingOff(_)), cx);
        let frame = std::mem::replace(&mut self.state, State::Idle).frame().copied().map(Box::new);
        frame.iter().filter(|_| is_sending).for_each(|frame| _ = frame.emit(Event::Abort, cx));
        wire.break_off(is_sending, cx);
        self.busy_senses = 0;
        if change.after.is_off {
            let held = frame.into_iter().chain(self.queue.extract(|_| true));
            self.admission.drop_all(held, (self.tap.channel, wire.span()), cx);
        } else if let Some(mut frame) = frame {
            frame.fragment.count_failure();
            self.state = self.ready(frame, cx);
            self.timer = wake_at(cx.now(), cx);
        }
    }
}

impl State {
    /// These states take no time: they let other stations act within the instant.
    fn turn(&self) -> Turn<Input> {
        match self {
            Self::Ready(_) | Self::Yielding(_) => Some((phase::ARRIVE, Input::Timer)),
            Self::BetweenFragments(_) | Self::Finishing(_) => Some((phase::END, Input::Timer)),
            _ => None,
        }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Ready(_) => "ready",
            Self::Deferring(_) => "deferring",
            Self::Transmitting(_) => "transmitting",
            Self::Jamming(_) => "jamming",
            Self::BackingOff(_) => "backing off",
            Self::Yielding(_) => "yielding to a busy wire",
            Self::HoldingOff(_) => "holding off",
            Self::BetweenFragments(_) => "between fragments",
            Self::Finishing(_) => "finishing",
        }
    }

    fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Idle | Self::Finishing(_) => None,
            Self::Ready(frame)
            | Self::Deferring(frame)
            | Self::Transmitting(frame)
            | Self::Jamming(frame)
            | Self::BackingOff(frame)
            | Self::Yielding(frame)
            | Self::HoldingOff(frame)
            | Self::BetweenFragments(frame) => Some(frame),
        }
    }
}

impl Inspect for Mac {
    fn state(&self, _: &View) -> Vec<String> {
        let mut state = self.state.name().to_owned();
        if let Some(frame) = self.state.frame() {
            state = format!("{frame:?}, attempt {}: {state}", u64::from(frame.fragment.failures) + 1);
        }
        if let State::BackingOff(_) = self.state {
            state += &format!(" until {}", self.timer.due());
        }
        vec![state, self.queue.describe()]
    }

    fn meaning(&self, _: &Message, _: &Topology) -> String {
        match self.state {
            State::Jamming(_) => "its jam ends",
            State::Yielding(_) => "finds the wire busy",
            State::HoldingOff(_) => "its hold-off ends",
            State::BetweenFragments(_) | State::Finishing(_) => "goes on to what it sends next",
            _ => "goes for the wire",
        }
        .to_owned()
    }

    fn is_routine(&self, message: &Message) -> bool {
        matches!(message, Message::Timer(ROUTINE))
    }

    fn frames_held(&self) -> usize {
        self.queue.len() + usize::from(self.state.frame().is_some())
    }
}
