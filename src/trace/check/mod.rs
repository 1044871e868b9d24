//! The protocol invariants, applied to a stream of records.

use std::fmt;

use crate::kernel::Time;
use crate::net::{Record, Topology};

/// Follows a run record by record, and says when one breaks a rule.
#[derive(Clone)]
pub struct Checker {}

/// A broken rule, with the record that broke it and that record's causes.
#[derive(Clone, Debug)]
pub struct Violation {}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("violation")
    }
}

impl Checker {
    /// A checker for one run, from its first record.
    pub fn new(_topology: &Topology) -> Self {
        Self {}
    }

    /// Takes the next record.
    pub fn check(&mut self, _record: &Record) -> Result<(), Violation> {
        unimplemented!()
    }

    /// Ends a run that stopped at `now` with `frames_held` frames still in its processes.
    pub fn finish(&mut self, _now: Time, _frames_held: u64) -> Result<(), Violation> {
        unimplemented!()
    }
}
