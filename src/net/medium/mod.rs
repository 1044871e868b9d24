//! The media: where signals go, when they get there, and what they do to each other. Nothing here
//! decides when a station sends.
//!
//! Each has a general form, a [`Wire`](wire::Wire), which follows every signal and carries any station.
//! Networks of our own stations alone take shorter ways where those give the same run.

mod bit_errors;
pub(crate) mod bus;
pub(crate) mod harm;
mod reassembly;
pub(crate) mod receivers;
pub(crate) mod ring;
pub(crate) mod wire;
