//! The process that starts and ends faults.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::strike::{Change, Condition, Strike};
use crate::kernel::{Duration, ProcessId, Time, Timer};
use crate::model::fault::{Fault, FaultKind};
use crate::model::{NetworkId, StationId, Topology};
use crate::net::actor::{Actor, Inspect, View};
use crate::net::emit::emit;
use crate::net::ledger::Ledger;
use crate::net::message::{Context, Message, Sink};
use crate::net::role::{Role, Roles};
use crate::records::Event;

#[derive(Clone)]
pub(crate) struct Injector {
    topology: Arc<Topology>,
    addresses: Arc<Addresses>,
    /// Those to come, the next one last.
    edges: Vec<Edge>,
    /// By station: the faults that are in force there.
    in_force: FxHashMap<StationId, Vec<Arc<Fault>>>,
    /// For the next edge.
    pub timer: Timer,
}

#[derive(Default)]
struct Addresses {
    stations: FxHashMap<StationId, ProcessId>,
    media: FxHashMap<NetworkId, ProcessId>,
    bridges: FxHashMap<usize, ProcessId>,
}

#[derive(Clone)]
struct Edge {
    time: Time,
    starts: bool,
    fault: Arc<Fault>,
}

impl Injector {
    pub fn new(topology: &Arc<Topology>, roles: &Roles) -> Self {
        let mut addresses = Addresses::default();
        for (id, role) in roles {
            match *role {
                Role::Station(station) => _ = addresses.stations.insert(station, id),
                Role::Medium(network) => _ = addresses.media.insert(network, id),
                Role::Bridge(bridge) => _ = addresses.bridges.insert(bridge, id),
                _ => {}
            }
        }
        let (edges, in_force, timer) = Default::default();
        Self { topology: Arc::clone(topology), addresses: Arc::new(addresses), edges, in_force, timer }
    }

    /// Takes on these faults' starts and ends from that time on, in place of any that they had.
    /// Gives the first of all, with its message.
    pub fn plan(&mut self, topology: &Arc<Topology>, faults: &[Arc<Fault>], from: Time) -> Option<(Time, Message)> {
        let edges = faults.iter().flat_map(|fault| {
            let edge = |time: Option<Time>, starts| time.map(|time| Edge { time, starts, fault: Arc::clone(fault) });
            [edge(Some(fault.at), true), edge(fault.until, false)]
        });
        self.edges.retain(|edge| faults.iter().all(|fault| fault.id != edge.fault.id));
        self.edges.extend(edges.flatten().filter(|edge| (from..=Time::MAX).contains(&edge.time)));
        self.edges.sort_by(|a, b| (b.time, b.starts, &b.fault.name).cmp(&(a.time, a.starts, &a.fault.name)));
        self.topology = Arc::clone(topology);
        self.edges.last().map(|edge| (edge.time, Message::Timer(0)))
    }

    fn take(&mut self, Edge { starts, fault, .. }: Edge, cx: &mut Context<impl Sink>) {
        // The medium knows whether such a fault has struck and ended already.
        if starts || !fault.kind.strikes_once() {
            let event =
                if starts { Event::FaultStart { fault: fault.id } } else { Event::FaultEnd { fault: fault.id } };
            emit(fault.entity(), event, cx);
        }
        let strike = match fault.kind {
            FaultKind::Noise => Strike::Noise(starts),
            _ if !fault.kind.strikes_once() => {
                return fault.stations.iter().for_each(|station| self.change(*station, &fault, starts, cx));
            }
            _ if starts => Strike::Arm(Arc::clone(&fault)),
            _ => Strike::Disarm(Arc::clone(&fault)),
        };
        let mut networks: Vec<_> = fault.stations.iter().map(|station| self.topology.network_of(*station)).collect();
        networks.dedup();
        networks.iter().for_each(|network| tell(self.addresses.media.get(network), strike.clone(), cx));
    }

    fn change(&mut self, station: StationId, fault: &Arc<Fault>, starts: bool, cx: &mut Context<impl Sink>) {
        let in_force = self.in_force.entry(station).or_default();
        let before = condition(in_force);
        if starts {
            in_force.push(Arc::clone(fault))
        } else {
            in_force.retain(|other| other.id != fault.id)
        }
        let (after, topology) = (condition(in_force), &self.topology);
        if after != before {
            let lag =
                topology.bridge_of(station).map_or(Duration::ZERO, |bridge| topology.model().bridges[bridge].delay);
            let strike = Strike::Station(Change { station, before, after, lag });
            tell(self.addresses.media.get(&topology.network_of(station)), strike.clone(), cx);
            tell(self.addresses.stations.get(&topology.network(station).queue_of(station)), strike.clone(), cx);
            let mut bridges = [Some(station), topology.far_end(station)].map(|end| topology.bridge_of(end?));
            bridges[1] = bridges[1].filter(|far| Some(*far) != bridges[0]);
            bridges.iter().flatten().for_each(|bridge| tell(self.addresses.bridges.get(bridge), strike.clone(), cx));
            cx.common::<Ledger>().into_iter().for_each(|ledger| ledger.set_present(station, after.is_on_cable()));
        }
    }
}

fn tell(process: Option<&ProcessId>, strike: Strike, cx: &mut Context<impl Sink>) {
    if let Some(process) = process {
        cx.send_first(*process, cx.now(), Message::Strike(Box::new(strike)));
    }
}

fn condition(in_force: &[Arc<Fault>]) -> Condition {
    let has = |kind: FaultKind| in_force.iter().any(|fault| fault.kind == kind);
    let drift = |fault: &Arc<Fault>| if let FaultKind::Drift(parts) = fault.kind { parts } else { 0 };
    Condition {
        is_off: has(FaultKind::Off),
        is_unplugged: has(FaultKind::Unplug),
        is_deaf: has(FaultKind::Deaf),
        is_mute: has(FaultKind::Mute),
        jabbers: has(FaultKind::Jabber),
        is_cut: has(FaultKind::Cut),
        drift: in_force.iter().map(drift).sum(),
    }
}

impl Actor for Injector {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        let (Message::Timer(_), Some(edge)) = (&message, self.edges.pop()) else {
            return cx.unexpected(message, "the keeper of faults");
        };
        self.take(edge, cx);
        // One edge a message, so that each one's consequences come before the next.
        cx.set_cause(None);
        if let Some(next) = self.edges.last() {
            self.timer = cx.send_first(cx.me(), next.time, Message::Timer(0));
        }
    }
}

impl Inspect for Injector {
    fn state(&self, view: &View) -> Vec<String> {
        let describe = |fault: &Arc<Fault>| {
            let until = fault.until.map_or(String::new(), |until| format!(" until {until}"));
            let past = if fault.until.is_some_and(|until| until <= view.now) { " (over)" } else { "" };
            format!("{}: {}, from {}{until}{past}", fault.name, fault.effect(), fault.at)
        };
        self.topology.model().faults.iter().map(describe).collect()
    }

    fn meaning(&self, _: &Message, _: &Topology) -> String {
        let describe =
            |edge: &Edge| format!("fault {} {}", edge.fault.name, if edge.starts { "starts" } else { "ends" });
        self.edges.last().map(describe).unwrap_or_default()
    }
}
