//! An installer's mistakes. Each is simulated all the same.

use super::keys::{COORDINATOR, GAP, Node, PLAIN, Segment};
use crate::model::spec::Network;

/// A list of nodes stops at so many.
const MOST_NAMED: usize = 5;

pub fn advice(segment: &Segment, network: &Network) -> Vec<String> {
    let name = &network.name;
    let named = |is_it: &dyn Fn(&Node) -> bool| {
        let nodes = segment.nodes.iter().enumerate().filter(|(_, node)| is_it(node));
        let mut names: Vec<_> = nodes.map(|(index, _)| format!("{name}.{index}")).collect();
        let last = match names.len() {
            count if count > MOST_NAMED => format!("{} more", names.drain(MOST_NAMED - 1..).count()),
            _ => names.pop()?,
        };
        Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
    };
    let in_cycle = || segment.nodes.iter().filter(|node| node.id != PLAIN);
    let Some(highest) = in_cycle().map(|node| node.id).max() else { return Vec::new() };
    let Some(coordinator) = in_cycle().find(|node| node.id == COORDINATOR) else {
        return vec![format!(
            "network {name} has no coordinator, so every node stays plain CSMA/CD; give one node id 0"
        )];
    };

    let shared = (0..=highest).filter(|id| segment.owners(*id).count() > 1).take(MOST_NAMED);
    let shared = shared.filter_map(|id| {
        let owners = named(&|node| node.id == id)?;
        Some(match id {
            COORDINATOR => format!("two coordinators: {owners} have id 0, so their beacons upset the cycle; keep one"),
            id => format!("shared id: {owners} have id {id}, so their frames can collide; give each its own"),
        })
    });
    let shut_out = named(&|node| segment.shuts_out(node)).map(|nodes| {
        let (count, enough) = (segment.node_count, highest + 1);
        format!("node count too small: with a `node_count` of {count}, {nodes} can never send; raise it to {enough}")
    });
    let (to_timer, round_trip) = (coordinator.to_timer, network.span() * 2);
    let out_of_step = named(&|node| node.id != PLAIN && node.to_timer != to_timer).map(|nodes| {
        format!(
            "the `to_timer` of {nodes} is not the coordinator's {to_timer}, so counts fall out of step; use one value"
        )
    });
    let too_short = (to_timer <= round_trip).then(|| {
        format!(
            "a `to_timer` of {to_timer} does not exceed the round trip of {round_trip}, so counts can fall out of step"
        )
    });
    let no_bursts = named(&|node| node.id != PLAIN && node.burst_count > 0 && node.burst_timer <= GAP)
        .map(|nodes| format!("the `burst_timer` of {nodes} ends within the gap of 96 bit, so no burst can follow"));
    let plain = named(&|node| node.id == PLAIN).map(|nodes| {
        format!("plain CSMA/CD at {nodes} can collide with beacons and frames, so no bound on a wait holds")
    });
    let all = shared.chain([shut_out, out_of_step, too_short, no_bursts, plain].into_iter().flatten());
    all.map(|warning| format!("network {name}: {warning}")).collect()
}
