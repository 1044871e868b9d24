//! Traffic sources.

mod calendar;
mod destinations;
mod merged;
mod outlet;
mod playback;
mod recipe;
mod source;

pub(super) use destinations::Destinations;
pub(super) use merged::Merged;
pub use outlet::Outlet;
pub(super) use playback::Playback;
pub(super) use recipe::Recipe;
pub(super) use source::Source;
