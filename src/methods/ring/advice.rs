//! Doubtful rings.

use super::keys::{Parameters, RingAccess, Service};
use super::maintenance::keys::Timer;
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

/// On a real one, the idle token's first bit would be back before its last had left.
pub fn short_ring(network: &Network, ring: &Parameters) -> Option<String> {
    let latency = ring.latency(network);
    let bits = (ring.token.as_secs_f64() - latency.as_secs_f64()) * network.rate?.bits_per_second();
    let key = match ring.access {
        RingAccess::Simple => "station_delay",
        RingAccess::Ieee8025 { .. } => "monitor_delay",
        RingAccess::RingBus { .. } => "repeaters",
    };
    (latency < ring.token).then(|| {
        format!(
            "{}: the ring's latency of {latency} is too short to hold the token, of {}; add {} bit to it by `length` \
             or `{key}`",
            network.name,
            ring.token,
            (bits - 1e-6).ceil().max(1.0)
        )
    })
}

/// A healthy ring that is slower than its maintenance expects.
pub fn outrun_timers(network: &Network, ring: &Parameters, frames: Option<Carried>) -> Vec<String> {
    let Some(timers) = &ring.maintenance else { return Vec::new() };
    let (name, others) = (&network.name, u64::from(network.station_count() - 1));
    let (tnt, tam, round) = (timers[Timer::Tnt], timers[Timer::Tam], timers[Timer::Tqp] * others);
    let away = frames.filter(|_| others > 0).and_then(|frames| {
        let longest = frames.rate.time_of(frames.longest);
        let visit = match ring.service {
            Service::Exhaustive | Service::Gated => return Some("without limit".to_owned()),
            Service::Limited(most) => longest * most,
            Service::Timed(most) => most.max(longest),
        };
        let away = (visit + ring.token) * if frames.contend { others } else { 1 };
        (away >= tnt).then(|| format!("for {away}"))
    });
    let false_elections = away.map(|away| {
        format!("{name}: busy stations can keep the token {away}, and after {tnt} a standby starts an election; limit `service`, or lengthen `timers.tnt`")
    });
    let long_round = (round >= tam).then(|| {
        format!("{name}: a round of neighbour notification takes over {round}, but the next starts after {tam}; shorten `timers.tqp`, or lengthen `timers.tam` and `timers.tsm`")
    });
    false_elections.into_iter().chain(long_round).collect()
}

/// Maintenance that is not there, or not yet.
pub fn absent_maintenance(network: &Network, ring: &Parameters, frames: Option<Carried>) -> Option<String> {
    let name = &network.name;
    let Some(timers) = &ring.maintenance else {
        return ring
            .has_idle_keys
            .then(|| format!("{name}: `timers` and `contenders` do nothing without `maintenance = true`"));
    };
    (timers.is_cold && frames.is_some()).then(|| {
        format!("{name} starts cold, so it carries no frame for its first {} (`timers.tjr`)", timers[Timer::Tjr])
    })
}
