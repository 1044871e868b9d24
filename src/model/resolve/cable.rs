//! Cables, and places along them.

use num_traits::{CheckedDiv, CheckedMul};

use super::section::{Field, Section};
use crate::kernel::Duration;
use crate::model::keys;
use crate::model::profile::{Profile, Shape};
use crate::model::rate::Rate;
use crate::model::spec::{Cable, Placement, Stubs};
use crate::model::suggest::quote;
use crate::model::units::{self, Exact};
use crate::{Error, Result};

/// What turns a distance along a cable into a delay.
#[derive(Clone, Copy)]
pub struct Layout {
    metres: Exact,
    ps_per_metre: Exact,
}

impl Layout {
    /// `stretches` is how many times a `spacing` fits on the cable.
    pub fn new(section: &Section, stretches: u32, rate: Rate) -> Result<Self> {
        let spaced = section.optional("spacing", |text| {
            let length = units::metres(text)?.checked_mul(&u128::from(stretches).into());
            length.ok_or_else(|| Error::new("the cable would be too long"))
        })?;
        let ps_per_metre = section.read("propagation", units::propagation)?;
        let timed = section.optional("end_to_end", |text| {
            Exact::from(units::delay(text, rate)?.as_ps()).checked_div(&ps_per_metre).ok_or_else(|| {
                Error::new("no length has this delay at this `propagation`").with_help("leave `propagation` out")
            })
        })?;
        let metres = spaced.or(timed).map_or_else(|| section.read("length", units::metres), Ok)?;
        Ok(Self { metres, ps_per_metre })
    }

    /// The delay from the cable's start to a distance along it.
    pub fn place(&self, distance: &str) -> Result<Duration> {
        let metres = units::metres(distance)?;
        if metres > self.metres {
            let length = units::to_f64(self.metres);
            return Err(Error::new(format!("{} is off the cable, which is {length} m long", quote(distance)))
                .with_help("give a smaller distance, or the network a greater `length`"));
        }
        units::round_ps(self.delay_over(metres)?)
    }

    fn delay_over(&self, metres: Exact) -> Result<Exact> {
        let delay = metres.checked_mul(&self.ps_per_metre);
        let delay = delay.filter(|delay| *delay.numer() < 1 << 100 && *delay.denom() < 1 << 64).ok_or_else(|| {
            Error::new("the delay over this distance is too large, or has too many digits")
                .with_help("round the distance and `propagation`")
        })?;
        units::round_ps(delay).map(|_| delay)
    }

    pub fn cable(&self, section: &Section, stations: u32) -> Result<Cable> {
        Ok(Cable {
            metres: units::to_f64(self.metres),
            delay: self.delay_over(self.metres).map_err(|error| section.error_at("length", error))?,
            placement: self.placement(section.need("placement")?, stations)?,
            stubs: self.stubs(section, stations)?,
        })
    }

    fn stubs(&self, section: &Section, stations: u32) -> Result<Stubs> {
        let Some(field) = section.has_key("stubs").then(|| section.get("stubs")).flatten() else {
            return Ok(Stubs::Alike(Duration::ZERO));
        };
        let stubs = field.each(stations, |text| units::round_ps(self.delay_over(units::metres(text)?)?))?;
        Ok(if field.node.as_scalar().is_some() { Stubs::Alike(stubs[0]) } else { Stubs::Listed(stubs) })
    }

    fn placement(&self, field: Field, stations: u32) -> Result<Placement> {
        if field.node.as_scalar().is_some() {
            let rule = field.read(|text| {
                keys::choose(text, &["even", "random"])
                    .map_err(|error| error.with_help("use `even`, `random`, or a list such as [\"0 m\", \"500 m\"]"))
            })?;
            return Ok(if rule == "even" { Placement::Even } else { Placement::Random });
        }
        let items = field.items();
        if items.len() != stations as usize {
            let error = Error::new(format!("the list has {} places, but `stations` is {stations}", items.len()));
            return Err(field.error(error.with_help("list each ordinary station; a bridge's `at` places its ports")));
        }
        items.iter().map(|item| item.read(|text| self.place(text))).collect::<Result<_>>().map(Placement::Listed)
    }
}

/// Links are stubs on a line of no length, as at a hub. A lone link is all its first end's.
pub fn links(section: &Section, shape: Shape, stations: u32) -> Result<Cable> {
    let layout = Layout { metres: 0.into(), ps_per_metre: section.read("propagation", units::propagation)? };
    let (field, delay) =
        (section.need("length")?, |text: &str| units::round_ps(layout.delay_over(units::metres(text)?)?));
    let stubs = match shape {
        Shape::Link => Stubs::Listed(vec![field.read(delay)?]),
        _ if field.node.as_scalar().is_some() => Stubs::Alike(field.read(delay)?),
        _ => Stubs::Listed(field.each(stations, delay)?),
    };
    let lengths = field.items().into_iter().map(|item| item.read(units::metres).map(units::to_f64));
    let metres = lengths.collect::<Result<Vec<_>>>()?.into_iter().fold(0.0, f64::max);
    Ok(Cable { metres, delay: 0.into(), placement: Placement::Even, stubs })
}

/// A transceiver delays what a station sends and what it hears, just as a longer stub would.
pub fn add_transceivers(cable: &mut Cable, profile: &Profile, members: u32) {
    if !profile.transceivers.is_empty() {
        let mut stubs: Vec<_> = (0..members).map(|index| cable.stubs.of(index)).collect();
        for transceiver in &profile.transceivers {
            stubs.get_mut(transceiver.station as usize).into_iter().for_each(|stub| *stub += transceiver.delay);
        }
        cable.stubs = Stubs::Listed(stubs);
    }
}
