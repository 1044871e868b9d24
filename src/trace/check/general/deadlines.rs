//! Deadlines that can be withdrawn, so that long signals cut short leave no heap of alarms behind.

use std::collections::BTreeSet;

use crate::kernel::Time;
use crate::model::StationId;
use crate::trace::check::state::{RunState, Watch};

#[derive(Clone)]
pub struct Deadlines<T> {
    /// Any station of the network, for the alarms to name.
    station: StationId,
    due: BTreeSet<(Time, T)>,
    /// The alarms that are set, latest first.
    alarms: Vec<Time>,
}

impl<T: Copy + Ord> Deadlines<T> {
    pub fn new(station: StationId) -> Self {
        Self { station, due: BTreeSet::new(), alarms: Vec::new() }
    }

    pub fn set(&mut self, run: &mut RunState, due: Time, what: T) {
        self.due.insert((due, what));
        self.set_alarm(run, due);
    }

    pub fn withdraw(&mut self, due: Time, what: T) {
        self.due.remove(&(due, what));
    }

    /// Takes out one whose instant is over.
    pub fn next_overdue(&mut self, run: &mut RunState) -> Option<T> {
        while self.alarms.pop_if(|alarm| *alarm < run.now).is_some() {}
        let (due, what) = *self.due.first()?;
        if due >= run.now {
            self.set_alarm(run, due);
            return None;
        }
        self.withdraw(due, what);
        Some(what)
    }

    fn set_alarm(&mut self, run: &mut RunState, due: Time) {
        if self.alarms.last().is_none_or(|earliest| due < *earliest) {
            self.alarms.push(due);
            run.set_alarm(due, Watch::Station(self.station));
        }
    }
}
