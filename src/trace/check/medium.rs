//! One network's checks, whatever its kind.

use super::books::Books;
use super::bus::Bus;
use super::queue::Queue;
use super::ring::Ring;
use crate::kernel::Time;
use crate::model::StationId;
use crate::model::spec::{Kind, Network};
use crate::net::{Record, Topology};

#[derive(Clone)]
pub enum Medium {
    Queue(Queue),
    Ring(Box<Ring>),
    Bus(Box<Bus>),
}

impl Medium {
    pub fn new(topology: &Topology, network: &Network) -> Self {
        match &network.kind {
            Kind::Queue(queue) => Self::Queue(Queue::new(network.first_station, queue.servers)),
            Kind::Ring(ring) => Self::Ring(Box::new(Ring::new(topology, network, ring))),
            Kind::Bus(bus) => Self::Bus(Box::new(Bus::new(topology, network, bus))),
        }
    }

    /// Brings what moves without records up to the present. It comes before each of the network's.
    pub fn advance(&mut self, books: &mut Books) {
        match self {
            Self::Queue(_) => {}
            Self::Ring(ring) => ring.advance(books.now),
            Self::Bus(bus) => bus.advance(books),
        }
    }

    /// A frame is at a station's door. Says how many of the station's frames, that one included,
    /// go into service without waiting.
    pub fn knock(&self, books: &mut Books, station: StationId) -> u64 {
        match self {
            Self::Queue(queue) => {
                queue.check_departures_came_first(books);
                queue.starting(books, station)
            }
            Self::Ring(_) => 0,
            Self::Bus(bus) => bus.is_idle(station).into(),
        }
    }

    /// A frame has joined a station's line.
    pub fn joined(&mut self, books: &mut Books, station: StationId) {
        match self {
            Self::Queue(queue) => queue.watch_for_idling(books),
            Self::Ring(ring) => ring.joined(books, station),
            Self::Bus(bus) => bus.take_next(books, station),
        }
    }

    /// Takes a record of the access method's own.
    pub fn record(&mut self, books: &mut Books, record: &Record) {
        match self {
            Self::Queue(queue) => queue.record(books, record),
            Self::Ring(ring) => ring.record(books, record),
            Self::Bus(bus) => bus.record(books, record),
        }
    }

    /// Answers an alarm that was set for `due`.
    pub fn overdue(&mut self, books: &mut Books, station: StationId, due: Time) {
        match self {
            Self::Queue(queue) => queue.overdue(books),
            Self::Ring(ring) => ring.overdue(books, due),
            Self::Bus(bus) => bus.overdue(books, station, due),
        }
    }
}
