//! A ring: signals go one way round, through every station.

pub(crate) mod general;
mod path;

pub(crate) use path::{Position, RingPath};
