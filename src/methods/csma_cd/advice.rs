//! Doubtful CSMA/CD networks.

use super::keys::{BACKOFF_LIMIT, Backoff, Parameters};
use crate::kernel::Duration;
use crate::methods::method::Carried;
use crate::model::spec::Network;

/// From this rate on, IEEE 802.3 extends a short frame's carrier to so many bits.
const GIGABIT: f64 = 1e9;
const EXTENDED_BITS: u64 = 4096;

pub fn advice(network: &Network, bus: &Parameters, frames: Option<Carried>) -> Vec<String> {
    let round_trip = long_cable(network, bus).or_else(|| short_frames(network, bus, frames?));
    let extension = frames.and_then(|frames| carrier_extension(network, bus, frames));
    [round_trip, extension, backoff(network, bus)].into_iter().flatten().collect()
}

fn backoff(network: &Network, bus: &Parameters) -> Option<String> {
    let (name, stations, slots) = (&network.name, network.station_count(), bus.longest_backoff(u32::MAX) + 1);
    match bus.backoff {
        Backoff::Linear => (bus.backoff_limit != BACKOFF_LIMIT)
            .then(|| format!("{name}: `backoff_limit` counts doublings, so it does nothing to a linear backoff")),
        // Beyond two contenders for each slot, the chance that one is alone falls exponentially.
        Backoff::Exponential => (bus.attempt_limit.is_none() && u64::from(stations) > 2 * slots).then(|| {
            format!(
                "{name}: {stations} stations draw among {slots} slots at most and never give up, so under load they \
                 may collide almost without end; raise `backoff_limit`, or give an `attempt_limit`"
            )
        }),
    }
}

fn round_trip(network: &Network) -> Duration {
    network.span() * 2
}

fn long_cable(network: &Network, bus: &Parameters) -> Option<String> {
    let round_trip = round_trip(network);
    (round_trip > bus.slot).then(|| {
        format!(
            "{}: the cable's round trip of {round_trip} exceeds the slot of {}, so collisions can be late or go unnoticed",
            network.name, bus.slot
        )
    })
}

fn short_frames(network: &Network, bus: &Parameters, frames: Carried) -> Option<String> {
    let shortest = frames.rate.time_of(frames.shortest.max(bus.min_frame).saturating_add(bus.preamble));
    let round_trip = round_trip(network);
    (frames.contend && shortest < round_trip).then(|| {
        format!(
            "{}: the shortest frame, of {shortest}, is shorter than the cable's round trip of {round_trip}, so \
             collisions can go unnoticed and garble frames; raise `min_frame`, or shorten the cable",
            network.name
        )
    })
}

fn carrier_extension(network: &Network, bus: &Parameters, frames: Carried) -> Option<String> {
    (frames.rate.bits_per_second() >= GIGABIT && frames.shortest.max(bus.min_frame) < EXTENDED_BITS).then(|| {
        format!(
            "{}: gigabit Ethernet's carrier extension is not modelled, so frames under 512 B take less of the wire \
             than they would; `min_frame = \"512 B\"` stands in for it",
            network.name
        )
    })
}
