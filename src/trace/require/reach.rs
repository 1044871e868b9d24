//! Who can still reach whom, given the faults that are never mended.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::fault::{Fault, FaultKind};
use crate::model::profile::Shape;
use crate::model::{StationId, Topology};
use crate::net::routing::Routes;

pub struct Reach {
    topology: Arc<Topology>,
    lasting: Vec<Arc<Fault>>,
    /// Only if there are such faults.
    routes: Option<Routes>,
}

impl Reach {
    pub fn new(topology: &Arc<Topology>) -> Self {
        let lasting: Vec<_> = topology.model().faults.iter().filter(|fault| fault.until.is_none()).cloned().collect();
        Self { topology: Arc::clone(topology), routes: (!lasting.is_empty()).then(|| Routes::new(topology)), lasting }
    }

    /// With no destination, it is asked of a broadcast, which need not reach stations that have left the cable.
    pub fn reaches(&self, from: StationId, to: Option<StationId>) -> bool {
        let Some(routes) = &self.routes else { return true };
        let Some(to) = to else {
            let has_left = |station| self.has(station, |kind| matches!(kind, FaultKind::Off | FaultKind::Unplug));
            let mut others =
                self.topology.network(from).members().filter(|it| *it != from && !has_left(*it)).peekable();
            return others.peek().is_some() && others.all(|other| self.are_joined(from, other));
        };
        let mut here = from;
        for (bridge, onto) in routes.crossings(self.topology.network_of(from), self.topology.network_of(to)) {
            let bridge = &self.topology.model().bridges[bridge];
            if !self.are_joined(here, bridge.port_on(self.topology.network_of(here))) {
                return false;
            }
            here = bridge.port_on(onto);
        }
        match self.topology.network_of(here) == self.topology.network_of(to) {
            true => self.are_joined(here, to),
            false => self.floods_to(here, to),
        }
    }

    /// Whether any way through learning bridges is whole, which a spanning tree would then find.
    fn floods_to(&self, from: StationId, to: StationId) -> bool {
        let (mut seen, mut frontier) = (FxHashSet::from_iter([from]), vec![from]);
        while let Some(here) = frontier.pop() {
            let network = self.topology.network(here);
            if self.topology.network_of(here) == self.topology.network_of(to) && self.are_joined(here, to) {
                return true;
            }
            let near = network.listeners.iter().filter(|port| self.are_joined(here, **port));
            let far = near.filter_map(|port| self.topology.bridge(*port)).flat_map(|bridge| &bridge.ports);
            frontier.extend(far.filter(|port| seen.insert(**port)));
        }
        false
    }

    /// Whether two stations of one network both work, with whole cable between them. A ring needs all of its cable.
    fn are_joined(&self, one: StationId, other: StationId) -> bool {
        use FaultKind::{Cut, Deaf, Jabber, Mute, Off, Unplug};
        let is_broken = |station| self.has(station, |kind| matches!(kind, Off | Unplug | Deaf | Mute | Jabber));
        let (network, order) = (self.topology.network(one), |station| (self.topology.place(station), station));
        let parts = |cut: StationId| {
            self.topology.network_of(cut) == self.topology.network_of(one)
                && match network.profile.shape() {
                    Shape::Ring | Shape::Link => true,
                    Shape::Switch => cut == one || cut == other,
                    Shape::Bus | Shape::Servers => (order(one) <= order(cut)) != (order(other) <= order(cut)),
                }
        };
        !(is_broken(one) || is_broken(other) || self.lasting.iter().any(|it| it.kind == Cut && parts(it.entity())))
    }

    fn has(&self, station: StationId, is_it: impl Fn(&FaultKind) -> bool) -> bool {
        self.lasting.iter().any(|fault| is_it(&fault.kind) && fault.concerns(station))
    }
}
