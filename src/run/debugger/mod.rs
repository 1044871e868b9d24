//! Moving through a run, forwards and back.

mod moment;
mod snapshots;
mod timeline;

pub use moment::Moment;
pub use timeline::{Halt, Moved, Timeline};
