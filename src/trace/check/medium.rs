//! One network's checks, whatever its kind.

use super::bus::Bus;
use super::queue::Queue;
use super::ring::Ring;
use super::state::RunState;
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
    pub fn advance(&mut self, run: &mut RunState) {
        match self {
            Self::Queue(_) => {}
            Self::Ring(ring) => ring.advance(run.now),
            Self::Bus(bus) => bus.advance(run),
        }
    }

    /// A frame is at a station. Says how many of the station's frames, that one included,
    /// go into service without waiting.
    pub fn knock(&self, run: &mut RunState, station: StationId) -> u64 {
        match self {
            Self::Queue(queue) => {
                queue.check_departures_came_first(run);
                queue.starting(run, station)
            }
            Self::Ring(_) => 0,
            Self::Bus(bus) => bus.is_idle(station).into(),
        }
    }

    /// A frame has joined a station's line.
    pub fn joined(&mut self, run: &mut RunState, station: StationId) {
        match self {
            Self::Queue(queue) => queue.watch_for_idling(run),
            Self::Ring(ring) => ring.joined(run, station),
            Self::Bus(bus) => bus.take_next(run, station),
        }
    }

    /// Takes a record of the access method's own.
    pub fn record(&mut self, run: &mut RunState, record: &Record) {
        match self {
            Self::Queue(queue) => queue.record(run, record),
            Self::Ring(ring) => ring.record(run, record),
            Self::Bus(bus) => bus.record(run, record),
        }
    }

    /// Answers an alarm that was set for `due`.
    pub fn overdue(&mut self, run: &mut RunState, station: StationId, due: Time) {
        match self {
            Self::Queue(queue) => queue.overdue(run),
            Self::Ring(ring) => ring.overdue(run, due),
            Self::Bus(bus) => bus.overdue(run, station, due),
        }
    }
}
