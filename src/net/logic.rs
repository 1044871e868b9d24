//! The decisions that a station takes, as traits that users can implement.

use dyn_clone::DynClone;

use crate::kernel::{Duration, Stream, Time};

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

/// The decisions of a ring station that holds the token. Each method is shown what the model's own
/// rules chose and by default agrees. The token and its priorities stay as they are.
pub trait RingLogic: DynClone + Send + 'static {
    /// Whether to send the next frame in this visit. It is asked when a frame ends and another,
    /// which the token's priority allows, waits.
    fn send_another(&mut self, visit: &Visit, standard: bool) -> bool {
        let _ = visit;
        standard
    }

    /// How long to keep the token after the visit's last frame.
    fn release_delay(&mut self, visit: &Visit, standard: Duration) -> Duration {
        let _ = visit;
        standard
    }
}
dyn_clone::clone_trait_object!(RingLogic);

/// A station's hold on the token, so far.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Visit {
    /// The present.
    pub now: Time,
    /// When the station took the token.
    pub captured: Time,
    /// Frames and fragments sent since.
    pub sent: u64,
    /// Frames that wait at the station.
    pub waiting: usize,
    /// How long the next of them would take to send, if the token's priority allows any.
    pub next: Option<Duration>,
}
