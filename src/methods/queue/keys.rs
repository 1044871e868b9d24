//! A queue's own keys.

use crate::model::keys::Form::{Number, Text, Whole};
use crate::model::keys::{Key, key};
use crate::model::resolve::section::Section;
use crate::model::spec::Work;
use crate::model::units::Dimension;
use crate::model::{Distribution, limits, units};
use crate::{Error, Result};

pub const KEYS: &[Key] = &[
    key("servers", Whole, "2", "Servers that share the queue.").or("1"),
    key("observer_rate", Number, "5", "Poisson observations a second.").optional(),
    key("service_time", Text, r#""exponential(1 s)""#, "Drawn for each frame served, in place of the frame's own.")
        .optional()
        .unlisted(),
];

pub struct Parameters {
    pub servers: u32,
    /// Observations a second.
    pub observer_rate: Option<f64>,
    /// Its own `service_time`.
    pub work: Option<Work>,
}

impl Parameters {
    pub fn read(section: &Section) -> Result<Self> {
        let work = section.optional("service_time", service_time)?.map(Work::ServiceTime);
        if work.is_some() && section.get("max_frame").is_some() {
            let error = Error::new("a queue with its own `service_time` serves each frame whole, whatever its size");
            return Err(section.error_at("max_frame", error.with_help("remove `max_frame` or `service_time`")));
        }
        Ok(Self {
            work,
            servers: section.whole("servers", 1..=limits::STATIONS_PER_NETWORK)? as u32,
            observer_rate: section.optional("observer_rate", units::frequency::per_second)?,
        })
    }
}

fn service_time(text: &str) -> Result<Distribution> {
    let law = units::distribution(text, Dimension::Time)?;
    if law.mean() == 0.0 {
        return Err(Error::new("every service would take no time").with_help("give a time above zero, such as \"1 s\""));
    }
    Ok(law)
}
