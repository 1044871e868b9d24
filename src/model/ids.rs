//! The numbers of networks and stations.

/// A network's number: its place among the model's networks, in order of name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NetworkId(pub(crate) u32);

/// A station's number in the whole model: network by network, ordinary stations and then ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StationId(pub(crate) u32);

impl NetworkId {
    /// The number, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl StationId {
    /// The number, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
