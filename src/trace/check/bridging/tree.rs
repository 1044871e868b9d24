//! The ports' states as the records tell them, and what those must come to once nothing has gone wrong for long enough.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::bridge::{PortRole, PortState};
use crate::model::fault::FaultKind;
use crate::model::groups::Groups;
use crate::model::settled::settle;
use crate::model::settled::settling_time;
use crate::model::{StationId, Topology};
use crate::records::bpdu::Bpdu;
use crate::records::{Event, Record};
use crate::trace::check::state::{RunState, report, require};

/// A BPDU that waits longer may make its news lapse.
const PROMPT: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Trees {
    /// Each with when it last changed.
    ports: FxHashMap<StationId, (PortRole, PortState, Time)>,
    /// By bridge: its root, and the cost to that.
    bridges: Vec<(Option<usize>, u64)>,
    /// By key, those that are yet to be sent, with when they were ready.
    waiting: FxHashMap<u64, Time>,
    /// The longest that the tree can take to settle, if there is one.
    patience: Option<Duration>,
    /// From when it must be settled, and whether it has been found so since it last changed.
    settled_from: Time,
    is_judged: bool,
}

impl Trees {
    pub fn new(topology: &Topology) -> Self {
        let bridges = &topology.model().bridges;
        let trees = || bridges.iter().filter_map(|bridge| bridge.tree());
        // BPDUs that take so long may lapse on their way.
        let patience = settling_time(bridges).filter(|_| bridges.iter().all(|it| it.delay <= PROMPT));
        let first = patience.filter(|_| !trees().all(|tree| tree.starts_settled)).unwrap_or_default();
        let (ports, waiting) = Default::default();
        Self {
            ports,
            bridges: vec![(None, 0); bridges.len()],
            waiting,
            patience,
            settled_from: Time::ZERO + first,
            is_judged: false,
        }
    }

    pub fn state(&self, run: &RunState, port: StationId) -> PortState {
        match run.topology.bridge(port).and_then(|bridge| bridge.tree()) {
            Some(_) => self.ports.get(&port).map_or(PortState::Disabled, |(_, state, _)| *state),
            None if run.topology.works(port, run.now) => PortState::Forwarding,
            None => PortState::Disabled,
        }
    }

    pub fn forwards(&self, run: &RunState, port: StationId) -> bool {
        self.state(run, port) == PortState::Forwarding
    }

    pub fn has_just_changed(&self, run: &RunState, port: StationId) -> bool {
        let is_edge = |time: Option<Time>| time == Some(run.now);
        is_edge(self.ports.get(&port).map(|(.., changed)| *changed))
            || run.topology.model().faults.iter().any(|fault| is_edge(Some(fault.at)) || is_edge(fault.until))
    }

    pub fn record(&mut self, run: &mut RunState, record: &Record) {
        let (port, topology) = (record.entity(), Arc::clone(&run.topology));
        let Some(bridge) = topology.bridge_of(port).filter(|it| topology.model().bridges[*it].tree().is_some()) else {
            return report!(run, State, port, "has a `{}`, but no spanning tree", record.event().name());
        };
        let text = |id| topology.text(id).unwrap_or_default();
        match *record.event() {
            Event::State { state, role: Some(role) } => {
                match (PortRole::named(&text(role)), PortState::named(&text(state))) {
                    (Some(role), Some(state)) => self.change(run, port, role, state),
                    _ => report!(run, State, port, "has a role or a state that no spanning tree has"),
                }
            }
            Event::Root { root, cost } => {
                let name = text(root);
                let root = topology.model().bridges.binary_search_by(|it| it.name.cmp(&name)).ok();
                (self.bridges[bridge], self.is_judged) = ((root, cost), false);
            }
            _ => {}
        }
    }

    fn change(&mut self, run: &mut RunState, port: StationId, role: PortRole, state: PortState) {
        use PortState::{Forwarding, Learning, Listening};
        let was = self.ports.insert(port, (role, state, run.now)).map(|(_, state, _)| state);
        let is_in_order = match state {
            Learning => matches!(was, Some(Listening | Learning)),
            Forwarding => matches!(was, Some(Learning | Forwarding)) || run.now == Time::ZERO,
            _ => true,
        };
        require!(run, is_in_order, State, port, "is {}, but must first listen and then learn", state.name());
        self.is_judged = false;
    }

    /// Something has happened that may change the tree.
    pub fn disturb(&mut self, now: Time) {
        self.settled_from = now + self.patience.unwrap_or_default();
        self.is_judged = false;
    }

    pub fn send(&mut self, run: &RunState, key: u64, bpdu: Option<Bpdu>) {
        self.waiting.insert(key, run.now);
        // The tree is too deep for its timers.
        if matches!(bpdu, Some(Bpdu::Configuration(it)) if it.age + it.timers.hello + PROMPT >= it.timers.max_age) {
            self.disturb(run.now);
        }
    }

    pub fn sent(&mut self, now: Time, key: u64) {
        if self.waiting.remove(&key).is_some_and(|ready| now - ready > PROMPT) {
            self.disturb(now);
        }
    }

    pub fn lose(&mut self, now: Time, key: u64) {
        self.waiting.remove(&key);
        self.disturb(now);
    }

    /// Things stand as they do now until just before that time.
    pub fn judge(&mut self, run: &mut RunState, until: Time) {
        if self.is_judged || self.patience.is_none() || until <= self.settled_from {
            return;
        }
        let topology = Arc::clone(&run.topology);
        let has_link = |station| topology.network(station).profile.is_full_duplex();
        let mut in_force = topology.model().faults.iter().filter(|fault| fault.is_in_force(run.now));
        let is_unnoticed = in_force.any(|fault| match fault.kind {
            FaultKind::Cut => !has_link(fault.entity()),
            FaultKind::Deaf | FaultKind::Mute | FaultKind::Jabber | FaultKind::Noise => true,
            _ => false,
        });
        if is_unnoticed || self.waiting.values().any(|ready| until - *ready > PROMPT) {
            return self.disturb(run.now);
        }
        self.is_judged = true;
        self.check_no_loop(run, &topology);
        self.check_tree(run, &topology);
    }

    fn check_no_loop(&self, run: &mut RunState, topology: &Topology) {
        let mut groups = Groups::apart(topology.model().networks.len());
        // A loop of bridges that have no tree is none of the tree's doing.
        for has_tree in [false, true] {
            for bridge in
                topology.model().bridges.iter().filter(|it| it.learning.is_some() && it.tree().is_some() == has_tree)
            {
                let open = bridge.ports.iter().filter(|port| self.forwards(run, **port));
                if let Some(network) = groups.join(open.map(|port| topology.network_of(*port))).filter(|_| has_tree) {
                    report!(
                        run,
                        NoLoop,
                        bridge.port_on(network),
                        "forwards for bridge {}, and closes a loop",
                        bridge.name
                    );
                }
            }
        }
    }

    fn check_tree(&self, run: &mut RunState, topology: &Topology) {
        let (bridges, now) = (&topology.model().bridges, run.now);
        let places = settle(topology.model(), &|port| topology.works(port, now));
        for ((bridge, place), (root, cost)) in bridges.iter().zip(places).zip(&self.bridges) {
            let (name, Some(place)) = (&bridge.name, place.filter(|_| !run.is_off(bridge.ports[0]))) else { continue };
            let (due_root, due_cost) = (&bridges[place.root].name, place.cost);
            let is_right = (*root, *cost) == (Some(place.root), due_cost.into());
            require!(
                run,
                is_right,
                SettledTree,
                bridge.ports[0],
                "is of bridge {name}, whose root should be {due_root} at cost {due_cost}"
            );
            for (port, (role, _)) in bridge.ports.iter().zip(place.ports) {
                let state = match role {
                    PortRole::Root | PortRole::Designated => PortState::Forwarding,
                    PortRole::Blocked => PortState::Blocking,
                    PortRole::Disabled => PortState::Disabled,
                };
                let found = self.ports.get(port).map_or((PortRole::Disabled, PortState::Disabled), |it| (it.0, it.1));
                let (words, due) = ((found.0.name(), found.1.name()), (role.name(), state.name()));
                require!(
                    run,
                    found == (role, state),
                    SettledTree,
                    *port,
                    "is {} and {}, but should be {} and {}",
                    words.0,
                    words.1,
                    due.0,
                    due.1
                );
            }
        }
    }
}
