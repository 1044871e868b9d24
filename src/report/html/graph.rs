//! Which networks are bridged to which, for placing them side by side.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::Model;

/// By network number.
pub fn neighbours(model: &Model) -> Vec<BTreeSet<usize>> {
    let mut neighbours = vec![BTreeSet::new(); model.networks.len()];
    for bridge in &model.bridges {
        let [one, other] = bridge.between.map(|network| network.index());
        neighbours[one].insert(other);
        neighbours[other].insert(one);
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
