//! Getting a run's programs back, by starting afresh and going to the same point.

use std::sync::{Arc, PoisonError};

use super::{FIRST_RECORDS, OwnCode, listed};
use crate::kernel::Time;
use crate::records::Record;
use crate::run::simulation::Setup;
use crate::{Error, Result, Simulation};

/// What to look for in a station that does not repeat itself.
pub(crate) const REPEATING: &str = "take time from `now` and chance from `random` alone; look for clocks, threads, \
    the order of a `HashMap`, and statics that its maker does not reset";

impl Simulation {
    /// Does nothing unless the run is behind. No record of it may be held back.
    pub(in crate::run) fn catch_up(&mut self) -> Result<()> {
        let Some(own) = self.own_code.as_ref().filter(|own| own.is_behind.take() && self.messages > 0) else {
            return Ok(());
        };
        let Some(start) = &own.start else { return Ok(()) };
        // The old programs go first, in case they touch statics as they do.
        self.kernel.processes().filter_map(|(_, process)| process.runner()).for_each(|runner| runner.forget_program());
        let kernel = start.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let own_code = OwnCode::of(&kernel).map(|own| Box::new(OwnCode { start: None, statics: None, ..*own }));
        let kernel = kernel.recorded_by(Self::recorder_for(self.topology(), false));
        let mut again = Self::assemble(Arc::<Setup>::clone(&self.setup), kernel, own_code);
        let mut is_running = true;
        while is_running && again.messages < self.messages && again.records() <= self.records() {
            let outcome = again.run_kernel(Time::MAX, self.messages - again.messages);
            is_running = outcome == Ok(true);
            while let Some(record) = again.kernel.recorder_mut().release() {
                if own.first.get(record.seq() as usize).is_some_and(|first| *first != record) {
                    return Err(self.parting(own.first.get(record.seq() as usize), Some(&record)));
                }
                again.follow_own_code(&record);
            }
        }
        if (again.messages, again.records(), again.fingerprint()) != (self.messages, self.records(), self.fingerprint())
        {
            let extra = again.own_code.as_ref().and_then(|own| own.last.iter().find(|it| it.seq() == self.records()));
            return Err(self.parting(own.first.get(again.records() as usize), extra));
        }
        std::mem::swap(self.kernel.recorder_mut(), again.kernel.recorder_mut());
        self.kernel = again.kernel;
        Ok(())
    }

    /// The error for a second run that differs from the first, at these records if they are known.
    fn parting(&self, first: Option<&Record>, second: Option<&Record>) -> Error {
        // Whichever comes sooner is what the other run lacks.
        let Some(culprit) = first.into_iter().chain(second).min_by_key(|record| record.time()) else {
            let networks = self.topology().model().networks.iter().filter(|network| network.profile.own_stations);
            let names: Vec<_> = networks.map(|network| format!("a station of {} or ", network.name)).collect();
            let message = format!("{}an application behaves differently when its run is repeated", names.concat());
            let hint = format!("past record {FIRST_RECORDS}, a log and its replay tell which; {REPEATING}");
            return Error::new(message).with_help(hint);
        };
        let sides = [("The first time", first), ("The second time", second)];
        let sides = sides.map(|(title, record)| listed(title, record.as_slice(), self.topology())).concat();
        let station = self.topology().station_name(culprit.entity());
        Error::new(format!("{station} behaves differently when its run is repeated, at {}{sides}", culprit.time()))
            .with_help(REPEATING)
    }
}
