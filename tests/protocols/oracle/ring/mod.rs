//! All three rings. Every token, every first bit and every last bit hops from station to station.

mod circuit;
mod frames;
mod holder;
mod maintenance;
mod preemption;
mod tokens;
mod visit;

use std::collections::BTreeMap;

use super::Verdict;
use super::agenda::{Phase, Ticket};
use super::faults::Kind;
use super::network::{Access, Layout, Ring, Timer};
use super::script::Script;
use super::stage::{Stage, Step};
use crate::line::Ps;
use circuit::Place;
use frames::Trip;
use holder::{Act, Holder, Stacked};
use maintenance::Member;
use tokens::Token;

#[derive(Clone, Copy, Default, PartialEq)]
struct Bits {
    priority: u8,
    reservation: u8,
    /// By the active monitor.
    is_marked: bool,
}

impl Bits {
    fn new(priority: u8, reservation: u8) -> Self {
        Self { priority, reservation, is_marked: false }
    }

    fn text(self) -> String {
        format!("P{} R{}", self.priority, self.reservation)
    }
}

/// A trip's `hop` counts the walks that it has made.
enum Event {
    Token(u64),
    Head { at: usize, trip: usize, hop: usize },
    Tail { at: usize, trip: usize, hop: usize },
    FrameEnds { at: usize },
    Holder { at: usize, act: Act },
    StartMaintenance,
    StartTer { at: usize },
    Timer { at: usize, timer: Timer },
    HeedTimer { at: usize },
}

#[derive(Default)]
struct Station {
    place: Place,
    /// The trip whose bits are leaving it.
    sending: Option<usize>,
    holder: Option<Holder>,
    stack: Vec<Stacked>,
    /// The Ring/Bus's delayed mode.
    is_delayed: bool,
    member: Member,
}

struct Oracle<'a> {
    stage: Stage<'a, Event>,
    ring: &'a Ring,
    stations: Vec<Station>,
    /// Those that are free, by age.
    tokens: BTreeMap<u64, Token>,
    tokens_issued: u64,
    trips: Vec<Trip>,
}

pub fn play(layout: &Layout, ring: &Ring, script: Script) -> Verdict {
    let mut oracle = Oracle {
        stage: Stage::new(layout, script),
        ring,
        stations: Place::all(layout).map(|place| Station { place, ..Station::default() }).collect(),
        tokens: BTreeMap::new(),
        tokens_issued: 0,
        trips: Vec::new(),
    };
    oracle.start();
    oracle.stage.corner_if((0..layout.count()).any(|from| oracle.walk(from) == 0), "a walk of no time");
    let mut joined = vec![None; layout.count()];
    while let Some(step) = oracle.stage.next_step() {
        match step {
            Step::Joined(station) => joined[station] = Some(oracle.stage.now),
            Step::Fault(fault) => oracle.fault_turns(fault),
            Step::Own(event) => {
                if let Event::Token(token) = event {
                    let ties = joined[oracle.tokens[&token].next] == Some(oracle.stage.now);
                    oracle.stage.corner_if(ties, "an arrival ties with the token");
                }
                oracle.handle(event);
            }
        }
    }
    let is_unstacked = oracle.stations.iter().all(|station| station.stack.is_empty());
    assert!(is_unstacked || layout.horizon < Ps::MAX, "the token is at priority 0, yet a stack is not empty");
    oracle.stage.verdict
}

impl Oracle<'_> {
    fn start(&mut self) {
        match &self.ring.maintenance {
            Some(maintenance) if maintenance.is_cold => self.leave_all_out(),
            _ => self.place_first_token(0),
        }
        if self.ring.maintenance.is_some() {
            self.stage.after(0, Phase::TransmissionEnds, Event::StartMaintenance);
        }
    }

    fn can_go_wrong(&self) -> bool {
        !self.stage.faults.all.is_empty() || self.ring.maintenance.is_some()
    }

    fn preempts(&self) -> bool {
        matches!(self.ring.access, Access::RingBus { priorities: 2.., .. })
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Token(token) => self.token_reaches(token),
            Event::Head { at, trip, hop } => self.head_reaches(at, trip, hop),
            Event::Tail { at, trip, hop } => self.tail_reaches(at, trip, hop),
            Event::FrameEnds { at } => self.frame_ends(at),
            Event::Holder { at, act } => self.holder_acts(at, act),
            Event::StartMaintenance => self.start_maintenance(),
            Event::StartTer { at } => self.start_timer(at, Timer::Ter),
            Event::Timer { at, timer } => self.timer_ends(at, timer),
            Event::HeedTimer { at } => self.heed_timer(at),
        }
    }

    fn fault_turns(&mut self, index: usize) {
        let (fault, starts) = (&self.stage.faults.all[index], self.stage.faults.acts[index]);
        match fault.kind {
            Kind::Noise if starts => self.noise_starts(),
            Kind::LoseToken | Kind::ExtraToken if starts => self.strike_tokens(),
            Kind::Off | Kind::Unplug => fault.stations.iter().for_each(|&station| self.heed_cable(station)),
            _ => {}
        }
        for &station in &fault.stations {
            self.spoil_what_passes(station);
            if self.stage.now > 0 {
                self.try_to_join(station);
            }
        }
        self.heed_signals();
    }

    /// A station may have gone off or been unplugged, or have come back.
    fn heed_cable(&mut self, station: usize) {
        let is_away = self.stage.faults.is_off_the_cable(station);
        if is_away {
            if let Some(frame) = self.break_off(station) {
                self.stage.put_back(frame);
            }
            self.lose_hold(station);
            self.stations[station].stack.clear();
            self.stations[station].is_delayed = false;
        }
        if self.stage.is_off(station) {
            self.stage.drop_all(station);
        }
        match self.ring.maintenance {
            Some(_) if is_away => self.leave_ring(station),
            Some(_) => {}
            None => self.switch(station, !is_away),
        }
    }

    fn hop(&mut self, from: usize, phase: Phase, event: impl FnOnce(usize) -> Event) -> Ticket {
        self.stage.after(self.walk(from), phase, event(self.stations[from].place.next))
    }
}
