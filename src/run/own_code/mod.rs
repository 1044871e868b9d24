//! What a run needs when code on the public interface takes part in it.
//!
//! Such a run takes its records one at a time, so that all this costs other runs nothing.

mod applications;
pub(crate) mod catch_up;
mod ending;
mod statics;

use std::cell::Cell;
use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::{Arc, Mutex, PoisonError};

use applications::Applications;
use statics::{Advancing, Ticket};

use crate::Simulation;
use crate::kernel::{Kernel, Time};
use crate::model::Topology;
use crate::net::entity::Entity;
use crate::records::{Event, Record};
use crate::trace::text::Lines;

/// The records that a failure shows.
const LAST_RECORDS: usize = 12;
/// The records that are kept to find where a second run parts from the first.
const FIRST_RECORDS: usize = 1 << 14;

pub(super) struct OwnCode {
    applications: Applications,
    /// The run as it was before any of that code was made, unless all of it has snapshots.
    start: Option<Arc<Mutex<Kernel<Entity>>>>,
    /// Whether this is a clone that lacks its programs, or a run whose statics another has since used.
    is_behind: Cell<bool>,
    statics: Option<Ticket>,
    first: Arc<Vec<Record>>,
    last: VecDeque<Record>,
    /// The count of messages when a frame last arrived, left or ended.
    progressed: u64,
    cut_at: Option<Time>,
}

impl Clone for OwnCode {
    fn clone(&self) -> Self {
        Self {
            applications: self.applications.clone(),
            start: self.start.clone(),
            is_behind: Cell::new(self.start.is_some()),
            statics: self.statics.as_ref().map(|_| Ticket::new()),
            first: Arc::clone(&self.first),
            last: self.last.clone(),
            progressed: self.progressed,
            cut_at: self.cut_at,
        }
    }
}

impl OwnCode {
    /// `None` if no process of this kernel, which has yet to start, runs such code.
    pub fn of(kernel: &Kernel<Entity>) -> Option<Box<Self>> {
        let factories = || kernel.processes().filter_map(|(_, process)| Some(process.runner()?.factory()));
        factories().next()?;
        Some(Box::new(Self {
            applications: Applications::of(kernel),
            start: factories().any(|it| !it.has_snapshots).then(|| Arc::new(Mutex::new(kernel.clone()))),
            is_behind: Cell::new(false),
            statics: factories().any(|it| it.has_statics).then(Ticket::new),
            first: Arc::default(),
            last: VecDeque::new(),
            progressed: 0,
            cut_at: None,
        }))
    }

    /// Waits for its turn if the code has statics, and keeps that while the run advances.
    pub fn take_turn(&self) -> Option<Advancing> {
        let (advancing, was_displaced) = self.statics.as_ref()?.take_turn();
        self.is_behind.set(self.is_behind.get() || was_displaced);
        Some(advancing)
    }

    /// Changes what this run, and no earlier clone of it, starts afresh from.
    pub fn change_start(&mut self, change: impl FnOnce(&mut Kernel<Entity>)) {
        if let Some(start) = &mut self.start {
            let mut kernel = start.lock().unwrap_or_else(PoisonError::into_inner).clone();
            change(&mut kernel);
            *start = Arc::new(Mutex::new(kernel));
        }
    }

    /// The run is over, so another need not wait.
    pub fn end_turn(&self) {
        self.statics.iter().for_each(Ticket::leave);
    }
}

impl Simulation {
    /// Whether runs of its code go one at a time.
    pub(crate) fn has_statics(&self) -> bool {
        self.own_code.as_ref().is_some_and(|own| own.statics.is_some())
    }

    /// Takes a record that has just been released.
    pub(super) fn follow_own_code(&mut self, record: &Record) {
        let Some(own) = &mut self.own_code else { return };
        own.applications.observe(record, &self.setup.topology, &mut self.kernel);
        if own.start.is_some() && own.first.len() < FIRST_RECORDS {
            Arc::make_mut(&mut own.first).push(*record);
        }
        if own.last.len() == LAST_RECORDS {
            own.last.pop_front();
        }
        own.last.push_back(*record);
        if let Event::Arrive { .. } | Event::TxEnd { .. } | Event::Deliver | Event::Drop { .. } = record.event()
            && record.bpdu().is_none()
        {
            own.progressed = self.messages;
        }
    }

    /// The run's last records, to end a failure's message; nothing unless it has such code.
    pub(super) fn last_records(&self) -> String {
        let Some(own) = &self.own_code else { return String::new() };
        let records: Vec<_> = own.last.iter().chain(&self.kernel.recorder().held_back).collect();
        listed("The last records", &records[records.len().saturating_sub(LAST_RECORDS)..], self.topology())
    }

    /// A clone that takes this run's programs along, so that no input comes twice. This run has to catch up
    /// if it is to go on as well.
    pub(crate) fn hand_over(&self) -> Self {
        let mut clone = self.clone();
        if let (Some(own), Some(taken)) = (&self.own_code, &mut clone.own_code)
            && own.start.is_some()
        {
            let pairs = self.kernel.processes().zip(clone.kernel.processes());
            pairs
                .filter_map(|((_, from), (_, to))| from.runner().zip(to.runner()))
                .for_each(|(from, to)| from.hand_over(to));
            taken.is_behind.set(own.is_behind.replace(true));
            own.statics.iter().zip(&taken.statics).for_each(|(from, to)| from.hand_over(to));
        }
        clone
    }
}

fn listed(title: &str, records: &[&Record], topology: &Arc<Topology>) -> String {
    let (lines, mut text) = (Lines::new(topology).exact(true), String::new());
    records.iter().for_each(|record| _ = write!(text, "\n{}", lines.line(record)));
    if records.is_empty() { text } else { format!("\n{title}:{text}") }
}
