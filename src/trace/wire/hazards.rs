//! What a signal meets on a fallible network of any shape.

use std::ops::Range;

use super::cable::Cable;
use super::harm::{Harm, LastingFaults};
use super::passage::{Fate, Passages};
use crate::kernel::Time;
use crate::model::fault::FaultKind;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::Record;
use crate::trace::log::Slice;

/// Follows one network's records. Ask it of a signal soon after that has left the medium.
#[derive(Clone)]
pub struct Hazards {
    pub faults: LastingFaults,
    pub ring: Option<Passages>,
}

/// One transmission.
#[derive(Clone)]
pub struct Sent {
    pub from: StationId,
    /// For a broadcast, its sender, or on a ring its last receiver if that is known.
    pub to: StationId,
    pub broadcast: bool,
    pub time: Range<Time>,
}

impl Hazards {
    /// `None` if nothing can go wrong on the network.
    pub fn of(topology: &Topology, network: &Network, slice: Option<&Slice>) -> Option<Self> {
        let of = || Self { faults: LastingFaults::of(topology, network), ring: Passages::of(topology, network, slice) };
        network.profile.fallible.then(of)
    }

    pub fn observe(&mut self, topology: &Topology, record: &Record) {
        self.ring.iter_mut().for_each(|ring| ring.observe(topology, record));
    }

    /// The first thing that keeps a transmission from being whole at a receiver.
    pub fn harm(&self, topology: &Topology, sent: &Sent) -> Option<Harm> {
        let Some(ring) = &self.ring else { return self.harm_on_bus(topology, sent) };
        let to = if sent.broadcast && sent.to == sent.from {
            ring.last_receiver(topology, sent.from, sent.time.end)
        } else {
            sent.to
        };
        let Fate { damaged, dies } = ring.fate(&self.faults, sent.from, to, sent.time.clone());
        let missed =
            || ring.missed_by(topology, sent.from, to, sent.time.clone()).map(|station| Harm::Missed { station });
        damaged.or(dies).map(|(_, harm)| harm).or_else(|| sent.broadcast.then(missed).flatten())
    }

    fn harm_on_bus(&self, topology: &Topology, &Sent { from, to, broadcast, ref time }: &Sent) -> Option<Harm> {
        let (network, faults) = (topology.network(from), &self.faults);
        network.cable().and(faults.during(time.start, time.end + network.span()).next())?;
        let is_on_cable = |station: &StationId| {
            let mut at_landing = faults.at(time.end + topology.distance(from, *station));
            !at_landing.any(|it| matches!(it.kind, FaultKind::Off | FaultKind::Unplug) && it.concerns(*station))
        };
        let all = (0..network.stations).map(|index| network.station(index)).filter(|station| *station != from);
        let receivers: Vec<_> = if broadcast { all.filter(is_on_cable).collect() } else { vec![to] };
        let obstacles = receivers.into_iter().flat_map(|to| {
            let landing = time.end + topology.distance(from, to);
            let noises =
                faults.during(time.start, landing).filter(move |it| it.kind == FaultKind::Noise && it.at < landing);
            let stopping = Cable { topology, faults, from, to, is_jabber: false }.obstacles(time.clone());
            stopping.map(|(fault, gap)| (gap.start, fault.id)).chain(noises.map(|noise| (noise.at, noise.id)))
        });
        obstacles.min_by_key(|(start, _)| *start).map(|(_, fault)| Harm::Fault(fault))
    }
}
