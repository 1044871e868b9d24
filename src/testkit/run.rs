//! A run that a test can look back and ahead in, while each of its decisions is taken once.
//!
//! A user's logic may count its calls or share state with the test, so no part of its run may
//! happen twice. The past is therefore kept, and a look ahead is the run itself going on.

use std::cell::RefCell;
use std::path::Path;

use tracing::subscriber::{NoSubscriber, with_default};

use super::history::History;
use crate::run::injection::Amendment;
use crate::{Record, Result, Simulation, Time};

pub struct KeptRun {
    simulation: Simulation,
    /// Whether running a part of it again would call a user's code again.
    has_own_code: bool,
    /// How many records the test has taken, and the time of the last.
    taken: (u64, Time),
    history: RefCell<History>,
    /// A look ahead has only `&self`, so it goes on from a clone. That takes the simulation's place
    /// at the next step if it holds a user's code, and is otherwise left behind.
    ahead: RefCell<Option<Simulation>>,
}

impl KeptRun {
    pub fn new(simulation: Simulation, has_own_code: bool) -> Self {
        simulation.topology().contents().keep_all();
        let history = RefCell::new(History::new(simulation.topology()));
        Self { simulation, has_own_code, taken: (0, Time::ZERO), history, ahead: RefCell::new(None) }
    }

    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// The number of the next record.
    pub fn position(&self) -> u64 {
        self.taken.0
    }

    /// The time of the last record taken, or of the run's end.
    pub fn now(&self) -> Time {
        if self.position() < self.simulation.records() { self.taken.1 } else { self.simulation.now() }
    }

    /// Takes the next record, unless it comes after `until`. Nothing later is run.
    pub fn step_by(&mut self, until: Time) -> Result<Option<Record>> {
        let (position, history) = (self.taken.0, self.history.get_mut());
        if let Some(ahead) = self.ahead.get_mut().take_if(|_| self.has_own_code) {
            self.simulation.skip_to(ahead, |seq| history.get(seq))?;
        }
        let next = if position < self.simulation.records() {
            Some(history.get(position)).filter(|record| record.time() <= until)
        } else {
            self.simulation.step_by(until)?
        };
        if let Some(record) = next {
            self.taken = (position + 1, record.time());
            if position == history.len() {
                history.push(record);
                self.ahead.take();
            }
        }
        Ok(next)
    }

    /// The first time at which a fault can start, in a test that has `reached` this one.
    pub fn earliest_fault(&self, reached: Time) -> Time {
        let is_level =
            self.position() == self.simulation.records() || self.simulation.last_message() == Some(self.taken.1);
        let last = if is_level && self.has_own_code { self.simulation.last_message() } else { None };
        Amendment::earliest(last.max((self.position() > 0).then_some(self.taken.1))).max(reached)
    }

    /// As [`Simulation::amend`]. It cannot if a look ahead has taken a user's code further.
    pub fn amend(&mut self, amendment: &Amendment) -> bool {
        let history = self.history.get_mut();
        let can = history.len() <= self.simulation.records() && (self.ahead.get_mut().is_none() || !self.has_own_code);
        let has = can && self.simulation.amend(amendment);
        if has {
            self.ahead.take();
            history.adopt(self.simulation.topology());
        }
        has
    }

    /// Gives way to another run, which is brought to the same record without a word to any subscriber.
    pub fn replace(&mut self, simulation: Simulation) -> Result<()> {
        let position = self.position();
        *self = Self::new(simulation, self.has_own_code);
        with_default(NoSubscriber::new(), || (0..position).try_for_each(|_| self.step_by(Time::MAX).map(drop)))
    }

    /// Shows each record that the test has taken.
    pub fn review(&self, mut look: impl FnMut(&Record)) {
        self.history.borrow().find(|record| (record.seq() < self.position()).then(|| look(record)).is_none());
    }

    /// Writes every record so far, those of a look ahead included.
    pub fn write_log(&self, path: &Path) -> Result<()> {
        let (history, ahead) = (self.history.borrow(), self.ahead.borrow());
        let furthest = ahead.as_ref().unwrap_or(&self.simulation);
        let (writer, mut tap) = furthest.create_log(path)?;
        history.find(|record| {
            (tap.bypass)(furthest.topology(), record);
            false
        });
        writer.finish(furthest)
    }

    /// The first record of the whole run that meets the condition, which is shown each in turn.
    pub fn find(&self, mut condition: impl FnMut(&Record) -> bool) -> Result<Option<Record>> {
        let mut history = self.history.borrow_mut();
        if let Some(found) = history.find(&mut condition) {
            return Ok(Some(found));
        }
        let mut ahead = self.ahead.borrow_mut();
        let ahead = ahead.get_or_insert_with(|| self.simulation.hand_over());
        // A subscriber hears these records from the simulation itself.
        with_default(NoSubscriber::new(), || {
            ahead.run_until_record(|record| {
                history.push(*record);
                condition(record)
            })
        })
    }
}
