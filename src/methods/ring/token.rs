//! The token process: it goes straight to the next station that wants it.

use std::sync::Arc;

use super::constants::{Ring, Scheme};
use super::messages::{Header, ToStation, ToToken};
use super::preemption::Preemption;
use super::reservations::Reservations;
use super::travel::{RingState, Traveller};
use crate::kernel::Time;
use crate::model::Topology;
use crate::net::actor::{Actor, Inspect, View};
use crate::net::emit::emit;
use crate::net::frame::Frame;
use crate::net::medium::ring::Position;
use crate::net::message::{Context, Message, Sink, phase};
use crate::records::{Event, TokenBits};

const WITHOUT_PRIORITIES: &str = "the token of a ring without priorities";

#[derive(Clone)]
pub(crate) struct Token {
    state: RingState,
    /// The token since it was last issued. A capture is a message to the station, so this process
    /// next hears of the token when it is released.
    free: Traveller,
    bits: TokenBits,
    rules: Rules,
}

#[derive(Clone)]
#[repr(u8)]
enum Rules {
    Plain,
    Reservations(Reservations),
    Preemption(Preemption),
}

impl Actor for Token {
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Land(frame) => self.land(frame, cx),
            Message::Header(frame) => self.header(frame, cx),
            message => match ToToken::read(&message) {
                Some(ToToken::Waiting { at, top }) => self.waiting(at, top, cx),
                Some(ToToken::Notice { at, top }) => {
                    self.launch(Header { from: at, to: at, label: None, priority: 0 }, top, cx)
                }
                Some(ToToken::Release { at, top }) => self.release(at, top, cx),
                Some(ToToken::TokenPasses { at }) => self.pass(at, cx),
                Some(ToToken::HeaderPasses { header, at }) => self.header_passes(header, at, cx),
                None => cx.unexpected(message, "a token"),
            },
        }
    }
}

impl Token {
    pub(super) fn new(ring: &Arc<Ring>) -> Self {
        let rules = match ring.scheme {
            Scheme::Plain => Rules::Plain,
            Scheme::Reservations => Rules::Reservations(Reservations::default()),
            Scheme::Preemption { .. } => Rules::Preemption(Preemption::default()),
        };
        // The token starts at station 0, wherever that lies.
        let free = Traveller::reaching(ring.path.position(ring.segment.station(0)), Time::ZERO);
        Self { state: RingState::new(ring), free, bits: TokenBits::default(), rules }
    }

    #[inline(never)]
    fn land(&self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        self.state.ring.segment.hand_over(frame, cx);
    }

    #[inline(never)]
    fn waiting(&mut self, at: Position, top: Option<u8>, cx: &mut Context<impl Sink>) {
        self.state.demand.set(at, top);
        let Some(top) = top else { return };
        if usize::from(top) >= self.least_concerned() {
            self.aim(at, cx);
        }
        match &mut self.rules {
            Rules::Plain => {}
            Rules::Reservations(rules) => rules.waiting(at, top, &self.state, cx),
            Rules::Preemption(rules) => rules.waiting(at, top, &self.state, cx),
        }
    }

    #[inline(never)]
    fn header(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let [from, to] = [frame.at, frame.hop].map(|station| self.state.ring.path.position(station));
        let (header, top) = (Header { from, to, label: frame.label(), priority: frame.priority }, frame.waiting);
        frame.recycle(cx);
        self.launch(header, top, cx);
    }

    /// `top` is the highest priority that still waits at its sender.
    #[inline(always)]
    fn launch(&mut self, header: Header, top: Option<u8>, cx: &mut Context<impl Sink>) {
        self.state.demand.set(header.from, top);
        match &mut self.rules {
            Rules::Plain => cx.unexpected(header, WITHOUT_PRIORITIES),
            Rules::Reservations(rules) => rules.header_leaves(&header, self.bits.priority, &self.state, cx),
            Rules::Preemption(rules) => rules.header_leaves(header, &self.state, cx),
        }
    }

    #[inline(never)]
    fn header_passes(&mut self, header: u32, at: Position, cx: &mut Context<impl Sink>) {
        match &mut self.rules {
            Rules::Plain => cx.unexpected(ToToken::HeaderPasses { header, at }, WITHOUT_PRIORITIES),
            Rules::Reservations(rules) => rules.header_passes(header, at, &self.state, cx),
            Rules::Preemption(rules) => rules.header_passes(at, &mut self.state, cx),
        }
    }

    #[inline(never)]
    fn release(&mut self, at: Position, top: Option<u8>, cx: &mut Context<impl Sink>) {
        self.state.demand.set(at, top);
        if let Rules::Reservations(rules) = &mut self.rules {
            self.bits = rules.release(at, self.bits, &self.state, cx);
        }
        emit(self.state.ring.path.station(at), Event::TokenRelease(self.bits), cx);
        self.leave(at, cx);
    }

    /// The token reaches a station that cannot use it.
    #[inline(never)]
    fn pass(&mut self, at: Position, cx: &mut Context<impl Sink>) {
        if let Rules::Reservations(rules) = &mut self.rules {
            self.bits = rules.token_passes(at, self.bits, &self.state, cx);
        }
        self.leave(at, cx);
    }

    #[inline(always)]
    fn leave(&mut self, from: Position, cx: &mut Context<impl Sink>) {
        self.free = self.state.leave(from, cx.now());
        let mut next = self.state.demand.first_from(self.free.next, self.least_concerned());
        if let Rules::Reservations(rules) = &self.rules {
            next = self.state.nearer(&self.free, next, rules.stacking_station());
        }
        if let Some(at) = next {
            self.aim(at, cx);
        }
    }

    /// The least priority that would capture the token or raise its reservation.
    #[inline]
    fn least_concerned(&self) -> usize {
        usize::from(self.bits.priority).min(usize::from(self.bits.reservation) + 1)
    }

    #[inline(always)]
    fn aim(&mut self, at: Position, cx: &mut Context<impl Sink>) {
        let stop = self.state.stop(&self.free, at, cx.now());
        let (ring, token) = (&self.state.ring, self.bits);
        let (to, message) = match self.state.demand.top(at) >= Some(token.priority) {
            true => (ring.address(at).process(), ToStation::Capture { token }.into()),
            false => (ring.token.process(), ToToken::TokenPasses { at }.into()),
        };
        self.free.plan(&stop, to, phase::TOKEN, message, cx);
    }
}

impl Inspect for Token {
    fn meaning(&self, message: &Message, _: &Topology) -> String {
        ToToken::read(message).map_or_else(|| format!("{message:?}"), ToToken::meaning)
    }

    fn state(&self, &View { topology, now, is_pending }: &View) -> Vec<String> {
        let ring = &self.state.ring;
        let name = |at: Position| topology.station_name(ring.path.station(at));
        let next_stop =
            (0..ring.path.len()).map(|at| self.state.stop(&self.free, at, now)).min_by_key(|stop| stop.distance);
        let mut lines = vec![match next_stop {
            Some(stop) if !self.free.has_stopped(is_pending) => {
                format!("free; reaches {} at {}", name(stop.at), stop.time)
            }
            _ => "held".to_owned(),
        }];
        lines.push(format!(
            "ring latency {}; stations waiting: {}",
            ring.path.latency(),
            self.state.demand.stations_waiting()
        ));
        match &self.rules {
            Rules::Plain => {}
            Rules::Reservations(rules) => lines.extend(rules.describe(self.bits, name)),
            Rules::Preemption(rules) => lines.extend(rules.describe(&self.state, name)),
        }
        lines
    }
}
