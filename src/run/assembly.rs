//! Putting a model's processes together.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::kernel::{Kernel, ProcessId, Seeds, Time};
use crate::methods::method;
use crate::model::fault::Fault;
use crate::model::recorded::Rows;
use crate::model::settled::settle;
use crate::model::spec::{self, Network, Timing, Traffic};
use crate::model::{StationId, Topology};
use crate::net::Outlet;
use crate::net::bridge::Bridge;
use crate::net::entity::{Custom, Entity};
use crate::net::fault::injector::Injector;
use crate::net::host::application::HostedApplication;
use crate::net::ledger::Ledger;
use crate::net::message::Sink;
use crate::net::role::{Role, Roles};
use crate::net::routing::Routes;
use crate::net::segment::Segment;
use crate::net::site::{Processes, Site};
use crate::net::traffic::destinations::Destinations;
use crate::net::traffic::exchanges::Exchanges;
use crate::net::traffic::laws::Laws;
use crate::net::traffic::merged::Merged;
use crate::net::traffic::playback::Playback;
use crate::net::traffic::source::Source;
use crate::station::local::Local;
use crate::station::logic::Factory;
use crate::station::runner::Runner;
use crate::{Error, Result};

/// Makes a user's source for one sender.
pub(super) type SourceMaker<'a> = Box<dyn FnMut(Outlet) -> Box<dyn Custom> + 'a>;

/// What goes into a run besides its model.
#[derive(Default)]
pub(super) struct Additions<'a> {
    /// Users' logic, of whatever type each station's method takes.
    pub logic: BTreeMap<StationId, Box<dyn Any>>,
    pub stations: BTreeMap<StationId, Factory>,
    /// By traffic number.
    pub applications: BTreeMap<usize, Factory>,
    pub sources: BTreeMap<usize, SourceMaker<'a>>,
    /// By traffic number, for each traffic that comes from a file.
    pub rows: BTreeMap<usize, Box<dyn Rows>>,
}

/// A kernel that holds the model's processes, ready to start, and what each of them is.
pub(super) fn assemble(
    topology: &Arc<Topology>,
    seeds: Seeds,
    mut additions: Additions<'_>,
) -> Result<(Kernel<Entity>, Roles)> {
    let model = topology.model();
    let (logic, followers) = (std::mem::take(&mut additions.logic), vec![Vec::new(); topology.stations().len()]);
    let processes =
        Processes { logic, followers, own_stations: std::mem::take(&mut additions.stations), ..Processes::default() };
    let mut assembly = Assembly { topology, seeds, additions, processes };
    model.networks.iter().for_each(|network| assembly.reserve_stations(network));
    let routes = Arc::new(Routes::new(topology));
    let bridges = assembly.add_bridges(&routes);
    let mut merged = Box::<Merged>::default();
    let exchanges = assembly.add_exchanges();
    exchanges
        .iter()
        .enumerate()
        .for_each(|(traffic, exchanges)| assembly.add_traffic(traffic, *exchanges, &mut merged));
    if merged.has_senders() {
        assembly.add_source(Role::Merged, merged.into());
    }
    let mut processes = assembly.processes;
    for network in &model.networks {
        let segment = Segment::new(network, &bridges, &routes, &exchanges);
        method::of(network).build(&mut Site { topology, network, segment, seeds, processes: &mut processes })?;
    }
    if let Some(station) = processes.logic.keys().next() {
        let message = format!(
            "{} cannot have both logic for one of our stations and a station of your own",
            topology.station_name(*station)
        );
        return Err(Error::new(message)
            .with_help("`bus_logic` and `backoffs` are for our stations, and `ring_logic` for a ring of ours alone"));
    }
    let Processes { mut kernel, mut roles, .. } = processes;
    if model.networks.iter().any(Network::floods) {
        kernel.share(Ledger::new(topology));
    }
    if !model.faults.is_empty() {
        plan_faults(&mut kernel, &mut roles, topology, &model.faults, Time::ZERO);
    }
    Ok((kernel, roles))
}

/// Has a kernel start and end these of the model's faults from that time on.
pub(super) fn plan_faults(
    kernel: &mut Kernel<Entity, impl Sink>,
    roles: &mut Roles,
    topology: &Arc<Topology>,
    faults: &[Arc<Fault>],
    from: Time,
) {
    let found = kernel
        .processes()
        .find_map(|(id, process)| if let Entity::Injector(it) = process { Some((id, it.clone())) } else { None });
    let (id, mut injector) = found.unwrap_or_else(|| (kernel.reserve(), Box::new(Injector::new(topology, roles))));
    let next = injector.plan(topology, faults, from);
    injector.timer = kernel.post_first(injector.timer, id, next);
    kernel.install(id, injector.into());
    roles.insert(id, Role::Faults);
}

struct Assembly<'a, 'b> {
    topology: &'a Arc<Topology>,
    seeds: Seeds,
    additions: Additions<'b>,
    processes: Processes,
}

impl Assembly<'_, '_> {
    fn reserve_stations(&mut self, network: &Network) {
        let medium = Role::Medium(self.topology.network_of(network.first_station));
        let links = network.profile.is_full_duplex().then(|| self.processes.reserve(medium));
        for station in network.members() {
            let id = match network.queue_of(station) {
                _ if let Some(links) = links => links,
                owner if owner == station => self.processes.reserve(Role::Station(station)),
                owner => self.processes.stations[owner.index()],
            };
            self.processes.stations.push(id);
        }
    }

    fn add_bridges(&mut self, routes: &Arc<Routes>) -> Vec<ProcessId> {
        let (topology, model) = (self.topology, self.topology.model());
        let starts_settled = |bridge: &spec::Bridge| bridge.tree().is_some_and(|tree| tree.starts_settled);
        let places =
            model.bridges.iter().any(starts_settled).then(|| settle(model, &|port| topology.works(port, Time::ZERO)));
        let mut places = places.unwrap_or_default().into_iter();
        let add = |(index, spec): (usize, &spec::Bridge)| {
            let (id, place) =
                (self.processes.reserve(Role::Bridge(index)), places.next().flatten().filter(|_| starts_settled(spec)));
            let bridge = Bridge::new((topology, index), &self.processes.stations, routes, place, self.seeds);
            self.processes.kernel.install(id, Box::new(bridge).into());
            if spec.learning.is_some() || spec.gateway.is_some() {
                self.processes.start(id);
            }
            id
        };
        model.bridges.iter().enumerate().map(add).collect()
    }

    fn add_source(&mut self, role: Role, source: Entity) -> ProcessId {
        let id = self.processes.reserve(role);
        self.processes.kernel.install(id, source);
        self.processes.start(id);
        id
    }

    /// By traffic: the process that follows its requests, if it has `reply`.
    fn add_exchanges(&mut self) -> Arc<[Option<ProcessId>]> {
        let mut stations = None;
        let add = |(traffic, Traffic { replies, .. }): (u32, &Traffic)| {
            let (replies, stations) =
                (replies.as_ref()?, stations.get_or_insert_with(|| self.processes.stations[..].into()));
            let exchanges = Box::new(Exchanges::new(self.topology, traffic, replies, stations, self.seeds));
            let id = self.processes.reserve(Role::Exchanges { traffic });
            self.processes.kernel.install(id, exchanges.into());
            Some(id)
        };
        (0..).zip(&self.topology.model().traffic).map(add).collect()
    }

    fn add_traffic(&mut self, index: usize, exchanges: Option<ProcessId>, merged: &mut Merged) {
        let model = self.topology.model();
        let (traffic, number, tick) = (&model.traffic[index], index as u32, model.run.tick);
        let outlets = self.outlets(index, exchanges);
        if let Some(rows) = self.additions.rows.remove(&index) {
            let playback = Box::new(Playback::new(traffic, rows, outlets, tick));
            self.add_source(Role::Playback { traffic: number }, playback.into());
            return;
        }
        if let Some(factory) = self.additions.applications.remove(&index) {
            for outlet in outlets {
                let (sender, random) = (outlet.station(), outlet.stream("application"));
                let runner = Runner::new(sender, self.topology, factory.clone(), random, Local::default());
                let application = Box::new(HostedApplication::new(runner, outlet, traffic.start));
                self.add_source(Role::Source { traffic: number, sender }, application.into());
            }
            return;
        }
        let mut maker = self.additions.sources.remove(&index);
        let laws = traffic.work.as_ref().map(|work| Laws::new(traffic, work, tick));
        for (nth, outlet) in outlets.into_iter().enumerate() {
            let sender = outlet.station();
            let source = match (&mut maker, &laws) {
                (Some(make), _) => Entity::Custom(make(outlet)),
                (None, Some(laws)) => match merged.adopt(laws, nth, outlet) {
                    Some(outlet) => Box::new(Source::new(laws, nth, outlet)).into(),
                    None => continue,
                },
                (None, None) => continue,
            };
            let id = self.add_source(Role::Source { traffic: number, sender }, source);
            if maker.is_some() || matches!(traffic.timing, Timing::Saturated) {
                self.processes.followers[sender.index()].push((number, id));
            }
        }
    }

    fn outlets(&self, index: usize, exchanges: Option<ProcessId>) -> Vec<Outlet> {
        let traffic = &self.topology.model().traffic[index];
        let named = (!traffic.destinations.is_empty()).then(|| Destinations::new(&traffic.destinations));
        let by_network = traffic.senders.chunk_by(|a, b| self.topology.network_of(*a) == self.topology.network_of(*b));
        let outlets = by_network.flat_map(|senders| {
            let destinations =
                named.clone().unwrap_or_else(|| Destinations::of(traffic, self.topology.network(senders[0])));
            senders.iter().map(move |sender| {
                let address = (*sender, exchanges.unwrap_or(self.processes.stations[sender.index()]));
                Outlet::new(self.topology, self.seeds, index as u32, address, &destinations)
            })
        });
        outlets.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Fault, Phase, Time};
    use crate::net::Message;

    #[test]
    fn every_process_names_a_message_that_cannot_happen() {
        let model = r#"
            network.desk = { kind = "queue", rate = "1 Mb/s" }
            network.lan = { kind = "csma-cd", stations = 2 }
            network.ring = { kind = "ieee802.5", stations = 2 }
            bridge.east.between = ["lan", "ring"]
            traffic.beat = { from = "desk", gap = "1 s", size = "64 B" }
            traffic.noise = { from = "lan", per_second = 1, size = "64 B" }
        "#;
        let topology = Arc::new(Topology::new(&model.parse().unwrap()));
        let (kernel, roles) = assemble(&topology, Seeds::new(1, 0), Additions::default()).unwrap();
        // A queue, six stations, two media, a bridge and two sources.
        assert_eq!(roles.len(), 12);
        for (id, role) in &roles {
            let mut strays = vec![Message::Own(u64::MAX)];
            // An idle station has set no timer, of either form.
            strays.extend(matches!(role, Role::Station(station) if station.0 > 0).then_some(Message::Timer(0)));
            for stray in strays {
                let mut kernel = kernel.clone();
                kernel.post(id, Time::ZERO, Phase(0), stray);
                let fault = kernel.run_while(Time::ZERO, |_| true).unwrap_err();
                assert!(matches!(fault, Fault::Unexpected { .. }), "{}: {fault}", role.name(&topology));
                assert_eq!(kernel.current(), id);
            }
        }
    }
}
