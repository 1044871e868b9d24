//! Which networks are bridged to which, for placing them side by side.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::Model;

/// By network number. A bridge of many ports counts as joining its first network to each other.
pub fn neighbours(model: &Model) -> Vec<BTreeSet<usize>> {
    let mut neighbours = vec![BTreeSet::new(); model.networks.len()];
    for bridge in &model.bridges {
        let first = bridge.between[0];
        for other in bridge.beyond(first) {
            neighbours[first.index()].insert(other.index());
            neighbours[other.index()].insert(first.index());
        }
    }
    neighbours
}

/// All networks, each after a neighbour where it can be, starting from a chain's end.
pub fn depth_first(neighbours: &[BTreeSet<usize>]) -> Vec<usize> {
    let mut stack: Vec<_> = (0..neighbours.len()).collect();
    stack.sort_by_key(|network| Reverse((neighbours[*network].len(), *network)));
    let (mut order, mut seen) = (Vec::new(), vec![false; neighbours.len()]);
    while let Some(network) = stack.pop() {
        if !std::mem::replace(&mut seen[network], true) {
            order.push(network);
            stack.extend(neighbours[network].iter().rev());
        }
    }
    order
}
