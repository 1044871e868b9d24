//! Traffic sources.

mod destinations;
mod outlet;
mod playback;
mod source;

pub(super) use destinations::Destinations;
pub use outlet::Outlet;
pub(super) use playback::Playback;
pub(super) use source::{Recipe, Source};
