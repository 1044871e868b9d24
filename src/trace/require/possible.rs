//! Refusing a pattern that no record of a model can match, since a `never` of it would prove nothing.

use crate::methods::method::{self, Repertoire};
use crate::model::Topology;
use crate::model::requirement::Demand;
use crate::model::spec::Network;
use crate::model::suggest::{hint, quote};
use crate::records::Event;
use crate::records::field::Key;
use crate::trace::pattern::Pattern;
use crate::{Error, Result};

/// `traffic` is the one that the requirement is limited to.
pub fn check(pattern: Pattern, traffic: Option<u32>, topology: &Topology) -> Result<Pattern> {
    let networks = networks_of(&pattern, topology);
    let refuse = |why: String| Error::new(format!("no record can match {pattern}: {why}"));
    let can_have = |network: &&Network, event: &str| {
        // A test or a search may add faults.
        let mut profile = network.profile.clone();
        profile.admit_faults();
        Event::code_named(event).is_some_and(|code| profile.events.has(code))
    };
    if !Event::NAMES.iter().any(|event| pattern.suits(event) && networks.iter().any(|it| can_have(it, event))) {
        let mut kinds: Vec<_> = networks.iter().map(|network| network.kind.as_str()).collect();
        kinds.sort_unstable();
        kinds.dedup();
        return Err(refuse(format!("there is no such event on `{}`", kinds.join("` or `"))));
    }
    if traffic.is_some() && pattern.event().is_some_and(|event| FOR_NO_TRAFFIC.contains(&event)) {
        return Err(refuse("such a record belongs to no traffic".to_owned()).with_help("remove `traffic`"));
    }
    Ok(pattern)
}

/// Refuses a state or a control frame that no station has. Users' own code calls them what it likes, so this is
/// only for a run that has none.
pub fn check_names(topology: &Topology) -> Result<()> {
    let model = topology.model();
    for requirement in &model.requirements {
        let (Demand::Never(text) | Demand::Sometimes(text)) = &requirement.demand else { continue };
        let pattern = Pattern::parse(text, topology)?;
        let repertoire = |network: &Network| (network.profile.own_stations, method::of(network).repertoire(network));
        let repertoires: Vec<_> = networks_of(&pattern, topology).into_iter().map(repertoire).collect();
        for (key, what) in [(Key::State, "state"), (Key::Type, "control frame")] {
            let names = |it: &Repertoire| if key == Key::State { it.states.clone() } else { it.control_types.clone() };
            // A kind on the public interface need not declare any.
            let is_open = repertoires.iter().any(|(is_hosted, it)| *is_hosted && names(it).is_empty());
            let known: Vec<_> = repertoires.iter().flat_map(|(_, it)| names(it)).collect();
            let is_meant = key == Key::State || pattern.event() == Some("control");
            if let Some(word) = pattern.text_of(key).filter(|word| is_meant && !is_open && !known.contains(word)) {
                let error =
                    Error::new(format!("no record can match {pattern}: no station has a {what} {}", quote(word)));
                return Err(requirement.blame(if known.is_empty() {
                    error
                } else {
                    error.with_help(hint(word, known))
                }));
            }
        }
    }
    Ok(())
}

fn networks_of<'a>(pattern: &Pattern, topology: &'a Topology) -> Vec<&'a Network> {
    let is_named = |network: &&Network| {
        pattern.stations().is_none_or(|stations| stations.iter().any(|it| topology.network(*it).name == network.name))
    };
    topology.model().networks.iter().filter(is_named).collect()
}

/// Events that never name a frame or a traffic.
const FOR_NO_TRAFFIC: &[&str] =
    &["state", "note", "control", "fault_start", "token_capture", "token_release", "token_lost", "stray_token"];
