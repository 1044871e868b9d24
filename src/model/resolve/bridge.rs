//! The `[bridge.NAME]` and `[[route]]` sections.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cable::Layout;
use super::network;
use super::reach::check_priority;
use super::section::{Field, Named, Section};
use super::stations::network_named;
use crate::kernel::Duration;
use crate::model::ids::{NetworkId, StationId};
use crate::model::spec::{Bridge, Cable, Network, Placement, Route};
use crate::model::suggest::{self, quote};
use crate::model::tree::normal_name;
use crate::model::{keys, units};
use crate::{Error, Result};

/// How many ports each network's name is given. [`all`] checks the names.
pub fn port_counts(sections: &Named) -> FxHashMap<String, u32> {
    let mut counts = FxHashMap::default();
    let ends = sections.iter().filter_map(|(_, section)| section.get("between")).flat_map(|field| field.items());
    for name in ends.filter_map(|end| end.node.as_scalar()) {
        *counts.entry(normal_name(name)).or_default() += 1;
    }
    counts
}

/// The bridges. Gives the networks their ports, and then all stations their numbers.
pub fn all(sections: &Named, networks: &mut [Network], layouts: &[Option<Layout>]) -> Result<Vec<Bridge>> {
    let each = |(name, section): &(&str, Section)| resolve(name, section, networks, layouts);
    let mut bridges: Vec<_> = sections.iter().map(each).collect::<Result<_>>()?;
    for (index, bridge) in bridges.iter().enumerate() {
        for id in bridge.between {
            networks[id.index()].ports.push(index);
        }
    }
    let mut next = 0;
    for (id, network) in (0..).map(NetworkId).zip(networks) {
        network.first_station = StationId(next);
        next += network.station_count();
        for (index, bridge) in (network.stations..).zip(&network.ports) {
            let Bridge { between, ports, .. } = &mut bridges[*bridge];
            ports[usize::from(between[1] == id)] = network.station(index);
        }
    }
    Ok(bridges)
}

fn resolve(name: &str, section: &Section, networks: &[Network], layouts: &[Option<Layout>]) -> Result<Bridge> {
    let [near, far] = pair(section.need("between")?, "networks")?;
    let between = [near.read(|name| network_named(networks, name))?, far.read(|name| network_named(networks, name))?];
    if between[0] == between[1] {
        return Err(far.error(Error::new("a bridge joins two different networks")));
    }
    let sides = between.map(|id| &networks[id.index()]);
    let distances = section.get("at").map(|field| pair(field, "distances, one on each network")).transpose()?;
    let at = |side: usize| {
        port_place(section, distances.map(|pair| pair[side]), sides[side], layouts[between[side].index()])
    };
    let buffer = section.optional_whole("buffer", 0..=u64::MAX)?;
    if buffer == Some(0) && sides.iter().any(|network| network.profile.ring().is_some()) {
        return Err(section.error_at("buffer", network::no_buffer_on_a_ring()));
    }
    Ok(Bridge {
        name: name.to_owned(),
        between,
        ports: [StationId(0); 2],
        at: [at(0)?, at(1)?],
        buffer,
        delay: section.read("delay", units::duration)?,
        priority: section.read("priority", |text| priority(text, sides))?,
    })
}

fn pair<'a>(field: Field<'a>, what: &str) -> Result<[Field<'a>; 2]> {
    field.items().try_into().map_err(|_| field.error(Error::new(format!("this must be a list of two {what}"))))
}

fn port_place(
    section: &Section,
    distance: Option<Field>,
    network: &Network,
    layout: Option<Layout>,
) -> Result<Option<Duration>> {
    let place = |text: &str| match layout {
        _ if keys::choose(text, &["auto", "none"]).is_ok() => Ok(None),
        Some(layout) => layout.place(text).map(Some),
        None if units::metres(text)? == 0.into() => Ok(None),
        None => {
            Err(Error::new(format!("the queue `{}` has no cable", network.name)).with_help("write \"auto\" for it"))
        }
    };
    let place = distance.map(|field| field.read(place)).transpose()?.flatten();
    if place.is_none() && matches!(network.cable(), Some(Cable { placement: Placement::Listed(_), .. })) {
        let error =
            Error::new(format!("`{}` lists its stations' places, so this bridge's port needs one too", network.name));
        return Err(
            section.error_at("at", error.with_help("give both ports' distances, such as at = [\"0 m\", \"auto\"]"))
        );
    }
    Ok(place)
}

fn priority(text: &str, sides: [&Network; 2]) -> Result<Option<u8>> {
    if text.trim().eq_ignore_ascii_case("keep") {
        return Ok(None);
    }
    let priority =
        units::whole(text, 0..=255).map_err(|error| error.with_help("give a priority from 0 to 255, or \"keep\""))?;
    sides.into_iter().try_for_each(|network| check_priority(network, priority as u8))?;
    Ok(Some(priority as u8))
}

pub fn routes(sections: &[Section], networks: &[Network], bridges: &[Bridge]) -> Result<Vec<Route>> {
    let mut first_bridge = FxHashMap::default();
    for (index, Bridge { between: [near, far], .. }) in bridges.iter().enumerate().rev() {
        first_bridge.extend([([*near, *far], index), ([*far, *near], index)]);
    }
    let mut ends = FxHashSet::default();
    let each = |section: &Section| {
        let field = section.need("path")?;
        let path = path(field, networks)?;
        if !ends.insert((path[0], path[path.len() - 1])) {
            return Err(field.error(Error::new("an earlier route has the same first and last network")));
        }
        let hop = |(hop, item): (&[NetworkId], &Field)| {
            first_bridge.get(hop).copied().ok_or_else(|| {
                let [near, far] = [0, 1].map(|end| &networks[hop[end].index()].name);
                let error = Error::new(format!("no bridge joins `{near}` and `{far}`"));
                item.error(error.with_help(format!("add a bridge with between = [\"{near}\", \"{far}\"]")))
            })
        };
        let by_name = path.windows(2).zip(&field.items()[1..]).map(hop).collect::<Result<_>>()?;
        let chosen = section.get("via").map(|field| via(field, &path, bridges)).transpose()?;
        Ok(Route { path, bridges: chosen.unwrap_or(by_name) })
    };
    sections.iter().map(each).collect()
}

fn path(field: Field, networks: &[Network]) -> Result<Vec<NetworkId>> {
    let mut seen = FxHashSet::default();
    let mut step = |name| match network_named(networks, name)? {
        id if seen.insert(id) => Ok(id),
        _ => Err(Error::new(format!("the path passes {} twice", quote(name)))),
    };
    let path: Vec<_> = field.items().iter().map(|item| item.read(&mut step)).collect::<Result<_>>()?;
    if path.len() < 2 {
        return Err(field.error(Error::new("a path lists two networks or more")));
    }
    Ok(path)
}

fn via(field: Field, path: &[NetworkId], bridges: &[Bridge]) -> Result<Vec<usize>> {
    let (items, hops) = (field.items(), path.len() - 1);
    if items.len() != hops {
        return Err(field.error(Error::new(format!("name one bridge for each hop: {hops}, not {}", items.len()))));
    }
    let bridge = |name: &str, hop: &[NetworkId]| {
        let name = normal_name(name);
        let index = bridges.binary_search_by(|bridge| bridge.name.cmp(&name)).map_err(|_| {
            let names = bridges.iter().map(|bridge| bridge.name.as_str());
            Error::new(format!("there is no bridge {}", quote(&name))).with_help(suggest::hint(&name, names))
        })?;
        if !hop.iter().all(|end| bridges[index].between.contains(end)) {
            return Err(Error::new(format!("the bridge `{name}` does not join the two networks of this hop")));
        }
        Ok(index)
    };
    items.iter().zip(path.windows(2)).map(|(item, hop)| item.read(|name| bridge(name, hop))).collect()
}
