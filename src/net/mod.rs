//! The processes of a network, the records that they emit, and the hooks for your own logic.

mod fingerprint;
mod logic;
mod record;
pub(crate) mod topology;

pub use fingerprint::Fingerprint;
pub use logic::{Access, Attempt, BusLogic, Retry, RingLogic, Visit};
pub use record::{DropReason, Event, Record, TokenBits};
pub use topology::Topology;
