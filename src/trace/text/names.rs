//! The names by which users pick events and stations.

use std::ops::RangeInclusive;

use crate::model::suggest::{hint, quote};
use crate::model::{StationId, Topology};
use crate::{Error, Result};

/// The stations of a name: `lan.3`, `lan.0-9`, a network's or a bridge's.
pub fn stations_named(topology: &Topology, name: &str) -> Result<Vec<StationId>> {
    let model = topology.model();
    let network_named = |name| topology.network_named(name).map(|id| &model.networks[id.index()]);
    if let Some(network) = network_named(name) {
        return Ok(network.members().collect());
    }
    if let Some(bridge) = model.bridges.iter().find(|bridge| bridge.name == name) {
        return Ok(bridge.ports.to_vec());
    }
    let (stem, indices) = name.rsplit_once('.').unwrap_or((name, ""));
    let help = match (network_named(stem), range(indices)) {
        (Some(network), Some(indices)) if *indices.end() < network.station_count().into() => {
            return Ok(indices.map(|index| network.station(index as u32)).collect());
        }
        (Some(network), _) => format!("{stem} has stations {stem}.0 to {stem}.{}", network.station_count() - 1),
        (None, _) => {
            hint(stem, model.networks.iter().map(|it| &*it.name).chain(model.bridges.iter().map(|it| &*it.name)))
        }
    };
    Err(Error::new(format!("there is no station, network or bridge {}", quote(name))).with_help(help))
}

/// A number, such as `7`, or a range, such as `7-12`.
pub(super) fn range(text: &str) -> Option<RangeInclusive<u64>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Some(first.trim().parse().ok()?..=last.trim().parse().ok()?).filter(|range| !range.is_empty())
}
