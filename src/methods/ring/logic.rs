//! The decisions that a ring station takes, as a trait that users can implement.

use dyn_clone::DynClone;

use crate::kernel::{Duration, Time};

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
