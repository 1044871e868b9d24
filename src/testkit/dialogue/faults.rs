//! Disturbing a dialogue's run midway.

use super::{Dialogue, or_fail};
use crate::run::SimulationBuilder;
use crate::run::injection::Amendment;
use crate::testkit::{Fault, or_panic};
use crate::trace::check::Checker;
use crate::trace::require::Judge;
use crate::{Duration, Error, Model, Result, Simulation, Time};

impl Dialogue {
    /// Starts a fault, and returns its name: its kind, with a number if that is taken. Unless it has an `at`, it starts at
    /// the time that the dialogue has reached, or a picosecond later if anything has happened then.
    ///
    /// It joins the run's model, so the dialogue's log replays. A network of our own stations that had no fault is
    /// run again up to this point, as is a run that has ended or been [looked ahead in](Self::why); your own logic is then asked again.
    #[track_caller]
    pub fn inject(&mut self, fault: Fault) -> String {
        let from = self.run.earliest_fault(self.reached);
        self.amend(&or_panic(Amendment::inject(self.topology().model(), fault.keys(), from)))
    }

    /// Ends a fault, at the time at which [`inject`](Self::inject) would start one.
    #[track_caller]
    pub fn mend(&mut self, fault: &str) {
        let from = self.run.earliest_fault(self.reached);
        self.amend(&or_panic(Amendment::mend(self.topology().model(), fault, from)));
    }

    #[track_caller]
    fn amend(&mut self, amendment: &Amendment) -> String {
        assert!(!self.simulation().is_logged(), "a log that has begun cannot take in a fault; use `Script::log`");
        if !self.run.amend(amendment) {
            let again = or_panic(self.builder_of(&amendment.model).and_then(SimulationBuilder::build));
            or_panic(self.run.replace(again));
        }
        // The rules for a network depend on whether it has faults.
        let mut checker = Checker::new(self.topology());
        self.waived.iter().for_each(|rule| checker.waive(*rule));
        let mut judge = or_panic(Judge::new(self.run.simulation().topology()));
        self.run.review(|record| {
            _ = checker.check(record);
            judge.observe(record);
        });
        (self.checker, self.judge, self.is_over) = (checker, judge, false);
        // A run that had drained now goes on, with records that the test has asked to be past.
        while amendment.from == self.reached
            && self.reached > Time::ZERO
            && or_fail(self.step_by(self.reached.saturating_sub(Duration::from_ps(1)))).is_some()
        {}
        amendment.fault.name.clone()
    }

    fn builder_of(&self, model: &Model) -> Result<SimulationBuilder<'static>> {
        let seeds = self.simulation().seeds();
        match &self.script {
            Some(script) => script.builder_of(model),
            None if self.simulation().is_customised() => {
                Err(Error::new("this fault needs the run to be made again, with code that the dialogue does not have")
                    .with_help("start it from a `Script`, or put the fault in its model"))
            }
            None => Ok(Simulation::builder(model).replication(seeds.replication()).mirrored(seeds.is_mirrored())),
        }
    }
}
