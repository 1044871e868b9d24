//! A ring that carries any stations, any number of tokens and frames, and faults.
//!
//! A token, and each frame's first and last bit, stop only at the stations that they concern, so an idle token
//! costs nothing. What they have passed on the way is worked out when they are next looked at.

mod faults;
mod guests;
mod passes;
mod process;
mod ring;
mod sending;
mod stops;
mod travel;
mod travellers;
mod watch;

pub(crate) use process::RingAdapter;
pub(crate) use ring::GeneralRing;
pub(crate) use sending::Transmission;
pub(crate) use stops::{Passing, Tail};
pub(crate) use travellers::Audience;
