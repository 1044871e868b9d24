//! Building a model's processes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::admission::Admission;
use super::bridge::Bridge;
use super::entity::{Custom, Entity};
use super::message::phase;
use super::queue::Queue;
use super::routing::Routes;
use super::segment::Segment;
use super::traffic::{Destinations, Laws, Merged, Playback, Source};
use super::{BusLogic, Message, Outlet, RingLogic, Sink, Topology, bus, ring};
use crate::kernel::{Kernel, ProcessId, Seeds, Time};
use crate::model::StationId;
use crate::model::recorded::Rows;
use crate::model::spec::{Destination, Kind, Network, QueueLimit, Timing};

pub(crate) const MERGED_SOURCE: &str = "traffic@merged";

/// Makes a user's source for one sender.
pub(crate) type SourceMaker<'a> = Box<dyn FnMut(Outlet) -> Box<dyn Custom> + 'a>;

/// What goes into a network besides its model.
#[derive(Default)]
pub(crate) struct Parts<'a> {
    pub bus_logic: BTreeMap<StationId, Box<dyn BusLogic>>,
    pub ring_logic: BTreeMap<StationId, Box<dyn RingLogic>>,
    /// By traffic number.
    pub sources: BTreeMap<usize, SourceMaker<'a>>,
    /// By traffic number, for each traffic that comes from a file.
    pub rows: BTreeMap<usize, Box<dyn Rows>>,
}

/// What a process is, from which its name follows.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Station(StationId),
    /// The token or the channel of the network with this number.
    Medium(usize),
    Bridge(usize),
    Source {
        traffic: u32,
        sender: StationId,
    },
    Merged,
    Playback {
        traffic: u32,
    },
}

impl Role {
    pub fn name(self, topology: &Topology) -> String {
        let model = topology.model();
        match self {
            Self::Station(station) => topology.station_name(station),
            Self::Medium(network) => match &model.networks[network] {
                Network { name, kind: Kind::Bus(_), .. } => format!("{name}.channel"),
                Network { name, .. } => format!("{name}.token"),
            },
            Self::Bridge(bridge) => model.bridges[bridge].name.clone(),
            Self::Source { traffic, sender } => {
                format!("{}@{}", topology.traffic_name(traffic), topology.station_name(sender))
            }
            Self::Merged => MERGED_SOURCE.to_owned(),
            Self::Playback { traffic } => format!("{}@file", topology.traffic_name(traffic)),
        }
    }
}

pub(crate) type Roles = slotmap::SecondaryMap<ProcessId, Role>;

/// A kernel that holds the model's processes, ready to start, and what each of them is.
pub(crate) fn build<S: Sink>(
    topology: &Arc<Topology>,
    seeds: Seeds,
    parts: Parts<'_>,
    sink: S,
) -> (Kernel<Entity, S>, Roles) {
    let model = topology.model();
    let mut site = Site {
        topology,
        seeds,
        parts,
        kernel: Kernel::with_recorder(sink),
        roles: Roles::new(),
        stations: Vec::new(),
        followers: vec![Vec::new(); topology.stations().len()],
    };
    model.networks.iter().for_each(|network| site.reserve_stations(network));
    let bridges: Vec<_> = (0..model.bridges.len()).map(|bridge| site.add_bridge(bridge)).collect();
    let mut merged = Box::<Merged>::default();
    (0..model.traffic.len()).for_each(|traffic| site.add_traffic(traffic, &mut merged));
    if merged.has_senders() {
        let id = site.reserve(Role::Merged);
        site.start(id, Entity::Merged(merged));
    }
    let routes = Arc::new(Routes::new(topology));
    for (index, network) in model.networks.iter().enumerate() {
        site.add_network(index, Segment::new(network, &bridges, &routes));
    }
    (site.kernel, site.roles)
}

struct Site<'a, 'b, S> {
    topology: &'a Topology,
    seeds: Seeds,
    parts: Parts<'b>,
    kernel: Kernel<Entity, S>,
    roles: Roles,
    /// By station: its process.
    stations: Vec<ProcessId>,
    /// By station: the traffic numbers and processes of the sources that may follow their frames.
    followers: Vec<Vec<(u32, ProcessId)>>,
}

impl<S: Sink> Site<'_, '_, S> {
    fn reserve(&mut self, role: Role) -> ProcessId {
        let id = self.kernel.reserve();
        self.roles.insert(id, role);
        id
    }

    fn start(&mut self, id: ProcessId, entity: Entity) {
        self.kernel.install(id, entity);
        self.kernel.post(id, Time::ZERO, phase::END, Message::Start);
    }

    fn reserve_stations(&mut self, network: &Network) {
        for index in 0..network.station_count() {
            let id = match network.kind {
                // A queue's ports belong to its one process.
                Kind::Queue(_) if index > 0 => self.stations[network.first_station.index()],
                _ => self.reserve(Role::Station(network.station(index))),
            };
            self.stations.push(id);
        }
    }

    fn add_bridge(&mut self, index: usize) -> ProcessId {
        let (id, model) = (self.reserve(Role::Bridge(index)), self.topology.model());
        let bridge = Bridge::new(&model.bridges[index], &self.stations, model.run.tick);
        self.kernel.install(id, Entity::Bridge(Box::new(bridge)));
        id
    }

    fn add_traffic(&mut self, index: usize, merged: &mut Merged) {
        let model = self.topology.model();
        let (traffic, number, tick) = (&model.traffic[index], index as u32, model.run.tick);
        let outlets = self.outlets(index);
        if let Some(rows) = self.parts.rows.remove(&index) {
            let id = self.reserve(Role::Playback { traffic: number });
            return self.start(id, Entity::Playback(Box::new(Playback::new(traffic, rows, outlets, tick))));
        }
        let mut maker = self.parts.sources.remove(&index);
        let laws = traffic.work.as_ref().map(|work| Laws::new(traffic, work, tick));
        for (nth, outlet) in outlets.into_iter().enumerate() {
            let sender = outlet.station();
            let entity = match (&mut maker, &laws) {
                (Some(make), _) => Entity::Custom(make(outlet)),
                (None, Some(laws)) => match merged.adopt(laws, nth, outlet) {
                    Some(outlet) => Entity::Source(Box::new(Source::new(laws, nth, outlet))),
                    None => continue,
                },
                (None, None) => continue,
            };
            let id = self.reserve(Role::Source { traffic: number, sender });
            if maker.is_some() || matches!(traffic.timing, Timing::Saturated) {
                self.followers[sender.index()].push((number, id));
            }
            self.start(id, entity);
        }
    }

    fn outlets(&self, index: usize) -> Vec<Outlet> {
        let traffic = &self.topology.model().traffic[index];
        let named = (!traffic.destinations.is_empty()).then(|| Destinations::new(&traffic.destinations));
        let by_network = traffic.senders.chunk_by(|a, b| self.topology.network_of(*a) == self.topology.network_of(*b));
        let outlets = by_network.flat_map(|senders| {
            let destinations = named.clone().unwrap_or_else(|| {
                let network = self.topology.network(senders[0]);
                let own = network.first_station.0..network.station(network.stations).0;
                Destinations::new(&[Destination { weight: 1.0, stations: vec![own] }])
            });
            senders.iter().map(move |sender| {
                let address = (*sender, self.stations[sender.index()]);
                Outlet::new(self.topology, self.seeds, index as u32, address, &destinations)
            })
        });
        outlets.collect()
    }

    fn admission(&self, station: StationId) -> Admission {
        let limit = match self.topology.bridge_of(station) {
            Some(bridge) => {
                self.topology.model().bridges[bridge].buffer.map_or(QueueLimit::Unlimited, QueueLimit::Buffer)
            }
            None => self.topology.network(station).queue_limit,
        };
        Admission::new(self.topology.network_of(station), limit, &self.followers[station.index()])
    }

    fn add_network(&mut self, index: usize, segment: Segment) {
        let (topology, seeds) = (self.topology, self.seeds);
        let network = &topology.model().networks[index];
        let members = (0..network.station_count()).map(|index| network.station(index));
        let stream = |station, purpose| seeds.stream(&format!("{}/{purpose}", topology.station_name(station)));
        match &network.kind {
            Kind::Queue(queue) => {
                let (admission, tick) = (|station| self.admission(station), topology.model().run.tick);
                let queue =
                    Queue::new((network, queue), segment, admission, tick, stream(network.first_station, "observer"));
                self.start(self.stations[network.first_station.index()], Entity::Queue(Box::new(queue)));
            }
            Kind::Ring(ring) => {
                let token = self.reserve(Role::Medium(index));
                let ring = Arc::new(ring::Ring::new(topology, (network, ring), segment, token, &self.stations));
                self.kernel.install(token, Entity::Token(Box::new(ring::Token::new(&ring))));
                for id in members {
                    let logic = self.parts.ring_logic.remove(&id);
                    let station = ring::Station::new(&ring, id, self.admission(id), network.discipline, logic);
                    self.kernel.install(self.stations[id.index()], Entity::RingStation(station));
                }
            }
            Kind::Bus(bus) => {
                let channel = self.reserve(Role::Medium(index));
                let bus = Arc::new(bus::Bus::new(topology, (network, bus), segment, channel, &self.stations));
                self.kernel.install(channel, Entity::Channel(Box::new(bus::Channel::new(&bus))));
                for id in members {
                    let logic = self.parts.bus_logic.remove(&id).map(|logic| (logic, stream(id, "logic")));
                    let station =
                        bus::Station::new(&bus, self.admission(id), network.discipline, stream(id, "mac"), logic);
                    self.kernel.install(self.stations[id.index()], Entity::BusStation(station));
                }
            }
        }
    }
}
