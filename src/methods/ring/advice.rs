//! Doubtful rings.

use super::keys::{Parameters, Service};
use crate::methods::method::Carried;
use crate::model::spec::Network;

/// A visit's first frame is sent however long it is.
pub fn overlong_hold(network: &Network, ring: &Parameters, frames: Carried) -> Option<String> {
    let Service::Timed(limit) = ring.service else { return None };
    let longest = frames.rate.time_of(frames.longest);
    let fitting = (limit.as_ps_f64() * frames.rate.bits_per_second() / 1e12) as u64;
    // A limit too short for any frame can only mean one frame a visit.
    (longest > limit && fitting > network.overhead).then(|| {
        format!(
            "{}: a frame can hold the token for {longest}, against a limit of {limit}; set `max_frame = \"{fitting} \
             bit\"` or less to cut such frames up",
            network.name
        )
    })
}
