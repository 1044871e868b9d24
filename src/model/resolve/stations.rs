//! Networks and stations, by name.

use std::ops::Range;

use crate::methods::method;
use crate::model::ids::{NetworkId, StationId};
use crate::model::spec::Network;
use crate::model::suggest::{self, quote};
use crate::model::tree::normal_name;
use crate::{Error, Result};

pub fn network_named(networks: &[Network], name: &str) -> Result<NetworkId> {
    find_network(networks, &normal_name(name)).ok_or_else(|| no_network(networks, name))
}

fn find_network(networks: &[Network], name: &str) -> Option<NetworkId> {
    networks.binary_search_by(|network| network.name.as_str().cmp(name)).ok().map(|index| NetworkId(index as u32))
}

fn no_network(networks: &[Network], name: &str) -> Error {
    let names = networks.iter().map(|network| network.name.as_str());
    Error::new(format!("there is no network {}", quote(name))).with_help(suggest::hint(name, names))
}

/// The ordinary stations that `lan`, `lan.3` or `lan.0-9` names.
pub fn named(networks: &[Network], text: &str) -> Result<Range<u32>> {
    select(networks, text, false)
}

/// As [`named`], but ports may be named by their numbers too.
pub fn named_with_ports(networks: &[Network], text: &str) -> Result<Range<u32>> {
    select(networks, text, true)
}

fn select(networks: &[Network], text: &str, with_ports: bool) -> Result<Range<u32>> {
    let text = normal_name(text);
    if let Some(id) = find_network(networks, &text) {
        return with_stations(&networks[id.index()]).map(ordinary);
    }
    let Some((name, indices)) = text.trim().rsplit_once('.') else { return Err(no_network(networks, &text)) };
    let network = &networks[network_named(networks, name)?.index()];
    let count = if with_ports { network.station_count() } else { with_stations(network)?.stations };
    let (first, last) = indices.split_once(['-', '–']).unwrap_or((indices, indices));
    let fault = match (first.trim().parse::<u32>(), last.trim().parse::<u32>()) {
        (Ok(first), Ok(last)) if first > last => format!("the range {} runs backwards", quote(&text)),
        (Ok(first), Ok(last)) if last < count => {
            return Ok(network.station(first).0..network.station(last).0 + 1);
        }
        (Ok(_), Ok(last)) if last < network.station_count() => {
            format!("`{name}.{last}` is a bridge's port, where no traffic starts or ends")
        }
        (Ok(_), Ok(last)) => format!("there is no station `{name}.{last}`"),
        _ => format!("there is no station {}", quote(&text)),
    };
    Err(Error::new(fault).with_help(match count {
        1 => format!("its one station is {name}.0"),
        count => format!("the stations are {name}.0 to {name}.{}", count - 1),
    }))
}

fn with_stations(network: &Network) -> Result<&Network> {
    if network.stations == 0 {
        let error = Error::new(format!("`{}` has only bridges' ports, where no traffic starts or ends", network.name));
        return Err(error.with_help("name another network, or give this one `stations`"));
    }
    Ok(network)
}

pub fn ordinary(network: &Network) -> Range<u32> {
    network.first_station.0..network.station(network.stations).0
}

pub fn network_of(networks: &[Network], station: StationId) -> NetworkId {
    NetworkId(networks.partition_point(|network| network.first_station <= station) as u32 - 1)
}

pub fn name_of(networks: &[Network], station: StationId) -> String {
    let network = &networks[network_of(networks, station).index()];
    format!("{}.{}", network.name, station.0 - network.first_station.0)
}

/// The same stations, ascending and each once. No range grows past its network.
pub fn disjoint(mut ranges: Vec<Range<u32>>) -> Vec<Range<u32>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
    ranges
}

/// Leaves out of whole networks the stations that can only answer, and refuses one that is named.
pub fn able_to_send(networks: &[Network], senders: Vec<Range<u32>>) -> Result<Vec<Range<u32>>> {
    let mut able = Vec::new();
    for range in senders {
        let network = &networks[network_of(networks, StationId(range.start)).index()];
        let only_answers = |station: &u32| {
            method::protocol(network).is_some_and(|it| it.only_answers(station - network.first_station.0))
        };
        let Some(first) = method::protocol(network).and_then(|_| range.clone().find(only_answers)) else {
            able.push(range);
            continue;
        };
        if range != ordinary(network) || range.clone().all(|station| only_answers(&station)) {
            let error = Error::new(format!(
                "`{}` is a slave, which sends nothing but replies",
                name_of(networks, StationId(first))
            ));
            return Err(error.with_help("have a master send to it, and give that traffic a `reply`"));
        }
        able.extend(range.filter(|station| !only_answers(station)).map(|station| station..station + 1));
    }
    Ok(able)
}
