//! What a run measured after its warm-up, and how replications are joined.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::hurst::Burstiness;
use super::sample::{Grain, Sample};
use super::steadiness::Trouble;
use super::token_bus::TokenBusSums;
use super::track::{CellRow, Histogram, LevelTracks, Merge, NetworkRow, RecoveryRow, StationRow, Track};
use super::{Results, Series};
use crate::model::spec::{Method, Run};
use crate::model::{Model, Topology};

/// Beyond so many, neighbouring replications share a slice.
const MOST_REPLICATIONS: u64 = 2048;
/// The slices that a replication brings to a method that looks within runs.
const SLICES_WITHIN: u32 = 32;
const STATION_STRETCHES: u64 = 32;

/// The finest grouping of frames. Each delay is recorded once, in its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Class {
    /// Frames for their own network, whose only hop is their whole way.
    Local { traffic: u32, network: u32, priority: u8 },
    /// The first hop of frames for another network.
    Leaving { traffic: u32, network: u32, priority: u8 },
    /// The whole way of those frames.
    Across { traffic: u32, from: u32, to: u32 },
    /// A hop from a bridge's port.
    Port { station: u32 },
    /// A traffic's requests, counted as frames are: offered when made, received when answered, and dropped when
    /// given up. Their wait is the round trip.
    Requests { traffic: u32 },
    /// The copies that its timeouts offer.
    Retransmissions { traffic: u32 },
    /// A stay at a gateway's processor.
    Processor { bridge: u32 },
}

/// By network: for a switch, how far beyond each member's track that of its output lies.
pub fn output_offsets(model: &Model) -> impl Iterator<Item = usize> {
    let stations: u32 = model.networks.iter().map(|network| network.station_count()).sum();
    model.networks.iter().scan(stations, |next, network| {
        let offset = *next - network.first_station.0;
        *next += network.profile.switch().map_or(0, |_| network.station_count());
        Some(offset as usize)
    })
}

impl Class {
    /// The network and priority, if this is a hop from an ordinary station.
    pub fn first_hop(self) -> Option<(usize, u8)> {
        match self {
            Self::Local { network, priority, .. } | Self::Leaving { network, priority, .. } => {
                Some((network as usize, priority))
            }
            _ => None,
        }
    }

    /// The first and last network, if this is a whole way.
    pub fn flow(self) -> Option<(usize, usize)> {
        match self {
            Self::Local { network, .. } => Some((network as usize, network as usize)),
            Self::Across { from, to, .. } => Some((from as usize, to as usize)),
            _ => None,
        }
    }

    pub fn traffic(self) -> Option<usize> {
        match self {
            Self::Local { traffic, .. } | Self::Leaving { traffic, .. } | Self::Across { traffic, .. } => {
                Some(traffic as usize)
            }
            Self::Requests { traffic } | Self::Retransmissions { traffic } => Some(traffic as usize),
            Self::Port { .. } | Self::Processor { .. } => None,
        }
    }
}

/// The sums of one or more replications after the warm-up, with slices numbered from 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Measurements {
    /// The figures of the run as a whole, which need no estimating.
    pub(super) head: Results,
    /// False if a run ended within its warm-up.
    pub(super) warmed_up: bool,
    pub(super) slices: u32,
    pub(super) networks: Vec<MeasuredNetwork>,
    /// Numbered by stretch. Switches' outputs follow the stations.
    pub(super) stations: Vec<Track<StationRow>>,
    /// In order of class.
    pub(super) cells: Vec<MeasuredCell>,
    /// By traffic, for captures.
    pub(super) addresses: Vec<(usize, BTreeMap<String, String>)>,
    /// In the order of the model's faults.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) faults: Vec<MeasuredFault>,
    /// False if some replication is from a version that kept no stations' details, shares that waited, distributions
    /// in system or laps. Those figures are then left out.
    #[serde(default)]
    pub(super) is_detailed: bool,
    /// Numbered as the stations' are.
    #[serde(default)]
    pub(super) levels: LevelTracks,
    /// By traffic.
    #[serde(default)]
    pub(super) burstiness: Vec<Burstiness>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MeasuredFault {
    pub start_s: Option<f64>,
    pub end_s: Option<f64>,
    /// Whether it changed the network within the measured time.
    pub disturbs: bool,
    /// Numbered by replication.
    pub recoveries: Track<RecoveryRow>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MeasuredNetwork {
    pub track: Track<NetworkRow>,
    pub series: Series,
    /// Why it had no steady state, and in how many replications.
    pub trouble: Option<(Trouble, u64)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token_bus: Option<Box<TokenBusSums>>,
    /// The picoseconds with 0, 1, 2… frames.
    #[serde(default)]
    pub in_system: Histogram,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MeasuredCell {
    pub class: Class,
    pub track: Track<CellRow>,
    /// Waits and latencies.
    pub delays: [Sample; 2],
}

/// Whether a model's intervals come from whole replications, given several.
pub fn by_replication(run: &Run) -> bool {
    run.method == Method::Replications || run.antithetic
}

impl Measurements {
    /// Shrinks one run to what a study of several needs. Only the first keeps its series.
    pub fn into_replication(mut self, run: &Run, number: u64) -> Self {
        let (from, to) = (self.slices.max(1), if by_replication(run) { 1 } else { self.slices.min(SLICES_WITHIN) });
        self.slices = to;
        self.head.deliveries.take_if(|_| number > 0);
        for network in &mut self.networks {
            network.track.regroup(|slice| slice * to / from);
            if number > 0 {
                network.series = Series::default();
            }
        }
        for cell in &mut self.cells {
            cell.track.regroup(|slice| slice * to / from);
            cell.delays.iter_mut().for_each(|sample| sample.compact(Grain::Coarse));
        }
        self.stations.iter_mut().for_each(|track| track.regroup(|_| 0));
        self.levels.tracks().for_each(|track| track.regroup(|_| 0));
        self
    }

    /// Whether these have the networks, stations and faults of a model.
    pub fn is_of(&self, topology: &Topology) -> bool {
        let model = topology.model();
        let switches = model.networks.iter().filter(|network| network.profile.switch().is_some());
        let outputs: usize = switches.map(|network| network.station_count() as usize).sum();
        [self.networks.len(), self.stations.len(), self.faults.len()]
            == [model.networks.len(), topology.stations().len() + outputs, model.faults.len()]
    }

    /// Adds the next replication. Antithetic twins get neighbouring slices, and share a stretch.
    pub fn join(&mut self, next: Self, run: &Run) {
        let (number, pair) = (self.head.replications, 1 + u64::from(run.antithetic));
        let place = |most: u64| number / pair / run.replications.div_ceil(most);
        let own_slice = (place(MOST_REPLICATIONS) * pair + number % pair) as u32;
        let slice = if by_replication(run) { own_slice } else { self.slices };
        self.slices = self.slices.max(slice.saturating_add(next.slices));
        self.warmed_up &= next.warmed_up;
        self.is_detailed &= next.is_detailed;
        add_head(&mut self.head, next.head);
        for (network, next) in self.networks.iter_mut().zip(next.networks) {
            network.track.absorb(next.track, slice);
            network.in_system.merge(&next.in_system);
            network.token_bus.iter_mut().zip(&next.token_bus).for_each(|(sums, next)| sums.join(next));
            if let Some((trouble, runs)) = next.trouble {
                network.trouble.get_or_insert((trouble, 0)).1 += runs;
            }
        }
        for (track, next) in self.stations.iter_mut().zip(next.stations) {
            track.absorb(next, place(STATION_STRETCHES / pair) as u32);
        }
        self.levels.absorb(next.levels, place(STATION_STRETCHES / pair) as u32);
        self.burstiness.truncate(next.burstiness.len());
        self.burstiness.iter_mut().zip(&next.burstiness).for_each(|(sum, next)| sum.merge(next));
        for (fault, next) in self.faults.iter_mut().zip(next.faults) {
            fault.disturbs |= next.disturbs;
            fault.recoveries.absorb(next.recoveries, own_slice);
        }
        let known = self.cells.len();
        for MeasuredCell { class, track, delays } in next.cells {
            let place = self.cells[..known].binary_search_by_key(&class, |cell| cell.class).unwrap_or_else(|_| {
                self.cells.push(MeasuredCell { class, track: Track::default(), delays: Default::default() });
                self.cells.len() - 1
            });
            let cell = &mut self.cells[place];
            cell.track.absorb(track, slice);
            cell.delays.merge(&delays);
            if number.is_multiple_of(8) {
                cell.delays.iter_mut().for_each(|sample| sample.compact(Grain::Coarse));
            }
        }
        self.cells.sort_by_key(|cell| cell.class);
    }

    pub fn is_complete(&self) -> bool {
        self.head.complete
    }

    /// Marks a study that lacks some of its replications.
    pub fn expect_replications(&mut self, replications: u64) {
        self.head.complete &= self.head.replications == replications;
    }
}

fn add_head(sum: &mut Results, next: Results) {
    let both = format!("{}{}", sum.fingerprint, next.fingerprint);
    sum.fingerprint = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(both.as_bytes()));
    sum.replications += next.replications;
    sum.complete &= next.complete;
    sum.simulated_s += next.simulated_s;
    sum.warmup_s += next.warmup_s;
    sum.warmup_frames += next.warmup_frames;
    sum.events += next.events;
    sum.frames.generated += next.frames.generated;
    sum.frames.delivered += next.frames.delivered;
    sum.frames.dropped += next.frames.dropped;
    sum.frames.in_flight += next.frames.in_flight;
    sum.frames.copies = sum.frames.copies.zip(next.frames.copies).map(|(sum, next)| sum + next);
    sum.frames.duplicates = sum.frames.duplicates.zip(next.frames.duplicates).map(|(sum, next)| sum + next);
    if let (Some(sum), Some(next)) = (&mut sum.ticks, next.ticks) {
        sum.total = sum.total.saturating_add(next.total);
        sum.wasted = sum.wasted.saturating_add(next.wasted);
    }
    for warning in next.warnings {
        if !sum.warnings.contains(&warning) {
            sum.warnings.push(warning);
        }
    }
}
