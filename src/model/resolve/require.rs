//! The `[require.NAME]` sections.

use std::sync::Arc;

use super::section::Section;
use crate::model::requirement::{Demand, Measure, Requirement};
use crate::model::spec::Traffic;
use crate::model::suggest::{self, quote};
use crate::model::tree::normal_name;
use crate::model::{keys, units};
use crate::{Error, Result};

pub fn resolve(name: &str, section: &Section, traffic: &[Traffic]) -> Result<Arc<Requirement>> {
    let Some((key, field)) = keys::DEMANDS.iter().find_map(|key| Some((*key, section.get(key)?))) else {
        let help = format!("add one of {}, such as latency_below = \"5 ms\"", suggest::alternatives(keys::DEMANDS));
        return Err(section.error(Error::new("nothing says what must hold").with_help(help)));
    };
    let bound = |measure| match traffic {
        [] => Err(field.error(Error::new("the model has no traffic, so there is no frame to hold to this"))),
        _ => field.read(units::some_time).map(|limit| Demand::Bound(measure, limit)),
    };
    let demand = match key {
        "never" => Demand::Never(field.read(pattern)?),
        "sometimes" => Demand::Sometimes(field.read(pattern)?),
        "wait_below" => bound(Measure::Wait)?,
        "latency_below" => bound(Measure::Latency)?,
        _ => bound(Measure::Recovery)?,
    };
    let traffic = section.optional("traffic", |name| traffic_named(name, traffic).map(|it| it.name.clone()))?;
    Ok(Arc::new(Requirement { name: name.to_owned(), traffic, demand, origin: field.node.origin.clone() }))
}

fn pattern(text: &str) -> Result<String> {
    match text.trim() {
        "" => Err(Error::new("the pattern is empty").with_help("name an event, such as \"drop reason=attempts\"")),
        text => Ok(text.to_owned()),
    }
}

pub fn traffic_named<'a>(name: &str, traffic: &'a [Traffic]) -> Result<&'a Traffic> {
    let wanted = normal_name(name.trim());
    traffic.iter().find(|traffic| traffic.name == wanted).ok_or_else(|| {
        let help = suggest::hint(name, traffic.iter().map(|traffic| &*traffic.name));
        Error::new(format!("there is no traffic {}", quote(name))).with_help(help)
    })
}
