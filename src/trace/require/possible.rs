//! Refusing a pattern that no record of a model can match, since a `never` of it would prove nothing.

use crate::methods::method;
use crate::model::Topology;
use crate::model::spec::{Network, Timing};
use crate::model::suggest::{hint, quote};
use crate::records::Event;
use crate::records::field::Key;
use crate::trace::pattern::Pattern;
use crate::{Error, Result};

/// `traffic` is the one that the requirement is limited to.
pub fn check(pattern: Pattern, traffic: Option<u32>, topology: &Topology) -> Result<Pattern> {
    let model = topology.model();
    let is_named = |network: &&Network| {
        pattern.stations().is_none_or(|stations| stations.iter().any(|it| topology.network(*it).name == network.name))
    };
    let networks: Vec<_> = model.networks.iter().filter(is_named).collect();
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
    // Users' code calls its states and its frames what it likes.
    let has_application = model.traffic.iter().any(|traffic| matches!(traffic.timing, Timing::Application(_)));
    if has_application || networks.iter().any(|network| network.profile.own_stations) {
        return Ok(pattern);
    }
    let repertoires: Vec<_> = networks.iter().map(|network| method::of(network).repertoire(network)).collect();
    let states = repertoires.iter().flat_map(|it| it.states.clone()).collect::<Vec<_>>();
    let types = repertoires.iter().flat_map(|it| it.control_types.clone()).collect();
    for (key, what, known) in [(Key::State, "state", states), (Key::Type, "control frame", types)] {
        if let Some(word) = pattern.text_of(key).filter(|word| !known.contains(word)) {
            let error = refuse(format!("no station has a {what} {}", quote(word)));
            return Err(if known.is_empty() { error } else { error.with_help(hint(word, known)) });
        }
    }
    Ok(pattern)
}

/// Events that never name a frame or a traffic.
const FOR_NO_TRAFFIC: &[&str] =
    &["state", "note", "control", "fault_start", "token_capture", "token_release", "token_lost", "stray_token"];
