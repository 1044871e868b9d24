//! The media: where signals go, when they get there, and what they do to each other. Nothing here
//! decides when a station sends.

pub(crate) mod bus;
pub(crate) mod ring;
