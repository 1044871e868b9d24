//! What a model has go wrong.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ids::StationId;
use crate::kernel::{Duration, Time};

/// A fault that a record refers to. [`Topology::fault_name`](crate::net::Topology::fault_name) names it.
///
/// It is a hash of that name, so a fault that is added to a run changes no other's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FaultId(pub(crate) u64);

impl FaultId {
    pub(crate) fn of(name: &str) -> Self {
        Self(xxhash_rust::xxh3::xxh3_64(name.as_bytes()))
    }
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub name: String,
    pub id: FaultId,
    pub kind: FaultKind,
    /// As the model gives it.
    pub target: String,
    /// Ascending, and not empty. For a network, its stations and ports; for a bridge, its ports.
    pub stations: Vec<StationId>,
    pub at: Time,
    /// After `at`.
    pub until: Option<Time>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Off,
    Unplug,
    Deaf,
    Mute,
    Jabber,
    /// Parts in a billion by which timers run fast.
    Drift(i64),
    Cut,
    Noise,
    /// The data bits that change, for stations that hear octets. With none, one is drawn.
    Damage(Vec<u64>),
    LoseToken,
    ExtraToken,
}

impl FaultKind {
    /// As a model spells it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Unplug => "unplug",
            Self::Deaf => "deaf",
            Self::Mute => "mute",
            Self::Jabber => "jabber",
            Self::Drift(_) => "drift",
            Self::Cut => "cut",
            Self::Noise => "noise",
            Self::Damage(_) => "damage",
            Self::LoseToken => "lose-token",
            Self::ExtraToken => "extra-token",
        }
    }

    /// Whether it waits for its chance, and ends as it strikes.
    pub fn strikes_once(&self) -> bool {
        matches!(self, Self::Damage(_) | Self::LoseToken | Self::ExtraToken)
    }
}

impl Fault {
    /// In a run with ticks, it starts and ends as one does.
    pub fn on_tick(self, tick: Option<Duration>) -> Self {
        let at = self.at.on_tick(tick);
        Self { at, until: self.until.map(|until| until.max(at + Duration::from_ps(1)).on_tick(tick)), ..self }
    }

    /// Where its records are.
    pub fn entity(&self) -> StationId {
        self.stations[0]
    }

    pub fn is_in_force(&self, time: Time) -> bool {
        self.at <= time && self.until.is_none_or(|until| time < until)
    }

    pub fn concerns(&self, station: StationId) -> bool {
        self.stations.binary_search(&station).is_ok()
    }

    /// What it does, as a clause.
    pub fn effect(&self) -> String {
        let target = &self.target;
        match self.kind {
            FaultKind::Off => format!("{target} is off"),
            FaultKind::Unplug => format!("{target} is unplugged"),
            FaultKind::Deaf => format!("{target} is deaf"),
            FaultKind::Mute => format!("{target} is mute"),
            FaultKind::Jabber => format!("{target} jabbers"),
            FaultKind::Drift(parts) => {
                let way = if parts < 0 { "slow" } else { "fast" };
                format!("the timers of {target} run {} ppm {way}", parts.abs() as f64 / 1e3)
            }
            FaultKind::Cut => format!("the cable is cut past {target}"),
            FaultKind::Noise => format!("there is noise on {target}"),
            FaultKind::Damage(_) => format!("the next frame of {target} is damaged"),
            FaultKind::LoseToken => format!("{target} loses its token"),
            FaultKind::ExtraToken => format!("{target} gains a token"),
        }
    }
}

/// A model's faults, in order of name.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    all: Vec<Arc<Fault>>,
    places: FxHashMap<FaultId, usize>,
}

impl Faults {
    pub fn new(mut all: Vec<Arc<Fault>>) -> Self {
        all.sort_by(|one, other| one.name.cmp(&other.name));
        Self { places: all.iter().enumerate().map(|(place, fault)| (fault.id, place)).collect(), all }
    }

    pub fn get(&self, id: FaultId) -> Option<&Arc<Fault>> {
        self.places.get(&id).map(|place| &self.all[*place])
    }
}

impl std::ops::Deref for Faults {
    type Target = [Arc<Fault>];

    fn deref(&self) -> &[Arc<Fault>] {
        &self.all
    }
}

/// The chance that a bit on a network is wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BitErrors {
    /// With bursts, in a good spell.
    pub rate: f64,
    pub bursts: Option<Bursts>,
}

/// The mean lengths of a line's exponential spells, and the rate in a bad one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bursts {
    pub good: Duration,
    pub bad: Duration,
    pub rate: f64,
}
