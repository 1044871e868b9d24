//! The spanning tree, as the records so far leave it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::kernel::Time;
use crate::model::bridge::{Bridge, PortRole, PortState};
use crate::model::fault::FaultKind;
use crate::model::{StationId, Topology};
use crate::records::Event;
use crate::stats::{TreePort, TreeResults};

#[derive(Clone, Default)]
pub struct Trees {
    /// By a bridge's first port.
    roots: FxHashMap<StationId, (String, u64)>,
    ports: FxHashMap<StationId, (PortRole, PortState)>,
}

impl Trees {
    #[cold]
    pub fn observe(&mut self, topology: &Topology, port: StationId, event: Event) {
        let text = |id| topology.text(id).unwrap_or_default();
        match event {
            Event::Root { root, cost } => _ = self.roots.insert(port, (text(root), cost)),
            Event::State { state, role: Some(role) } => {
                self.ports
                    .extend(PortRole::named(&text(role)).zip(PortState::named(&text(state))).map(|it| (port, it)));
            }
            _ => {}
        }
    }

    /// By name, for the bridges that are on.
    pub fn at(&self, topology: &Topology, now: Time) -> BTreeMap<String, TreeResults> {
        let port = |port: &StationId| {
            let (role, state) = self.ports.get(port).copied().unwrap_or((PortRole::Disabled, PortState::Disabled));
            TreePort {
                network: topology.network(*port).name.clone(),
                role: role.name().into(),
                state: state.name().into(),
            }
        };
        let of_bridge = |bridge: &Bridge| {
            let mut in_force = topology.model().faults.iter().filter(|fault| fault.is_in_force(now));
            let is_off = in_force.any(|fault| fault.kind == FaultKind::Off && fault.concerns(bridge.ports[0]));
            let (root, root_cost) = self.roots.get(&bridge.ports[0]).filter(|_| !is_off)?.clone();
            Some((bridge.name.clone(), TreeResults { root, root_cost, ports: bridge.ports.iter().map(port).collect() }))
        };
        topology.model().bridges.iter().filter_map(of_bridge).collect()
    }
}
