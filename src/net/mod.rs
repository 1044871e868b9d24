//! The processes of a network, the records that they emit, and the hooks for your own logic.
//!
//! Implement [`BusLogic`] or [`RingLogic`] to change what a station decides, or
//! [`Process`](crate::kernel::Process) with an [`Outlet`] to generate traffic yourself, and hand it
//! to [`Simulation::builder`](crate::Simulation::builder).

pub(crate) mod actor;
pub(crate) mod admission;
pub(crate) mod bridge;
pub(crate) mod emit;
pub(crate) mod entity;
pub(crate) mod fault;
pub(crate) mod frame;
pub(crate) mod host;
pub(crate) mod ledger;
pub(crate) mod medium;
pub(crate) mod message;
mod on_off;
pub(crate) mod own_messages;
pub(crate) mod role;
pub(crate) mod routing;
pub(crate) mod sampler;
pub(crate) mod segment;
pub(crate) mod shed;
pub(crate) mod site;
pub(crate) mod traffic;
pub(crate) mod transmit_queue;

pub use message::{Context, Message};
pub use traffic::outlet::Outlet;

pub use crate::methods::csma_cd::logic::{Access, Attempt, BusLogic, Retry};
pub use crate::methods::ring::logic::{RingLogic, Visit};
pub use crate::model::contents::{BytesId, TextId};
pub use crate::model::fault::FaultId;
pub use crate::model::topology::Topology;
pub use crate::records::{DropReason, Event, Fingerprint, Record, TokenBits};
