//! What media and stations are told of faults.

use std::sync::Arc;

use crate::kernel::Duration;
use crate::model::StationId;
use crate::model::fault::Fault;

#[derive(Clone, Debug)]
pub enum Strike {
    /// To a station's medium, then to the station, and then to any bridge at either end of its link.
    Station(Change),
    /// To a medium: a noise starts or ends.
    Noise(bool),
    /// To a medium: a fault that strikes once waits for its chance, or has waited long enough.
    Arm(Arc<Fault>),
    Disarm(Arc<Fault>),
}

#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub station: StationId,
    pub before: Condition,
    pub after: Condition,
    /// For a port, its bridge's delay: frames from while it was off come for so much longer.
    pub lag: Duration,
}

/// What all the faults in force do to one station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Condition {
    pub is_off: bool,
    pub is_unplugged: bool,
    pub is_deaf: bool,
    pub is_mute: bool,
    pub jabbers: bool,
    /// The cable, just past it.
    pub is_cut: bool,
    /// Parts in a billion by which its timers run fast.
    pub drift: i64,
}

impl Condition {
    pub fn is_on_cable(self) -> bool {
        !self.is_off && !self.is_unplugged
    }
}

impl Change {
    /// What something has become, if it has changed.
    pub fn of<T: PartialEq>(&self, aspect: impl Fn(Condition) -> T) -> Option<T> {
        Some(aspect(self.after)).filter(|after| *after != aspect(self.before))
    }
}
