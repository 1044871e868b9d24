//! CSMA/CD's own keys. The defaults are those of IEEE 802.3 at 10 Mb/s.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::kernel::Duration;
use crate::model::keys::Form::{Choice, Nested, Number, Text, Whole};
use crate::model::keys::{self, Key, key};
use crate::model::resolve::section::{Field, Section};
use crate::model::spec::{Cable, Placement};
use crate::model::suggest::quote;
use crate::model::wiring::Wiring;
use crate::model::{limits, units};
use crate::{Error, Result};

const BACKOFFS: &[&str] = &["exponential", "linear"];
const DEFERENCES: &[&str] = &["plain", "two-part"];
const LATE_COLLISIONS: &[&str] = &["retry", "drop"];
pub const BACKOFF_LIMIT: u32 = 10;

#[rustfmt::skip]
pub const KEYS: &[Key] = &[
    key("persistence", Number, r#""non""#, "1, non, or the probability of sending when free.").or("1"),
    key("slot", Text, r#""512 bit""#, "The unit of backoff.").or("512 bit"),
    key("gap", Text, r#""96 bit""#, "The interframe gap.").or("96 bit"),
    key("preamble", Text, r#""64 bit""#, "Sent before each frame.").or("64 bit"),
    key("jam", Text, r#""32 bit""#, "Sent after a collision.").or("32 bit"),
    key("min_frame", Text, r#""64 B""#, "Shorter frames are padded to this.").or("64 B"),
    key("attempt_limit", Whole, "16", "The collision at which a frame is dropped.").optional().or("16"),
    key("backoff_limit", Whole, "10", "The most times that the backoff range doubles.").or("10"),
    key("busy_limit", Whole, "10", "When non-persistent: the busy sense at which a frame is dropped.").optional(),
    key("backoffs", Nested, r#"{ "lan.0" = [0, 1] }"#, "Each station's first draws, in slots. After them it draws at random."),
    key("backoff", Choice(BACKOFFS), r#""linear""#, "How the backoff range grows with each collision. Exponential by default."),
    key("deference", Choice(DEFERENCES), r#""two-part""#, "Whether carrier early in the interframe gap restarts it. Plain by default: it does not."),
    key("late_collision", Choice(LATE_COLLISIONS), r#""drop""#, "What follows a late collision. A retry by default."),
];

#[derive(Clone)]
pub struct Parameters {
    pub persistence: Persistence,
    /// Not zero.
    pub slot: Duration,
    pub interframe_gap: Duration,
    /// Bits, so that a frame's whole time is rounded once.
    pub preamble: u64,
    pub jam: Duration,
    /// Bits.
    pub min_frame: u64,
    /// At least 1.
    pub attempt_limit: Option<u32>,
    pub backoff: Backoff,
    /// At most 32; at least 1 when non-persistent.
    pub backoff_limit: u32,
    /// At least 1.
    pub busy_limit: Option<u32>,
    /// Forced draws, by station's index in the network.
    pub backoffs: Arc<BTreeMap<u32, Vec<u64>>>,
    pub two_part_deference: bool,
    pub drops_late: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Backoff {
    Exponential,
    Linear,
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
        let delay = |key| section.read(key, |text| units::delay(text, rate));
        let limit = |key| Ok::<_, Error>(section.optional_whole(key, 1..=u32::MAX.into())?.map(|limit| limit as u32));
        let is = |key, words, word| Ok::<_, Error>(section.optional(key, |it| keys::choose(it, words))? == Some(word));
        let persistence = section.read("persistence", persistence)?;
        let mut bus = Self {
            persistence,
            slot: delay("slot")?,
            interframe_gap: delay("gap")?,
            preamble: section.read("preamble", |text| units::bits_at(text, rate))?,
            jam: delay("jam")?,
            min_frame: section.read("min_frame", units::bits)?,
            attempt_limit: limit("attempt_limit")?,
            backoff: if is("backoff", BACKOFFS, "linear")? { Backoff::Linear } else { Backoff::Exponential },
            backoff_limit: section.whole("backoff_limit", u64::from(persistence == Persistence::Non)..=32)? as u32,
            backoffs: Arc::default(),
            busy_limit: limit("busy_limit")?,
            two_part_deference: is("deference", DEFERENCES, "two-part")?,
            drops_late: is("late_collision", LATE_COLLISIONS, "drop")?,
        };
        bus.check_progress(section, wiring)?;
        if let Some(field) = section.get("backoffs") {
            let mut backoffs = BTreeMap::new();
            read_backoffs(field, "", (wiring, &bus), &mut backoffs)?;
            bus.backoffs = Arc::new(backoffs);
        }
        Ok(bus)
    }

    /// The most slots that follow a frame's n-th failure.
    pub fn longest_backoff(&self, failures: u32) -> u64 {
        match self.backoff {
            Backoff::Exponential => (1 << failures.min(self.backoff_limit)) - 1,
            Backoff::Linear => failures.into(),
        }
    }

    /// Refuses keys with which collisions would take no time, or never end.
    fn check_progress(&self, section: &Section, wiring: &Wiring) -> Result<()> {
        let refuse = |key, fault: String, help: &str| Err(section.error_at(key, Error::new(fault).with_help(help)));
        let cable = wiring.cabled().1;
        if self.slot.is_zero() {
            let fault = "this must be above zero, or time could not advance after a collision";
            return refuse("slot", fault.into(), "give the cable's round trip or more, such as \"512 bit\"");
        }
        if self.jam.is_zero() && self.preamble == 0 && shares_a_place(cable, wiring.stations) {
            let fault = "with no jam and no preamble, stations at one place would collide while time could not advance";
            return refuse("jam", fault.into(), "give a `jam` or a `preamble`, or set the stations apart");
        }
        let is_bounded =
            self.backoff == Backoff::Exponential && !matches!(self.persistence, Persistence::Probability(_));
        let longest = self.slot * self.longest_backoff(u32::MAX);
        // Within this, the one that draws more is ready before it can hear the other's next try.
        let blind = (cable.delay_over(1, 1) + cable.stubs.longest_two()) * 2 + self.interframe_gap;
        if self.attempt_limit.is_none() && is_bounded && longest <= blind && wiring.stations > 1 {
            let fault = format!(
                "two stations could collide for ever: the longest backoff, of {longest}, is within the gap and the \
                 round trip, of {blind}"
            );
            return refuse("attempt_limit", fault, "give a limit, or raise `backoff_limit` or `slot`");
        }
        Ok(())
    }
}

/// Whether any two of so many stations and ports are sure to be no time apart.
fn shares_a_place(cable: &Cable, stations: u32) -> bool {
    let place = |index: u32| match &cable.placement {
        Placement::Listed(places) => places.get(index as usize).copied(),
        Placement::Even => Some(cable.delay_over(index, (stations - 1).max(1))),
        Placement::Random => Some(cable.delay_over(1, 1)).filter(|length| length.is_zero()),
    };
    let mut seen = BTreeSet::new();
    (0..stations).filter(|index| cable.stubs.of(*index).is_zero()).filter_map(place).any(|place| !seen.insert(place))
}

/// TOML reads `{ lan.0 = [1] }` as a table within a table, so the names are put together again.
fn read_backoffs(
    field: Field,
    prefix: &str,
    (wiring, bus): (&Wiring, &Parameters),
    all: &mut BTreeMap<u32, Vec<u64>>,
) -> Result<()> {
    let (network, stations) = (wiring.name, wiring.stations);
    for (name, node) in field.table()? {
        let (name, entry) = (format!("{prefix}{name}"), field.within(node));
        if node.as_table().is_some() {
            read_backoffs(entry, &format!("{name}."), (wiring, bus), all)?;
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
            (slots, nth) if slots <= bus.longest_backoff(nth) => Ok(slots),
            (slots, nth) => {
                let most = bus.longest_backoff(nth);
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
