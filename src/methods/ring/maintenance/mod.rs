//! IEEE 802.5 ring maintenance: monitors, purge, claim token, neighbour notification, beaconing, joining and leaving.

pub(crate) mod keys;
