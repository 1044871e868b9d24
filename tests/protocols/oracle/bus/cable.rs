//! The line and its stubs, as gates that a fault can shut. Both edges of a signal go from gate to gate.

use std::collections::{BTreeMap, BTreeSet};

use super::{Event, Oracle, Signal};
use crate::line::Ps;
use crate::oracle::agenda::{Phase, Ticket};
use crate::oracle::faults::Kind;
use crate::oracle::network::Layout;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gate {
    /// From a station into its stub.
    Leaving(usize),
    /// On the line just past the nth station of the cable, towards its end and towards its start.
    Up(usize),
    Down(usize),
    /// From its stub into a station.
    Entering(usize),
}

pub struct Cable {
    order: Vec<usize>,
    /// The signals that are at each gate, and those of them that get through.
    present: BTreeSet<(Gate, usize)>,
    passing: BTreeSet<(Gate, usize)>,
    /// When each last began to get through, and its fronts that had some way to go from there.
    fronts: BTreeMap<(Gate, usize), (Ps, Vec<Ticket>)>,
}

impl Cable {
    pub fn new(layout: &Layout) -> Self {
        Self { order: layout.order(), present: BTreeSet::new(), passing: BTreeSet::new(), fronts: BTreeMap::new() }
    }

    pub fn jabbers(&self, station: usize, signals: &[Signal]) -> bool {
        self.present.iter().any(|&(gate, signal)| gate == Gate::Leaving(station) && signals[signal].frame.is_none())
    }

    /// The gates that follow one, and how long after.
    fn beyond(&self, gate: Gate, layout: &Layout) -> [Option<(Ps, Gate)>; 2] {
        let stretch = |nth: usize| layout.places[self.order[nth + 1]] - layout.places[self.order[nth]];
        let up = |nth: usize, delay: Ps| (nth + 1 < self.order.len()).then_some((delay, Gate::Up(nth)));
        let down = |nth: usize, delay: Ps| nth.checked_sub(1).map(|nth| (delay + stretch(nth), Gate::Down(nth)));
        let tap = |nth: usize, delay: Ps| Some((delay + layout.stub(self.order[nth]), Gate::Entering(self.order[nth])));
        match gate {
            Gate::Leaving(station) => {
                let nth = self.order.iter().position(|&other| other == station).unwrap();
                [up(nth, layout.stub(station)), down(nth, layout.stub(station))]
            }
            Gate::Up(nth) => [tap(nth + 1, stretch(nth)), up(nth + 1, stretch(nth))],
            Gate::Down(nth) => [tap(nth, 0), down(nth, 0)],
            Gate::Entering(_) => [None, None],
        }
    }
}

impl Oracle<'_> {
    /// The kind of fault that stops a signal at a gate.
    fn obstacle(&self, gate: Gate, signal: usize) -> Option<Kind> {
        let is_jabber = self.signals[signal].frame.is_none();
        let (station, kinds): (_, &[Kind]) = match gate {
            Gate::Leaving(station) if is_jabber => (station, &[Kind::Off, Kind::Unplug, Kind::Mute]),
            Gate::Leaving(station) => (station, &[Kind::Off, Kind::Unplug, Kind::Mute, Kind::Jabber]),
            Gate::Up(nth) | Gate::Down(nth) => (self.cable.order[nth], &[Kind::Cut]),
            Gate::Entering(station) => (station, &[Kind::Off, Kind::Unplug, Kind::Deaf]),
        };
        kinds.iter().copied().find(|&kind| self.stage.faults.has(station, &[kind]))
    }

    pub(super) fn front_reaches(&mut self, gate: Gate, signal: usize) {
        self.cable.present.insert((gate, signal));
        match self.obstacle(gate, signal) {
            Some(kind) => self.stage.corner(kind.name()),
            None => self.let_through(gate, signal),
        }
    }

    pub(super) fn back_reaches(&mut self, gate: Gate, signal: usize) {
        self.cable.present.remove(&(gate, signal));
        self.hold_back(gate, signal);
    }

    pub(super) fn open_gates(&mut self) {
        let held: Vec<_> = self.cable.present.difference(&self.cable.passing).copied().collect();
        held.into_iter().for_each(|(gate, signal)| self.front_reaches(gate, signal));
    }

    pub(super) fn shut_gates(&mut self) {
        for (gate, signal) in self.cable.passing.clone() {
            if self.obstacle(gate, signal).is_some() {
                self.stage.corner("a fault strikes a signal under way");
                self.hold_back(gate, signal);
            }
        }
    }

    fn let_through(&mut self, gate: Gate, signal: usize) {
        self.cable.passing.insert((gate, signal));
        let mut fronts = Vec::new();
        for (delay, gate) in self.cable.beyond(gate, self.stage.layout).into_iter().flatten() {
            let front = self.stage.after(delay, Phase::FrontTravels, Event::Front { gate, signal });
            fronts.extend((delay > 0).then_some(front));
        }
        self.cable.fronts.insert((gate, signal), (self.stage.now, fronts));
        if let Gate::Entering(station) = gate {
            self.piece_begins(station, signal);
        }
    }

    fn hold_back(&mut self, gate: Gate, signal: usize) {
        if !self.cable.passing.remove(&(gate, signal)) {
            return;
        }
        // What has no length reaches nobody.
        if let Some((_, fronts)) = self.cable.fronts.remove(&(gate, signal)).filter(|it| it.0 == self.stage.now) {
            fronts.into_iter().for_each(|front| self.stage.cancel(Some(front)));
        }
        for (delay, gate) in self.cable.beyond(gate, self.stage.layout).into_iter().flatten() {
            self.stage.after(delay, Phase::LastBitPasses, Event::Back { gate, signal });
        }
        if let Gate::Entering(station) = gate {
            self.piece_ends(station, signal);
        }
    }
}
