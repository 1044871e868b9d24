//! IEEE 802.5 ring maintenance: monitors, purge, claim token, neighbour notification, beaconing, joining and leaving.

pub(super) mod frames;
pub(super) mod healthy;
mod hearing;
pub(crate) mod keys;
pub(super) mod machine;
mod timeouts;
mod timers;
