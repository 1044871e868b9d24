//! The spanning tree that the bridges must come to, calculated with no message.

use crate::kernel::Duration;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bridge::{Bridge, PortRole, Vector};
use super::groups::Groups;
use super::ids::StationId;
use super::spec::Model;

/// One bridge's place in it.
#[derive(Clone, Debug)]
pub struct Settled {
    /// By its index among the bridges.
    pub root: usize,
    pub cost: u32,
    /// Each port's role and, unless it is disabled, the best vector on its network.
    pub ports: Vec<(PortRole, Option<Vector>)>,
}

/// For each bridge that has a spanning tree, given which ports work.
pub fn settle(model: &Model, works: &dyn Fn(StationId) -> bool) -> Vec<Option<Settled>> {
    let segments = Segments::new(model, works);
    let mut order: Vec<_> = model.bridges.iter().enumerate().filter_map(|(at, it)| Some((it.tree()?.id, at))).collect();
    order.sort_unstable();
    let (mut places, mut best) = (vec![None; model.bridges.len()], vec![None::<Vector>; model.networks.len()]);
    // The lowest bridge that no earlier root has reached is the root of its part.
    for (root_id, root) in order {
        let mut frontier = BinaryHeap::from([Reverse((0_u32, root_id, root))]);
        while let Some(Reverse((cost, id, bridge))) = frontier.pop() {
            let (Some(tree), None) = (model.bridges[bridge].tree(), places[bridge]) else { continue };
            places[bridge] = Some((root, cost));
            for (port, segment) in segments.of_bridge(bridge) {
                let offer = Vector { root: root_id, cost, bridge: id, port: tree.port_ids[port] };
                if best[segment].is_none() {
                    for &(other, port) in &segments.ports[segment] {
                        let other_tree = model.bridges[other].tree().expect("only such ports are listed");
                        frontier.push(Reverse((cost.saturating_add(other_tree.costs[port]), other_tree.id, other)));
                    }
                }
                best[segment] = Some(best[segment].map_or(offer, |best| best.min(offer)));
            }
        }
    }
    let place = |(bridge, place): (usize, Option<(usize, u32)>)| {
        let ((root, cost), tree) = place.zip(model.bridges[bridge].tree())?;
        let mut ports = vec![(PortRole::Disabled, None); tree.port_ids.len()];
        for (port, segment) in segments.of_bridge(bridge) {
            let is_own = best[segment].is_some_and(|it| (it.bridge, it.port) == (tree.id, tree.port_ids[port]));
            ports[port] = (if is_own { PortRole::Designated } else { PortRole::Blocked }, best[segment]);
        }
        let way_to_root = |(port, (role, heard)): (usize, &(PortRole, Option<Vector>))| {
            let heard = heard.filter(|_| *role == PortRole::Blocked && bridge != root)?;
            Some((Vector { cost: heard.cost.saturating_add(tree.costs[port]), ..heard }, tree.port_ids[port], port))
        };
        if let Some((.., port)) = ports.iter().enumerate().filter_map(way_to_root).min() {
            ports[port].0 = PortRole::Root;
        }
        Some(Settled { root, cost, ports })
    };
    places.into_iter().enumerate().map(place).collect()
}

/// Where BPDUs get to: a network, or several that learning bridges with no tree join.
struct Segments {
    /// By bridge and port, unless the port does not work.
    of_ports: Vec<Vec<Option<usize>>>,
    /// By segment: the bridges and ports that have a tree.
    ports: Vec<Vec<(usize, usize)>>,
}

impl Segments {
    fn new(model: &Model, works: &dyn Fn(StationId) -> bool) -> Self {
        let mut groups = Groups::apart(model.networks.len());
        for bridge in model.bridges.iter().filter(|it| it.learning.is_some() && it.tree().is_none()) {
            groups.join(bridge.between.iter().zip(&bridge.ports).filter(|(_, port)| works(**port)).map(|it| *it.0));
        }
        let mut segments = Self { of_ports: Vec::new(), ports: vec![Vec::new(); model.networks.len()] };
        for (index, bridge) in model.bridges.iter().enumerate() {
            let sides = bridge.between.iter().zip(&bridge.ports).filter(|_| bridge.tree().is_some());
            let own: Vec<_> = sides.map(|(network, port)| works(*port).then(|| groups.of(*network).index())).collect();
            for (port, segment) in own.iter().enumerate() {
                segment.iter().for_each(|segment| segments.ports[*segment].push((index, port)));
            }
            segments.of_ports.push(own);
        }
        segments
    }

    fn of_bridge(&self, bridge: usize) -> impl Iterator<Item = (usize, usize)> {
        self.of_ports[bridge].iter().enumerate().filter_map(|(port, segment)| Some((port, (*segment)?)))
    }
}

/// The longest that these bridges' spanning trees take to settle, if they have any and no BPDU is held up.
pub fn settling_time(bridges: &[Bridge]) -> Option<Duration> {
    const HOLD: Duration = Duration::from_secs(1);
    // Old news lapses, and may go round once more. New news waits out a hold at each bridge. Then ports listen and learn.
    let timers = bridges.iter().filter_map(|bridge| Some(bridge.tree()?.timers));
    let longest = timers.map(|it| (it.max_age + it.forward_delay) * 2 + it.hello).max()?;
    Some(longest + bridges.iter().map(|bridge| HOLD + bridge.delay).sum::<Duration>())
}
