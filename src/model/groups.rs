//! Which networks some bridges join into one.

use super::bridge::Bridge;
use super::ids::NetworkId;

/// A disjoint-set forest. Each group goes by its first network.
#[derive(Clone)]
pub struct Groups(Vec<u32>);

impl Groups {
    /// Each network by itself.
    pub fn apart(networks: usize) -> Self {
        Self((0..networks as u32).collect())
    }

    pub fn joined_by<'a>(networks: usize, bridges: impl Iterator<Item = &'a Bridge>) -> Self {
        let mut groups = Self::apart(networks);
        bridges.for_each(|bridge| _ = groups.join(bridge.between.iter().copied()));
        groups
    }

    pub fn of(&mut self, NetworkId(mut network): NetworkId) -> NetworkId {
        while self.0[network as usize] != network {
            let above = self.0[self.0[network as usize] as usize];
            (self.0[network as usize], network) = (above, above);
        }
        NetworkId(network)
    }

    /// Gives one of the networks that was joined to an earlier one already, and so closes a loop.
    pub fn join(&mut self, mut networks: impl Iterator<Item = NetworkId>) -> Option<NetworkId> {
        let (first, mut closing) = (networks.next()?, None);
        for network in networks {
            let (one, other) = (self.of(first).0, self.of(network).0);
            closing = closing.or((one == other).then_some(network));
            self.0[one.max(other) as usize] = one.min(other);
        }
        closing
    }
}
