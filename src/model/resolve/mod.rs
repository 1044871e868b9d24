//! From a draft's keys to a validated model.

mod advice;
mod bridge;
mod bridge_advice;
mod cable;
mod columns;
mod errors;
mod explore;
pub mod fault;
mod learning;
mod network;
pub mod reach;
mod replies;
pub mod require;
mod run;
pub mod section;
mod sends;
pub mod stations;
mod traffic;

use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value as Json};

pub use network::Profiles;
#[cfg(feature = "cli")]
pub use reach::FrameClass;
pub use reach::Reach;
pub use run::to_json as run_json;

use self::section::{Named, Section};
use super::fault::Faults;
use super::keys::{self, Key};
use super::spec::{Model, Traffic};
use super::suggest::quote;
use super::tree::{Node, Table, Value};
use super::{catalog, limits};
use crate::input::PACKED_ENDINGS;
use crate::methods::USUAL_KIND;
use crate::{Error, Result};

/// `profiles` are a log's, for those of its networks whose kind this build lacks.
pub fn model(root: &Table, path: Option<&Path>, profiles: &Profiles) -> Result<Model> {
    if let Some((name, node)) = root.iter().find(|(name, _)| !keys::TOP_LEVEL.contains(&name.as_str())) {
        return Err(node.origin.blame_key(catalog::unknown_section(name)));
    }
    let network_sections =
        named(root, "network", limits::NETWORKS, |path, node| network::section(path, node, profiles))?;
    let bridge_sections = named(root, "bridge", limits::SECTIONS, plain(keys::BRIDGE))?;
    let traffic_sections = named(root, "traffic", limits::SECTIONS, plain(keys::TRAFFIC))?;
    let fault_sections = named(root, "fault", limits::SECTIONS, plain(keys::FAULT))?;
    let require_sections = named(root, "require", limits::SECTIONS, plain(keys::REQUIRE))?;
    let route_sections = routes(root)?;
    require(&network_sections, "network", &format!("[network.lan] with kind = {USUAL_KIND} and stations = 20"), path)?;

    let (mut networks, layouts) = network::all(&network_sections, &bridge::port_counts(&bridge_sections), profiles)?;
    let bridges = bridge::all(&bridge_sections, &mut networks, &layouts)?;
    let routes = bridge::routes(&route_sections, &networks, &bridges)?;
    let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
    let traffic: Vec<Traffic> = traffic::all(&traffic_sections, &mut Reach::new(&networks, &bridges, &routes), folder)?;
    if traffic.iter().any(|traffic| traffic.replies.is_some()) {
        networks.iter_mut().for_each(|network| network.profile.admit_replies());
    }
    let run = run::resolve(root.get("run"), &networks, &traffic)?;
    let faults =
        fault_sections.iter().map(|(name, section)| fault::resolve(name, section, &mut networks, &bridges, run.tick));
    let faults = Faults::new(faults.collect::<Result<_>>()?);
    let requirements = require_sections.iter().map(|(name, section)| require::resolve(name, section, &traffic));
    let requirements = requirements.collect::<Result<_>>()?;
    let search = Arc::new(explore::resolve(root.get("explore"), &networks, &bridges)?);

    // Stations may talk among themselves, with nothing but the clock or the last fault to end the run.
    if run.duration.is_none() && faults.is_empty() {
        let example = "[traffic.data] with load = 0.5 and size = \"500 B\", or give the run a `duration`";
        require(&traffic_sections, "traffic", example, path)?;
    }

    let mut sections = Map::new();
    sections.insert("network".into(), network::to_json(&network_sections, &networks));
    sections.insert("bridge".into(), to_json(&bridge_sections));
    sections.insert("route".into(), route_sections.iter().map(Section::to_json).collect());
    sections.insert("traffic".into(), to_json(&traffic_sections));
    for (name, named) in [("fault", &fault_sections), ("require", &require_sections)] {
        sections.extend((!named.is_empty()).then(|| (name.to_owned(), to_json(named))));
    }
    let mut model = Model {
        name: name(root, path)?,
        run,
        networks,
        bridges,
        traffic,
        routes,
        faults,
        requirements,
        search,
        warnings: Vec::new(),
        sections: Arc::new(sections),
        recordings: Arc::default(),
    };
    model.warnings = advice::all(&model);
    Ok(model)
}

fn name(root: &Table, path: Option<&Path>) -> Result<String> {
    let Some(node) = root.get("name") else {
        let is_packed = |path: &&Path| PACKED_ENDINGS.iter().any(|ending| path.extension() == Some(ending.as_ref()));
        let unpacked = path.filter(is_packed).and_then(Path::file_stem).map(Path::new);
        let stem = unpacked.or(path).and_then(Path::file_stem).unwrap_or_default().to_string_lossy();
        return Ok(check_name(&stem).unwrap_or("model").to_owned());
    };
    let name = node.as_scalar().ok_or_else(|| Error::new("the model's name must be text"));
    name.and_then(check_name).map(str::to_owned).map_err(|error| node.origin.blame(error))
}

fn check_name(name: &str) -> Result<&str> {
    let fault = if name.trim().is_empty() {
        "is empty".to_owned()
    } else if name.contains(char::is_control) {
        "holds a control character".to_owned()
    } else if name.chars().count() > limits::NAME_LENGTH {
        format!("is over the limit of {} characters", limits::NAME_LENGTH)
    } else {
        return Ok(name);
    };
    Err(Error::new(format!("the name {} {fault}", quote(name))))
}

fn plain<'a>(keys: &'static [Key]) -> impl Fn(String, &'a Node) -> Result<Section<'a>> {
    move |path, node| catalog::section(path, node, keys)
}

fn named<'a>(
    root: &'a Table,
    what: &str,
    limit: usize,
    section: impl Fn(String, &'a Node) -> Result<Section<'a>>,
) -> Result<Named<'a>> {
    let Some(holder) = root.get(what) else { return Ok(Vec::new()) };
    let unnamed = || {
        let error = Error::new(format!("each {what} needs a name"));
        holder.origin.blame_key(error.with_help(format!("begin each with [{what}.NAME], such as [{what}.main]")))
    };
    let table = holder.as_table().ok_or_else(unnamed)?;
    check_count(holder, what, table.len(), limit)?;
    let mut sections = Vec::new();
    for (name, node) in table {
        node.as_table().ok_or_else(unnamed)?;
        check_name(name).map_err(|error| node.origin.blame_key(error))?;
        sections.push((name.as_str(), section(format!("{what}.{name}"), node)?));
    }
    sections.sort_by_key(|(name, _)| *name);
    Ok(sections)
}

fn routes(root: &Table) -> Result<Vec<Section<'_>>> {
    let Some(holder) = root.get("route") else { return Ok(Vec::new()) };
    let Value::List(routes) = &holder.value else {
        let error = Error::new("routes form a list").with_help("begin each with [[route]], in double brackets");
        return Err(holder.origin.blame_key(error));
    };
    check_count(holder, "route", routes.len(), limits::SECTIONS)?;
    routes.iter().enumerate().map(|(index, node)| plain(keys::ROUTE)(format!("route.{index}"), node)).collect()
}

fn check_count(holder: &Node, what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        return Err(holder
            .origin
            .blame_key(Error::new(format!("{count} {what} sections are over the limit of {limit}"))));
    }
    Ok(())
}

fn require(sections: &Named, what: &str, example: &str, path: Option<&Path>) -> Result<()> {
    if !sections.is_empty() {
        return Ok(());
    }
    let error = Error::new(format!("the model has no {what}")).with_help(format!("add a section such as {example}"));
    Err(match path {
        Some(path) => error.at(path.display().to_string()),
        None => error,
    })
}

fn to_json(sections: &Named) -> Json {
    sections.iter().map(|(name, section)| ((*name).to_owned(), section.to_json())).collect()
}
