//! The records of faults and bit errors, against the model.

use std::sync::Arc;

use super::plan;
use crate::kernel::Time;
use crate::model::fault::{Fault, FaultId, FaultKind};
use crate::model::{Model, StationId};
use crate::records::{Event, Record};
use crate::trace::check::state::{RunState, report, require};

#[derive(Clone)]
pub struct Schedule {
    /// The starts and ends to come, last first.
    edges: Vec<Edge>,
    /// The faults that strike once, and wait for their chance.
    armed: Vec<Arc<Fault>>,
    /// The transmission that has just started, until a record of anything else comes.
    starting: Option<Start>,
    /// The faults that have switched stations off in the latest instant, with their records.
    switched_off: Vec<(Arc<Fault>, u64)>,
    /// The instant of the latest record.
    latest: Option<Time>,
}

#[derive(Clone)]
struct Edge {
    at: Time,
    starts: bool,
    fault: Arc<Fault>,
}

#[derive(Clone, Copy)]
struct Start {
    seq: u64,
    at: Time,
    station: StationId,
    frame: Option<u64>,
    /// The bits that may yet have an error.
    exposed: u64,
}

/// What a fault's record tells its networks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Starts,
    Strikes,
    Ends,
}

impl Schedule {
    pub fn new(model: &Model) -> Self {
        let mut edges = Vec::new();
        for fault in model.faults.iter() {
            edges.push(Edge { at: fault.at, starts: true, fault: fault.clone() });
            edges.extend(fault.until.map(|at| Edge { at, starts: false, fault: fault.clone() }));
        }
        edges.sort_by_key(|edge| (edge.at, edge.starts));
        edges.reverse();
        Self { edges, armed: Vec::new(), starting: None, switched_off: Vec::new(), latest: None }
    }

    /// Looks for what should have come before this instant.
    pub fn overdue(&mut self, run: &mut RunState) {
        let now = run.now;
        if self.starting.is_some_and(|start| start.at < now) {
            self.check_damage_struck(run);
        }
        for (fault, seq) in self.switched_off.extract_if(.., |(fault, _)| fault.at < now) {
            run.blame = seq;
            for &station in &fault.stations {
                let queue = &run.queues[station.index()];
                let is_empty = queue.waiting + queue.served == 0 && queue.next().is_none();
                require!(run, is_empty, Off, station, "keeps frames, though it is off from {}", fault.at);
            }
        }
        while let Some(edge) = self.edges.pop_if(|edge| edge.at < now) {
            edge.report_missed(run);
        }
    }

    /// Takes any record. Of a fault's, it gives the fault and what that does.
    pub fn record(&mut self, run: &mut RunState, record: &Record) -> Option<(Arc<Fault>, Turn)> {
        let is_first = self.latest.replace(run.now) != Some(run.now);
        match *record.event() {
            Event::FaultStart { fault } => return self.edge(run, record, fault, true),
            Event::FaultEnd { fault } => return self.edge(run, record, fault, false),
            Event::BitError { bit } => self.bit_error(run, record, bit),
            Event::TxStart { wire_bits, .. } | Event::Control { wire_bits, .. } if !run.is_jam(record) => {
                self.check_damage_struck(run);
                let (seq, station, frame) = (record.seq(), record.entity(), record.key());
                let exposed = wire_bits.saturating_sub(run.topology.network(station).profile.preamble);
                self.starting = Some(Start { seq, at: run.now, station, frame, exposed });
            }
            _ => self.check_damage_struck(run),
        }
        if let Some(edge) = self.edges.last().filter(|edge| is_first && edge.at == run.now) {
            edge.report_missed(run);
        }
        None
    }

    fn edge(&mut self, run: &mut RunState, record: &Record, id: FaultId, starts: bool) -> Option<(Arc<Fault>, Turn)> {
        let (station, now, fault) = (record.entity(), run.now, run.topology.model().faults.get(id)?.clone());
        let (name, word) = (&fault.name, if starts { "starts" } else { "ends" });
        require!(run, station == fault.entity(), FaultTiming, station, "is not the first that fault {name} strikes");
        let is_armed = self.armed.iter().any(|armed| armed.id == id);
        if is_armed && !starts && now < plan::span(&fault).1 {
            self.strike(run, record, &fault);
            return Some((fault, Turn::Strikes));
        }
        self.check_damage_struck(run);
        let Some(place) =
            self.edges.iter().rposition(|edge| edge.fault.id == id).filter(|it| self.edges[*it].starts == starts)
        else {
            report!(run, FaultTiming, station, "says that fault {name} {word}, which it cannot do now");
            return None;
        };
        let edge = self.edges.remove(place);
        require!(
            run,
            edge.at == now,
            FaultTiming,
            station,
            "says that fault {name} {word} at {now}, not at {}",
            edge.at
        );
        if let Some(earlier) = self.edges.get(place) {
            earlier.report_missed(run);
        }
        self.take_effect(run, &fault, starts);
        Some((fault, if starts { Turn::Starts } else { Turn::Ends }))
    }

    fn take_effect(&mut self, run: &mut RunState, fault: &Arc<Fault>, starts: bool) {
        if fault.kind.strikes_once() {
            self.armed.retain(|armed| armed.id != fault.id);
            self.armed.extend(starts.then(|| fault.clone()));
        }
        if starts && fault.kind == FaultKind::Off {
            self.switched_off.push((fault.clone(), run.blame));
        }
        for station in fault.stations.iter().filter(|_| plan::takes_off_the_cable(&fault.kind)) {
            let absence = &mut run.absences[station.index()];
            let count = if fault.kind == FaultKind::Off { &mut absence.off } else { &mut absence.unplugged };
            *count = if starts { *count + 1 } else { count.saturating_sub(1) };
        }
    }

    /// Whether a token was there to be struck is for its ring to say.
    fn strike(&mut self, run: &mut RunState, record: &Record, fault: &Fault) {
        self.armed.retain(|armed| armed.id != fault.id);
        self.edges.retain(|edge| edge.fault.id != fault.id);
        if !matches!(fault.kind, FaultKind::Damage(_)) {
            return;
        }
        match self.starting.filter(|start| fault.concerns(start.station) && start.frame == record.key()) {
            Some(start) => start.hit(run),
            None => report!(
                run,
                FaultTiming,
                record.entity(),
                "says that fault {} strikes, but not a frame that is starting",
                fault.name
            ),
        }
    }

    fn check_damage_struck(&mut self, run: &mut RunState) {
        let Some(Start { seq, station, .. }) = self.starting.take() else { return };
        let fits = |fault: &&Arc<Fault>| matches!(fault.kind, FaultKind::Damage(_)) && fault.concerns(station);
        if let Some(fault) = self.armed.iter().find(fits) {
            let blame = std::mem::replace(&mut run.blame, seq);
            report!(run, FaultTiming, station, "starts a frame that fault {} fails to damage", fault.name);
            run.blame = blame;
        }
    }

    fn bit_error(&mut self, run: &mut RunState, record: &Record, bit: u64) {
        let station = record.entity();
        let has_errors = run.topology.network(station).bit_errors.is_some();
        require!(run, has_errors, FaultTiming, station, "has a bit error on a network that has none");
        match self.starting.as_mut().filter(|start| (start.station, start.frame) == (station, record.key())) {
            Some(start) if bit < start.exposed => {
                start.hit(run);
                start.exposed = 0;
            }
            _ => report!(
                run,
                FaultTiming,
                station,
                "has an error at bit {bit}, but not the first of a frame that is starting"
            ),
        }
    }
}

impl Edge {
    fn report_missed(&self, run: &mut RunState) {
        let (name, verb, at) = (&self.fault.name, if self.starts { "start" } else { "end" }, self.at);
        report!(run, FaultTiming, self.fault.entity(), "does not {verb} fault {name} in its turn, at {at}");
    }
}

impl Start {
    fn hit(self, run: &mut RunState) {
        if let Some(frame) = self.frame.and_then(|number| run.frames.get_mut(&number)) {
            frame.is_hit = true;
        }
    }
}
