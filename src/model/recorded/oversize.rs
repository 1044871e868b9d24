//! Noticing the recorded frames that are too long for a network.

use std::collections::BTreeMap;

use crate::model::ids::{NetworkId, StationId};
use crate::model::resolve::stations::network_of;
use crate::model::spec::{Model, Network, Oversize, Traffic};

const MOST_NETWORKS_NAMED: usize = 3;

pub struct LongFrames<'a> {
    networks: &'a [Network],
    /// Where the traffic's own `to` leads.
    targets: Vec<NetworkId>,
    /// No frame of up to so many bits is too long anywhere.
    fits_everywhere: u64,
    /// For a sender's network, how many frames are too long, and the longest.
    at_home: BTreeMap<NetworkId, (u64, u64)>,
    /// Of the frames that may cross a bridge.
    longest_leaving: u64,
}

fn payload(network: &Network) -> u64 {
    network.max_frame.map_or(u64::MAX, |most| most - network.overhead)
}

impl<'a> LongFrames<'a> {
    pub fn new(model: &'a Model, traffic: &Traffic) -> Self {
        let networks = model.networks.as_slice();
        let ranges = traffic.destinations.iter().flat_map(|group| &group.stations);
        let mut targets: Vec<_> = ranges.map(|range| network_of(networks, StationId(range.start))).collect();
        targets.dedup();
        let fits_everywhere = networks.iter().map(payload).min().unwrap_or(u64::MAX);
        Self { networks, targets, fits_everywhere, at_home: BTreeMap::new(), longest_leaving: 0 }
    }

    #[inline]
    pub fn note(&mut self, bits: u64, from: StationId, to: Option<StationId>) {
        if bits <= self.fits_everywhere {
            return;
        }
        let home = network_of(self.networks, from);
        if bits > payload(&self.networks[home.index()]) {
            let (count, longest) = self.at_home.entry(home).or_default();
            (*count, *longest) = (*count + 1, bits.max(*longest));
        }
        let is_far = |network: &NetworkId| *network != home;
        if to.map_or_else(|| self.targets.iter().any(is_far), |to| is_far(&network_of(self.networks, to))) {
            self.longest_leaving = self.longest_leaving.max(bits);
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let each = |(id, network): (u32, &Network)| {
            let (which, longest) = match self.at_home.get(&NetworkId(id)) {
                Some(&(count, longest)) => (format!("{count} of its frames"), longest),
                None if !network.ports.is_empty() && self.longest_leaving > payload(network) => {
                    ("its longest frames, if they come that way,".to_owned(), self.longest_leaving)
                }
                None => return None,
            };
            let fate = if network.oversize == Oversize::Drop { "dropped" } else { "split" };
            let needed = (longest + network.overhead).div_ceil(8);
            Some(format!(
                "{which} will be {fate} on `{}`, whose `max_frame` is {} B with any `overhead`; \
                 max_frame = \"{needed} B\" keeps them whole",
                network.name,
                network.max_frame? as f64 / 8.0
            ))
        };
        (0..).zip(self.networks).filter_map(each).take(MOST_NETWORKS_NAMED).collect()
    }
}
