//! The decisions that a CSMA/CD station takes, as a trait that users can implement.

use dyn_clone::DynClone;

use crate::kernel::{Stream, Time};

/// The decisions of a CSMA/CD station. Each method is shown what the model's own rules chose and
/// by default agrees. The channel, with deference, collisions and jam, stays as it is.
pub trait BusLogic: DynClone + Send + 'static {
    /// How to go for the wire next: asked for a new frame, as a backoff begins, and after a hold-off.
    fn access(&mut self, attempt: &Attempt, standard: Access, random: &mut Stream) -> Access {
        let _ = (attempt, random);
        standard
    }

    /// What to do at the end of the jam.
    fn after_collision(&mut self, attempt: &Attempt, standard: Retry, random: &mut Stream) -> Retry {
        let _ = (attempt, random);
        standard
    }

    /// What to do when [`Access::SendIfFree`] found the station deferring.
    fn after_busy(&mut self, attempt: &Attempt, standard: Retry, random: &mut Stream) -> Retry {
        let _ = (attempt, random);
        standard
    }
}
dyn_clone::clone_trait_object!(BusLogic);

/// The frame that a CSMA/CD station is trying to send.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// The present.
    pub now: Time,
    /// The frame's number.
    pub frame: u64,
    /// The frame's priority.
    pub priority: u8,
    /// Its collisions so far, the latest included.
    pub collisions: u32,
    /// How often it has found the wire busy since the station last sent, the latest included.
    pub busy_senses: u32,
}

/// How a CSMA/CD station goes for the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Defer if need be, then send: 1-persistent.
    SendWhenFree,
    /// Send now, or else ask [`BusLogic::after_busy`]: non-persistent.
    SendIfFree,
    /// Defer if need be, let one slot pass, and decide again: a p-persistent station's lost toss.
    HoldOff,
}

/// What follows a failed try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Retry {
    /// Try again after so many slots.
    AfterSlots(u64),
    /// Drop the frame.
    GiveUp,
}
