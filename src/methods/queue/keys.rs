//! A queue's own keys.

use crate::Result;
use crate::model::keys::Form::{Number, Whole};
use crate::model::keys::{Key, key};
use crate::model::resolve::section::Section;
use crate::model::{limits, units};

pub const KEYS: &[Key] = &[
    key("servers", Whole, "2", "Servers that share the queue.").or("1"),
    key("observer_rate", Number, "5", "Poisson observations a second.").optional(),
];

pub struct Parameters {
    pub servers: u32,
    /// Observations a second.
    pub observer_rate: Option<f64>,
}

impl Parameters {
    pub fn read(section: &Section) -> Result<Self> {
        Ok(Self {
            servers: section.whole("servers", 1..=limits::STATIONS_PER_NETWORK)? as u32,
            observer_rate: section.optional("observer_rate", units::frequency::per_second)?,
        })
    }
}
