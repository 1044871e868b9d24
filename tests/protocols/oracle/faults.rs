//! The faults of one network, and which of them act.

use crate::line::Ps;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Off,
    Unplug,
    Deaf,
    Mute,
    Jabber,
    /// Parts in a billion.
    Drift(i64),
    Cut,
    Noise,
    Damage,
    LoseToken,
    ExtraToken,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Unplug => "unplug",
            Self::Deaf => "deaf",
            Self::Mute => "mute",
            Self::Jabber => "jabber",
            Self::Drift(_) => "drift",
            Self::Cut => "cut",
            Self::Noise => "noise",
            Self::Damage => "damage",
            Self::LoseToken => "lose-token",
            Self::ExtraToken => "extra-token",
        }
    }

    pub fn strikes_once(self) -> bool {
        matches!(self, Self::Damage | Self::LoseToken | Self::ExtraToken)
    }
}

#[derive(Clone)]
pub struct Fault {
    pub name: String,
    pub kind: Kind,
    /// Ascending.
    pub stations: Vec<usize>,
    /// A bridge's fault is recorded on only one of its networks.
    pub is_recorded_here: bool,
    pub at: Ps,
    pub until: Option<Ps>,
}

/// In order of name.
pub struct Faults<'a> {
    pub all: &'a [Fault],
    pub acts: Vec<bool>,
}

impl Faults<'_> {
    pub fn acting(&self, kind: Kind, station: usize) -> impl Iterator<Item = usize> {
        let strikes = move |fault: &Fault| fault.kind == kind && fault.stations.contains(&station);
        (0..self.all.len()).filter(move |&index| self.acts[index] && strikes(&self.all[index]))
    }

    pub fn has(&self, station: usize, kinds: &[Kind]) -> bool {
        kinds.iter().any(|&kind| self.acting(kind, station).next().is_some())
    }

    pub fn is_off_the_cable(&self, station: usize) -> bool {
        self.has(station, &[Kind::Off, Kind::Unplug])
    }

    /// Whether one of these acts at any time from `from` until just before `to`.
    pub fn had(&self, station: usize, kinds: &[Kind], from: Ps, to: Ps) -> bool {
        let overlaps = |fault: &&Fault| fault.at < to && fault.until.is_none_or(|until| until > from);
        self.all.iter().filter(overlaps).any(|fault| kinds.contains(&fault.kind) && fault.stations.contains(&station))
    }
}
