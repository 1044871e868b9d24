//! Whether a frame can make its way from one network to another.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::stations;
use crate::model::ids::{NetworkId, StationId};
use crate::model::spec::{Bridge, Destination, Network, Route};
use crate::{Error, Result};

/// What about a frame decides where it may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameClass {
    pub priority: u8,
    /// It has a size, rather than a service time.
    pub sized: bool,
}

pub struct Reach<'a> {
    pub networks: &'a [Network],
    bridges: &'a [Bridge],
    routes: FxHashMap<(NetworkId, NetworkId), &'a Route>,
    /// For each network, the first of those that bridges join it to.
    islands: Vec<NetworkId>,
    /// For a destination, every network's hops to it.
    hops: FxHashMap<NetworkId, Vec<u16>>,
    /// Whether a class of frames suits every network, so that no way needs walking.
    goes_anywhere: FxHashMap<FrameClass, bool>,
    walked: FxHashSet<(NetworkId, NetworkId, FrameClass)>,
}

impl<'a> Reach<'a> {
    pub fn new(networks: &'a [Network], bridges: &'a [Bridge], routes: &'a [Route]) -> Self {
        let mut reach = Self {
            networks,
            bridges,
            routes: routes.iter().map(|route| ((route.path[0], route.path[route.path.len() - 1]), route)).collect(),
            islands: (0..networks.len() as u32).map(NetworkId).collect(),
            hops: FxHashMap::default(),
            goes_anywhere: FxHashMap::default(),
            walked: FxHashSet::default(),
        };
        for first in (0..networks.len() as u32).map(NetworkId) {
            if reach.islands[first.index()] == first {
                for (joined, _) in reach.spread_from(first) {
                    reach.islands[joined.index()] = first;
                }
            }
        }
        reach
    }

    /// The networks that bridges join to `start`, each with its hops from there.
    fn spread_from(&self, start: NetworkId) -> FxHashMap<NetworkId, u16> {
        let mut found = FxHashMap::from_iter([(start, 0)]);
        let mut frontier = VecDeque::from([(start, 0)]);
        while let Some((here, hops)) = frontier.pop_front() {
            let bridges = self.networks[here.index()].ports.iter().map(|bridge| &self.bridges[*bridge]);
            for next in bridges.flat_map(|bridge| bridge.beyond(here)) {
                found.entry(next).or_insert_with(|| {
                    frontier.push_back((next, hops + 1));
                    hops + 1
                });
            }
        }
        found
    }

    /// Refuses a sender that has nobody to send to but itself.
    pub fn check_choice(&self, sender: StationId, destinations: &[Destination]) -> Result<()> {
        let network = &self.networks[stations::network_of(self.networks, sender).index()];
        let is_sender = |range: &std::ops::Range<u32>| range.start == sender.0 && range.len() == 1;
        let alone = match destinations {
            [] => network.stations == 1,
            groups => groups.iter().all(|group| group.stations.iter().all(is_sender)),
        };
        if alone && !network.profile.has_servers() {
            let name = stations::name_of(self.networks, sender);
            let help = match destinations {
                [] => "give the network two stations or more, or name another network in `to`",
                _ => "name another station in `to`, or leave this one out of `from`",
            };
            return Err(Error::new(format!("`{name}` has no destination but itself")).with_help(help));
        }
        Ok(())
    }

    pub fn check_joined(&self, from: NetworkId, to: NetworkId) -> Result<()> {
        if self.islands[from.index()] == self.islands[to.index()] {
            return Ok(());
        }
        let [from, to] = [from, to].map(|id| &self.networks[id.index()].name);
        Err(Error::new(format!("`{to}` is unreachable from `{from}`: no bridges lead there"))
            .with_help(format!("add a bridge with between = [\"{from}\", \"{to}\"]")))
    }

    pub fn goes_anywhere(&mut self, class: FrameClass) -> bool {
        let suits_all = || self.networks.iter().all(|network| check_class(network, class).is_ok());
        *self.goes_anywhere.entry(class).or_insert_with(suits_all)
    }

    /// Refuses a class of frames that some network on its way cannot carry.
    pub fn check_way(&mut self, from: NetworkId, to: NetworkId, class: FrameClass) -> Result<()> {
        self.check_joined(from, to)?;
        if self.goes_anywhere(class) || self.walked.contains(&(from, to, class)) {
            return Ok(());
        }
        let (mut here, mut carried) = (from, class);
        check_class(&self.networks[here.index()], carried)?;
        for hop in 0.. {
            if here == to || self.goes_anywhere(carried) {
                break;
            }
            let routed = self.routes.get(&(from, to)).map(|route| (route.bridges[hop], route.path[hop + 1]));
            let (bridge, onto) = routed.unwrap_or_else(|| self.first_bridge_closer(here, to));
            let bridge = &self.bridges[bridge];
            // A bridge's own priority has been checked with the bridge, so from here on any will do.
            (here, carried.priority) = (onto, bridge.priority.map_or(carried.priority, |_| 0));
            check_class(&self.networks[here.index()], carried)
                .map_err(|error| error.about(format_args!("past the bridge `{}`", bridge.name)))?;
        }
        self.walked.insert((from, to, class));
        Ok(())
    }

    fn first_bridge_closer(&mut self, here: NetworkId, to: NetworkId) -> (usize, NetworkId) {
        if !self.hops.contains_key(&to) {
            let mut hops = vec![u16::MAX; self.networks.len()];
            for (network, count) in self.spread_from(to) {
                hops[network.index()] = count;
            }
            self.hops.insert(to, hops);
        }
        let hops = &self.hops[&to];
        let ports = self.networks[here.index()].ports.iter().copied();
        let ways = ports.flat_map(|bridge| self.bridges[bridge].beyond(here).map(move |onto| (bridge, onto)));
        ways.min_by_key(|(_, onto)| hops[onto.index()]).expect("the networks are joined")
    }
}

fn check_class(network: &Network, class: FrameClass) -> Result<()> {
    let name = &network.name;
    if class.sized && !crate::methods::method::carries(network, true) {
        return Err(Error::new(format!("frames with a size reach the queue `{name}`, which has no `rate`"))
            .with_help("give the queue a `rate`, or the traffic a `service_time`"));
    }
    if !class.sized && !network.profile.has_servers() {
        return Err(Error::new(format!("frames with a `service_time` reach `{name}`, which is not a queue"))
            .with_help("give the traffic a `size`"));
    }
    check_priority(network, class.priority)
}

pub fn check_priority(network: &Network, priority: u8) -> Result<()> {
    let top = network.profile.top_priority;
    if priority <= top {
        return Ok(());
    }
    let range = if top == 0 { "its only priority is 0".to_owned() } else { format!("its priorities are 0 to {top}") };
    let more = crate::methods::method::of(network)
        .priorities_key()
        .map(|key| format!("; its key `{key}` gives it more"))
        .unwrap_or_default();
    Err(Error::new(format!("`{}` has no priority {priority}", network.name)).with_help(format!("{range}{more}")))
}
