//! One network's settings, and its geometry. Delays are whole bit times and distances whole metres.

use std::collections::BTreeMap;

use super::faults::Fault;
use crate::line::Ps;

pub const PS_PER_METRE: Ps = 5_000;
pub const PS_PER_MICROSECOND: Ps = 1_000_000;

#[derive(Clone, Debug)]
pub struct Network {
    pub method: Method,
    pub megabits: u64,
    pub stations: usize,
    pub metres: u64,
    /// Whether the model gives the cable by its delay.
    pub is_timed: bool,
    pub placement: Placement,
    pub stubs: Stubs,
    pub room: Room,
    pub discipline: Discipline,
    pub overhead: u64,
    /// `max_frame` less the overhead.
    pub max_payload: Option<u64>,
    pub drops_oversize: bool,
}

#[derive(Clone, Debug)]
pub enum Method {
    Queue { servers: usize },
    Ring(Ring),
    Bus(Bus),
}

#[derive(Clone, Debug)]
pub enum Placement {
    Even,
    Random,
    Listed(Vec<u64>),
}

/// In metres.
#[derive(Clone, Debug)]
pub enum Stubs {
    None,
    /// Of stations and ports.
    Alike(u64),
    /// Of the stations. Ports have none.
    Listed(Vec<u64>),
}

#[derive(Clone, Copy, Debug)]
pub enum Room {
    Unlimited,
    Buffer(usize),
    Capacity(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Discipline {
    Priority,
    Fifo,
    Lifo,
}

#[derive(Clone, Debug)]
pub struct Ring {
    pub access: Access,
    pub station_delay: u64,
    pub service: Service,
    pub release: Release,
    pub token: u64,
    pub maintenance: Option<Maintenance>,
}

/// In the order in which a station heeds those that end together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Timer {
    Tsl,
    Tvx,
    Tnt,
    Tsm,
    Trp,
    Tct,
    Tbt,
    Tbr,
    Tjr,
    Trr,
    Pace,
    Tam,
    Tqp,
    Ter,
    SelfTest,
    LobeTest,
    Rejoin,
    Switching,
    Spread,
}

impl Timer {
    pub fn name(self) -> &'static str {
        let names =
            "tsl tvx tnt tsm trp tct tbt tbr tjr trr pace tam tqp ter self_test lobe_test rejoin switching spread";
        names.split(' ').nth(self as usize).unwrap()
    }
}

#[derive(Clone, Debug)]
pub struct Maintenance {
    pub is_cold: bool,
    /// In bit times.
    pub timers: BTreeMap<Timer, u64>,
    pub beacons: u64,
    pub contenders: Vec<usize>,
}

#[derive(Clone, Debug)]
pub enum Access {
    Simple,
    Ieee8025 { monitor_delay: u64 },
    RingBus { repeaters: Vec<usize>, priorities: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Service {
    Exhaustive,
    Gated,
    Limited(u64),
    Timed(u64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Release {
    Early,
    Header,
    Frame,
}

#[derive(Clone, Debug)]
pub struct Bus {
    pub persistence: Persistence,
    pub slot: u64,
    pub gap: u64,
    pub preamble: u64,
    pub jam: u64,
    pub min_frame: u64,
    pub attempt_limit: Option<u32>,
    pub backoff_limit: u32,
    pub rules: BusRules,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct BusRules {
    pub is_linear: bool,
    pub is_two_part: bool,
    pub drops_late: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Persistence {
    One,
    Non { busy_limit: Option<u32> },
    Probability(f64),
}

impl Network {
    pub fn time_of(&self, bits: u64) -> Ps {
        half_up(Ps::from(bits) * PS_PER_MICROSECOND, self.megabits.into())
    }

    /// How many priorities the network's frames may have.
    pub fn priorities(&self) -> u8 {
        match &self.method {
            Method::Ring(Ring { access: Access::RingBus { priorities, .. }, .. }) => *priorities,
            _ => 8,
        }
    }

    /// Where even placement puts a station, among so many with the ports.
    pub fn even_place(&self, station: usize, count: usize) -> Ps {
        let stretches = if matches!(self.method, Method::Ring(_)) { count } else { (count - 1).max(1) };
        half_up(Ps::from(self.metres) * PS_PER_METRE * station as Ps, stretches as Ps)
    }
}

fn half_up(dividend: Ps, divisor: Ps) -> Ps {
    (2 * dividend + divisor) / (2 * divisor)
}

/// A network with its stations, ports included, named and placed.
pub struct Layout<'a> {
    pub network: &'a Network,
    pub names: Vec<String>,
    pub places: Vec<Ps>,
    pub rooms: Vec<Room>,
    /// The `delay` of each port's bridge, and 0 for a station.
    pub bridge_delays: Vec<Ps>,
    /// In order of name.
    pub faults: Vec<Fault>,
    /// The last instant that is played.
    pub horizon: Ps,
}

impl Layout<'_> {
    pub fn count(&self) -> usize {
        self.names.len()
    }

    pub fn stub(&self, station: usize) -> Ps {
        let metres = match &self.network.stubs {
            Stubs::None => 0,
            Stubs::Alike(metres) => *metres,
            Stubs::Listed(metres) => metres.get(station).copied().unwrap_or(0),
        };
        Ps::from(metres) * PS_PER_METRE
    }

    /// The way along a bus from a station to another: down one stub, along the line, and up the other.
    pub fn way(&self, from: usize, to: usize) -> Ps {
        self.stub(from) + self.places[from].abs_diff(self.places[to]) + self.stub(to)
    }

    /// The stations as they follow each other on the cable.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.count()).collect();
        order.sort_by_key(|&station| (self.places[station], station));
        order
    }

    pub fn is_port(&self, station: usize) -> bool {
        station >= self.network.stations
    }
}
