//! The rules of the three rings.

mod course;
mod headers;
mod token;
mod visit;
mod wanting;

use std::collections::{BTreeMap, VecDeque};

use course::{Course, Runner};
use headers::Header;
use token::Stacked;
use visit::{Transmission, Visit};
use wanting::Wanting;

use super::books::{Books, Watch, report};
use crate::kernel::Time;
use crate::model::StationId;
use crate::model::spec::{self, Network, Release, RingAccess, Service};
use crate::net::{Event, Record, TokenBits, Topology};

#[derive(Clone)]
pub struct Ring {
    course: Course,
    priorities: Priorities,
    service: Service,
    release: Release,
    wanting: Wanting,
    token: Token,
    /// By seat. Only pre-emption makes more than one.
    sending: BTreeMap<usize, Transmission>,
    /// Oldest first. They are followed only where stations act on them.
    headers: VecDeque<Header>,
    /// The stacking stations, by seat.
    stacks: BTreeMap<usize, Vec<Stacked>>,
    /// When each seat last got a frame so late in an instant that a header may have gone by.
    joined_late: Vec<Option<Time>>,
    alarm: Option<Time>,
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
    Free(Runner, TokenBits),
    Held(Visit),
}

impl Ring {
    pub fn new(topology: &Topology, network: &Network, ring: &spec::Ring) -> Self {
        let (course, seats) = (Course::new(topology, network, ring), network.station_count() as usize);
        let start = Runner { seat: course.seat(network.first_station), at: Time::ZERO };
        Self {
            course,
            priorities: match ring.access {
                RingAccess::Ieee8025 { .. } => Priorities::ByReservation,
                RingAccess::RingBus { priorities: 2.., .. } => Priorities::ByPreemption,
                _ => Priorities::NotAtAll,
            },
            service: ring.service,
            release: ring.release,
            wanting: Wanting::new(seats),
            token: Token::Free(start, TokenBits::default()),
            sending: BTreeMap::new(),
            headers: VecDeque::new(),
            stacks: BTreeMap::new(),
            joined_late: vec![None; seats],
            alarm: None,
        }
    }

    /// Moves the token and the headers up to the present. The alarm has seen to it that they pass
    /// no station that should act.
    pub fn advance(&mut self, now: Time) {
        if let Token::Free(runner, _) = &mut self.token {
            *runner = self.course.run_until(*runner, now);
        }
        for header in &mut self.headers {
            header.runner = self.course.run_until(header.runner, now);
        }
    }

    pub fn joined(&mut self, books: &mut Books, station: StationId) {
        let seat = self.course.seat(station);
        self.joined_late[seat] = books.past_arrivals.filter(|instant| *instant == books.now);
        self.settle(books, seat);
    }

    pub fn record(&mut self, books: &mut Books, record: &Record) {
        use Priorities::{ByPreemption, ByReservation};
        let seat = self.course.seat(record.entity());
        match (*record.event(), self.priorities) {
            (Event::TokenCapture(bits), _) => self.capture(books, seat, bits),
            (Event::TxStart { .. }, _) => self.start(books, seat, record),
            (Event::TxEnd { .. }, _) => self.end(books, seat, record),
            (Event::TokenRelease(bits), _) => self.release(books, seat, bits),
            (Event::Reserve(bits), ByReservation) if record.frame().is_some() => {
                self.reserve_in_header(books, seat, record, bits)
            }
            (Event::Reserve(bits), ByReservation) => self.reserve_in_token(books, seat, bits),
            (Event::PriorityRaise(bits), ByReservation) => self.raise(books, seat, bits),
            (Event::PriorityLower(bits), ByReservation) => self.lower(books, seat, bits),
            (Event::Preempt { with }, ByPreemption) => self.preempt(books, seat, with),
            (Event::AwaitHeader, ByPreemption) => self.await_header(books, seat, record),
            (Event::TxAbort, ByPreemption) => self.abort(books, seat, record),
            (event, _) => report!(books, State, record.entity(), "is on a ring that has no `{}`", event.name()),
        }
        self.settle(books, seat);
    }

    pub fn overdue(&mut self, books: &mut Books, alarm: Time) {
        if self.alarm != Some(alarm) {
            return;
        }
        self.headers_overdue(books);
        self.transmissions_overdue(books);
        self.visit_overdue(books);
        self.token_overdue(books);
        self.advance(books.now);
        self.rearm(books);
    }

    /// Takes note of what now waits at a seat.
    fn settle(&mut self, books: &mut Books, seat: usize) {
        self.wanting.set(seat, books.room(self.course.station(seat)).top_level());
        self.rearm(books);
    }

    fn rearm(&mut self, books: &mut Books) {
        let token = match self.token {
            Token::Free(runner, bits) => self.token_stop(runner, bits).map(|stop| stop.at),
            Token::Held(visit) => visit.due(),
        };
        let headers = self.headers.iter().map(|header| self.header_stop(header).at);
        let due = headers.chain(self.sending.values().filter_map(|sending| sending.due)).chain(token).min();
        // Never in the past, so that answering an alarm cannot set it off again.
        let due = due.map(|due| due.max(books.now));
        if let Some(due) = due.filter(|due| Some(*due) != self.alarm) {
            books.set_alarm(due, Watch::Station(self.course.station(0)));
        }
        self.alarm = due;
    }
}
