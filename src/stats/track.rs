//! Sums over the successive slices of a run.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::estimate::Ratio;
use crate::model::StationId;
use crate::records::DropReason;

/// What two stretches of a run add up to.
pub trait Merge: Default {
    fn merge(&mut self, later: &Self);
}

/// Rows in order of slice. A slice in which nothing happened needs none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Track<R>(Vec<(u32, R)>);

impl<R: Merge> Track<R> {
    /// `slice` is not before the last row's.
    pub fn add(&mut self, slice: u32, row: R) {
        match self.0.last_mut() {
            Some((last, sum)) if *last == slice => sum.merge(&row),
            // Most tracks of a large model never get a second row.
            None => self.0 = vec![(slice, row)],
            Some(_) => self.0.push((slice, row)),
        }
    }

    /// Renumbers the rows, in the same order, and merges those that meet.
    pub fn regroup(&mut self, renumber: impl Fn(u32) -> u32) {
        self.0.iter_mut().for_each(|(slice, _)| *slice = renumber(*slice));
        self.0.dedup_by(|(slice, row), (earlier, sum)| {
            if slice == earlier {
                sum.merge(row);
            }
            slice == earlier
        });
    }

    /// Takes in another track's rows, moved on by so many slices.
    pub fn absorb(&mut self, other: Self, offset: u32) {
        for (slice, row) in other.0 {
            let slice = slice.saturating_add(offset);
            match self.0.binary_search_by_key(&slice, |(slice, _)| *slice) {
                Ok(place) => self.0[place].1.merge(&row),
                Err(place) => self.0.insert(place, (slice, row)),
            }
        }
    }

    /// Forgets the rows before this slice.
    pub fn cut(&mut self, first: u32) {
        self.0.retain(|(slice, _)| *slice >= first);
    }

    /// The rows before this slice.
    pub fn before(&self, end: u32) -> Self
    where
        R: Clone,
    {
        Self(self.0.iter().take_while(|(slice, _)| *slice < end).cloned().collect())
    }

    pub fn rows(&self) -> &[(u32, R)] {
        &self.0
    }

    pub fn first_mut(&mut self) -> Option<&mut R> {
        self.0.first_mut().map(|(_, row)| row)
    }

    /// A sum and its weight from each row.
    pub fn ratios(&self, pick: impl Fn(&R) -> (f64, f64)) -> Vec<Ratio> {
        self.0.iter().map(|(_, row)| pick(row).into()).collect()
    }

    /// Adds a sum and its weight from each row to the part of that row's number.
    pub fn add_to(&self, parts: &mut Vec<Ratio>, pick: impl Fn(&R) -> (f64, f64)) {
        for (slice, row) in &self.0 {
            parts.resize(parts.len().max(*slice as usize + 1), Ratio::default());
            parts[*slice as usize] += pick(row).into();
        }
    }

    pub fn total(&self) -> R {
        let mut total = R::default();
        self.0.iter().for_each(|(_, row)| total.merge(row));
        total
    }
}

/// A sum for each whole number from 0.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Histogram(pub Vec<f64>);

impl Merge for Histogram {
    fn merge(&mut self, later: &Self) {
        self.0.resize(self.0.len().max(later.0.len()), 0.0);
        self.0.iter_mut().zip(&later.0).for_each(|(sum, later)| *sum += later);
    }
}

/// The stretches of each priority above 0, at each station that has sent any. A key holds both, as JSON's are scalars.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LevelTracks(BTreeMap<u64, Track<WaitRow>>);

impl LevelTracks {
    fn key(station: StationId, priority: u8) -> u64 {
        u64::from(station.0) << 8 | u64::from(priority)
    }

    pub fn track(&mut self, station: StationId, priority: u8) -> &mut Track<WaitRow> {
        self.0.entry(Self::key(station, priority)).or_default()
    }

    pub fn of(&self, station: StationId) -> impl Iterator<Item = (u8, &Track<WaitRow>)> {
        self.0.range(Self::key(station, 0)..=Self::key(station, u8::MAX)).map(|(key, track)| (*key as u8, track))
    }

    pub fn tracks(&mut self) -> impl Iterator<Item = &mut Track<WaitRow>> {
        self.0.values_mut()
    }

    pub fn absorb(&mut self, other: Self, offset: u32) {
        other.0.into_iter().for_each(|(key, track)| self.0.entry(key).or_default().absorb(track, offset));
    }
}

/// Declares a row of sums. It is stored as a bare list, since shards hold a great many. Shards
/// of the first release have only its first `$released` fields, so new ones go last.
macro_rules! row {
    ($(#[$about:meta])* $name:ident, $released:literal { $($(#[$doc:meta])* $field:ident by $merge:expr,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name { $($(#[$doc])* pub $field: f64,)* }

        impl Merge for $name {
            fn merge(&mut self, later: &Self) {
                $(self.$field = $merge(self.$field, later.$field);)*
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                [$(self.$field),*].serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let sums = deserializer.deserialize_seq(StoredRow { fewest: $released });
                sums.map(|[$($field),*]: [f64; _]| Self { $($field),* })
            }
        }
    };
}

/// Reads up to `N` sums. Those that are missing are zero.
struct StoredRow<const N: usize> {
    fewest: usize,
}

impl<'de, const N: usize> Visitor<'de> for StoredRow<N> {
    type Value = [f64; N];

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {N} numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut sums = [0.0; N];
        for (index, sum) in sums.iter_mut().enumerate() {
            match list.next_element()? {
                Some(stored) => *sum = stored,
                None if index < self.fewest => return Err(Error::invalid_length(index, &self)),
                None => break,
            }
        }
        Ok(sums)
    }
}

fn sum(a: f64, b: f64) -> f64 {
    a + b
}

row! {
    /// One slice of a network. Times are picoseconds, and work is the time that it takes to send.
    NetworkRow, 23 {
        duration by sum,
        /// Frames generated in the whole model.
        generated by sum,
        offered by sum,
        offered_work by sum,
        /// The part of the offered work that its own stations generated.
        own_work by sum,
        carried_work by sum,
        /// Time with anyone transmitting; in a queue, per server.
        busy by sum,
        /// Frames held, integrated over time.
        held by sum,
        idle by sum,
        /// Frames of ordinary stations received, and their waits.
        received by sum,
        wait by sum,
        sent by sum,
        attempts by sum,
        collisions by sum,
        late_collisions by sum,
        over_buffer by sum,
        over_attempts by sum,
        over_busy by sum,
        oversize by sum,
        garbled by sum,
        /// The observer's looks, the frames that it saw, and the looks that saw none.
        looks by sum,
        seen by sum,
        seen_idle by sum,
        abandoned by sum,
        discarded by sum,
        damaged by sum,
        off by sum,
        /// On a ring: the token's laps, parts included, and the time of the longest.
        laps by sum,
        longest_lap by f64::max,
        filtered by sum,
        blocked by sum,
        expired by sum,
    }
}

row! {
    /// One slice of a class of frames.
    CellRow, 6 {
        offered by sum,
        dropped by sum,
        received by sum,
        wait by sum,
        latency by sum,
        /// For a port: frames held, integrated over time.
        held by sum,
        /// The frames received whose wait was above zero.
        waited by sum,
    }
}

row! {
    /// One stretch of a station.
    StationRow, 4 {
        sent by sum,
        received by sum,
        wait by sum,
        max_queue by f64::max,
        wait_squares by sum,
        collisions by sum,
        dropped by sum,
    }
}

row! {
    /// One stretch of one priority at a station.
    WaitRow, 2 {
        received by sum,
        wait by sum,
    }
}

row! {
    /// Some replications of a fault.
    RecoveryRow, 2 {
        /// Those that had a recovery time, and the sum of those times.
        recovered by sum,
        time by sum,
    }
}

impl NetworkRow {
    pub fn drops_for(&mut self, reason: DropReason) -> &mut f64 {
        match reason {
            DropReason::Buffer => &mut self.over_buffer,
            // No run gives the second.
            DropReason::Attempts | DropReason::Foreign => &mut self.over_attempts,
            DropReason::Busy => &mut self.over_busy,
            DropReason::Oversize => &mut self.oversize,
            DropReason::Garbled => &mut self.garbled,
            DropReason::Abandoned => &mut self.abandoned,
            DropReason::Discarded => &mut self.discarded,
            DropReason::Damaged => &mut self.damaged,
            DropReason::Off => &mut self.off,
            DropReason::Filtered => &mut self.filtered,
            DropReason::Blocked => &mut self.blocked,
            DropReason::Expired => &mut self.expired,
        }
    }

    /// The share of the offered work that was carried. The few frames that any run ends with do not count.
    pub fn passed(&self) -> f64 {
        let share = self.carried_work / self.offered_work;
        if share < 0.99 || self.dropped() > 0.0 { share } else { 1.0 }
    }

    pub fn dropped(&self) -> f64 {
        let unwanted = self.discarded + self.filtered + self.blocked;
        self.over_buffer + self.oversize + self.given_up() + self.garbled + unwanted + self.damaged + self.off
    }

    /// Frames that their sender took in and never got out.
    pub fn given_up(&self) -> f64 {
        self.over_attempts + self.over_busy + self.abandoned + self.expired
    }
}
