//! The seam between the general invariants and an access method's own.

use std::panic::{RefUnwindSafe, UnwindSafe};

use dyn_clone::DynClone;

use super::faults::Turn;
use super::state::RunState;
use crate::kernel::Time;
use crate::model::StationId;
use crate::model::fault::Fault;
use crate::records::Record;

/// One network's rules.
pub trait Invariants: DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Brings what moves without records up to the present. It comes before each of the network's.
    fn advance(&mut self, _: &mut RunState) {}

    /// A frame arrives at a station. Says how many of the station's frames, that one included, go
    /// into service without waiting.
    fn starting(&self, run: &mut RunState, station: StationId) -> u64;

    /// A frame has joined a station's queue.
    fn joined(&mut self, run: &mut RunState, station: StationId);

    /// Takes any record but a frame's arrival, refusal or reception. One that the method cannot
    /// have there breaks a rule.
    fn record(&mut self, run: &mut RunState, record: &Record);

    /// Whether it takes this record too, which tells of a frame that is lost within the medium.
    fn claims(&self, _: &Record) -> bool {
        false
    }

    /// A fault that concerns the network starts, strikes or ends.
    fn fault(&mut self, _: &mut RunState, _: &Fault, _: Turn) {}

    /// Takes a `state` or a `bit_error`, if the network is fallible.
    fn notice(&mut self, _: &mut RunState, _: &Record) {}

    /// A frame is about to be received or lost there, if the network is fallible. Writes down what has harmed it.
    fn lands(&mut self, _: &mut RunState, _frame: u64) {}

    /// Answers an alarm that it set for `due`.
    fn overdue(&mut self, run: &mut RunState, station: StationId, due: Time);
}
dyn_clone::clone_trait_object!(Invariants);

/// A protocol's rules for one network, beside the general ones. They watch, and leave the frames' places to those.
pub trait OwnRules: DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Takes each record of the network's stations, remarks too, before the general rules do.
    fn record(&mut self, run: &mut RunState, record: &Record);

    /// A fault that concerns the network starts, strikes or ends.
    fn fault(&mut self, _: &mut RunState, _: &Fault, _: Turn) {}

    /// Answers an alarm for one of its stations, which may be another's or stale.
    fn overdue(&mut self, _: &mut RunState, _: StationId, _due: Time) {}
}
dyn_clone::clone_trait_object!(OwnRules);
