//! Looking inside a run.
//!
//! One message may yield several records. Between them, the processes have already handled all of it.

use std::fmt;

use super::Simulation;
use crate::Error;
use crate::kernel::{ProcessId, Time};
use crate::model::limits::FRAMES_IN_FLIGHT;
use crate::net::actor::View;
use crate::net::entity;
use crate::net::ledger::Ledger;
use crate::records::Event;
use crate::records::words::counted;

/// A process and its state, in words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProcessState {
    /// A station (`lan.3`), a medium (`lan.token`, `lan.channel`), a bridge, or a source
    /// (`data@lan.3`, `data@file`, `traffic@merged`), a traffic's requests (`data@replies`), or `faults`.
    pub name: String,
    /// A fact a line. The wording may change.
    pub state: Vec<String>,
}

/// A message that waits in the scheduler, in words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PendingEvent {
    /// When it is due.
    pub time: Time,
    /// The name of the process that will handle it.
    pub process: String,
    /// What it means. The wording may change.
    pub what: String,
}

impl Simulation {
    /// Every process with its state.
    pub fn processes(&self) -> Vec<ProcessState> {
        let view =
            View { topology: self.topology(), now: self.now(), is_pending: &|timer| self.kernel.is_pending(timer) };
        let describe = |(id, entity): (ProcessId, &entity::Entity)| ProcessState {
            name: self.process_name(id),
            state: entity.state(&view),
        };
        self.kernel.processes().map(describe).collect()
    }

    /// The messages that wait, in the order in which they are due.
    pub fn pending(&self) -> Vec<PendingEvent> {
        let described = self.kernel.pending().into_iter().filter_map(|pending| {
            let what = self.kernel.process(pending.to)?.meaning(pending.message, self.topology());
            Some(PendingEvent { time: pending.time, process: self.process_name(pending.to), what })
        });
        described.collect()
    }

    /// The frames in flight, counted in the queues, on the wires and in the bridges themselves. It
    /// equals the frames generated less those delivered and dropped, unless one was lost.
    pub fn frames_held(&self) -> u64 {
        let ahead = self.kernel.recorder().held_back.iter().map(|record| match record.event() {
            Event::Arrive { .. } => 1,
            Event::Deliver | Event::Drop { .. } => -1,
            _ => 0,
        });
        (entity::census(&self.kernel) as i64 - ahead.sum::<i64>()) as u64
    }

    pub(super) fn process_name(&self, id: ProcessId) -> String {
        self.setup.roles.get(id).map_or("an unknown process".to_owned(), |role| role.name(self.topology()))
    }

    /// A clause that names the process with the most frames.
    pub(super) fn fullest(&self) -> String {
        let held = self.kernel.processes().map(|(id, entity)| (entity.frames_held(), id));
        let longest = held.max_by_key(|(frames, _)| *frames).filter(|(frames, _)| *frames > 0);
        longest.map(|(frames, id)| format!("; {} holds the most, {frames}", self.process_name(id))).unwrap_or_default()
    }

    /// Why any network can never carry another frame.
    pub(super) fn stalls(&self) -> Vec<String> {
        if self.topology().model().faults.is_empty() {
            return Vec::new();
        }
        self.kernel.processes().filter_map(|(_, process)| process.stall(self.topology())).collect()
    }

    /// Whether it has ended because no frame could move any more, rather than by a stop rule.
    pub(crate) fn has_come_to_rest(&self) -> bool {
        self.is_finished() && (self.kernel.is_drained() || self.cut_at().is_some())
    }

    /// What a run that things went wrong in has left undone.
    pub(crate) fn ending_warnings(&self) -> Vec<String> {
        let (mut warnings, recorder) = (self.stalls(), self.kernel.recorder());
        let is_fallible = self.topology().model().networks.iter().any(|network| network.profile.fallible);
        let left = recorder.generated - recorder.ended;
        if is_fallible && left > 0 && self.has_come_to_rest() {
            warnings.push(format!(
                "the run ends with {} that can never be sent{}",
                counted(left, "frame"),
                self.fullest()
            ));
        }
        warnings.extend(self.kernel.common::<Ledger>().and_then(Ledger::storm_warning));
        if self.is_finished() && self.kernel.is_drained() {
            for (_, process) in self.kernel.processes() {
                if let entity::Entity::Exchanges(exchanges) = process {
                    warnings.extend(exchanges.unanswered());
                }
            }
        }
        warnings
    }

    /// The error for queues that outgrow their limit.
    pub(super) fn overload(&self) -> Error {
        let what = format!(
            "the model is overloaded: over {FRAMES_IN_FLIGHT} frames are queued at {}, which is the limit{}",
            self.now(),
            self.fullest()
        );
        Error::new(what).with_help("lower the load, set a `buffer` on the network or bridge, or shorten the run")
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Simulation");
        summary.field("now", &self.now()).field("records", &self.records()).finish_non_exhaustive()
    }
}
