//! The figures of a bus on which a token is passed. Its protocol reads the frames, and adds them up here.

use std::panic::{RefUnwindSafe, UnwindSafe};

use dyn_clone::DynClone;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::assemble::delays::shape;
use super::sample::{Grain, Sample};
use super::track::Merge;
use super::{Delay, PS_PER_SECOND};
use crate::kernel::{Duration, Time};
use crate::model::Topology;
use crate::records::Record;

/// Rotation times are packed once there are so many different ones.
const MOST_UNPACKED: usize = 4096;

/// A token bus. An automatic warm-up does not touch its figures, but rotations and shares begin once the token has
/// first gone round.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TokenBusResults {
    /// From one visit of the token to the next at the same master, over all masters. Its mean has no interval.
    pub rotation_s: Delay,
    /// What the wire's time goes on.
    pub shares: WireShares,
    /// How often a new token had to be made, the first apart.
    pub lost_tokens: u64,
    /// How often a token was sent again, since it was not used.
    pub repeated_tokens: u64,
    /// Requests that were answered with a postponement.
    pub postponed_replies: u64,
    /// Frames of any type that began before the one before had ended.
    pub overlaps: u64,
    /// Ordinary stations, then ports.
    pub stations: Vec<TokenBusStation>,
    /// What an installer should put right, or could improve.
    pub mistakes: Vec<Mistake>,
}

/// Shares of the time, which add up to 1. Each frame counts with the silence that follows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WireShares {
    /// Passing the token.
    pub tokens: f64,
    /// Polls for masters, their answers, and the waits for those.
    pub polls: f64,
    /// Data, and the waits for replies.
    pub data: f64,
    /// Silence with no token, and whatever is no frame.
    pub lost: f64,
}

/// One station of a token bus.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TokenBusStation {
    /// Such as `lan.3`.
    pub name: String,
    /// As its frames give it.
    pub address: u32,
    /// False for a slave.
    pub master: bool,
    /// From when it was last switched on or plugged in, until it was sent a token that it used, or made one.
    /// It is the mean over the replications in which it joined, and `None` if it never did.
    pub join_s: Option<f64>,
    /// The tokens that it used.
    pub visits: u64,
    /// The tokens that were sent to it again.
    pub repeated_tokens: u64,
}

/// Something that is wrong with how a network is set up.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mistake {
    /// For scripts, such as `duplicate_address`.
    pub kind: String,
    /// The names of those concerned.
    pub stations: Vec<String>,
    /// What is wrong, and what to do.
    pub text: String,
}

/// Follows one network's frames, and its faults' ends.
pub(crate) trait Meter: DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn observe(&mut self, topology: &Topology, record: &Record);

    /// Brings the sums up to a time.
    fn sums(&mut self, now: Time) -> &mut TokenBusSums;
}
dyn_clone::clone_trait_object!(Meter);

#[derive(Clone, Copy)]
pub(crate) enum Spent {
    Token,
    /// With the address that a poll or its answer is for.
    Poll(u8),
    Data,
    Lost,
}

/// Times are picoseconds, but for those that end in `_s`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct TokenBusSums {
    rotations: Sample,
    /// Those that are not in `rotations` yet, with their counts.
    #[serde(skip)]
    unpacked: FxHashMap<Duration, u64>,
    tokens: f64,
    /// By address.
    polls: Vec<f64>,
    data: f64,
    lost: f64,
    pub lost_tokens: u64,
    pub repeated_tokens: u64,
    pub postponed_replies: u64,
    pub overlaps: u64,
    pub stations: Vec<StationSums>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct StationSums {
    pub joins: u64,
    pub join_s: f64,
    pub visits: u64,
    /// Those that began with a repeated token.
    pub late_visits: u64,
    pub repeated_tokens: u64,
}

impl StationSums {
    /// Whether it uses tokens, but mostly too late for their senders.
    pub fn is_slow(&self) -> bool {
        const FEWEST: u64 = 3;
        self.late_visits >= FEWEST && 2 * self.late_visits > self.visits
    }
}

impl TokenBusSums {
    pub fn new(stations: usize) -> Self {
        Self { stations: vec![StationSums::default(); stations], ..Self::default() }
    }

    pub fn add_rotation(&mut self, time: Duration) {
        *self.unpacked.entry(time).or_default() += 1;
        if self.unpacked.len() >= MOST_UNPACKED {
            self.pack();
        }
    }

    /// It must come before the sums are stored or read.
    pub fn pack(&mut self) {
        let mut entries: Vec<_> =
            std::mem::take(&mut self.unpacked).into_iter().map(|(time, count)| (time.as_ps_f64(), count)).collect();
        entries.sort_unstable_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(&other.1)));
        let (Some(&(min, _)), Some(&(max, _))) = (entries.first(), entries.last()) else { return };
        let mut sample = Sample::default();
        (sample.min, sample.max) = (min, max);
        sample.sum = entries.iter().map(|(ps, count)| ps * *count as f64).sum();
        sample.squares = entries.iter().map(|(ps, count)| ps * ps * *count as f64).sum();
        sample.append(entries, Grain::Exact);
        self.rotations.merge(&sample);
        self.rotations.compact(Grain::Fine);
    }

    pub fn spend(&mut self, on: Spent, time: Duration) {
        *match on {
            Spent::Token => &mut self.tokens,
            Spent::Poll(address) => {
                self.polls.resize(self.polls.len().max(usize::from(address) + 1), 0.0);
                &mut self.polls[usize::from(address)]
            }
            Spent::Data => &mut self.data,
            Spent::Lost => &mut self.lost,
        } += time.as_ps_f64();
    }

    pub fn forget_time(&mut self) {
        (self.tokens, self.polls, self.data, self.lost) = Default::default();
    }

    /// A warm-up ends. The times to join lie within it, and stay.
    pub fn restart(&mut self) {
        let joined = |&StationSums { joins, join_s, .. }| StationSums { joins, join_s, ..StationSums::default() };
        *self = Self { stations: self.stations.iter().map(joined).collect(), ..Self::default() };
    }

    /// Adds another replication's.
    pub fn join(&mut self, next: &Self) {
        self.rotations.merge(&next.rotations);
        self.rotations.compact(Grain::Fine);
        self.polls.resize(self.polls.len().max(next.polls.len()), 0.0);
        self.polls.iter_mut().zip(&next.polls).for_each(|(sum, next)| *sum += next);
        (self.tokens, self.data, self.lost) = (self.tokens + next.tokens, self.data + next.data, self.lost + next.lost);
        self.lost_tokens += next.lost_tokens;
        self.repeated_tokens += next.repeated_tokens;
        self.postponed_replies += next.postponed_replies;
        self.overlaps += next.overlaps;
        for (sum, next) in self.stations.iter_mut().zip(&next.stations) {
            (sum.joins, sum.join_s) = (sum.joins + next.joins, sum.join_s + next.join_s);
            (sum.visits, sum.late_visits) = (sum.visits + next.visits, sum.late_visits + next.late_visits);
            sum.repeated_tokens += next.repeated_tokens;
        }
    }

    fn share(&self, time: f64) -> Option<f64> {
        let all = self.tokens + self.polls.iter().sum::<f64>() + self.data + self.lost;
        (all > 0.0).then(|| time / all)
    }

    pub fn share_of_polls_above(&self, address: u8) -> Option<f64> {
        self.share(self.polls.iter().skip(usize::from(address) + 1).sum())
    }

    /// All but the stations and the mistakes.
    pub fn results(&self) -> TokenBusResults {
        let rotations = &self.rotations;
        let mean = (rotations.count > 0).then(|| rotations.sum / rotations.count as f64 / PS_PER_SECOND);
        let times = [self.tokens, self.polls.iter().fold(0.0, |sum, time| sum + time), self.data, self.lost];
        let [tokens, polls, data, lost] = times.map(|time| self.share(time).unwrap_or(0.0));
        TokenBusResults {
            rotation_s: Delay { mean, ..shape(rotations, &rotations.ranking()) },
            shares: WireShares { tokens, polls, data, lost },
            lost_tokens: self.lost_tokens,
            repeated_tokens: self.repeated_tokens,
            postponed_replies: self.postponed_replies,
            overlaps: self.overlaps,
            ..TokenBusResults::default()
        }
    }
}
