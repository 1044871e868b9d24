//! A ring: signals go one way round, through every station.

pub(crate) mod demand;
pub(crate) mod general;
mod path;
mod positions;

pub(crate) use path::{Position, RingPath};
