//! Where an access method installs one network's processes.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::admission::Admission;
use super::entity::Entity;
use super::host::station::HostedStation;
use super::medium::bus::channel::Channel;
use super::medium::bus::general::bus::GeneralBus;
use super::medium::bus::transceiver::Tap;
use super::medium::harm::Harm;
use super::medium::ring::RingPath;
use super::medium::ring::general::GeneralRing;
use super::message::{Message, phase};
use super::role::{Role, Roles};
use super::segment::Segment;
use crate::kernel::{Kernel, ProcessId, Seeds, Stream, Time};
use crate::model::spec::{Network, Timing, Traffic};
use crate::model::{StationId, Topology};
use crate::station::local::Local;
use crate::station::logic::Factory;
use crate::station::port::Port;
use crate::station::runner::Runner;

/// The processes of a whole model, while they are being put together.
#[derive(Default)]
pub(crate) struct Processes {
    pub kernel: Kernel<Entity>,
    pub roles: Roles,
    /// By station: its process.
    pub stations: Vec<ProcessId>,
    /// By station: the traffic numbers and processes of the sources that may follow their frames.
    pub followers: Vec<Vec<(u32, ProcessId)>>,
    /// Users' logic, of whatever type each station's method takes.
    pub logic: BTreeMap<StationId, Box<dyn Any>>,
    /// Users' own stations, which take the place of their methods'.
    pub own_stations: BTreeMap<StationId, Factory>,
}

impl Processes {
    pub fn reserve(&mut self, role: Role) -> ProcessId {
        let id = self.kernel.reserve();
        self.roles.insert(id, role);
        id
    }

    /// Sends a process [`Message::Start`].
    pub fn start(&mut self, id: ProcessId) {
        self.kernel.post(id, Time::ZERO, phase::END, Message::Start);
    }
}

pub(crate) struct Site<'a> {
    pub topology: &'a Arc<Topology>,
    pub network: &'a Network,
    pub segment: Segment,
    pub seeds: Seeds,
    pub processes: &'a mut Processes,
}

impl Site<'_> {
    /// The address that is kept for a station. Those that share a queue share one.
    pub fn process(&self, station: StationId) -> ProcessId {
        self.processes.stations[station.index()]
    }

    pub fn install(&mut self, id: ProcessId, process: impl Into<Entity>) {
        self.processes.kernel.install(id, process.into());
    }

    pub fn start(&mut self, id: ProcessId) {
        self.processes.start(id);
    }

    /// An address for the process that carries the network's frames.
    pub fn reserve_medium(&mut self) -> ProcessId {
        self.processes.reserve(Role::Medium(self.topology.network_of(self.network.first_station)))
    }

    /// Installs the network's cable as a bus, and gives its address.
    pub fn lay_bus(&mut self) -> ProcessId {
        let Network { first_station, stations, profile, .. } = self.network;
        let may_broadcast = |traffic: &Traffic| {
            let first_here = traffic.senders.get(traffic.senders.partition_point(|sender| sender < first_station));
            (traffic.broadcast || matches!(traffic.timing, Timing::Application(_)))
                && first_here.is_some_and(|sender| sender.0 < first_station.0 + stations)
        };
        let is_line = self.network.span() == self.network.cable_delay();
        if profile.own_stations
            || profile.fallible
            || self.network.floods()
            || !is_line
            || self.topology.model().traffic.iter().any(may_broadcast)
        {
            return self.lay_general();
        }
        let taps = self.network.members().map(|id| (self.topology.place(id), self.process(id))).collect();
        let (id, span) = (self.reserve_medium(), self.network.cable_delay());
        self.install(id, Box::new(Channel::new(self.segment.clone(), span, self.network.profile.interframe_gap, taps)));
        id
    }

    /// Installs the network's cable in the form that carries any station, and gives its address.
    pub fn lay_general(&mut self) -> ProcessId {
        let (id, segment) = (self.reserve_medium(), self.segment.clone());
        let harm = Harm::new(self.network, self.seeds);
        if self.network.profile.ring().is_some() {
            self.install(id, Box::new(GeneralRing::new(id, self.lay_ring(), self.network, segment, harm)));
        } else {
            let processes: Vec<_> = self.network.members().map(|station| self.process(station)).collect();
            self.install(id, Box::new(GeneralBus::new(id, self.topology, self.network, segment, &processes, harm)));
        }
        id
    }

    /// Installs a station on the public interface, on that general medium: the user's own if there is one,
    /// or else the `usual`. Returns whether there was either.
    pub fn host(&mut self, station: StationId, medium: ProcessId, usual: Option<&Factory>) -> bool {
        let Some(factory) = self.processes.own_stations.remove(&station).or_else(|| usual.cloned()) else {
            return false;
        };
        let (local, id) = (Local::of_station(Port::new(self.network)), self.process(station));
        let runner = Runner::new(station, self.topology, factory, self.stream(station, "mac"), local)
            .restarting_with(self.stream(station, "restart"));
        self.install(id, Entity::Hosted(Box::new(HostedStation::new(runner, medium, self.admission(station)))));
        self.start(id);
        true
    }

    /// The general ring at that address.
    pub fn ring(&mut self, medium: ProcessId) -> &mut GeneralRing {
        let Some(Entity::GeneralRing(ring)) = self.processes.kernel.process_mut(medium) else {
            unreachable!("it was laid there")
        };
        ring
    }

    /// Where a station is on the bus at that address.
    pub fn tap(&self, channel: ProcessId, station: StationId) -> Tap {
        Tap { channel, index: self.segment.index(station) as u32 }
    }

    /// The network's cable as a ring, with each station's address.
    pub fn lay_ring(&self) -> RingPath<ProcessId> {
        RingPath::with(self.topology, self.network, |id| self.process(id)).expect("its method's profile is a ring's")
    }

    pub fn admission(&self, station: StationId) -> Admission {
        let followers = &self.processes.followers[station.index()];
        Admission::new(self.topology.network_of(station), self.topology.queue_limit(station), followers)
    }

    /// A random stream of this station alone, for the purpose named.
    pub fn stream(&self, station: StationId, purpose: &str) -> Stream {
        self.seeds.stream(&format!("{}/{purpose}", self.topology.station_name(station)))
    }

    pub fn take_logic<L: Any>(&mut self, station: StationId) -> Option<L> {
        self.processes.logic.remove(&station).map(|logic| *logic.downcast().expect("the builder checked its method"))
    }
}
