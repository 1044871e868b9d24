//! An installer's mistakes: those that a trunk's settings show.

use super::keys::{NO_TOKEN, OCTET_BITS, Settings, Trunk};
use crate::kernel::Duration;
use crate::model::spec::Network;
use crate::stats::Mistake;

const DUPLICATE_ADDRESS: &str = "duplicate_address";
const MAX_MASTER_LOW: &str = "max_master_too_low";
pub const SLOW_STATION: &str = "slow_station";
const BAD_TIMEOUT: &str = "bad_timeout";

const MOST_NAMED: usize = 4;

pub fn name(network: &Network, index: usize) -> String {
    format!("{}.{index}", network.name)
}

/// `says` is given the stations' names as one phrase.
pub fn mistake(kind: &str, network: &Network, stations: &[usize], says: impl FnOnce(&str) -> String) -> Mistake {
    let stations: Vec<_> = stations.iter().map(|index| name(network, *index)).collect();
    let phrase = match &stations[..] {
        [first, _, _, ..] if stations.len() > MOST_NAMED => format!("{first} and {} more", stations.len() - 1),
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => stations.concat(),
    };
    Mistake { kind: kind.to_owned(), text: says(&phrase), stations }
}

pub fn those(trunk: &Trunk, is_one: impl Fn(usize, &Settings) -> bool) -> Vec<usize> {
    (0..trunk.0.len()).filter(|index| is_one(*index, &trunk.0[*index])).collect()
}

pub fn in_settings(trunk: &Trunk, network: &Network) -> Vec<Mistake> {
    [duplicates, low_ceilings, slow_stations, timeouts].iter().flat_map(|find| find(trunk, network)).collect()
}

/// Whether the masters form one ring in which every token is used at once.
pub fn lets_every_master_join(trunk: &Trunk, network: &Network) -> bool {
    in_settings(trunk, network).is_empty()
}

fn duplicates(trunk: &Trunk, network: &Network) -> Vec<Mistake> {
    let sharers = (0..u8::MAX).map(|address| (address, those(trunk, |_, station| station.address == address)));
    let each = sharers.filter(|(_, stations)| stations.len() > 1).map(|(address, stations)| {
        mistake(DUPLICATE_ADDRESS, network, &stations, |names| {
            format!("{names} share address {address}, so they answer at once and collide; give each its own")
        })
    });
    each.collect()
}

fn low_ceilings(trunk: &Trunk, network: &Network) -> Vec<Mistake> {
    let highest = highest_master(trunk);
    let low = those(trunk, |_, station| station.is_master && station.max_master < highest);
    if low.is_empty() {
        return Vec::new();
    }
    // The ring grows upwards from its lowest master, each polling for the next.
    let ring = trunk.ring();
    let reached = ring.windows(2).take_while(|pair| pair[1].1.address <= pair[0].1.max_master).count();
    let left_out: Vec<_> = ring[reached + 1..].iter().map(|(index, _)| *index).collect();
    let found = match ring[reached] {
        _ if left_out.is_empty() => mistake(MAX_MASTER_LOW, network, &low, |names| {
            format!(
                "`max_master` at {names} is below address {highest}, which will be left out if it comes next after them; \
                 raise it to {highest} or more"
            )
        }),
        (last, &Settings { max_master, .. }) => mistake(MAX_MASTER_LOW, network, &left_out, |names| {
            format!(
                "the token never reaches {names}, since {} polls no higher than its `max_master` of {max_master}; \
                 raise that to {highest} or more at every master",
                name(network, last)
            )
        }),
    };
    vec![found]
}

pub fn highest_master(trunk: &Trunk) -> u8 {
    trunk.masters().map(|(_, master)| master.address).max().unwrap_or(0)
}

/// The least of some timeout among the masters but one.
fn least_patience(trunk: &Trunk, but: usize, timeout: fn(&Settings) -> Duration) -> Option<Duration> {
    trunk.masters().filter(|(index, _)| *index != but).map(|(_, master)| timeout(master)).min()
}

/// A timeout is stopped by the end of the answer's first octet, which may have crossed the cable twice.
fn is_late(network: &Network, delay: Duration, timeout: Option<Duration>) -> bool {
    timeout.is_some_and(|timeout| delay + network.time_of(OCTET_BITS) + network.span() * 2 > timeout)
}

fn slow_stations(trunk: &Trunk, network: &Network) -> Vec<Mistake> {
    let patience = |index, station: &Settings| match station.is_master {
        true => least_patience(trunk, index, |master| master.usage_timeout),
        false => least_patience(trunk, index, |master| master.reply_timeout),
    };
    let slow = those(trunk, |index, station| is_late(network, station.response_time(), patience(index, station)));
    let Some(&slowest) = slow.iter().max_by_key(|index| trunk.0[**index].response_time()) else { return Vec::new() };
    let station = &trunk.0[slowest];
    let (delay, wait) = (station.response_time(), patience(slowest, station).unwrap_or_default());
    let key = if station.is_master { "usage_timeout" } else { "reply_timeout" };
    vec![mistake(SLOW_STATION, network, &slow, |names| {
        format!(
            "{names} cannot answer in time: that takes {}, and masters wait {} for its first octet to end; \
             shorten `reaction`, or lengthen `{key}`",
            rounded(delay.as_secs_f64()),
            rounded(wait.as_secs_f64())
        )
    })]
}

fn timeouts(trunk: &Trunk, network: &Network) -> Vec<Mistake> {
    let patience = |index| least_patience(trunk, index, |master| master.reply_timeout);
    let late = those(trunk, |index, station| is_late(network, station.postpone_after, patience(index)));
    let longest = |station: &Settings| station.longest_usage_wait().max(station.reply_timeout);
    let endless = those(trunk, |_, station| station.is_master && longest(station) >= NO_TOKEN);
    let found = |stations: &[usize], says: &str| {
        (!stations.is_empty()).then(|| mistake(BAD_TIMEOUT, network, stations, |names| format!("{names} {says}")))
    };
    let late =
        found(&late, "can answer too late, and collide: `postpone_after` must be below every master's `reply_timeout`");
    late.into_iter()
        .chain(found(&endless, "can wait for 500 ms or more, when others take the token for lost"))
        .collect()
}

pub fn rounded(seconds: f64) -> String {
    format!("{:.2} ms", 1e3 * seconds)
}
