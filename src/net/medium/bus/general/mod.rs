//! A bus of any shape, for any stations: with stubs, broadcasts and octets, and signals that can change at any time.
//!
//! It keeps the recent signals in a plain list, and tells of them only the stations that send or have asked.

mod alarm;
pub(crate) mod bus;
mod deference;
mod dozers;
mod dozing;
mod faults;
mod follower;
mod following;
mod gap_rules;
mod inspect;
mod octets;
mod outages;
mod reception;
mod repeats;
pub(crate) mod signals;
mod train;
pub(crate) mod transceiver;
