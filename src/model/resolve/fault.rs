//! The `[fault.NAME]` sections.

use std::sync::Arc;

use super::section::{Field, Section};
use super::stations::{self, network_of};
use crate::kernel::{Duration, Time};
use crate::model::fault::{Fault, FaultId, FaultKind};
use crate::model::ids::StationId;
use crate::model::profile::Shape;
use crate::model::spec::{Bridge, Network};
use crate::model::suggest::{self, quote};
use crate::model::tree::normal_name;
use crate::model::{keys, limits, units};
use crate::{Error, Result};

/// The networks that it strikes are made ready for it.
pub fn resolve(
    name: &str,
    section: &Section,
    networks: &mut [Network],
    bridges: &[Bridge],
    tick: Option<Duration>,
) -> Result<Arc<Fault>> {
    let (kind, field) = (kind(section)?, section.need("target")?);
    let (mut stations, mut names) = (Vec::new(), Vec::new());
    for item in field.items() {
        stations.extend(item.read(|text| target(&normal_name(text.trim()), &kind, networks, bridges))?);
        names.push(item.read(|text| Ok(text.trim()))?);
    }
    stations.sort_unstable();
    stations.dedup();
    check_count(field, &kind, (names.len(), stations.len()))?;
    for station in &stations {
        let network = &mut networks[network_of(networks, *station).index()];
        check_medium(&kind, network).map_err(|error| section.error_at("kind", error))?;
        network.profile.admit_faults();
    }
    let at = Time::ZERO + section.read("at", units::duration)?;
    let lasts_until = section.optional("lasting", units::some_time)?.map(|lasting| at + lasting);
    let until = section.optional("until", |text| until(text, at))?.or(lasts_until);
    let (name, id, target) = (name.to_owned(), FaultId::of(name), names.join(", "));
    Ok(Arc::new(Fault { name, id, kind, target, stations, at, until }.on_tick(tick)))
}

fn kind(section: &Section) -> Result<FaultKind> {
    let word = section.read("kind", |text| keys::choose(text, keys::FAULTS))?;
    for (key, owner) in [("ppm", "drift"), ("flip", "damage")] {
        if word != owner && section.get(key).is_some() {
            let error = Error::new(format!("`{key}` does not apply to a fault of kind `{word}`"));
            return Err(section.error_at(key, error.with_help(format!("remove it; it is for `{owner}`"))));
        }
    }
    Ok(match plain_kind(word) {
        FaultKind::Drift(_) => FaultKind::Drift(section.read("ppm", parts_in_a_billion)?),
        FaultKind::Damage(_) => FaultKind::Damage(section.get("flip").map_or(Ok(Vec::new()), flips)?),
        kind => kind,
    })
}

/// The kind that one of [`keys::FAULTS`] names, with no drift and no bits to flip.
pub fn plain_kind(word: &str) -> FaultKind {
    match word {
        "off" => FaultKind::Off,
        "unplug" => FaultKind::Unplug,
        "deaf" => FaultKind::Deaf,
        "mute" => FaultKind::Mute,
        "jabber" => FaultKind::Jabber,
        "drift" => FaultKind::Drift(0),
        "cut" => FaultKind::Cut,
        "noise" => FaultKind::Noise,
        "damage" => FaultKind::Damage(Vec::new()),
        "lose-token" => FaultKind::LoseToken,
        _ => FaultKind::ExtraToken,
    }
}

/// What a fault of this kind strikes, if the name is of one station, or else of a whole that the kind takes as one.
pub fn strikes(kind: &FaultKind, name: &str, networks: &[Network], bridges: &[Bridge]) -> Option<Vec<StationId>> {
    let takes_it = match (stations::network_named(networks, name), bridges.iter().any(|bridge| bridge.name == name)) {
        (Ok(_), _) => kind.strikes_once() || *kind == FaultKind::Noise,
        (_, is_bridge) => !is_bridge || *kind == FaultKind::Off,
    };
    let mut stations = target(name, kind, networks, bridges).ok().filter(|_| takes_it)?;
    stations.sort_unstable();
    let fits = |station: &StationId| check_medium(kind, &networks[network_of(networks, *station).index()]).is_ok();
    stations.iter().all(fits).then_some(stations)
}

fn parts_in_a_billion(ppm: &str) -> Result<i64> {
    let size = ppm.trim().trim_end_matches("ppm").trim_end();
    let (sign, size) = size.strip_prefix(['-', '−']).map_or((1, size), |size| (-1, size));
    match libm::round(units::number(size)? * 1e3) {
        parts if parts < 1e9 => Ok(sign * parts as i64),
        _ => Err(Error::new(format!("{} is not within a million either way", quote(ppm)))),
    }
}

fn flips(field: Field) -> Result<Vec<u64>> {
    let bit = |item: &Field| item.read(|text| units::whole(text, 0..=limits::FRAME_BITS));
    let mut bits: Vec<_> = field.items().iter().map(bit).collect::<Result<_>>()?;
    if bits.is_empty() {
        return Err(field.error(Error::new("the list names no bit").with_help("remove `flip`, and one is drawn")));
    }
    bits.sort_unstable();
    bits.dedup();
    Ok(bits)
}

fn until(text: &str, at: Time) -> Result<Time> {
    match Time::ZERO + units::duration(text)? {
        until if until > at => Ok(until),
        until => Err(Error::new(format!("the fault ends at {until}, which is not after its start at {at}"))
            .with_help("`until` is a time of the run; `lasting` gives a length instead")),
    }
}

/// The stations and ports that one name stands for.
fn target(name: &str, kind: &FaultKind, networks: &[Network], bridges: &[Bridge]) -> Result<Vec<StationId>> {
    let network = stations::network_named(networks, name).ok().map(|id| &networks[id.index()]);
    let bridge = bridges.iter().find(|bridge| bridge.name == name).filter(|_| network.is_none());
    let misfit = |takes: &str, help: String| {
        Err(Error::new(format!("a fault of kind `{}` strikes {takes}, not {}", kind.name(), quote(name)))
            .with_help(help))
    };
    let takes_network = matches!(kind, FaultKind::Noise | FaultKind::LoseToken | FaultKind::ExtraToken);
    if let Some(network) = network.filter(|_| takes_network || matches!(kind, FaultKind::Damage(_))) {
        return Ok(network.members().collect());
    }
    let members: Vec<_> = match bridge {
        Some(bridge) => bridge.ports.clone(),
        None if network.is_none() && !name.contains('.') => {
            let known = networks.iter().map(|it| &*it.name).chain(bridges.iter().map(|it| &*it.name));
            let error = Error::new(format!("there is no station, network or bridge {}", quote(name)));
            return Err(error.with_help(suggest::hint(name, known)));
        }
        None if let Some((stem, number)) = name.rsplit_once('.')
            && let Some(owner) = bridges.iter().find(|it| it.name == stem)
            && stations::network_named(networks, stem).is_err() =>
        {
            let port = number.parse::<usize>().ok().and_then(|number| owner.ports.get(number.checked_sub(1)?));
            let help = || format!("those of `{stem}` are {stem}.1 to {stem}.{}", owner.ports.len());
            vec![*port.ok_or_else(|| Error::new(format!("there is no port {}", quote(name))).with_help(help()))?]
        }
        None => stations::named_with_ports(networks, name)?.map(StationId).collect(),
    };
    let (home, last) = (&networks[network_of(networks, members[0]).index()], members[members.len() - 1]);
    match (kind, bridges.iter().find(|bridge| bridge.ports.contains(&last))) {
        _ if takes_network => misfit("a whole network", format!("write target = \"{}\"", home.name)),
        (FaultKind::Damage(_), _) if bridge.is_some() => misfit(
            "a network or a station",
            format!("name one port, such as \"{}\"", stations::name_of(networks, last)),
        ),
        (FaultKind::Off, Some(owner)) if bridge.is_none() => {
            misfit("stations or a whole bridge", format!("write target = \"{}\", or `unplug` the port", owner.name))
        }
        _ => Ok(members),
    }
}

fn check_count(field: Field, kind: &FaultKind, (names, stations): (usize, usize)) -> Result<()> {
    let takes = match kind {
        _ if stations == 0 => return Err(field.error(Error::new("the list names nothing"))),
        FaultKind::Jabber | FaultKind::Cut if stations > 1 => "one station",
        _ if names > 1 && (kind.strikes_once() || *kind == FaultKind::Noise) => "one target",
        _ => return Ok(()),
    };
    let error = Error::new(format!("a fault of kind `{}` takes {takes}", kind.name()));
    Err(field.error(error.with_help("name one, and add a fault for each other")))
}

fn check_medium(kind: &FaultKind, network: &Network) -> Result<()> {
    let (lacks, help) = match (kind, network.profile.shape()) {
        (FaultKind::LoseToken, _) if network.profile.token_bus.is_some() => return Ok(()),
        (FaultKind::ExtraToken, _) if network.profile.token_bus.is_some() => {
            ("no token apart from its stations", "a master that is `deaf` for a while makes a second token")
        }
        (FaultKind::LoseToken | FaultKind::ExtraToken, shape) if shape != Shape::Ring => {
            ("no token", "it is for rings")
        }
        (FaultKind::Jabber | FaultKind::Drift(_), Shape::Link | Shape::Switch) => {
            ("no shared cable and no timers", "`mute`, `noise` and `damage` spoil what is sent on it")
        }
        (FaultKind::Off, _) | (_, Shape::Bus | Shape::Ring | Shape::Link | Shape::Switch) => return Ok(()),
        (_, Shape::Servers) => ("no cable and no timers", "a queue can only be `off`"),
    };
    let message = format!(
        "`{}` cannot have a fault of kind `{}`: as `{}` it has {lacks}",
        network.name,
        kind.name(),
        network.kind
    );
    Err(Error::new(message).with_help(help))
}
