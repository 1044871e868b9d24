//! Working out the beacons and the commits from a run's records.
//!
//! A COMMIT lasts as long as its sender's state says. The beacons follow from what each coordinator has heard.

use std::collections::VecDeque;
use std::ops::Range;

use super::cycle::{Cycle, Run};
use super::keys::{BEACON, BEACON_LENGTH, COMMIT, COORDINATOR, Segment, state};
use crate::kernel::{Duration, Time};
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::net::fault::clock::Clock;
use crate::records::{Event, Record};
use crate::trace::wire::{Cable, LastingFaults, LineEdge, LineSignals, LineTurn};

const INSTANT: Duration = Duration::from_ps(1);

pub struct Derived {
    wire: Wire,
    segment: Segment,
    first_station: StationId,
    coordinators: Vec<Coordinator>,
    /// By node: whether it is using its opportunity.
    has_turn: Vec<bool>,
    /// The edges that are known and not yet given, in order.
    edges: VecDeque<LineEdge>,
    /// When faults start or end, the next one last.
    upsets: Vec<Time>,
    /// The first instant that is yet to be looked at, and the next at which a coordinator hears or does anything.
    from: Time,
    next: Option<Time>,
}

struct Wire {
    topology: Topology,
    faults: LastingFaults,
    span: Duration,
    signals: Vec<Signal>,
}

struct Signal {
    sender: StationId,
    form: Form,
    /// Until `Time::MAX`, while its end is unknown.
    sent: Range<Time>,
    /// Whether it follows its sender's last with no break in carrier.
    continues: bool,
    /// The one that it is sent in, if it is known to be.
    opportunity: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Beacon,
    Commit,
    Frame,
    Jabber,
}

struct Coordinator {
    station: StationId,
    index: usize,
    /// `None` while it is off.
    cycle: Option<Cycle>,
    /// In a slice, until a node's opportunity shows where the cycle stands.
    is_lost: bool,
    clock: Clock,
    drift: i64,
    beacon_due: Option<Time>,
}

impl Wire {
    /// The signals at a station, each with a time for which it is there.
    fn at(&self, to: StationId) -> impl Iterator<Item = (&Signal, Range<Time>)> {
        let heard = self.signals.iter().filter(move |signal| signal.form != Form::Jabber || signal.sender != to);
        heard.flat_map(move |signal| {
            let (topology, from, is_jabber) = (&self.topology, signal.sender, signal.form == Form::Jabber);
            let pieces = Cable { topology, faults: &self.faults, from, to, is_jabber }.pieces(signal.sent.clone());
            let delay = topology.distance(from, to);
            pieces.into_iter().map(move |piece| (signal, piece.start + delay..piece.end + delay))
        })
    }

    fn next_edge(&self, at: StationId, from: Time) -> Option<Time> {
        self.at(at)
            .flat_map(|(_, there)| [there.start, there.end])
            .filter(|edge| (from..Time::MAX).contains(edge))
            .min()
    }

    /// Whether a station has carrier in this instant, before new signals begin. One that listens again hears at once.
    fn goes_on(&self, at: StationId, now: Time) -> bool {
        let deafened = |fault: &Fault| matches!(fault.kind, FaultKind::Off | FaultKind::Unplug | FaultKind::Deaf);
        let mut before = self.faults.at(now.saturating_sub(INSTANT));
        let listens_again = before.any(|fault| deafened(fault) && fault.concerns(at));
        self.at(at).filter(|(_, there)| there.contains(&now)).any(|(signal, there)| {
            there.start < now || if self.is_first_bit(signal, at, now) { signal.continues } else { listens_again }
        })
    }

    fn is_first_bit(&self, signal: &Signal, at: StationId, now: Time) -> bool {
        signal.sent.start + self.topology.distance(signal.sender, at) == now
    }

    /// What a station takes the carrier for that begins there now, and the opportunity that it is known to be.
    fn beginning(&self, at: StationId, now: Time) -> Option<(Run, Option<u8>)> {
        let there: Vec<_> = self.at(at).filter(|(_, there)| there.contains(&now)).map(|(signal, _)| signal).collect();
        let is_clear = |signal: &Signal| {
            let is_noisy = self.faults.at(now).any(|fault| fault.kind == FaultKind::Noise);
            there.len() == 1 && !is_noisy && self.is_first_bit(signal, at, now)
        };
        let first = there.iter().find(|signal| signal.sender == at).or(there.first())?;
        let is_recognised = matches!(first.form, Form::Commit | Form::Frame) && (first.sender == at || is_clear(first));
        Some(if is_recognised { (Run::Opportunity, first.opportunity) } else { (Run::Unrecognised, None) })
    }
}

impl Coordinator {
    /// Takes the faults and the ends of an instant. Returns whether its beacon starts in it.
    fn decide(&mut self, wire: &Wire, segment: &Segment, now: Time, is_upset: bool) -> bool {
        if is_upset {
            let own = wire.faults.at(now).filter(|fault| fault.concerns(self.station));
            let drift = own.clone().map(|it| if let FaultKind::Drift(parts) = it.kind { parts } else { 0 }).sum();
            if std::mem::replace(&mut self.drift, drift) != drift {
                self.clock.drift(now, drift);
            }
            if own.clone().any(|fault| fault.kind == FaultKind::Off) {
                (self.cycle, self.is_lost) = (None, false);
            } else {
                self.cycle.get_or_insert_with(|| Cycle::new(segment, self.index, self.clock.reading(now)));
            }
        }
        let reading = self.clock.reading(now);
        let Some(cycle) = self.cycle.as_mut().filter(|_| !self.is_lost) else {
            self.beacon_due = None;
            return false;
        };
        let is_silent = !wire.goes_on(self.station, now);
        let ends = cycle.run().is_some() && is_silent;
        if ends {
            cycle.end(reading);
        }
        if ends || is_upset {
            self.beacon_due = cycle.beacon_due().map(|due| now + self.clock.lasts(due - reading));
        }
        let has_turn = |it: &Signal| it.sender == self.station && it.sent.start == now && it.opportunity.is_some();
        let starts = is_silent && self.beacon_due == Some(now) && !wire.signals.iter().any(has_turn);
        if starts {
            cycle.begin(Run::OwnBeacon, reading);
            self.beacon_due = None;
        }
        starts
    }

    /// Takes what begins in an instant.
    fn hear(&mut self, wire: &Wire, now: Time) {
        let (Some(cycle), Some((run, opportunity))) = (&mut self.cycle, wire.beginning(self.station, now)) else {
            return;
        };
        // With a `to_timer` of zero, time cannot tell its own opportunity from the cycle's end.
        let is_own = |id: &u8| *id == COORDINATOR && cycle.opening().is_some_and(|it| Some(it) == cycle.beacon_due());
        match opportunity.filter(|id| self.is_lost || is_own(id)) {
            Some(id) => cycle.take(id, self.clock.reading(now)),
            None if self.is_lost => return,
            None => cycle.begin(run, self.clock.reading(now)),
        }
        (self.is_lost, self.beacon_due) = (false, None);
    }
}

impl Derived {
    /// The records are all there from the time `from`.
    pub fn new(segment: &Segment, topology: &Topology, network: &Network, from: Time) -> Self {
        let faults = LastingFaults::of(topology, network);
        let all_faults = || faults.during(Time::ZERO, Time::MAX);
        let jabbers = all_faults().filter(|fault| fault.kind == FaultKind::Jabber).map(|fault| Signal {
            sender: fault.entity(),
            form: Form::Jabber,
            sent: fault.at..fault.until.unwrap_or(Time::MAX),
            continues: false,
            opportunity: None,
        });
        let edges = all_faults().flat_map(|fault| [Some(fault.at), fault.until]).flatten();
        let mut upsets: Vec<_> = edges.chain([Time::ZERO]).collect();
        upsets.sort_by(|one, other| other.cmp(one));
        upsets.dedup();
        let coordinator = |index| Coordinator {
            station: network.station(index as u32),
            index,
            cycle: None,
            is_lost: from > Time::ZERO,
            clock: Clock::default(),
            drift: 0,
            beacon_due: None,
        };
        Self {
            wire: Wire { topology: topology.clone(), signals: jabbers.collect(), faults, span: network.span() },
            segment: segment.clone(),
            first_station: network.first_station,
            coordinators: segment.owners(COORDINATOR).map(coordinator).collect(),
            has_turn: vec![false; segment.nodes.len()],
            edges: VecDeque::new(),
            upsets,
            from: Time::ZERO,
            next: Some(Time::ZERO),
        }
    }

    /// The next instant at which a coordinator hears an edge, or a fault has one.
    fn next_news(&self) -> Option<Time> {
        let edges = self.coordinators.iter().filter_map(|it| self.wire.next_edge(it.station, self.from));
        edges.chain(self.upsets.last().copied()).min()
    }

    fn look_ahead(&mut self) {
        self.next = self.coordinators.iter().filter_map(|it| it.beacon_due).chain(self.next_news()).min();
    }

    fn start(&mut self, sender: StationId, form: Form, now: Time) {
        let index = sender.index() - self.first_station.index();
        let runs_into = |last: &Signal| last.form == Form::Commit || last.form == Form::Frame && form == Form::Commit;
        let continues = self.wire.signals.iter().any(|it| it.sender == sender && it.sent.end == now && runs_into(it));
        let opportunity = self.has_turn[index].then_some(self.segment.nodes[index].id);
        self.wire.signals.push(Signal { sender, form, sent: now..Time::MAX, continues, opportunity });
    }

    /// Returns whether there was such a signal.
    fn stop(&mut self, sender: StationId, form: Form, now: Time) -> bool {
        let is_it = |it: &&mut Signal| it.sender == sender && it.form == form && it.sent.end > now;
        self.wire.signals.iter_mut().find(is_it).map(|signal| signal.sent.end = now).is_some()
    }

    fn stop_line_signal(&mut self, station: StationId, (form, kind): (Form, &'static str), time: Time) {
        if self.stop(station, form, time) {
            self.edges.push_back(LineEdge { time, station, kind, turn: LineTurn::Stops });
        }
    }

    fn step(&mut self, now: Time) {
        let is_upset = self.upsets.pop_if(|upset| *upset == now).is_some();
        let goes_off = self.wire.faults.at(now).filter(|it| is_upset && it.at == now && it.kind == FaultKind::Off);
        for station in goes_off.flat_map(|fault| fault.stations.clone()).collect::<Vec<_>>() {
            self.stop_line_signal(station, (Form::Commit, COMMIT), now);
            self.stop_line_signal(station, (Form::Beacon, BEACON), now);
        }
        for index in 0..self.coordinators.len() {
            if self.coordinators[index].decide(&self.wire, &self.segment, now, is_upset) {
                let (sender, end) = (self.coordinators[index].station, now + BEACON_LENGTH);
                let (form, turn) = (Form::Beacon, LineTurn::Starts { end: Some(end) });
                self.wire.signals.push(Signal { sender, form, sent: now..end, continues: false, opportunity: None });
                self.edges.push_back(LineEdge { time: now, station: sender, kind: BEACON, turn });
            }
        }
        self.coordinators.iter_mut().for_each(|coordinator| coordinator.hear(&self.wire, now));
        self.from = now + INSTANT;
        self.look_ahead();
    }
}

impl LineSignals for Derived {
    fn observe(&mut self, record: &Record) {
        let (station, time, span) = (record.entity(), record.time(), self.wire.span);
        self.wire.signals.retain(|signal| signal.sent.end + span >= time);
        match *record.event() {
            Event::State { state, role: None } => {
                let name = self.wire.topology.text(state).unwrap_or_default();
                // Any other is an application's.
                if !state::ALL.contains(&&*name) {
                    return;
                }
                let commits = matches!(&*name, state::COMMITTED | state::BURSTING);
                self.has_turn[station.index() - self.first_station.index()] = commits || name == state::SENDING;
                self.stop_line_signal(station, (Form::Commit, COMMIT), time);
                if commits {
                    self.start(station, Form::Commit, time);
                    self.edges.push_back(LineEdge {
                        time,
                        station,
                        kind: COMMIT,
                        turn: LineTurn::Starts { end: None },
                    });
                }
            }
            Event::TxStart { .. } => self.start(station, Form::Frame, time),
            event if event.ends_transmission() => _ = self.stop(station, Form::Frame, time),
            _ => return,
        }
        self.look_ahead();
    }

    fn due(&self) -> Option<Time> {
        self.edges.front().map(|edge| edge.time).into_iter().chain(self.next).min()
    }

    fn advance(&mut self) -> Option<LineEdge> {
        match self.next.filter(|next| self.edges.front().is_none_or(|edge| edge.time > *next)) {
            Some(now) => {
                let span = self.wire.span;
                self.wire.signals.retain(|signal| signal.sent.end + span >= now);
                // Edges of later records may be waiting already.
                let later = std::mem::take(&mut self.edges);
                self.step(now);
                self.edges.extend(later);
                None
            }
            None => self.edges.pop_front(),
        }
    }

    /// Idle cycles are all alike while one coordinator alone is on.
    fn hurry(&mut self, time: Time) {
        let is_far = |next: Time| next + BEACON_LENGTH < time;
        if !self.next.is_some_and(is_far) || self.coordinators.iter().filter(|it| it.cycle.is_some()).count() != 1 {
            return;
        }
        let horizon = self.next_news().map_or(time, |news| news.min(time));
        for Coordinator { cycle, clock, beacon_due, .. } in &mut self.coordinators {
            let (Some(cycle), Some(due)) = (cycle, beacon_due) else { continue };
            let period = BEACON_LENGTH + clock.lasts(cycle.idle_silence());
            if let Some(before_last) = (((horizon - *due).as_ps() / period.as_ps()) as u64).checked_sub(1) {
                let last = *due + period * before_last;
                cycle.begin(Run::OwnBeacon, clock.reading(last));
                cycle.end(clock.reading(last + BEACON_LENGTH));
                *due = last + period;
            }
        }
        self.look_ahead();
    }
}
