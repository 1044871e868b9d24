//! CSMA/CD's own keys. The defaults are those of IEEE 802.3 at 10 Mb/s.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::kernel::Duration;
use crate::model::keys::Form::{Nested, Number, Text, Whole};
use crate::model::keys::{self, Key, key};
use crate::model::resolve::section::{Field, Section};
use crate::model::suggest::quote;
use crate::model::wiring::Wiring;
use crate::model::{limits, units};
use crate::{Error, Result};

#[rustfmt::skip]
pub const KEYS: &[Key] = &[
    key("persistence", Number, r#""non""#, "1, non, or the probability of sending when free.").or("1"),
    key("slot", Text, r#""512 bit""#, "The unit of backoff.").or("512 bit"),
    key("gap", Text, r#""96 bit""#, "The interframe gap.").or("96 bit"),
    key("preamble", Text, r#""64 bit""#, "Sent before each frame.").or("64 bit"),
    key("jam", Text, r#""32 bit""#, "Sent after a collision.").or("32 bit"),
    key("min_frame", Text, r#""64 B""#, "Shorter frames are padded to this.").or("64 B"),
    key("attempt_limit", Whole, "16", "The collision at which a frame is dropped.").or("16"),
    key("backoff_limit", Whole, "10", "The most times that the backoff range doubles.").or("10"),
    key("busy_limit", Whole, "10", "When non-persistent: the busy sense at which a frame is dropped.").optional(),
    key("backoffs", Nested, r#"{ "lan.0" = [0, 1] }"#, "Each station's first draws, in slots. After them it draws at random."),
];

#[derive(Clone)]
pub struct Parameters {
    pub persistence: Persistence,
    /// Not zero.
    pub slot: Duration,
    pub interframe_gap: Duration,
    /// Bits, so that a frame's whole time is rounded once.
    pub preamble: u64,
    /// Not zero.
    pub jam: Duration,
    /// Bits.
    pub min_frame: u64,
    /// At least 1.
    pub attempt_limit: u32,
    /// At most 32; at least 1 when non-persistent.
    pub backoff_limit: u32,
    /// At least 1.
    pub busy_limit: Option<u32>,
    /// Forced draws, by station's index in the network.
    pub backoffs: Arc<BTreeMap<u32, Vec<u64>>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Persistence {
    One,
    Non,
    /// Strictly between 0 and 1.
    Probability(f64),
}

impl Parameters {
    pub fn read(section: &Section, wiring: &Wiring) -> Result<Self> {
        let rate = wiring.cabled().0;
        let some_delay = |text: &str| match units::delay(text, rate)? {
            Duration::ZERO => Err(Error::new("this must be above zero, or time could not advance after a collision")),
            delay => Ok(delay),
        };
        let persistence = section.read("persistence", persistence)?;
        let most = u64::from(u32::MAX);
        let backoff_limit = section.whole("backoff_limit", u64::from(persistence == Persistence::Non)..=32)? as u32;
        let mut backoffs = BTreeMap::new();
        if let Some(field) = section.get("backoffs") {
            let network = section.path().trim_start_matches("network.");
            read_backoffs(field, "", (network, wiring.stations, backoff_limit), &mut backoffs)?;
        }
        Ok(Self {
            persistence,
            slot: section.read("slot", some_delay)?,
            interframe_gap: section.read("gap", |text| units::delay(text, rate))?,
            preamble: section.read("preamble", |text| units::bits_at(text, rate))?,
            jam: section.read("jam", some_delay)?,
            min_frame: section.read("min_frame", units::bits)?,
            attempt_limit: section.whole("attempt_limit", 1..=most)? as u32,
            backoff_limit,
            backoffs: Arc::new(backoffs),
            busy_limit: section.optional_whole("busy_limit", 1..=most)?.map(|limit| limit as u32),
        })
    }
}

/// TOML reads `{ lan.0 = [1] }` as a table within a table, so the names are put together again.
fn read_backoffs(
    field: Field,
    prefix: &str,
    (network, stations, backoff_limit): (&str, u32, u32),
    all: &mut BTreeMap<u32, Vec<u64>>,
) -> Result<()> {
    for (name, node) in field.table()? {
        let (name, entry) = (format!("{prefix}{name}"), field.within(node));
        if node.as_table().is_some() {
            read_backoffs(entry, &format!("{name}."), (network, stations, backoff_limit), all)?;
            continue;
        }
        let index = name.strip_prefix(network).and_then(|rest| rest.strip_prefix('.')?.parse().ok());
        let Some(index) = index.filter(|index| *index < stations) else {
            let error = Error::new(format!("there is no station {} on this network", quote(&name)));
            let help = format!("its stations are {network}.0 to {network}.{}", stations - 1);
            return Err(node.origin.blame_key(entry.error(error.with_help(help))));
        };
        // The n-th draw of all follows n failures at most.
        let draw = |(nth, item): (u32, &Field)| match (item.read(|text| units::whole(text, 0..=u64::MAX))?, nth) {
            (slots, nth) if slots >> nth.min(backoff_limit) == 0 => Ok(slots),
            (slots, nth) => {
                let most = (1_u64 << nth.min(backoff_limit)) - 1;
                Err(item.error(Error::new(format!("draw {nth} of {name} can be 0 to {most} slots, not {slots}"))))
            }
        };
        all.insert(index, (1..).zip(&entry.items()).map(draw).collect::<Result<_>>()?);
    }
    Ok(())
}

fn persistence(text: &str) -> Result<Persistence> {
    if keys::position_among(text, &[("non", &["nonpersistent"])]).is_ok() {
        return Ok(Persistence::Non);
    }
    match units::fraction(text.to_lowercase().trim_end_matches("-persistent")) {
        Ok(1.0) => Ok(Persistence::One),
        Ok(probability) if (limits::LEAST_PERSISTENCE..1.0).contains(&probability) => {
            Ok(Persistence::Probability(probability))
        }
        _ => Err(Error::new(format!("{} is no persistence", quote(text)))
            .with_help(format!("use \"1\", \"non\", or a probability from {} to 1", limits::LEAST_PERSISTENCE))),
    }
}
