//! What can keep a signal from arriving whole.

use std::sync::Arc;

use crate::kernel::Time;
use crate::model::fault::{Fault, FaultId};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::Event;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harm {
    BitError {
        bit: u64,
    },
    Fault(FaultId),
    /// By a station that is in a phase which strips, or else holds another token.
    Stripped {
        by: StationId,
        phase: Phase,
    },
    /// The break that a station makes in its ring.
    Switching {
        station: StationId,
        inwards: bool,
    },
    /// A broadcast goes by a station that is back in the ring by the time that it lands.
    Missed {
        station: StationId,
    },
    /// Its sender stops, because this station has entered this phase.
    BrokenOff {
        by: StationId,
        phase: Phase,
    },
}

/// What a station's state means for a ring that maintains itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    #[default]
    Repeating,
    RepeatingBeacons,
    Joining,
    Testing,
    Purging,
    Claiming,
    Beaconing,
}

impl Phase {
    pub fn of(state: &str) -> Self {
        match state {
            "repeating beacons" => Self::RepeatingBeacons,
            "joining" => Self::Joining,
            "self-test" => Self::Testing,
            "purging" => Self::Purging,
            "claiming" => Self::Claiming,
            "beaconing" => Self::Beaconing,
            _ => Self::Repeating,
        }
    }

    /// The type of the control frames that a station then sends in place of all that reaches it.
    pub fn sends(self) -> Option<&'static str> {
        match self {
            Self::Purging => Some("purge"),
            Self::Claiming => Some("claim"),
            Self::Beaconing => Some("beacon"),
            Self::Repeating | Self::RepeatingBeacons | Self::Joining | Self::Testing => None,
        }
    }
}

impl Harm {
    /// What a record tells of the transmission that has just started.
    pub fn told_by(topology: &Topology, event: &Event, now: Time) -> Option<Self> {
        match *event {
            Event::BitError { bit } => Some(Self::BitError { bit }),
            Event::FaultEnd { fault } => {
                let it = topology.model().faults.get(fault)?;
                (it.kind.name() == "damage" && it.until != Some(now)).then_some(Self::Fault(fault))
            }
            _ => None,
        }
    }

    pub fn fault(self) -> Option<FaultId> {
        if let Self::Fault(fault) = self { Some(fault) } else { None }
    }

    /// As a clause about the frame. [`blame`] names a fault.
    pub fn words(self, topology: &Topology) -> String {
        let name = |station| topology.station_name(station);
        match self {
            Self::BitError { bit } => format!("it is damaged by a bit error, at bit {bit}"),
            Self::Fault(_) => "it does not arrive whole".into(),
            Self::Stripped { by, phase } => match phase.sends() {
                Some(kind) => format!("it is stripped by the {kind} of {}", name(by)),
                None => format!("it is stripped by {}, which holds another token", name(by)),
            },
            Self::Switching { station, inwards } => {
                format!("the ring is broken while {} switches {}", name(station), if inwards { "in" } else { "out" })
            }
            Self::Missed { station } => format!("it goes by while {} is out of the ring", name(station)),
            Self::BrokenOff { by, phase } => {
                format!("it is broken off by the {} of {}", phase.sends().unwrap_or("recovery"), name(by))
            }
        }
    }
}

/// Such as " (fault `snip`: the cable is cut past lan.1)", to end a clause; nothing for no fault.
pub fn blame(topology: &Topology, faults: impl IntoIterator<Item = FaultId>) -> String {
    let faults = faults.into_iter().filter_map(|fault| topology.model().faults.get(fault));
    let each: Vec<_> = faults.map(|fault| format!("fault `{}`: {}", fault.name, fault.effect())).collect();
    if each.is_empty() { String::new() } else { format!(" ({})", each.join("; ")) }
}

/// The faults of one network that last for a time, which the model gives.
#[derive(Clone, Default)]
pub struct LastingFaults(Vec<Arc<Fault>>);

impl LastingFaults {
    pub fn of(topology: &Topology, network: &Network) -> Self {
        let past = network.station(network.station_count());
        let is_here = |fault: &&Arc<Fault>| {
            let first = fault.stations.partition_point(|station| *station < network.first_station);
            !fault.kind.strikes_once() && fault.stations.get(first).is_some_and(|station| *station < past)
        };
        let faults = if network.profile.fallible { &topology.model().faults[..] } else { &[] };
        let mut faults: Vec<_> = faults.iter().filter(is_here).cloned().collect();
        faults.sort_by_key(|fault| fault.at);
        Self(faults)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those in force at some time from `from` to `until`, both included, in order of start.
    pub fn during(&self, from: Time, until: Time) -> impl DoubleEndedIterator<Item = &Fault> + Clone {
        let started = &self.0[..self.0.partition_point(|fault| fault.at <= until)];
        started.iter().map(|fault| &**fault).filter(move |fault| fault.until.is_none_or(|end| end > from))
    }

    pub fn at(&self, time: Time) -> impl DoubleEndedIterator<Item = &Fault> + Clone {
        self.during(time, time)
    }
}
