//! When faults start and end, and when frames get through again.
//!
//! It sees frames' records only by way of the collector's alarm, which it keeps ringing while a fault
//! awaits a delivery. So it costs nothing at other times.

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::fault::{Fault, FaultId};
use crate::model::{Model, NetworkId, Topology};
use crate::records::{Event, Record};
use crate::stats::measured::MeasuredFault;
use crate::stats::track::{RecoveryRow, Track};

#[derive(Clone, Debug, Default)]
pub struct Recoveries {
    /// The faults that have started.
    courses: FxHashMap<FaultId, Course>,
    /// The model's starts and ends, ascending.
    planned: Vec<Time>,
    /// The faults that may strike at any instant.
    armed: Vec<FaultId>,
    /// By the network on which a delivery would end the wait. No list is empty.
    waiting: FxHashMap<NetworkId, Vec<Waiting>>,
    /// The latest transmission of each frame that has begun one while a fault waited.
    sendings: FxHashMap<u64, Sending>,
}

#[derive(Clone, Copy, Debug)]
struct Course {
    start: Time,
    end: Option<Time>,
    recovery: Option<Duration>,
}

#[derive(Clone, Copy, Debug)]
struct Waiting {
    fault: FaultId,
    /// The record of its start or end.
    since: u64,
    needs_bridge: bool,
}

#[derive(Clone, Copy, Debug)]
struct Sending {
    record: u64,
    by_bridge: bool,
}

impl Course {
    fn last_edge(&self) -> Time {
        self.end.unwrap_or(self.start)
    }

    /// A fault that has held since time 0 is just a part of the network.
    fn is_passing(&self) -> bool {
        self.start > Time::ZERO || self.end.is_some()
    }
}

impl Recoveries {
    pub fn new(model: &Model) -> Self {
        let mut recoveries = Self::default();
        recoveries.adopt(model);
        recoveries
    }

    pub fn adopt(&mut self, model: &Model) {
        self.planned = model.faults.iter().flat_map(|fault| [Some(fault.at), fault.until]).flatten().collect();
        self.planned.sort_unstable();
    }

    /// The first instant, from now on, whose records it must see.
    pub fn due(&self, now: Time) -> Time {
        if self.waiting.is_empty() && self.armed.is_empty() { self.next_planned(now) } else { now }
    }

    /// The first start or end that the model has from now on.
    pub fn next_planned(&self, now: Time) -> Time {
        self.planned.get(self.planned.partition_point(|edge| *edge < now)).copied().unwrap_or(Time::NEVER)
    }

    /// A fault starts, or else ends, with the record of this number. Its recovery time begins anew.
    pub fn note_edge(&mut self, topology: &Topology, fault: &Fault, (now, record): (Time, u64), starts: bool) {
        let start = self.courses.get(&fault.id).filter(|_| !starts).map_or(now, |course| course.start);
        self.courses.insert(fault.id, Course { start, end: (!starts).then_some(now), recovery: None });
        self.armed.retain(|armed| *armed != fault.id);
        self.armed.extend((starts && fault.kind.strikes_once()).then_some(fault.id));
        self.stop_waiting(&[fault.id]);
        for stations in fault.stations.chunk_by(|one, next| topology.network_of(*one) == topology.network_of(*next)) {
            let needs_bridge = stations.iter().all(|station| topology.bridge_of(*station).is_some());
            let waiting = Waiting { fault: fault.id, since: record, needs_bridge };
            self.waiting.entry(topology.network_of(stations[0])).or_default().push(waiting);
        }
    }

    pub fn follow(&mut self, topology: &Topology, record: &Record) {
        let Some(frame) = record.key().filter(|_| !self.waiting.is_empty()) else { return };
        match record.event() {
            Event::TxStart { .. } if record.fragment().unwrap_or(0) == 0 => {
                let by_bridge = topology.bridge_of(record.entity()).is_some();
                self.sendings.insert(frame, Sending { record: record.seq(), by_bridge });
            }
            Event::Deliver | Event::Reach => {
                if let Some(sending) = self.sendings.remove(&frame) {
                    self.deliver(record.time(), topology.network_of(record.entity()), sending);
                }
            }
            Event::Drop { .. } | Event::Discard { .. } | Event::Duplicate | Event::Flood { .. } => {
                self.sendings.remove(&frame);
            }
            _ => {}
        }
    }

    fn deliver(&mut self, now: Time, network: NetworkId, sending: Sending) {
        let is_over =
            |waiting: &&Waiting| waiting.since < sending.record && (sending.by_bridge || !waiting.needs_bridge);
        let over = self.waiting.get(&network).into_iter().flatten().filter(is_over);
        let faults: Vec<_> = over.map(|waiting| waiting.fault).collect();
        for fault in &faults {
            self.courses.entry(*fault).and_modify(|course| course.recovery = Some(now - course.last_edge()));
        }
        if !faults.is_empty() {
            self.stop_waiting(&faults);
        }
    }

    fn stop_waiting(&mut self, faults: &[FaultId]) {
        self.waiting.retain(|_, waiting| {
            waiting.retain(|waiting| !faults.contains(&waiting.fault));
            !waiting.is_empty()
        });
        if self.waiting.is_empty() {
            self.sendings.clear();
        }
    }

    /// The start of the first fault that has changed the network during the run.
    pub fn first_disturbance(&self) -> Option<Time> {
        self.courses.values().filter(|course| course.is_passing()).map(|course| course.start).min()
    }

    /// Each of the model's faults, for figures that cover the time `from` an instant on.
    pub fn measure(&self, model: &Model, from: Time) -> Vec<MeasuredFault> {
        let measure = |course: &Course| {
            let mut recoveries = Track::default();
            if let Some(recovery) = course.recovery {
                recoveries.add(0, RecoveryRow { recovered: 1.0, time: recovery.as_secs_f64() });
            }
            MeasuredFault {
                start_s: Some(course.start.as_secs_f64()),
                end_s: course.end.map(Time::as_secs_f64),
                disturbs: course.is_passing() && course.last_edge() >= from,
                recoveries,
            }
        };
        model.faults.iter().map(|fault| self.courses.get(&fault.id).map(measure).unwrap_or_default()).collect()
    }
}
