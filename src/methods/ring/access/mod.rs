//! Taking turns on a general ring: a station's queue, its visits with the token, and its priorities.

mod passing;
mod sending;

use std::collections::VecDeque;
use std::sync::Arc;

use super::constants::Scheme;
use super::keys::{Release, Service};
use super::logic::RingLogic;
use super::maintenance::frames::MacFrame;
use super::visit::Hold;
use crate::kernel::{Duration, ProcessId, Time, Timer};
use crate::model::{StationId, Topology};
use crate::net::admission::{Admission, Fill};
use crate::net::emit::emit_about;
use crate::net::fault::clock::Clock;
use crate::net::frame::Frame;
use crate::net::medium::ring::Position;
use crate::net::medium::ring::general::GeneralRing;
use crate::net::message::{Context, Sink};
use crate::net::transmit_queue::TransmitQueue;
use crate::records::Event;

/// What the adapters of one ring share.
pub(super) struct Rules {
    pub topology: Arc<Topology>,
    pub ring: ProcessId,
    pub scheme: Scheme,
    pub service: Service,
    pub release: Release,
    /// The time that it takes to send the token.
    pub token: Duration,
    /// With maintenance: how long a holder waits for its frame.
    pub return_limit: Option<Duration>,
}

#[derive(Clone)]
pub(super) struct Access {
    pub rules: Arc<Rules>,
    pub id: StationId,
    pub at: Position,
    pub admission: Admission,
    pub queue: TransmitQueue,
    pub state: State,
    /// The present visit, or the last.
    pub hold: Hold,
    pub holds: bool,
    /// The one that its state waits for.
    timer: Timer,
    /// Its latest signal, and whether that one's first and last bits are back.
    signal: u32,
    is_back: (bool, bool),
    /// The reservation of this visit's latest header to have come back.
    returned: u8,
    /// The token's priorities before and after each time that this station raised it.
    pub stack: Vec<(u8, u8)>,
    is_delayed: bool,
    pub clock: Clock,
    pub logic: Option<Box<dyn RingLogic>>,
    pub allowed: Allowed,
    /// MAC frames that wait for a token, the highest priority first.
    pub mac_queue: VecDeque<MacFrame>,
    /// Its nearest active upstream neighbour, as far as it knows.
    pub naun: Option<StationId>,
}

/// What a station may do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowed {
    /// It takes no token, and repeats or is bypassed.
    Nothing,
    /// It takes no token, and lets nothing by.
    Stripping,
    MacFrames,
    Everything,
}

#[derive(Clone)]
pub(super) enum State {
    Repeating,
    /// A frame of the traffic, or else a MAC frame.
    Sending(Option<Box<Frame>>),
    /// With pre-emption: the frame has ended, but may yet turn out to be pre-empted.
    AwaitingHeader(Box<Frame>),
    /// Between frames, within one instant.
    Deciding,
    /// It releases the token once its last frame is back.
    Draining {
        since: Time,
    },
    /// It releases the token when its timer is due, and the token's last bit leaves.
    Releasing,
}

impl Access {
    pub fn new(
        rules: &Arc<Rules>,
        (id, at): (StationId, Position),
        admission: Admission,
        logic: Option<Box<dyn RingLogic>>,
    ) -> Self {
        let (holds, timer, signal, is_back, returned, stack, is_delayed, clock, mac_queue, naun) = Default::default();
        let queue = TransmitQueue::new(rules.topology.network(id).discipline, rules.scheme != Scheme::Plain);
        let (rules, state, hold, allowed) = (Arc::clone(rules), State::Repeating, Hold::NONE, Allowed::Everything);
        Self {
            rules,
            id,
            at,
            admission,
            queue,
            state,
            hold,
            holds,
            timer,
            signal,
            is_back,
            returned,
            stack,
            is_delayed,
            clock,
            logic,
            allowed,
            mac_queue,
            naun,
        }
    }

    fn preempts(&self) -> bool {
        matches!(self.rules.scheme, Scheme::Preemption { .. })
    }

    pub fn in_hand(&self) -> Option<&Frame> {
        if let State::Sending(Some(frame)) | State::AwaitingHeader(frame) = &self.state { Some(frame) } else { None }
    }

    #[inline]
    fn data_top(&self) -> Option<u8> {
        let top = self.queue.top().filter(|_| self.allowed == Allowed::Everything)?;
        Some(if self.rules.scheme == Scheme::Plain { 0 } else { top })
    }

    /// The highest priority that waits for a token.
    #[inline]
    fn top(&self) -> Option<u8> {
        self.data_top().max(self.mac_queue.front().map(MacFrame::priority))
    }

    /// Tells the ring what the station waits for, and whether it lets anything by.
    #[inline]
    pub fn announce(&self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        ring.strip_all(self.at, self.holds || self.allowed == Allowed::Stripping, cx);
        ring.want(self.at, self.top(), cx);
    }

    #[inline]
    pub fn arrive(&mut self, frame: Box<Frame>, ring: &GeneralRing, cx: &mut Context<impl Sink>) {
        let waiting = self.queue.len() + 1;
        let fill = Fill { held: waiting + usize::from(self.in_hand().is_some()), waiting };
        if let Some(frame) = self.admission.admit(frame, || fill, ring.segment(), cx) {
            self.queue.push(frame);
        }
    }

    fn announce_stack(&self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        ring.stack(self.at, self.stack.last().map(|(_, raised)| *raised), cx);
    }

    fn set_delayed(&mut self, is_delayed: bool, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        if std::mem::replace(&mut self.is_delayed, is_delayed) != is_delayed {
            let [from, to] = [!is_delayed, is_delayed].map(|it| ring.path().preempted_delay() * it.into());
            ring.change_delay(self.at, from, to, cx);
        }
    }

    #[inline]
    fn set_holding(&mut self, holds: bool, ring: &mut GeneralRing) {
        if std::mem::replace(&mut self.holds, holds) != holds {
            ring.count_holder(holds);
        }
    }

    fn lose_token(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) {
        if self.holds {
            self.set_holding(false, ring);
            ring.lose_token(self.at, cx);
        }
    }

    /// Stops whatever it does, with this record if it has a frame under way. Gives any frame of the traffic.
    fn break_off(&mut self, event: Event, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) -> Option<Box<Frame>> {
        cx.cancel(self.timer);
        let (mut frame, is_sending) = match std::mem::replace(&mut self.state, State::Repeating) {
            State::Sending(frame) => (frame, true),
            State::AwaitingHeader(frame) => (Some(frame), false),
            _ => return None,
        };
        emit_about(frame.as_ref().and_then(|frame| frame.label()), self.id, event, cx);
        if is_sending {
            ring.spoil(self.at, cx.now());
            ring.end(self.at, cx);
        } else {
            ring.withhold(self.at);
        }
        frame.iter_mut().for_each(|frame| frame.fragment.count_failure());
        frame
    }

    /// Gives up its transmission, its token, its stack and its MAC frames. Gives the frame of the traffic that it was sending.
    pub fn reset(&mut self, ring: &mut GeneralRing, cx: &mut Context<impl Sink>) -> Option<Box<Frame>> {
        let frame = self.break_off(Event::Abort, ring, cx);
        self.lose_token(ring, cx);
        self.set_delayed(false, ring, cx);
        self.mac_queue.clear();
        if !std::mem::take(&mut self.stack).is_empty() {
            self.announce_stack(ring, cx);
        }
        frame
    }

    /// Its clock changes its rate, which moves the end of a wait for its frame.
    pub fn drift(&mut self, parts: i64, cx: &mut Context<impl Sink>) {
        self.clock.drift(cx.now(), parts);
        if let (State::Draining { since }, Some(limit)) = (&self.state, self.rules.return_limit) {
            cx.cancel(self.timer);
            self.wait(self.state.clone(), self.clock.after(*since, limit), cx);
        }
    }

    /// It goes behind those of its own priority and above, unless one like it waits already.
    pub fn queue_mac(&mut self, mac: MacFrame) {
        if !self.mac_queue.contains(&mac) {
            self.mac_queue.insert(self.mac_queue.partition_point(|other| other.priority() >= mac.priority()), mac);
        }
    }
}
