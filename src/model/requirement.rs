//! What a model says must hold of its runs.

use super::source::Origin;
use crate::Error;
use crate::kernel::Duration;

#[derive(Debug)]
pub struct Requirement {
    pub name: String,
    /// By its name. `None` for all.
    pub traffic: Option<String>,
    pub demand: Demand,
    /// Of the demand. A pattern is read only as a run is built, when it is known whose stations take part.
    pub(super) origin: Origin,
}

#[derive(Debug)]
pub enum Demand {
    Never(String),
    Sometimes(String),
    Bound(Measure, Duration),
}

/// A time that a requirement bounds, or that [a search](crate::explore::Exploration::worst) makes as long as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Measure {
    /// From a frame's arrival to the start of the transmission that delivers it.
    Wait,
    /// From a frame's arrival to its delivery.
    Latency,
    /// From the last fault's start or end, or a frame's arrival if later, until its sender gets one delivered.
    Recovery,
}

impl Measure {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Wait => "wait",
            Self::Latency => "latency",
            Self::Recovery => "recovery",
        }
    }
}

impl Requirement {
    /// Points an error at its demand.
    pub fn blame(&self, error: Error) -> Error {
        self.origin.blame(error.about(format_args!("require.{}", self.name)))
    }

    pub fn limit(&self) -> Option<Duration> {
        if let Demand::Bound(_, limit) = self.demand { Some(limit) } else { None }
    }
}
