//! What the checks of all networks share: the clock, the frames, the deadlines and the verdict.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::broadcast::LastReceivers;

use super::routes::Routes;
use super::rule::Rule;
use super::tracked::{Absence, Frame, StationQueue};
use crate::kernel::Time;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record, frame_key};

/// Reports that a station breaks a rule. The message goes on from the station's name.
macro_rules! report {
    ($run:expr, $rule:ident, $station:expr, $($message:tt)+) => {{
        let message = format!("{} {}", $run.name($station), format_args!($($message)+));
        $run.report($crate::trace::check::Rule::$rule, message);
    }};
}

/// As `report!`, unless the condition holds.
macro_rules! require {
    ($run:expr, $holds:expr, $($report:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            $crate::trace::check::state::report!($run, $($report)+);
        }
    }};
}
pub(crate) use {report, require};

#[derive(Clone)]
pub struct RunState {
    pub topology: Arc<Topology>,
    pub now: Time,
    /// The record that answers for what is found: the one in hand, or the one that set a deadline.
    pub blame: u64,
    /// The latest instant at which a ring got past its arrivals. What arrives in reaction to that
    /// may be too late for a header of the same instant.
    pub past_arrivals: Option<Time>,
    /// Boxed, so that the spare places of a large table cost little.
    pub frames: FxHashMap<u64, Box<Frame>>,
    pub generated: u64,
    pub queues: Vec<StationQueue>,
    /// By station. Empty if the model has no fault.
    pub absences: Vec<Absence>,
    pub routes: Routes,
    pub last_receivers: LastReceivers,
    /// Whether a program's own stations are held to all the rules of their network's kind.
    pub is_strict: bool,
    pub waived: Vec<Rule>,
    pub finding: Option<Finding>,
    alarms: BinaryHeap<Reverse<Alarm>>,
}

#[derive(Clone)]
pub struct Finding {
    pub rule: Rule,
    pub message: String,
    pub blame: u64,
}

/// A time by which a record is due. Alarms are never cancelled: their owner ignores stale ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Alarm {
    pub due: Time,
    pub blame: u64,
    pub watch: Watch,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Watch {
    Frame(u64),
    /// A station, or through it its network.
    Station(StationId),
}

impl RunState {
    pub fn new(topology: &Topology, is_strict: bool) -> Self {
        Self {
            topology: Arc::new(topology.clone()),
            now: Time::ZERO,
            blame: 0,
            past_arrivals: None,
            frames: FxHashMap::default(),
            generated: 0,
            queues: vec![StationQueue::default(); topology.stations().len()],
            absences: topology
                .stations()
                .filter(|_| !topology.model().faults.is_empty())
                .map(|_| Absence::default())
                .collect(),
            routes: Routes::new(topology.model()),
            last_receivers: LastReceivers::default(),
            is_strict,
            waived: Vec::new(),
            finding: None,
            alarms: BinaryHeap::new(),
        }
    }

    pub fn name(&self, station: StationId) -> String {
        self.topology.station_name(station)
    }

    /// Whether a station may keep a whole frame that has reached it, and deliver or discard it later.
    pub fn delivers_by_hand(&self, station: StationId) -> bool {
        !self.is_strict && self.topology.network(station).profile.own_stations
    }

    /// Whether a frame for a station may be discarded on its way, before anything else can harm it.
    pub fn may_be_stripped(&self, station: StationId) -> bool {
        self.delivers_by_hand(station) && self.topology.network(station).profile.ring().is_some()
    }

    /// Whether a record starts a jam outside any frame.
    pub fn is_jam(&self, record: &Record) -> bool {
        matches!(*record.event(), Event::Control { kind, .. } if self.topology.text(kind).is_some_and(|it| it == "jam"))
    }

    /// Keeps the first finding: the others of the same record tend to follow from it.
    #[cold]
    pub fn report(&mut self, rule: Rule, message: String) {
        if self.finding.is_none() && !self.waived.contains(&rule) {
            self.finding = Some(Finding { rule, message: frame_key::spell_out(&message), blame: self.blame });
        }
    }

    pub fn set_alarm(&mut self, due: Time, watch: Watch) {
        self.alarms.push(Reverse(Alarm { due, blame: self.blame, watch }));
    }

    /// The earliest alarm whose instant is over. One of this very instant may yet be answered.
    pub fn next_alarm(&mut self) -> Option<Alarm> {
        self.alarms.peek().filter(|alarm| alarm.0.due < self.now)?;
        self.alarms.pop().map(|alarm| alarm.0)
    }
}
