//! What a model resolves to: every default filled in, every name and unit worked out.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;

use num_rational::Ratio;

pub use super::bridge::Bridge;
use super::distribution::Distribution;
use super::fault::{BitErrors, Faults};
use super::ids::{NetworkId, StationId};
use super::profile::Profile;
use super::rate::Rate;
use super::requirement::Requirement;
use super::search::Search;
use crate::kernel::{Duration, Time};

/// A validated model: networks, bridges, traffic and how to run them.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) run: Run,
    /// Networks, bridges and traffic are each in order of name.
    pub(crate) networks: Vec<Network>,
    pub(crate) bridges: Vec<Bridge>,
    pub(crate) traffic: Vec<Traffic>,
    pub(crate) routes: Vec<Route>,
    pub(crate) faults: Faults,
    /// In order of name.
    pub(crate) requirements: Vec<Arc<Requirement>>,
    pub(crate) search: Arc<Search>,
    /// What is legal but doubtful, such as a cable whose round trip exceeds the slot.
    pub(crate) warnings: Vec<String>,
    /// The networks, bridges, routes, traffic, faults and requirements as a model file would give them, defaults included.
    pub(super) sections: Arc<serde_json::Map<String, serde_json::Value>>,
    pub(super) recordings: Arc<super::recorded::recording::RecordingCache>,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub seed: u64,
    /// The lesser of `frames` and `frames_per_station` in all, or the default where it applies.
    pub frames: Option<u64>,
    pub duration: Option<Duration>,
    pub events: Option<u64>,
    /// A relative half-width, such as 0.01.
    pub precision: Option<f64>,
    pub warmup: Warmup,
    pub replications: u64,
    /// Such as 0.95.
    pub confidence: f64,
    pub method: Method,
    /// Replications run as antithetic pairs; their number is even.
    pub antithetic: bool,
    /// Mean waits are corrected by the offered work.
    pub control_variates: bool,
    /// A single-server queue's loss is also estimated by importance sampling.
    pub importance_sampling: bool,
    /// Whether the points of a sweep share their seed.
    pub common_random_numbers: bool,
    pub tick: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warmup {
    Auto,
    None,
    Time(Duration),
    /// A share, below 1, of whichever stop value is reached first.
    Share(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    BatchMeans,
    OverlappingBatchMeans,
    SpacedSamples,
    Regenerative,
    Spectral,
    Replications,
}

#[derive(Clone, Debug)]
pub struct Network {
    pub name: String,
    /// As a model file spells it. It is for people: code asks `profile` or `method`.
    pub kind: String,
    pub profile: Profile,
    /// The access method with its parameters, which `methods::method::of` gives.
    pub method: Opaque,
    pub cable: Option<Cable>,
    /// Only a queue whose traffic all gives `service_time` has none.
    pub rate: Option<Rate>,
    pub first_station: StationId,
    /// Ordinary stations. A queue has one.
    pub stations: u32,
    /// The bridge, by its index, behind each port. Ports follow the ordinary stations.
    pub ports: Vec<usize>,
    /// Which of its bridge's ports each of those is, from 0.
    pub sides: Vec<usize>,
    /// The ports of learning bridges, which hear every frame.
    pub listeners: Vec<StationId>,
    /// How far its broadcasts go.
    pub domain: Domain,
    /// Of each ordinary station.
    pub queue_limit: QueueLimit,
    pub discipline: Discipline,
    /// Bits added to each frame or fragment.
    pub overhead: u64,
    /// Bits, overhead included, and more than it.
    pub max_frame: Option<u64>,
    pub oversize: Oversize,
    /// Why its method has set `max_frame`, if the model has not.
    pub implied_max_frame: Option<&'static str>,
    pub bit_errors: Option<BitErrors>,
}

/// The networks that learning bridges join.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub first: NetworkId,
    /// Their ordinary stations.
    pub stations: u32,
}

impl Network {
    /// Whether anyone would hear a broadcast of one of its stations.
    pub fn carries_broadcasts(&self) -> bool {
        !self.profile.has_servers() && self.domain.stations >= 2
    }

    /// Whether its frames can come in several copies.
    pub fn floods(&self) -> bool {
        !self.listeners.is_empty() || self.profile.switch().is_some()
    }

    /// Ordinary stations and ports.
    pub fn station_count(&self) -> u32 {
        self.stations + self.ports.len() as u32
    }

    pub fn station(&self, index: u32) -> StationId {
        StationId(self.first_station.0 + index)
    }

    /// Its ordinary stations, and then its ports.
    pub fn members(&self) -> impl Iterator<Item = StationId> + use<> {
        (self.first_station.0..self.station(self.station_count()).0).map(StationId)
    }

    /// The station in whose queue this one's frames wait: servers have one for all.
    pub fn queue_of(&self, station: StationId) -> StationId {
        if self.profile.has_servers() { self.first_station } else { station }
    }

    pub fn cable(&self) -> Option<&Cable> {
        self.cable.as_ref()
    }

    /// From end to end, or once round; zero with no cable.
    pub fn cable_delay(&self) -> Duration {
        self.cable().map_or(Duration::ZERO, |cable| cable.delay_over(1, 1))
    }

    /// How long so many bits take; no time in a queue that has no rate.
    pub fn time_of(&self, bits: u64) -> Duration {
        self.rate.map_or(Duration::ZERO, |rate| rate.time_of(bits))
    }

    /// On a bus, no two stations are further apart than this: the line, and the two longest stubs.
    pub fn span(&self) -> Duration {
        self.cable_delay() + self.cable().map_or(Duration::ZERO, |cable| cable.stubs.longest_two())
    }
}

/// A value that the model keeps for a higher layer, and does not look into. It never changes.
pub struct Opaque(AssertUnwindSafe<Arc<dyn Any + Send + Sync>>);

impl Opaque {
    pub fn new(value: impl Any + Send + Sync) -> Self {
        Self(AssertUnwindSafe(Arc::new(value)))
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.0.downcast_ref()
    }
}

impl Clone for Opaque {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl fmt::Debug for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueueLimit {
    Unlimited,
    /// Waiting places. At least 1 on a ring, where every frame waits for the token.
    Buffer(u64),
    /// Places including those in service. At least 1, and at least a queue's servers.
    Capacity(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discipline {
    Priority,
    Fifo,
    Lifo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Oversize {
    Fragment,
    Drop,
}

#[derive(Clone, Debug)]
pub struct Cable {
    pub metres: f64,
    /// End to end, or once round, in picoseconds. Unrounded, so that each place is rounded once.
    /// Its numerator is below 2^100 and its denominator below 2^64.
    pub delay: Ratio<u128>,
    pub placement: Placement,
    pub stubs: Stubs,
}

/// The delays of the stations' own cables to the line.
#[derive(Clone, Debug)]
pub enum Stubs {
    /// Of stations and ports.
    Alike(Duration),
    /// Of each ordinary station. Ports have none.
    Listed(Vec<Duration>),
}

impl Stubs {
    /// By a station's index in the network.
    pub fn of(&self, index: u32) -> Duration {
        match self {
            Self::Alike(stub) => *stub,
            Self::Listed(stubs) => stubs.get(index as usize).copied().unwrap_or_default(),
        }
    }

    pub fn longest_two(&self) -> Duration {
        match self {
            Self::Alike(stub) => *stub * 2,
            Self::Listed(stubs) => {
                let keep =
                    |[first, second]: [Duration; 2], stub: &Duration| [first.max(*stub), second.max(first.min(*stub))];
                stubs.iter().fold([Duration::ZERO; 2], keep).into_iter().sum()
            }
        }
    }
}

impl Cable {
    /// The delay over `part / whole` of it, rounded once, half up.
    pub fn delay_over(&self, part: u32, whole: u32) -> Duration {
        let divisor = self.delay.denom() * u128::from(whole);
        Duration::from_ps((self.delay.numer() * u128::from(part) + divisor / 2) / divisor)
    }
}

#[derive(Clone, Debug)]
pub enum Placement {
    Even,
    Random,
    /// Each ordinary station's delay from the cable's start. Every port then has its `at`.
    Listed(Vec<Duration>),
}

/// The way for frames that start on the first network and are for the last.
#[derive(Clone, Debug)]
pub struct Route {
    /// Two or more networks, none of them twice.
    pub path: Vec<NetworkId>,
    /// The bridge, by its index, of each hop: as `via` names them, or else the first by name.
    pub bridges: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Traffic {
    pub name: String,
    /// Ordinary stations, ascending, each once.
    pub senders: Vec<StationId>,
    /// Empty means the sender's own network.
    pub destinations: Vec<Destination>,
    /// Whether its frames, or those of its file that are for a group, are for every other station.
    pub broadcast: bool,
    pub timing: Timing,
    pub batch: Option<Batch>,
    /// `None` exactly when the timing is a file, a list or an application.
    pub work: Option<Work>,
    pub priority: u8,
    pub start: Time,
    /// No frame arrives at or after it.
    pub stop: Option<Time>,
    /// The most frames at each sender.
    pub count: Option<u64>,
    /// Empty unless the timing is a file.
    pub table: super::recorded::table_keys::TableKeys,
    pub replies: Option<Replies>,
}

/// How a traffic's destinations answer its frames, and how its senders wait for that.
#[derive(Clone, Debug)]
pub struct Replies {
    /// Bits.
    pub size: Distribution,
    pub delay: Duration,
    /// The most unanswered frames at each sender.
    pub window: Option<u64>,
    /// From a frame's arrival at its station.
    pub timeout: Option<Duration>,
    pub retries: Option<u64>,
}

impl Traffic {
    /// Whether each sender has a last frame even in a run that never stops.
    pub fn is_finite(&self) -> bool {
        self.stop.is_some() || self.is_counted()
    }

    /// Whether a frame that is never answered is sent again for ever.
    pub fn retries_for_ever(&self) -> bool {
        self.replies.as_ref().is_some_and(|replies| replies.timeout.is_some() && replies.retries.is_none())
    }

    /// Whether each sender has a last frame even if the clock stands still.
    pub(super) fn is_counted(&self) -> bool {
        use Distribution::Sequence;
        self.count.is_some()
            || matches!(self.timing, Timing::File(_) | Timing::Listed(_) | Timing::Gap(Sequence(_)))
            || matches!(self.work, Some(Work::Size(Sequence(_)) | Work::ServiceTime(Sequence(_))))
    }
}

/// Stations among which one is drawn evenly, never the sender unless it is a queue's.
/// A sender that is a group's only member passes the group over.
#[derive(Clone, Debug)]
pub struct Destination {
    /// Above zero. Weights need not add up to 1.
    pub weight: f64,
    /// Ordinary stations' numbers in the whole model: ascending, disjoint, not empty.
    pub stations: Vec<Range<u32>>,
}

#[derive(Clone, Debug)]
pub enum Timing {
    /// From `load` or `per_second`: mean frames a second at each sender, in the order of `senders`.
    Rate {
        per_second: Vec<f64>,
        arrivals: Arrivals,
    },
    /// Picoseconds between arrivals. With `batch`, between batches.
    Gap(Distribution),
    Saturated,
    /// Reading a model never touches this file; starting a run does.
    File(PathBuf),
    /// A program's own application, of this name, sends what and when it likes.
    Application(String),
    /// From `sends`, in order of time.
    Listed(Arc<[ListedFrame]>),
}

/// One frame of a traffic that is written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListedFrame {
    /// From the traffic's `start`.
    pub at: Duration,
    pub from: StationId,
    /// For a broadcast, its sender.
    pub to: StationId,
    /// Zero if it has a service time instead.
    pub bits: u64,
    pub service: Duration,
    /// `None` for its traffic's.
    pub priority: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrivals {
    Poisson,
    Constant,
    Pareto {
        shape: f64,
    },
    /// At most one arrival, of a frame or a batch, at the end of each slot.
    Bernoulli {
        slot: Duration,
    },
    OnOff(Spells),
}

/// The Pareto spells for which a source is on and off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spells {
    /// Mean picoseconds.
    pub on: f64,
    pub off: f64,
    /// Over 1.
    pub shape: f64,
}

impl Spells {
    pub fn share_on(self) -> f64 {
        self.on / (self.on + self.off)
    }

    /// The mean arrivals in one spell on, at so many a second in the long run.
    pub fn arrivals_in_one(self, per_second: f64) -> f64 {
        per_second * (self.on + self.off) / 1e12
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Batch {
    /// On 1, 2, 3…; `mean` is at least 1.
    Geometric { mean: f64 },
    /// Both ends included; `low` is at least 1.
    Uniform { low: u64, high: u64 },
}

impl Batch {
    pub fn mean(self) -> f64 {
        match self {
            Self::Geometric { mean } => mean,
            Self::Uniform { low, high } => (low as f64 + high as f64) / 2.0,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Work {
    /// Bits.
    Size(Distribution),
    /// Picoseconds. Such frames pass through queues alone.
    ServiceTime(Distribution),
}
