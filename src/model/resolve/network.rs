//! The `[network.NAME]` sections.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::cable::{Layout, add_transceivers, links};
use super::errors;
use super::section::{Named, Section};
use crate::methods::kinds::{self, Listed};
use crate::methods::method;
use crate::model::ids::{NetworkId, StationId};
use crate::model::profile::{Profile, Shape};
use crate::model::spec::{Discipline, Domain, Network, Oversize, QueueLimit};
use crate::model::tree::Node;
use crate::model::wiring::Wiring;
use crate::model::{catalog, keys, limits, units};
use crate::{Error, Result};

/// By network's name.
pub type Profiles = BTreeMap<String, Profile>;

/// A network's section, with the keys and defaults of its kind.
pub fn section<'a>(path: String, node: &'a Node, profiles: &Profiles) -> Result<Section<'a>> {
    let given = node.as_table().and_then(|table| table.get("kind")).and_then(Node::as_scalar);
    let logged = profiles.get(path.strip_prefix("network.").unwrap_or(&path));
    let listed = match given.map(|word| kind(word, logged)) {
        Some(Ok(listed)) => listed,
        _ => catalog::section(path.clone(), node, kinds::keys())?.read("kind", kinds::named)?,
    };
    catalog::network_section(path, node, listed)
}

fn kind(word: &str, logged: Option<&Profile>) -> Result<&'static Listed> {
    logged.map_or_else(|| kinds::named(word), |profile| Ok(kinds::foreign(profile.shape())))
}

/// The sections as a model file would give them, each kind in its one spelling.
pub fn to_json(sections: &Named, networks: &[Network]) -> Json {
    let entry = |((name, section), network): (&(&str, Section), &Network)| {
        let mut keys = section.to_json();
        keys["kind"] = network.kind.as_str().into();
        ((*name).to_owned(), keys)
    };
    sections.iter().zip(networks).map(entry).collect()
}

/// The networks, as yet without ports and station numbers, and the layout of each one's cable.
pub fn all(
    sections: &Named,
    ports: &FxHashMap<String, u32>,
    profiles: &Profiles,
) -> Result<(Vec<Network>, Vec<Option<Layout>>)> {
    let mut total = 0;
    let each = |(name, section): &(&str, Section)| {
        let (network, layout) = resolve(name, section, ports.get(*name).copied().unwrap_or(0), profiles.get(*name))?;
        total += u64::from(network.stations);
        if total > limits::STATIONS {
            let error = Error::new(format!("the model is over the limit of {} stations in all", limits::STATIONS));
            return Err(section.error_at("stations", error));
        }
        if let Some((owner, index)) = name.rsplit_once('.')
            && index.parse::<u32>().is_ok()
            && sections.binary_search_by_key(&owner, |(name, _)| name).is_ok()
        {
            return Err(section.error(Error::new(format!("this name reads as a station of `{owner}`"))));
        }
        Ok((network, layout))
    };
    sections.iter().map(each).collect()
}

fn resolve(name: &str, section: &Section, ports: u32, logged: Option<&Profile>) -> Result<(Network, Option<Layout>)> {
    let (word, kind) = section.read("kind", |word| Ok((word.to_owned(), kind(word, logged)?.kind)))?;
    let (rate, stations, layout) = if kind.shape == Shape::Servers {
        (section.optional("rate", units::rate)?, 1, None)
    } else if kind.shape.is_full_duplex() {
        let count = if kind.shape == Shape::Link { stations_of_link } else { stations };
        (Some(section.read("rate", units::rate)?), count(section, ports)?, None)
    } else {
        let (rate, stations) = (section.read("rate", units::rate)?, stations(section, ports)?);
        (Some(rate), stations, Some(Layout::new(section, kind.shape.stretches(stations + ports), rate)?))
    };
    let mut cable = layout.map(|layout| layout.cable(section, stations)).transpose()?;
    if kind.shape.is_full_duplex() {
        cable = Some(links(section, kind.shape, stations)?);
    }
    let (method, profile) =
        (kind.read)(section, &Wiring { name, rate, cable: cable.as_ref(), stations: stations + ports, ports })?;
    let (kind, mut profile) = logged.map_or((kind.name.to_owned(), profile), |logged| (word, logged.clone()));
    cable.iter_mut().for_each(|cable| add_transceivers(cable, &profile, stations + ports));
    let bit_errors = rate.filter(|_| cable.is_some()).map_or(Ok(None), |rate| errors::bit_errors(section, rate))?;
    if bit_errors.is_some() {
        profile.admit_faults();
    }
    let overhead = section.read("overhead", units::bits)?;
    let given_max =
        section.optional("max_frame", |text| max_frame(text, overhead, &profile, method.longest_frame()))?;
    let implied_max = method.longest_frame().filter(|_| given_max.is_none());
    if let Some((bits, why)) = implied_max.filter(|(bits, _)| *bits <= overhead) {
        let error = Error::new(format!("this leaves no room for data in a frame of {bits} bits, and {why}"));
        return Err(section.error_at("overhead", error));
    }
    let disciplines = [Discipline::Priority, Discipline::Fifo, Discipline::Lifo];
    let network = Network {
        name: name.to_owned(),
        rate,
        first_station: StationId(0),
        stations,
        ports: Vec::new(),
        sides: Vec::new(),
        listeners: Vec::new(),
        domain: Domain { first: NetworkId(0), stations },
        queue_limit: queue_limit(section, &profile)?,
        discipline: section.pick("discipline", keys::DISCIPLINES, &disciplines)?,
        overhead,
        max_frame: given_max.or(implied_max.map(|(bits, _)| bits)),
        implied_max_frame: implied_max.map(|(_, why)| why),
        bit_errors,
        oversize: section.pick("oversize", keys::OVERSIZES, &[Oversize::Fragment, Oversize::Drop])?,
        kind,
        profile,
        method: method::opaque(method),
        cable,
    };
    Ok((network, layout))
}

fn stations(section: &Section, ports: u32) -> Result<u32> {
    let stations = section.whole("stations", 0..=limits::STATIONS_PER_NETWORK)? as u32;
    if stations == 0 && ports < 2 {
        let error = Error::new("a network with no stations can only carry frames from one bridge to another");
        return Err(
            section.error_at("stations", error.with_help("give it a station or more, or join two bridges to it"))
        );
    }
    Ok(stations)
}

/// Those of its two ends that are no bridge's.
fn stations_of_link(section: &Section, ports: u32) -> Result<u32> {
    let help = "for more, use the kind `switch`";
    let Some(left) = 2_u32.checked_sub(ports) else {
        return Err(
            section.error(Error::new(format!("a link has two ends, but {ports} ports are on it")).with_help(help))
        );
    };
    match section.optional_whole("stations", 0..=u64::MAX)? {
        Some(given) if given != u64::from(left) => {
            let error = Error::new(format!("a link has two ends, and bridges take {ports}, so `stations` is {left}"));
            Err(section.error_at("stations", error.with_help(format!("leave it out; {help}"))))
        }
        _ => Ok(left),
    }
}

fn queue_limit(section: &Section, profile: &Profile) -> Result<QueueLimit> {
    let queue_limit =
        match (section.optional_whole("buffer", 0..=u64::MAX)?, section.optional_whole("capacity", 1..=u64::MAX)?) {
            (Some(places), _) => QueueLimit::Buffer(places),
            (_, Some(places)) => QueueLimit::Capacity(places),
            _ => QueueLimit::Unlimited,
        };
    let servers = profile.servers();
    match queue_limit {
        QueueLimit::Buffer(0) if profile.shape() == Shape::Ring => {
            Err(section.error_at("buffer", no_buffer_on_a_ring()))
        }
        QueueLimit::Capacity(places) if places < u64::from(servers) => {
            let error = Error::new(format!("{places} places are fewer than the {servers} servers"));
            Err(section.error_at("capacity", error.with_help("`capacity` counts frames in service; `buffer` does not")))
        }
        _ => Ok(queue_limit),
    }
}

pub fn no_buffer_on_a_ring() -> Error {
    Error::new("on a ring every frame waits for the token, so with no waiting place all would be dropped")
        .with_help("give a buffer of 1 or more")
}

fn max_frame(text: &str, overhead: u64, profile: &Profile, longest: Option<(u64, &str)>) -> Result<u64> {
    let min_frame = profile.min_frame;
    match units::bits(text)? {
        bits if bits <= overhead => {
            Err(Error::new(format!("{bits} bits leave no room for data beside an overhead of {overhead} bits")))
        }
        bits if bits < min_frame => {
            Err(Error::new(format!("{bits} bits are less than the `min_frame` of {min_frame} bits")))
        }
        bits if let Some((most, why)) = longest.filter(|(most, _)| bits > *most) => {
            Err(Error::new(format!("{bits} bits are too long: {why}"))
                .with_help(format!("give {} B or less", most / 8)))
        }
        bits => Ok(bits),
    }
}
