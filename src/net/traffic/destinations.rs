//! Drawing a frame's destination.

use std::ops::Range;
use std::sync::Arc;

use crate::kernel::Stream;
use crate::model::StationId;
use crate::model::spec::{Destination, Network, Traffic};

/// The weighted groups of one traffic, shared by its senders.
pub(crate) struct Destinations {
    groups: Vec<Group>,
}

struct Group {
    weight: f64,
    /// The weight of this and all earlier groups.
    cumulative: f64,
    /// Runs of stations, each with the number of members before it.
    runs: Vec<(u32, Range<u32>)>,
    members: u32,
}

/// One sender's draw. The two usual cases need no search.
#[derive(Clone)]
pub(crate) enum Picker {
    Fixed(StationId),
    /// One of `count` stations from `first` on, passing over `own`.
    Run {
        first: u32,
        count: u32,
        own: u32,
        random: Stream,
    },
    Weighted(Box<Weighted>),
}

#[derive(Clone)]
pub(crate) struct Weighted {
    destinations: Arc<Destinations>,
    /// The sender, unless it may send to itself.
    shunned: Option<u32>,
    /// The groups whose only member is the sender.
    closed: Box<[usize]>,
    open_weight: f64,
    random: Stream,
}

impl Destinations {
    /// Of a traffic's senders on this network.
    pub fn of(traffic: &Traffic, network: &Network) -> Arc<Self> {
        if !traffic.destinations.is_empty() {
            return Self::new(&traffic.destinations);
        }
        let own = network.first_station.0..network.station(network.stations).0;
        Self::new(&[Destination { weight: 1.0, stations: vec![own] }])
    }

    pub fn new(destinations: &[Destination]) -> Arc<Self> {
        let mut cumulative = 0.0;
        let group = |Destination { weight, stations }: &Destination| {
            cumulative += weight;
            let mut members = 0;
            let mut count = |run: &Range<u32>| {
                members += run.len() as u32;
                members - run.len() as u32
            };
            let runs = stations.iter().map(|run| (count(run), run.clone())).collect();
            Group { weight: *weight, cumulative, runs, members }
        };
        Arc::new(Self { groups: destinations.iter().map(group).collect() })
    }
}

impl Group {
    #[inline]
    fn rank_of(&self, station: u32) -> Option<u32> {
        let (before, run) = self.runs.get(self.runs.partition_point(|(_, run)| run.end <= station))?;
        station.checked_sub(run.start).map(|offset| before + offset)
    }

    #[inline]
    fn member(&self, rank: u32) -> StationId {
        let (before, run) = &self.runs[self.runs.partition_point(|(before, _)| *before <= rank) - 1];
        StationId(run.start + rank - before)
    }
}

impl Picker {
    pub fn new(destinations: &Arc<Destinations>, shunned: Option<StationId>, random: Stream) -> Self {
        if let [Group { runs, members, .. }] = &destinations.groups[..]
            && let [(_, run)] = &runs[..]
        {
            let own = shunned.map(|sender| sender.0).filter(|sender| run.contains(sender));
            match (*members, own) {
                (1, None) => return Self::Fixed(StationId(run.start)),
                (2.., Some(own)) => return Self::Run { first: run.start, count: members - 1, own, random },
                (2.., None) => return Self::Run { first: run.start, count: *members, own: u32::MAX, random },
                _ => {}
            }
        }
        Self::Weighted(Box::new(Weighted::new(destinations, shunned, random)))
    }

    /// `None` if the sender is the only candidate.
    #[inline(always)]
    pub fn pick(&mut self) -> Option<StationId> {
        match self {
            Self::Fixed(station) => Some(*station),
            Self::Run { first, count, own, random } => {
                let drawn = *first + random.below((*count).into()) as u32;
                Some(StationId(drawn + u32::from(drawn >= *own)))
            }
            Self::Weighted(weighted) => weighted.pick(),
        }
    }
}

impl Weighted {
    fn new(destinations: &Arc<Destinations>, shunned: Option<StationId>, random: Stream) -> Self {
        let shunned = shunned.map(|sender| sender.0);
        let groups = &destinations.groups;
        let is_closed = |index: &usize| groups[*index].members == 1 && Some(groups[*index].member(0).0) == shunned;
        let closed = (0..groups.len()).filter(is_closed).collect();
        let open_weight = (0..groups.len()).filter(|index| !is_closed(index)).map(|index| groups[index].weight).sum();
        Self { destinations: Arc::clone(destinations), shunned, closed, open_weight, random }
    }

    fn pick(&mut self) -> Option<StationId> {
        let index = self.pick_group()?;
        let group = &self.destinations.groups[index];
        if group.members == 1 {
            return Some(StationId(group.runs[0].1.start));
        }
        let own = self.shunned.and_then(|sender| group.rank_of(sender));
        let rank = self.random.below((group.members - u32::from(own.is_some())).into()) as u32;
        Some(group.member(rank + u32::from(own.is_some_and(|own| rank >= own))))
    }

    fn pick_group(&mut self) -> Option<usize> {
        let groups = &self.destinations.groups;
        let mut point = self.random.unit() * self.open_weight;
        for closed in self.closed.iter().map(|index| &groups[*index]) {
            if point >= closed.cumulative - closed.weight {
                point += closed.weight;
            }
        }
        let found = groups.partition_point(|group| group.cumulative <= point);
        // Rounding can leave the point on a closed group's edge, or past the end.
        (found..groups.len()).chain((0..found).rev()).find(|index| !self.closed.contains(index))
    }
}
