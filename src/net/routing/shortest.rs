//! Paths of fewest hops, in memory that is linear where the networks form trees.
//!
//! Networks with one neighbour are taken away, again and again. They form trees, through which
//! there is only one way. What remains is the core: the loops, and one root for each island that
//! has none. Only the core needs a table for each destination.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::OnceLock;

use crate::model::{Model, NetworkId, StationId};

/// In a table, where no port leads closer.
const NO_PORT: StationId = StationId(u32::MAX);

/// A port, and the number of the network or core member that it leads to.
type Link = (StationId, usize);

pub struct Shortest {
    /// By network.
    nodes: Vec<Node>,
    /// Each core member's links within the core, in order of bridge name.
    core: Vec<Vec<Link>>,
    /// By destination, then present member of the core. Filled on first use, as most pairs never talk.
    tables: Vec<OnceLock<Box<[StationId]>>>,
}

#[derive(Clone, Default)]
struct Node {
    /// The way towards the core, unless it is in it.
    up: Option<Link>,
    /// The ways away from the core, in order of `span`.
    down: Vec<Link>,
    /// Its own number in a walk of the trees, and then those of all networks below it.
    span: Range<usize>,
    /// The member of the core at the top of its tree.
    root: usize,
}

impl Shortest {
    pub fn new(model: &Model) -> Self {
        let links = links(model);
        let mut nodes = vec![Node::default(); links.len()];
        let taken = take_trees_away(&links, &mut nodes);
        let members: Vec<_> = (0..links.len()).filter(|network| nodes[*network].up.is_none()).collect();
        for (root, network) in members.iter().enumerate() {
            nodes[*network].root = root;
        }
        for &network in members.iter().chain(taken.iter().rev()) {
            let is_below = |(_, next): &&Link| nodes[*next].up.is_some_and(|(_, above)| above == network);
            nodes[network].down = links[network].iter().filter(is_below).copied().collect();
            let mut start = nodes[network].span.start + 1;
            for (_, below) in nodes[network].down.clone() {
                nodes[below].span = start..start + nodes[below].span.len();
                (start, nodes[below].root) = (nodes[below].span.end, nodes[network].root);
            }
        }
        let within_core = |&(port, next): &Link| nodes[next].up.is_none().then_some((port, nodes[next].root));
        let core = members.iter().map(|network| links[*network].iter().filter_map(within_core).collect()).collect();
        Self { core, tables: vec![OnceLock::new(); members.len()], nodes }
    }

    /// The port on `here` that leads closer to `destination`, if any does.
    pub fn next_port(&self, here: NetworkId, destination: NetworkId) -> Option<StationId> {
        let [here, goal] = [here, destination].map(|network| &self.nodes[network.index()]);
        if here.root == goal.root && here.span.contains(&goal.span.start) {
            let before = here.down.partition_point(|(_, below)| self.nodes[*below].span.start <= goal.span.start);
            return Some(here.down[before.checked_sub(1)?].0);
        }
        let up = here.up.map(|(port, _)| port);
        if here.root == goal.root {
            return up;
        }
        let across = self.tables[goal.root].get_or_init(|| self.table(goal.root))[here.root];
        (across != NO_PORT).then(|| up.unwrap_or(across))
    }

    fn table(&self, destination: usize) -> Box<[StationId]> {
        let mut hops = vec![u32::MAX; self.core.len()];
        hops[destination] = 0;
        let mut frontier = VecDeque::from([destination]);
        while let Some(here) = frontier.pop_front() {
            for &(_, there) in &self.core[here] {
                if hops[there] == u32::MAX {
                    hops[there] = hops[here] + 1;
                    frontier.push_back(there);
                }
            }
        }
        let closer = |here: usize| self.core[here].iter().find(|(_, there)| hops[*there] < hops[here]);
        (0..hops.len()).map(|here| closer(here).map_or(NO_PORT, |(port, _)| *port)).collect()
    }
}

/// Each network's first link to each of its neighbours, in order of bridge name.
fn links(model: &Model) -> Vec<Vec<Link>> {
    let mut seen_from = vec![None; model.networks.len()];
    let networks = (0..).map(NetworkId).zip(&model.networks);
    let each = networks.map(|(here, network)| {
        let all = network.ports.iter().map(|bridge| sides(model, *bridge, here));
        let first = all.filter(|(_, there)| seen_from[there.index()].replace(here) != Some(here));
        first.map(|(port, there)| (port, there.index())).collect()
    });
    each.collect()
}

/// Gives the nodes their ways up and their spans' lengths. Returns those outside the core, each before the one above it.
fn take_trees_away(links: &[Vec<Link>], nodes: &mut [Node]) -> Vec<usize> {
    nodes.iter_mut().for_each(|node| node.span = 0..1);
    let mut neighbours: Vec<_> = links.iter().map(Vec::len).collect();
    let mut leaves: Vec<_> = (0..links.len()).filter(|network| neighbours[*network] == 1).collect();
    let mut taken = Vec::new();
    while let Some(leaf) = leaves.pop() {
        let Some(&(port, above)) = links[leaf].iter().find(|(_, next)| nodes[*next].up.is_none()) else { continue };
        nodes[leaf].up = Some((port, above));
        nodes[above].span.end += nodes[leaf].span.len();
        neighbours[above] -= 1;
        leaves.extend((neighbours[above] == 1).then_some(above));
        taken.push(leaf);
    }
    taken
}

/// A bridge's port on `here`, and the network on its other side.
pub fn sides(model: &Model, bridge: usize, here: NetworkId) -> (StationId, NetworkId) {
    let bridge = &model.bridges[bridge];
    let near = usize::from(bridge.between[1] == here);
    (bridge.ports[near], bridge.between[1 - near])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const NETWORKS: usize = 10;

    fn joined(pairs: &[(usize, usize)]) -> Model {
        let networks = (0..NETWORKS).map(|network| format!("network.n{network}.kind = 'queue'\n"));
        let bridges = pairs.iter().enumerate().filter(|(_, (one, other))| one != other);
        let bridges = bridges.map(|(name, (one, other))| format!("bridge.b{name}.between = ['n{one}', 'n{other}']\n"));
        let traffic = "traffic.t = { from = 'n0', load = 0.5, service_time = '1 s' }".to_owned();
        networks.chain(bridges).chain([traffic]).collect::<String>().parse().unwrap()
    }

    proptest! {
        #[test]
        fn each_hop_is_the_first_bridge_that_leads_closer(pairs in prop::collection::vec((0..NETWORKS, 0..NETWORKS), 0..16)) {
            let model = joined(&pairs);
            let shortest = Shortest::new(&model);
            let ids = || (0..NETWORKS as u32).map(NetworkId);
            let links = |here: NetworkId| model.networks[here.index()].ports.iter().map(|bridge| sides(&model, *bridge, here)).collect::<Vec<_>>();
            for destination in ids() {
                let mut hops = [NETWORKS; NETWORKS];
                hops[destination.index()] = 0;
                for here in (0..NETWORKS).flat_map(|_| ids()) {
                    hops[here.index()] = links(here).iter().map(|(_, there)| hops[there.index()] + 1).fold(hops[here.index()], usize::min);
                }
                for here in ids() {
                    let closer = links(here).into_iter().find(|(_, there)| hops[there.index()] < hops[here.index()]);
                    prop_assert_eq!(shortest.next_port(here, destination), closer.map(|(port, _)| port));
                }
            }
        }
    }
}
