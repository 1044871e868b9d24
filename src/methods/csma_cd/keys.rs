//! CSMA/CD's own keys. The defaults are those of IEEE 802.3 at 10 Mb/s.

use crate::kernel::Duration;
use crate::model::keys::Form::{Number, Text, Whole};
use crate::model::keys::{self, Key, key};
use crate::model::resolve::section::Section;
use crate::model::suggest::quote;
use crate::model::{Rate, limits, units};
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
];

#[derive(Clone, Copy)]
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
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Persistence {
    One,
    Non,
    /// Strictly between 0 and 1.
    Probability(f64),
}

impl Parameters {
    pub fn read(section: &Section, rate: Rate) -> Result<Self> {
        let some_delay = |text: &str| match units::delay(text, rate)? {
            Duration::ZERO => Err(Error::new("this must be above zero, or time could not advance after a collision")),
            delay => Ok(delay),
        };
        let persistence = section.read("persistence", persistence)?;
        let most = u64::from(u32::MAX);
        Ok(Self {
            persistence,
            slot: section.read("slot", some_delay)?,
            interframe_gap: section.read("gap", |text| units::delay(text, rate))?,
            preamble: section.read("preamble", |text| units::bits_at(text, rate))?,
            jam: section.read("jam", some_delay)?,
            min_frame: section.read("min_frame", units::bits)?,
            attempt_limit: section.whole("attempt_limit", 1..=most)? as u32,
            backoff_limit: section.whole("backoff_limit", u64::from(persistence == Persistence::Non)..=32)? as u32,
            busy_limit: section.optional_whole("busy_limit", 1..=most)?.map(|limit| limit as u32),
        })
    }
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
