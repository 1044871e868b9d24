//! The rules of the three rings.

mod fallible;
mod faults;
mod headers;
mod recovery;
mod token;
mod visit;
mod wanting;

use std::collections::{BTreeMap, VecDeque};

use super::keys::{Parameters, Release, RingAccess, Service};
use crate::kernel::{Duration, Time};
use crate::model::fault::Fault;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record, TokenBits};
use crate::trace::check::faults::Turn;
use crate::trace::check::invariants::Invariants;
use crate::trace::check::ring::{Geometry, Traveller};
use crate::trace::check::state::{RunState, Watch, report};
use fallible::Fallible;
use wanting::Wanting;

#[derive(Clone)]
pub struct Ring {
    geometry: Geometry,
    priorities: Priorities,
    service: Service,
    release: Release,
    /// The time that it takes to send the token.
    token_time: Duration,
    wanting: Wanting,
    token: Token,
    /// By position. Only pre-emption makes more than one.
    sending: BTreeMap<usize, Transmission>,
    /// Oldest first. They are followed only where stations act on them.
    headers: VecDeque<Header>,
    /// The stacking stations, by position.
    stacks: BTreeMap<usize, Vec<Stacked>>,
    /// When each position last got a frame so late in an instant that a header may have gone by.
    joined_late: Vec<Option<Time>>,
    alarm: Option<Time>,
    fallible: Option<Box<Fallible>>,
}

/// How a waiting frame makes its priority felt at other stations.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Priorities {
    NotAtAll,
    ByReservation,
    ByPreemption,
}

#[derive(Clone, Copy)]
enum Token {
    Free(Traveller, TokenBits),
    Held(Visit),
    /// The ring is not healthy, and may have any number.
    Astray,
}

#[derive(Clone, Copy)]
struct Header {
    traveller: Traveller,
    sender: usize,
    /// On a Ring/Bus, the priority is the frame's.
    bits: TokenBits,
    fragment: (Option<u64>, Option<u32>),
}

/// An entry of a stacking station: it raised the token's priority from `old` to `new`.
#[derive(Clone, Copy)]
struct Stacked {
    old: u8,
    new: u8,
}

#[derive(Clone, Copy)]
struct Visit {
    holder: usize,
    /// The token's, at capture.
    priority: u8,
    raised_to: Option<u8>,
    /// The reservation of the latest header to have come back.
    returned: u8,
    /// Whether that may be a MAC frame's, in which stations reserve with no record.
    is_blind: bool,
    captured: Time,
    sent: u64,
    last_start: Time,
    step: Step,
}

#[derive(Clone, Copy)]
enum Step {
    /// It must send or stop in this instant.
    Deciding(Time),
    Sending,
    /// It has stopped, and must release the token then.
    Closing(Time),
    Overstaying,
}

impl Visit {
    fn due(&self) -> Option<Time> {
        match self.step {
            Step::Deciding(due) | Step::Closing(due) => Some(due),
            Step::Sending | Step::Overstaying => None,
        }
    }
}

#[derive(Clone, Copy)]
struct Transmission {
    frame: u64,
    /// When the last bit leaves.
    ends: Time,
    /// When its next record is due, if that is known.
    due: Option<Time>,
    /// Whether it can count as sent only once a header has come back.
    needs_header: bool,
    /// What its sender's delayed mode adds to the last bit's way.
    held_up: Duration,
}

impl Ring {
    pub fn new(topology: &Topology, network: &Network, ring: &Parameters) -> Self {
        let bits = |bits: u64| network.rate.map_or(Duration::ZERO, |rate| rate.time_of(bits));
        let (extra, delay) = match &ring.access {
            RingAccess::Simple => (Vec::new(), Duration::ZERO),
            RingAccess::Ieee8025 { monitor_delay } => (vec![(0, *monitor_delay)], Duration::ZERO),
            RingAccess::RingBus { repeaters, priorities } => {
                (repeaters.iter().map(|index| (*index, bits(1))).collect(), bits(7 + u64::from(*priorities)))
            }
        };
        let geometry = Geometry::new(topology, network, ring.station_delay, extra, delay);
        let positions = network.station_count() as usize;
        let start = Traveller { position: geometry.position(network.first_station), at: Time::ZERO };
        let is_cold = ring.maintenance.as_ref().is_some_and(|maintenance| maintenance.is_cold);
        Self {
            fallible: Fallible::of(topology, network, ring, geometry.lap()).map(Box::new),
            geometry,
            priorities: match ring.access {
                RingAccess::Ieee8025 { .. } => Priorities::ByReservation,
                RingAccess::RingBus { priorities: 2.., .. } => Priorities::ByPreemption,
                _ => Priorities::NotAtAll,
            },
            service: ring.service,
            release: ring.release,
            token_time: ring.token,
            wanting: Wanting::new(positions),
            token: if is_cold { Token::Astray } else { Token::Free(start, TokenBits::default()) },
            sending: BTreeMap::new(),
            headers: VecDeque::new(),
            stacks: BTreeMap::new(),
            joined_late: vec![None; positions],
            alarm: None,
        }
    }

    /// Takes note of what now waits at a position.
    fn settle(&mut self, run: &mut RunState, position: usize) {
        let level = run.queue(self.geometry.station(position)).top_level();
        self.wanting.set(position, level.filter(|_| self.may_send_data(position)));
        self.rearm(run);
    }

    fn rearm(&mut self, run: &mut RunState) {
        let token = match self.token {
            Token::Free(traveller, bits) => self.token_stop(traveller, bits).map(|stop| stop.at),
            Token::Held(visit) => visit.due(),
            Token::Astray => None,
        };
        let headers = self.headers.iter().map(|header| self.header_stop(header).at);
        let due = headers.chain(self.sending.values().filter_map(|sending| sending.due)).chain(token).min();
        // Never in the past, so that answering an alarm cannot set it off again.
        let due = due.map(|due| due.max(run.now));
        if let Some(due) = due.filter(|due| Some(*due) != self.alarm) {
            run.set_alarm(due, Watch::Station(self.geometry.station(0)));
        }
        self.alarm = due;
    }
}

impl Invariants for Ring {
    /// Every frame waits for the token, if only for an instant.
    fn starting(&self, _: &mut RunState, _: StationId) -> u64 {
        0
    }

    /// Moves the token and the headers up to the present. The alarm has seen to it that they pass
    /// no station that should act.
    fn advance(&mut self, run: &mut RunState) {
        if let Some(fallible) = &mut self.fallible {
            fallible.course.advance(run);
        }
        if let Token::Free(traveller, _) = &mut self.token {
            *traveller = self.geometry.run_until(*traveller, run.now);
        }
        for header in &mut self.headers {
            header.traveller = self.geometry.run_until(header.traveller, run.now);
        }
    }

    fn joined(&mut self, run: &mut RunState, station: StationId) {
        let position = self.geometry.position(station);
        self.joined_late[position] = run.past_arrivals.filter(|instant| *instant == run.now);
        self.settle(run, position);
    }

    fn record(&mut self, run: &mut RunState, record: &Record) {
        use Priorities::{ByPreemption, ByReservation};
        let position = self.geometry.position(record.entity());
        let is_taken = self.fallible.is_some() && self.take_under_faults(run, position, record);
        match (*record.event(), self.priorities) {
            _ if is_taken => {}
            (Event::TokenCapture(bits), _) => self.capture(run, position, bits),
            (Event::TxStart { .. }, _) => self.start(run, position, record),
            (Event::TxEnd { .. }, _) => self.end(run, position, record),
            (Event::TokenRelease(bits), _) => self.release(run, position, bits),
            (Event::Reserve(bits), ByReservation) if record.key().is_some() => {
                self.reserve_in_header(run, position, record, bits)
            }
            (Event::Reserve(bits), ByReservation) => self.reserve_in_token(run, position, bits),
            (Event::PriorityRaise(bits), ByReservation) => self.raise(run, position, bits),
            (Event::PriorityLower(bits), ByReservation) => self.lower(run, position, bits),
            (Event::Preempt { with }, ByPreemption) => self.preempt(run, position, with),
            (Event::AwaitHeader, ByPreemption) => self.await_header(run, position, record),
            (Event::TxAbort, ByPreemption) => self.abort(run, position, record),
            (Event::Control { .. }, _) => {
                report!(
                    run,
                    HolderSends,
                    record.entity(),
                    "sends a control frame, but may send only its traffic and the token"
                )
            }
            (Event::Abort, _) => {
                report!(run, FrameDuration, record.entity(), "breaks off a frame, but must send it whole")
            }
            (Event::Drop { .. }, _) => {
                report!(run, Conservation, record.entity(), "gives up a frame, but must keep it until the token comes")
            }
            (event, _) => report!(run, State, record.entity(), "is on a ring that has no `{}`", event.name()),
        }
        self.settle(run, position);
    }

    fn fault(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        self.take_fault(run, fault, turn);
    }

    fn notice(&mut self, run: &mut RunState, record: &Record) {
        self.take_notice(run, record);
    }

    fn lands(&mut self, run: &mut RunState, frame: u64) {
        self.fallible.iter_mut().for_each(|fallible| fallible.course.receive(run, frame));
    }

    fn overdue(&mut self, run: &mut RunState, _: StationId, alarm: Time) {
        if let Some(fallible) = &mut self.fallible {
            fallible.course.advance(run);
            fallible.recovery.iter_mut().for_each(|recovery| recovery.overdue(run, alarm, &fallible.course));
        }
        if self.alarm != Some(alarm) {
            return;
        }
        self.headers_overdue(run);
        self.transmissions_overdue(run);
        self.visit_overdue(run);
        self.token_overdue(run);
        self.advance(run);
        self.rearm(run);
    }
}
