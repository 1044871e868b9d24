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
const NO_LINK: u32 = u32::MAX;

/// A port, and the number of the network or core member that it leads to.
type Link = (StationId, usize);

pub struct Shortest {
    /// By network.
    nodes: Vec<Node>,
    /// Each core member's links within the core, in order of bridge name.
    core: Vec<Vec<Link>>,
    /// Their networks.
    members: Vec<usize>,
    /// By destination, then present member of the core: which of its links. Filled on first use, as most pairs never talk.
    tables: Vec<OnceLock<Box<[u32]>>>,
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
        Self { core, tables: vec![OnceLock::new(); members.len()], members, nodes }
    }

    /// The port on `here` that leads closer to `destination`, if any does, and the network that it leads onto.
    pub fn next_port(&self, here: NetworkId, destination: NetworkId) -> Option<(StationId, NetworkId)> {
        self.next_link(here, destination).map(|(port, onto)| (port, NetworkId(onto as u32)))
    }

    fn next_link(&self, here: NetworkId, destination: NetworkId) -> Option<Link> {
        let [here, goal] = [here, destination].map(|network| &self.nodes[network.index()]);
        if here.root == goal.root && here.span.contains(&goal.span.start) {
            let before = here.down.partition_point(|(_, below)| self.nodes[*below].span.start <= goal.span.start);
            return Some(here.down[before.checked_sub(1)?]);
        }
        if here.root == goal.root {
            return here.up;
        }
        let across = self.tables[goal.root].get_or_init(|| self.table(goal.root))[here.root];
        let (port, member) = *self.core[here.root].get(across as usize)?;
        here.up.or(Some((port, self.members[member])))
    }

    fn table(&self, destination: usize) -> Box<[u32]> {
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
        let closer = |here: usize| self.core[here].iter().position(|(_, there)| hops[*there] < hops[here]);
        (0..hops.len()).map(|here| closer(here).map_or(NO_LINK, |link| link as u32)).collect()
    }
}

/// Each network's first link to each of its neighbours, in order of bridge name.
fn links(model: &Model) -> Vec<Vec<Link>> {
    let mut seen_from = vec![None; model.networks.len()];
    let each = (0..model.networks.len() as u32).map(NetworkId).map(|here| {
        let first = ways_out(model, here).filter(|(_, there)| seen_from[there.index()].replace(here) != Some(here));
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

/// Each port of a network, with each network beyond it.
fn ways_out(model: &Model, here: NetworkId) -> impl Iterator<Item = (StationId, NetworkId)> {
    let network = &model.networks[here.index()];
    let ports = network.members().skip(network.stations as usize).zip(&network.ports);
    ports.flat_map(move |(port, bridge)| model.bridges[*bridge].beyond(here).map(move |there| (port, there)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const NETWORKS: usize = 10;

    fn joined(sides: &[Vec<usize>]) -> Model {
        let networks = (0..NETWORKS).map(|network| format!("network.n{network}.kind = 'queue'\n"));
        let bridges = sides.iter().enumerate().filter(|(_, sides)| sides[0] != sides[1]);
        let bridges = bridges.map(|(name, sides)| {
            format!("bridge.b{name}.between = {:?}\n", sides.iter().map(|side| format!("n{side}")).collect::<Vec<_>>())
        });
        let traffic = "traffic.t = { from = 'n0', load = 0.5, service_time = '1 s' }".to_owned();
        networks.chain(bridges).chain([traffic]).collect::<String>().parse().unwrap()
    }

    proptest! {
        #[test]
        fn each_hop_is_the_first_bridge_that_leads_closer(sides in prop::collection::vec(prop::collection::vec(0..NETWORKS, 2..4), 0..12)) {
            let model = joined(&sides);
            let shortest = Shortest::new(&model);
            let ids = || (0..NETWORKS as u32).map(NetworkId);
            let links = |here: NetworkId| ways_out(&model, here).collect::<Vec<_>>();
            for destination in ids() {
                let mut hops = [NETWORKS; NETWORKS];
                hops[destination.index()] = 0;
                for here in (0..NETWORKS).flat_map(|_| ids()) {
                    hops[here.index()] = links(here).iter().map(|(_, there)| hops[there.index()] + 1).fold(hops[here.index()], usize::min);
                }
                for here in ids() {
                    let closer = links(here).into_iter().find(|(_, there)| hops[there.index()] < hops[here.index()]);
                    prop_assert_eq!(shortest.next_port(here, destination), closer);
                }
            }
        }
    }
}
