//! Holding [a station of your own](crate::station) to a standard, in one call.
//!
//! ```no_run
//! # async fn my_station(_: lansim::station::Nic) {}
//! lansim::testkit::conformance::csma_cd(my_station).unwrap();
//! ```
//!
//! A suite judges by what the station does on the wire, so it need record nothing. It runs on one of our kinds,
//! whose keys it can read as [settings](crate::station::Node::setting). The same station always gets the same verdict.

mod bus;
mod draws;
mod ring;
mod trial;
mod verdict;

pub use verdict::Nonconformity;

use crate::station::Logic;

/// IEEE 802.3 in half duplex at 10 Mb/s, as lansim's `csma-cd` has it: carrier within the gap does not restart the
/// gap, and a late collision is retried.
///
/// It tries hand-worked timelines against a scripted rival; the range, evenness and independence of 9,000 or
/// more backoffs; and every invariant under random loads, alone and beside our stations. A sound station fails
/// the tests of chance less than once in 100,000.
///
/// # Errors
/// The first rule that the station breaks.
pub fn csma_cd(station: impl Into<Logic>) -> Result<(), Nonconformity> {
    let station = station.into();
    bus::timelines(&station)?;
    draws::of_one(&station)?;
    draws::of_two(&station)?;
    bus::under_load(&station)
}

/// A token ring as IEEE 802.5 has it at one priority: a visit lasts 10 ms at most, and the token leaves
/// when the last frame has left and its header is back.
///
/// It tries hand-worked timelines; that each frame goes round once; and every invariant under random loads,
/// alone and beside our stations.
///
/// # Errors
/// The first rule that the station breaks.
pub fn token_ring(station: impl Into<Logic>) -> Result<(), Nonconformity> {
    ring::all(&station.into(), &[])
}

/// As [`token_ring`], for a ring with other keys, such as `[("service", "limited(1)"), ("release", "early")]`.
/// With `("kind", "ieee802.5")` it has priorities, reservations and stacking.
///
/// # Errors
/// The first rule that the station breaks.
///
/// # Panics
/// If those are no ring's keys.
#[track_caller]
pub fn token_ring_with(station: impl Into<Logic>, keys: &[(&str, &str)]) -> Result<(), Nonconformity> {
    ring::all(&station.into(), keys)
}
