//! Traffic sources.

mod arrivals;
mod destinations;
mod laws;
mod merged;
mod outlet;
mod playback;
mod source;

pub(super) use destinations::Destinations;
pub(super) use laws::Laws;
pub(super) use merged::Merged;
pub use outlet::Outlet;
pub(super) use playback::Playback;
pub(super) use source::Source;
