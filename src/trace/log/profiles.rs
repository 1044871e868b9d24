//! The networks' profiles, as a log's header carries them.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::methods::kinds;
use crate::model::profile::{EventSet, Medium, Profile};
use crate::model::resolve::Profiles;
use crate::model::spec::Network;
use crate::model::{Model, limits};
use crate::records::Event;
use crate::{Error, Result};

/// By network's name.
pub fn to_json(model: &Model) -> Value {
    let entry = |Network { name, profile, .. }: &Network| {
        let occurs = |name: &&&str| Event::code_named(name).is_some_and(|code| profile.events.has(code));
        let mut json = json!(profile);
        json["events"] = Event::NAMES.iter().filter(occurs).copied().collect();
        (name.clone(), json)
    };
    model.networks.iter().map(entry).collect()
}

/// A header's model. A kind that this build has gives its own profile, so that a replay and its
/// observers cannot disagree. Any other is known by the header's, as is one on which a program put its own stations.
pub fn model(resolved: &Value, profiles: &Map<String, Value>) -> Result<Model> {
    let is_foreign =
        |name: &str| resolved["network"][name]["kind"].as_str().is_some_and(|it| kinds::named(it).is_err());
    let foreign = profiles
        .iter()
        .filter(|(name, _)| is_foreign(name))
        .map(|(name, json)| Ok((name.clone(), parse(json).map_err(|cause| damaged(name, &cause.to_string()))?)));
    let mut model = Model::from_log(resolved, &foreign.collect::<Result<Profiles>>()?)?;
    for network in &mut model.networks {
        let logged = profiles.get(&network.name).filter(|json| json["own_stations"] == true);
        if let Some(json) = logged.filter(|_| !network.profile.is_foreign) {
            let logged = parse(json).map_err(|cause| damaged(&network.name, &cause.to_string()))?;
            network.profile.admit_own_stations(None);
            network.profile.framing = logged.framing;
            network.profile.keeps_rules = logged.keeps_rules;
        }
        misfit(network).map_or(Ok(()), |fault| Err(damaged(&network.name, fault)))?;
    }
    Ok(model)
}

fn parse(json: &Value) -> serde_json::Result<Profile> {
    let names = Vec::<String>::deserialize(&json["events"])?;
    let codes = names.iter().filter_map(|name| Event::code_named(name));
    let events = codes.fold(EventSet::COMMON, |events, code| events.and(EventSet::of_codes(&[code])));
    let profile = Profile { events, is_foreign: true, ..Profile::deserialize(json)? };
    if profile.is_full_duplex() {
        return Err(serde::de::Error::custom(
            "only lansim's own kinds are full duplex, and they have no stations of a program's",
        ));
    }
    Ok(profile)
}

/// What an observer could trip over.
fn misfit(network: &Network) -> Option<&'static str> {
    match &network.profile.medium {
        Medium::Servers { .. } if network.profile.own_stations => Some("a queue has no stations of a program's own"),
        _ if network.profile.serial.is_some_and(|serial| serial.octet_bits == 0) => Some("its octets have no bits"),
        Medium::Servers { servers, .. } if !(1..=limits::STATIONS_PER_NETWORK).contains(&(*servers).into()) => {
            Some("its `servers` are out of range")
        }
        Medium::Ring(ring) if ring.extra_delays.iter().any(|extra| extra.station >= network.station_count()) => {
            Some("it delays a station that the network lacks")
        }
        Medium::Ring(ring) => {
            let extra = ring.extra_delays.iter().map(|extra| extra.delay);
            extra
                .chain([ring.station_delay, network.cable_delay()])
                .all(|delay| delay.is_zero())
                .then_some("its ring has no latency")
        }
        _ => None,
    }
}

fn damaged(network: &str, fault: &str) -> Error {
    Error::new(format!("the profile of network {network} is damaged: {fault}"))
}
