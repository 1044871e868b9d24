//! Records as `tracing` events.

use crate::net::{Record, Topology};

/// Whether this thread's subscriber wants records. Asked once for each call that advances a run.
pub(crate) fn wanted() -> bool {
    false
}

/// Hands one record to this thread's subscriber.
pub(crate) fn publish(_topology: &Topology, _record: &Record) {}
