//! A model's requirements, applied to a stream of records.

mod possible;
mod reach;
mod recovery;
mod stopwatch;

use std::fmt;
use std::sync::Arc;

pub(crate) use possible::check_names;
use rustc_hash::FxHashSet;
pub(crate) use stopwatch::{Lap, Stopwatch};

use super::pattern::{Pattern, spelt};
use super::text::Lines;
use crate::model::Topology;
use crate::model::requirement::{Demand, Measure, Requirement};
use crate::records::{Event, Record};
use crate::{Duration, Result, Time};

/// Follows a run, and notes the first breach of each requirement. Its memory grows with the frames under way.
pub struct Judge {
    topology: Arc<Topology>,
    /// Those that are not settled yet.
    open: Vec<(Arc<Requirement>, Watch)>,
    breaches: Vec<Breach>,
}

enum Watch {
    Records(Pattern, Option<TrafficFilter>),
    /// With its limit, and the first time at which that could have passed.
    Time(Box<Stopwatch>, Duration, Time),
}

/// Picks the records of one traffic.
struct TrafficFilter {
    traffic: u32,
    under_way: FxHashSet<u64>,
}

/// A requirement that does not hold.
#[derive(Clone)]
pub struct Breach {
    pub requirement: Arc<Requirement>,
    /// What went wrong, in a sentence.
    pub message: String,
    /// When it did.
    pub time: Time,
    /// The record that breaks it, or else the arrival of the frame that is late.
    pub record: Option<Record>,
    topology: Arc<Topology>,
}

impl Judge {
    /// # Errors
    /// If a requirement can match nothing.
    pub fn new(topology: &Arc<Topology>) -> Result<Self> {
        let model = topology.model();
        let watch = |requirement: &Arc<Requirement>| {
            let named = |name: &String| model.traffic.iter().position(|traffic| traffic.name == *name);
            let traffic = requirement.traffic.as_ref().and_then(named).map(|index| index as u32);
            let watch = match &requirement.demand {
                Demand::Bound(measure, limit) => {
                    Watch::Time(Box::new(Stopwatch::new(topology, *measure, traffic, Some(*limit))), *limit, Time::ZERO)
                }
                Demand::Never(text) | Demand::Sometimes(text) => {
                    let pattern = Pattern::parse(text, topology).and_then(|it| possible::check(it, traffic, topology));
                    let filter = traffic.map(|traffic| TrafficFilter { traffic, under_way: FxHashSet::default() });
                    Watch::Records(pattern.map_err(|error| requirement.blame(error))?, filter)
                }
            };
            Ok((Arc::clone(requirement), watch))
        };
        let open = model.requirements.iter().map(watch).collect::<Result<_>>()?;
        Ok(Self { topology: Arc::clone(topology), open, breaches: Vec::new() })
    }

    /// Whether nothing is left to judge.
    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub fn observe(&mut self, record: &Record) {
        let Self { topology, open, breaches } = self;
        open.retain_mut(|(requirement, watch)| {
            let (message, time, blamed) = match watch {
                Watch::Records(pattern, filter) => {
                    let is_its_own = filter.as_mut().is_none_or(|filter| filter.takes(record));
                    if !(is_its_own && pattern.matches(record, topology)) {
                        return true;
                    } else if matches!(requirement.demand, Demand::Sometimes(_)) {
                        return false;
                    }
                    let found = spelt(record, topology);
                    (
                        format!("{pattern} must never come, but `{found}` does at {}", record.time()),
                        record.time(),
                        *record,
                    )
                }
                Watch::Time(stopwatch, limit, due) => match look(stopwatch, (*limit, due), record.time(), topology) {
                    Some(late) => late,
                    None => match (stopwatch.observe(record), record.event()) {
                        (Some(lap), Event::Drop { reason, .. }) => (
                            format!("{} is dropped: {}", frame_of(&lap, topology), reason.because()),
                            record.time(),
                            *record,
                        ),
                        _ => return true,
                    },
                },
            };
            let (requirement, topology) = (Arc::clone(requirement), Arc::clone(topology));
            breaches.push(Breach { requirement, message, time, record: Some(blamed), topology });
            false
        });
    }

    /// Ends a run at `now`. In one that is `at_rest`, a frame that still waits does so for ever.
    pub fn finish(&mut self, now: Time, at_rest: bool) {
        let Self { topology, open, breaches } = self;
        open.retain(|(requirement, watch)| {
            let Watch::Time(stopwatch, limit, _) = watch else { return true };
            let late = overdue(stopwatch, *limit, if at_rest { Time::NEVER } else { now }, topology);
            breaches.extend(late.map(|(message, time, record)| Breach {
                requirement: Arc::clone(requirement),
                message,
                time,
                record: Some(record),
                topology: Arc::clone(topology),
            }));
            false
        });
    }

    pub fn has_breaches(&self) -> bool {
        !self.breaches.is_empty()
    }

    /// Those since it was last asked, in order of discovery.
    pub fn take_breaches(&mut self) -> Vec<Breach> {
        std::mem::take(&mut self.breaches)
    }

    /// Each `sometimes` that no record has matched so far, as a breach.
    pub fn unmatched(&self) -> impl Iterator<Item = Breach> {
        self.open.iter().filter_map(|(requirement, _)| {
            let Demand::Sometimes(pattern) = &requirement.demand else { return None };
            let (requirement, topology) = (Arc::clone(requirement), Arc::clone(&self.topology));
            let message = format!("no record matches `{pattern}`");
            Some(Breach { requirement, message, time: Time::ZERO, record: None, topology })
        })
    }
}

/// As [`overdue`], but only once something could be, which it then works out anew.
fn look(
    stopwatch: &Stopwatch,
    (limit, due): (Duration, &mut Time),
    now: Time,
    topology: &Topology,
) -> Option<(String, Time, Record)> {
    if now < *due {
        return None;
    }
    *due = stopwatch.earliest().unwrap_or(now) + limit;
    overdue(stopwatch, limit, now, topology)
}

/// What has gone wrong and when, with the arrival of the frame concerned, if a limit has passed by `now`.
fn overdue(stopwatch: &Stopwatch, limit: Duration, now: Time, topology: &Topology) -> Option<(String, Time, Record)> {
    let lap = stopwatch.oldest()?;
    let due = lap.since + limit;
    // A recovery may take the whole of its limit, while a wait or a latency must stay below.
    if now < due || now == due && stopwatch.measure == Measure::Recovery {
        return None;
    }
    let (frame, since) = (frame_of(&lap, topology), lap.since);
    let message = match stopwatch.measure {
        Measure::Wait => format!("{frame}, which arrived at {since}, has waited {limit} at {due}"),
        Measure::Latency => format!("{frame}, which arrived at {since}, is not delivered before {due}, {limit} later"),
        Measure::Recovery => {
            let start = if since > lap.arrival.time() { "the last fault's start or end" } else { "its arrival" };
            let sender = topology.station_name(lap.arrival.entity());
            let number = lap.arrival.frame().unwrap_or_default();
            format!(
                "{sender} has frame {number} to send, but gets none delivered within {limit} of {start}, at {since}"
            )
        }
    };
    Some((message, due, lap.arrival))
}

fn frame_of(lap: &Lap, topology: &Topology) -> String {
    format!("frame {} of {}", lap.arrival.frame().unwrap_or_default(), topology.station_name(lap.arrival.entity()))
}

impl TrafficFilter {
    fn takes(&mut self, record: &Record) -> bool {
        match (*record.event(), record.frame()) {
            (Event::Arrive { traffic, .. }, Some(frame)) => traffic == self.traffic && self.under_way.insert(frame),
            (Event::Request { traffic, .. } | Event::Answer { traffic, .. } | Event::Timeout { traffic, .. }, _) => {
                traffic == self.traffic
            }
            (Event::Deliver | Event::Drop { .. }, Some(frame)) => self.under_way.remove(&frame),
            (_, frame) => frame.is_some_and(|frame| self.under_way.contains(&frame)),
        }
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "requirement `{}` is broken: {}", self.requirement.name, self.message)?;
        let Some(record) = &self.record else { return Ok(()) };
        write!(f, "\nSee record {}:\n{}", record.seq(), Lines::new(&self.topology).exact(true).line(record))
    }
}
