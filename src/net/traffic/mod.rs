//! Traffic sources.

mod arrivals;
pub(crate) mod destinations;
pub(crate) mod exchanges;
pub(crate) mod laws;
pub(crate) mod merged;
pub(crate) mod outlet;
pub(crate) mod playback;
pub(crate) mod source;
