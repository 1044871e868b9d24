//! Warnings about learning bridges: loops that nothing breaks, and traffic that comes before the tree.

use super::stations::network_of;
use crate::kernel::{Duration, Time};
use crate::model::distribution::Distribution;
use crate::model::groups::Groups;
use crate::model::ids::{NetworkId, StationId};
use crate::model::spec::{Model, Timing, Traffic};

pub fn all(model: &Model) -> impl Iterator<Item = String> {
    unbroken_loop(model).into_iter().chain(route_beside_floods(model)).chain(early_traffic(model))
}

fn unbroken_loop(model: &Model) -> Option<String> {
    let mut groups = Groups::apart(model.networks.len());
    let mut treeless = model.bridges.iter().filter(|bridge| bridge.learning.is_some() && bridge.tree().is_none());
    let (bridge, network) = treeless.find_map(|it| Some((&it.name, groups.join(it.between.iter().copied())?)))?;
    Some(format!(
        "bridge {bridge} closes a loop of learning bridges at `{}`, with no spanning tree: a frame that is flooded goes \
         round for ever, in a broadcast storm; set `spanning_tree = true` on its bridges",
        model.networks[network.index()].name
    ))
}

fn route_beside_floods(model: &Model) -> Option<String> {
    let domain = |network: &NetworkId| model.networks[network.index()].domain.first;
    let bridge = model.bridges.iter().filter(|bridge| bridge.learning.is_none()).find(|bridge| {
        bridge.between.iter().any(|one| bridge.beyond(*one).any(|other| domain(one) == domain(&other)))
    })?;
    Some(format!(
        "bridge {} follows routes between networks that learning bridges join too, a loop that no spanning tree can \
         break, so frames may come twice; give all its bridges `spanning_tree = true`",
        bridge.name
    ))
}

fn early_traffic(model: &Model) -> Option<String> {
    let mut islands = Groups::joined_by(model.networks.len(), model.bridges.iter());
    let mut waits = vec![Duration::ZERO; model.networks.len()];
    for (bridge, tree) in model.bridges.iter().filter_map(|bridge| Some((bridge, bridge.tree()?))) {
        let wait = &mut waits[islands.of(bridge.between[0]).index()];
        *wait = (*wait).max(tree.timers.forward_delay * if tree.starts_settled { 0 } else { 2 });
    }
    if waits.iter().all(|wait| wait.is_zero()) {
        return None;
    }
    let (traffic, start, wait) = model.traffic.iter().find_map(|traffic| {
        let (start, sender) = first_to_leave(model, traffic)?;
        let wait = waits[islands.of(network_of(&model.networks, sender)).index()];
        (start < Time::ZERO + wait).then_some((&traffic.name, start, wait))
    })?;
    Some(format!(
        "traffic {traffic} starts at {start}, but no bridge with a spanning tree forwards until {wait} after power-on; \
         set `spanning_tree = \"settled\"`, or start the traffic later"
    ))
}

/// The earliest that a frame of it may have to cross a bridge, and a sender of such frames.
fn first_to_leave(model: &Model, traffic: &Traffic) -> Option<(Time, StationId)> {
    let home = |station| network_of(&model.networks, station);
    let lead = match &traffic.timing {
        Timing::Listed(frames) => {
            let leaves = |from, to| home(from) != home(to) || from == to && traffic.broadcast;
            return frames.iter().find(|it| leaves(it.from, it.to)).map(|it| (traffic.start + it.at, it.from));
        }
        Timing::Gap(Distribution::Sequence(gaps)) => gaps[0],
        Timing::Gap(gap) => gap.least(),
        _ => 0,
    };
    let ends = traffic.destinations.iter().flat_map(|group| &group.stations).flat_map(|run| [run.start, run.end - 1]);
    let leaves = |sender: &&StationId| {
        traffic.broadcast || traffic.work.is_none() || ends.clone().any(|end| home(StationId(end)) != home(**sender))
    };
    traffic.senders.iter().find(leaves).map(|sender| (traffic.start + Duration::from_ps(lead), *sender))
}
