//! The processes of a network, the records that they emit, and the hooks for your own logic.
//!
//! Implement [`BusLogic`] or [`RingLogic`] to change what a station decides, or
//! [`Process`](crate::kernel::Process) with an [`Outlet`] to generate traffic yourself, and hand it
//! to [`Simulation::builder`](crate::Simulation::builder).

mod admission;
mod bridge;
pub(crate) mod build;
mod bus;
pub(crate) mod entity;
mod fingerprint;
mod frame;
mod logic;
mod message;
mod queue;
mod record;
mod ring;
pub(crate) mod routing;
mod sampler;
mod segment;
pub(crate) mod topology;
mod traffic;
mod transmit_queue;

pub use fingerprint::Fingerprint;
pub use logic::{Access, Attempt, BusLogic, Retry, RingLogic, Visit};
pub(crate) use message::Sink;
pub use message::{Context, Message};
pub use record::{DropReason, Event, Record, TokenBits};
pub(crate) use sampler::Sampler;
pub use topology::Topology;
pub use traffic::Outlet;

/// The state of so many stations stays in a core's own cache, and needs no fetching ahead.
pub(crate) const CACHED_STATIONS: usize = 1500;
