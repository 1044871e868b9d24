//! The `[explore]` section.

use super::section::{Field, Section};
use super::{fault, stations};
use crate::model::axis::Axis;
use crate::model::fault::FaultKind;
use crate::model::ids::StationId;
use crate::model::search::{Search, Target};
use crate::model::spec::{Bridge, Network};
use crate::model::tree::{Node, normal_name};
use crate::model::{catalog, keys, units};
use crate::{Error, Result};

/// More faults than this in one case would explain nothing.
const MOST_FAULTS: u64 = 100;
const MOST_FRAMES: u64 = 1_000_000;

pub fn resolve(node: Option<&Node>, networks: &[Network], bridges: &[Bridge]) -> Result<Search> {
    let blank = Node::blank();
    let section = &catalog::section("explore".to_owned(), node.unwrap_or(&blank), keys::EXPLORE)?;
    Ok(Search {
        faults: section.get("faults").map_or(Ok(Vec::new()), |field| faults(field, section, networks, bridges))?,
        most_faults: section.whole("most_faults", 1..=MOST_FAULTS)?,
        longest: section.optional("longest", units::some_time)?,
        then: section.optional("then", units::duration)?,
        frames: section.optional_whole("frames", 1..=MOST_FRAMES)?,
        vary: section
            .get("vary")
            .map_or(Ok(Vec::new()), |field| field.table().and_then(|_| Axis::all_in(field.node)))?,
        states: texts(section, "states")?,
        most_steps: section.whole("most_steps", 1000..=u64::MAX)?,
        found: texts(section, "found")?.pop(),
        changed: texts(section, "changed")?,
    })
}

fn texts(section: &Section, key: &str) -> Result<Vec<String>> {
    let items = section.get(key).map(|field| field.items()).unwrap_or_default();
    items.iter().map(|item| item.read(|text| Ok(text.to_owned()))).collect()
}

fn faults(
    field: Field,
    section: &Section,
    networks: &[Network],
    bridges: &[Bridge],
) -> Result<Vec<(FaultKind, Vec<Target>)>> {
    let (candidates, mut wanted) = (candidates(section, networks, bridges)?, Vec::new());
    let targets_of = |kind: &FaultKind| -> Vec<_> {
        let strike = |name: &String| {
            let stations = fault::strikes(kind, name, networks, bridges)?;
            Some(Target { name: name.as_str().into(), stations: stations.into() })
        };
        candidates.iter().filter_map(strike).collect()
    };
    for item in field.items() {
        match item.read(|text| keys::choose(text, &[keys::FAULTS, &["all"]].concat()))? {
            "all" if candidates.is_empty() => {
                return Err(section.error_at("targets", Error::new("the list names nothing for a fault to strike")));
            }
            "all" => wanted.extend(keys::FAULTS),
            word if targets_of(&fault::plain_kind(word)).is_empty() => {
                let error = Error::new(format!("there is nothing that a fault of kind `{word}` can strike"));
                return Err(item.error(error.with_help("leave it out; docs/faults.md gives each kind's targets")));
            }
            word => wanted.push(word),
        }
    }
    // In the table's order, so that the order in which they are written changes no case.
    let kinds = keys::FAULTS.iter().filter(|word| wanted.contains(word)).map(|word| fault::plain_kind(word));
    Ok(kinds.map(|kind| (targets_of(&kind), kind)).filter(|it| !it.0.is_empty()).map(|it| (it.1, it.0)).collect())
}

/// The names of each station, port, network and bridge that `targets` allows.
fn candidates(section: &Section, networks: &[Network], bridges: &[Bridge]) -> Result<Vec<String>> {
    let name_of = |station| stations::name_of(networks, station);
    let of_network = |it: &Network| [it.name.clone()].into_iter().chain(it.members().map(name_of)).collect::<Vec<_>>();
    let Some(field) = section.get("targets") else {
        return Ok(networks.iter().flat_map(of_network).chain(bridges.iter().map(|it| it.name.clone())).collect());
    };
    let mut names = Vec::new();
    for item in field.items() {
        names.extend(item.read(|text| {
            let name = normal_name(text.trim());
            Ok(match (networks.iter().find(|it| it.name == name), bridges.iter().find(|it| it.name == name)) {
                (Some(network), _) => of_network(network),
                (_, Some(bridge)) => [name].into_iter().chain(bridge.ports.iter().copied().map(name_of)).collect(),
                // This takes in a port by its bridge's name.
                _ if let Some(struck) = fault::strikes(&FaultKind::Unplug, &name, networks, bridges) => {
                    struck.into_iter().map(name_of).collect()
                }
                _ => stations::named_with_ports(networks, &name)?.map(StationId).map(name_of).collect(),
            })
        })?);
    }
    names.sort_unstable();
    names.dedup();
    Ok(names)
}
