//! The model as typed, validated data.

mod distribution;
pub(crate) mod limits;
mod rate;
pub(crate) mod recorded;
pub(crate) mod spec;

pub(crate) use distribution::Distribution;
pub(crate) use rate::Rate;
pub use spec::{Model, NetworkId, StationId};
