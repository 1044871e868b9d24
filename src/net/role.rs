//! What each process is, from which its name follows.

use crate::kernel::ProcessId;
use crate::model::profile::Shape;
use crate::model::{NetworkId, StationId, Topology};

pub(crate) const MERGED_SOURCE: &str = "traffic@merged";

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Station(StationId),
    /// A ring's token, a bus's channel, or a link or a switch with all its stations.
    Medium(NetworkId),
    Bridge(usize),
    Source {
        traffic: u32,
        sender: StationId,
    },
    Merged,
    Playback {
        traffic: u32,
    },
    Exchanges {
        traffic: u32,
    },
    Faults,
}

pub(crate) type Roles = slotmap::SecondaryMap<ProcessId, Role>;

impl Role {
    pub fn name(self, topology: &Topology) -> String {
        let model = topology.model();
        match self {
            Self::Station(station) => topology.station_name(station),
            Self::Medium(network) => {
                let network = &model.networks[network.index()];
                let medium = match network.profile.shape() {
                    Shape::Ring => "token",
                    shape if shape.is_full_duplex() => shape.name(),
                    _ => "channel",
                };
                format!("{}.{medium}", network.name)
            }
            Self::Bridge(bridge) => model.bridges[bridge].name.clone(),
            Self::Source { traffic, sender } => {
                format!("{}@{}", topology.traffic_name(traffic), topology.station_name(sender))
            }
            Self::Merged => MERGED_SOURCE.to_owned(),
            Self::Playback { traffic } => format!("{}@file", topology.traffic_name(traffic)),
            Self::Exchanges { traffic } => format!("{}@replies", topology.traffic_name(traffic)),
            Self::Faults => "faults".to_owned(),
        }
    }
}
