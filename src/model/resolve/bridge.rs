//! The `[bridge.NAME]` and `[[route]]` sections.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cable::Layout;
use super::reach::check_priority;
use super::section::{Field, Named, Section};
use super::stations::network_named;
use super::{learning, network};
use crate::kernel::Duration;
use crate::model::bridge::Gateway;
use crate::model::distribution::Distribution;
use crate::model::groups::Groups;
use crate::model::ids::{NetworkId, StationId};
use crate::model::spec::{Bridge, Cable, Domain, Network, Placement, Route};
use crate::model::suggest::{self, quote};
use crate::model::tree::normal_name;
use crate::model::{keys, limits, units};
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
    let each = |(index, (name, section)): (usize, &(&str, Section))| resolve((index, name), section, networks, layouts);
    let mut bridges: Vec<_> = sections.iter().enumerate().map(each).collect::<Result<_>>()?;
    learning::check_addresses(sections, &bridges)?;
    for (index, bridge) in bridges.iter().enumerate() {
        for (side, id) in bridge.between.iter().enumerate() {
            networks[id.index()].ports.push(index);
            networks[id.index()].sides.push(side);
        }
    }
    let mut next = 0;
    for network in networks.iter_mut() {
        network.first_station = StationId(next);
        next += network.station_count();
        for port in 0..network.ports.len() {
            let (bridge, station) =
                (&mut bridges[network.ports[port]], network.station(network.stations + port as u32));
            bridge.ports[network.sides[port]] = station;
            network.listeners.extend(bridge.learning.is_some().then_some(station));
            if bridge.learning.is_some() || bridge.gateway.is_some() {
                network.profile.admit_bridging();
            }
        }
    }
    find_domains(networks, &bridges);
    if networks.iter().any(Network::floods) {
        networks.iter_mut().for_each(|network| network.profile.admit_copies());
    }
    Ok(bridges)
}

fn find_domains(networks: &mut [Network], bridges: &[Bridge]) {
    let mut groups = Groups::joined_by(networks.len(), bridges.iter().filter(|bridge| bridge.learning.is_some()));
    let firsts: Vec<_> = (0..networks.len() as u32).map(|id| groups.of(NetworkId(id))).collect();
    let mut stations = vec![0; networks.len()];
    networks.iter().zip(&firsts).for_each(|(network, first)| stations[first.index()] += network.stations);
    for (network, first) in networks.iter_mut().zip(firsts) {
        network.domain = Domain { first, stations: stations[first.index()] };
    }
}

fn resolve(
    (index, name): (usize, &str),
    section: &Section,
    networks: &[Network],
    layouts: &[Option<Layout>],
) -> Result<Bridge> {
    let field = section.need("between")?;
    let items = field.items();
    if !(2..=limits::PORTS).contains(&items.len()) {
        return Err(
            field.error(Error::new(format!("this must be a list of two networks or more, up to {}", limits::PORTS)))
        );
    }
    let between: Vec<_> =
        items.iter().map(|it| it.read(|name| network_named(networks, name))).collect::<Result<_>>()?;
    let sides: Vec<_> = between.iter().map(|id| &networks[id.index()]).collect();
    let learning = learning::resolve(index, section, &sides)?;
    if learning.is_none() && between.iter().all(|id| *id == between[0]) {
        let error = Error::new("a bridge joins two different networks");
        return Err(items[1].error(error.with_help("only a learning bridge can have all its ports on one")));
    }
    let distances = section.get("at").map(|field| (field, field.items()));
    if let Some((field, _)) = distances.as_ref().filter(|(_, items)| items.len() != sides.len()) {
        let count = if sides.len() == 2 { "two".to_owned() } else { sides.len().to_string() };
        return Err(field.error(Error::new(format!("this must be a list of {count} distances, one on each network"))));
    }
    let at = |side: usize| {
        port_place(
            section,
            distances.as_ref().map(|(_, items)| items[side]),
            sides[side],
            layouts[between[side].index()],
        )
    };
    let buffer = section.optional_whole("buffer", 0..=u64::MAX)?;
    if buffer == Some(0) && sides.iter().any(|network| network.profile.ring().is_some()) {
        return Err(section.error_at("buffer", network::no_buffer_on_a_ring()));
    }
    Ok(Bridge {
        name: name.to_owned(),
        ports: vec![StationId(0); between.len()],
        at: (0..between.len()).map(at).collect::<Result<_>>()?,
        between,
        buffer,
        delay: section.read("delay", units::duration)?,
        priority: section.read("priority", |text| priority(text, &sides))?,
        learning,
        gateway: gateway(section)?,
    })
}

fn gateway(section: &Section) -> Result<Option<Gateway>> {
    let times = |text: &str| match units::distribution(text, units::Dimension::Time)? {
        Distribution::Sequence(_) => Err(Error::new("a sequence ends, and a processor needs a time for every frame")
            .with_help("give one time, or a distribution such as \"exponential(100 us)\"")),
        times => Ok(times),
    };
    match (section.optional("processing", times)?, section.optional_whole("processing_buffer", 0..=u64::MAX)?) {
        (None, Some(_)) => {
            let error = Error::new("this bridge has no processor").with_help("add `processing`, or remove this key");
            Err(section.error_at("processing_buffer", error))
        }
        (processing, buffer) => Ok(processing.map(|processing| Gateway { processing, buffer })),
    }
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
        None if network.profile.is_full_duplex() => {
            Err(Error::new(format!("a port of `{}` is at the end of its link", network.name))
                .with_help("write \"auto\" for it"))
        }
        None => {
            Err(Error::new(format!("the queue `{}` has no cable", network.name)).with_help("write \"auto\" for it"))
        }
    };
    let place = distance.map(|field| field.read(place)).transpose()?.flatten();
    if place.is_none() && matches!(network.cable(), Some(Cable { placement: Placement::Listed(_), .. })) {
        let error =
            Error::new(format!("`{}` lists its stations' places, so this bridge's port needs one too", network.name));
        return Err(
            section.error_at("at", error.with_help("give every port's distance, such as at = [\"0 m\", \"auto\"]"))
        );
    }
    Ok(place)
}

fn priority(text: &str, sides: &[&Network]) -> Result<Option<u8>> {
    if text.trim().eq_ignore_ascii_case("keep") {
        return Ok(None);
    }
    let priority =
        units::whole(text, 0..=255).map_err(|error| error.with_help("give a priority from 0 to 255, or \"keep\""))?;
    sides.iter().try_for_each(|network| check_priority(network, priority as u8))?;
    Ok(Some(priority as u8))
}

pub fn routes(sections: &[Section], networks: &[Network], bridges: &[Bridge]) -> Result<Vec<Route>> {
    let first_bridge = |hop: &[NetworkId]| {
        let mut on_first = networks[hop[0].index()].ports.iter().copied();
        on_first.find(|bridge| bridges[*bridge].between.contains(&hop[1]) && bridges[*bridge].learning.is_none())
    };
    let mut ends = FxHashSet::default();
    let each = |section: &Section| {
        let field = section.need("path")?;
        let path = path(field, networks)?;
        if !ends.insert((path[0], path[path.len() - 1])) {
            return Err(field.error(Error::new("an earlier route has the same first and last network")));
        }
        let hop = |(hop, item): (&[NetworkId], &Field)| {
            first_bridge(hop).ok_or_else(|| {
                let [near, far] = [0, 1].map(|end| &networks[hop[end].index()].name);
                if bridges.iter().any(|bridge| hop.iter().all(|end| bridge.between.contains(end))) {
                    return item.error(follows_no_route(&format!("the bridge between `{near}` and `{far}`")));
                }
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

fn follows_no_route(bridge: &str) -> Error {
    Error::new(format!("{bridge} learns, and so follows no route"))
        .with_help("remove the route, or steer a spanning tree with `costs`")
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
        if bridges[index].learning.is_some() {
            return Err(follows_no_route(&format!("the bridge `{name}`")));
        }
        Ok(index)
    };
    items.iter().zip(path.windows(2)).map(|(item, hop)| item.read(|name| bridge(name, hop))).collect()
}
