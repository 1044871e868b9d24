//! What the rules keep of a ring on which things can go wrong.

use super::recovery::Recovery;
use crate::kernel::{Duration, Time};
use crate::methods::ring::keys::Parameters;
use crate::model::Topology;
use crate::model::spec::Network;
use crate::trace::check::course::Course;

const LONGEST_MAC_FRAME: u64 = 65 * 8;

#[derive(Clone)]
pub struct Fallible {
    pub course: Course,
    pub recovery: Option<Recovery>,
    /// With maintenance, how long a MAC frame can take.
    pub mac_frame: Option<Duration>,
    /// The drifts that change the length of a visit.
    pub drifts: u32,
    /// By position: the priority of the token that it last took.
    pub taken: Vec<u8>,
    /// A purge empties stacks with no record, and only one that comes back has reached them all.
    pub knows_stacks: bool,
    /// Until when headers may be under way that left while the token was astray.
    pub unknown_headers: Option<Time>,
    /// With every station in and pre-empted.
    pub longest_lap: Duration,
}

impl Fallible {
    pub fn of(topology: &Topology, network: &Network, ring: &Parameters, lap: Duration) -> Option<Self> {
        let (delays, count) = (network.profile.ring().filter(|_| network.profile.fallible)?, network.station_count());
        let mac_frame = network.rate.filter(|_| ring.maintenance.is_some()).map(|it| it.time_of(LONGEST_MAC_FRAME));
        Some(Self {
            course: Course::new(topology, network, delays),
            recovery: mac_frame.and_then(|mac_frame| Recovery::of(network, ring, lap, mac_frame)),
            mac_frame,
            drifts: 0,
            taken: vec![0; count as usize],
            knows_stacks: true,
            unknown_headers: None,
            longest_lap: lap + delays.preempted_delay * count.into(),
        })
    }
}
