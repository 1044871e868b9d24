//! Keeping faults on their marks.
//!
//! Taking a frame or a station away moves the records that follow, and a fault that met one by a hair then misses.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{SETTING_UP, Shrinker};
use crate::explore::case::Case;
use crate::explore::trial::{self, Signature};
use crate::explore::variant::Variant;
use crate::model::StationId;
use crate::model::fault::{Fault, FaultId};
use crate::model::resolve::stations::{self, network_of};
use crate::{Duration, Record, Time};

/// The records that are looked at, before and after the time at which a mark is expected.
const REACH: usize = 400;
/// The variations that are tried on one case, at the highest effort.
const VARIATIONS: usize = 20;

/// The record that a fault starts nearest to, in the run without it.
#[derive(Clone, Copy)]
pub struct Anchor {
    fault: FaultId,
    record: Record,
    /// Picoseconds from the record to the fault.
    offset: i128,
}

impl Shrinker<'_> {
    /// At effort 0 the case is tried as it is; at 1, with its faults beside the same records; at 2, in variations.
    pub(super) fn attempt_with(&mut self, case: Case, effort: u8) -> bool {
        match effort {
            0 => self.attempt(case),
            1 => self.reaimed(&case, false).is_some_and(|moved| self.attempt(moved)) || self.attempt(case),
            _ => (0..VARIATIONS).any(|_| {
                let mut case = self.jiggled(&case);
                if !self.dice.one_in(3) {
                    case = self.reaimed(&case, true).unwrap_or(case);
                }
                self.attempt(case)
            }),
        }
    }

    /// With another seed, and perhaps with faults of other lengths, and with frames at other times and stations where the model allows any.
    fn jiggled(&mut self, case: &Case) -> Case {
        let (mut case, &Variant { shortest, longest, .. }) =
            (Case { seed: self.dice.seed(), ..case.clone() }, self.variant);
        let marks: Vec<_> = case.frames.iter().map(|(_, frame)| Time::ZERO + frame.at).chain(case.edges()).collect();
        for fault in &mut case.faults {
            if let Some(lasting) = fault.until.map(|until| until - fault.at).filter(|_| self.dice.one_in(3)) {
                let (low, high) = (Duration::from_ps(lasting.as_ps() / 4), (lasting * 4).min(longest.max(lasting)));
                fault.until = Some(fault.at + self.dice.length(low.max(shortest), high));
            }
        }
        // Only then do its traffics have the numbers that the best case's do.
        let has_same_traffic = case.stage.model.traffic.len() == self.best.stage.model.traffic.len();
        for (traffic, frame) in case.frames.iter_mut().filter(|_| has_same_traffic) {
            if self.is_free(*traffic) && self.dice.one_in(3) {
                let (mark, by) =
                    (marks[self.dice.index(marks.len())], self.dice.length(shortest, self.variant.frame_gap()));
                let time = if self.dice.one_in(2) { mark + by } else { mark.saturating_sub(by) };
                frame.at = time.max(self.earliest(*traffic)).since_start();
            }
            let networks = &case.stage.model.networks;
            let home = &networks[network_of(networks, frame.from).index()];
            if frame.to != frame.from && self.is_among_all(*traffic, &home.name) && self.dice.one_in(3) {
                let (from, ahead) =
                    (self.dice.0.below(home.stations.into()), 1 + self.dice.0.below(u64::from(home.stations) - 1));
                [frame.from, frame.to] = [from, from + ahead].map(|index| home.station(index as u32 % home.stations));
            }
        }
        case.sort();
        case
    }

    /// Whether any station of this network may send a traffic's frames, at any time, to any other of it.
    fn is_among_all(&self, traffic: usize, network: &str) -> bool {
        let model = &self.variant.stage.model;
        let laws =
            self.origin(traffic).map(|origin| &model.traffic[origin]).filter(|laws| laws.destinations.is_empty());
        let home = model.networks.iter().find(|it| it.name == network).zip(laws).filter(|_| self.is_free(traffic));
        home.is_some_and(|(home, laws)| {
            stations::ordinary(home).all(|it| laws.senders.binary_search(&StationId(it)).is_ok())
        })
    }

    /// When a traffic may have its first frame.
    pub(super) fn earliest(&self, traffic: usize) -> Time {
        self.origin(traffic).map_or(Time::ZERO, |origin| self.variant.stage.model.traffic[origin].start)
    }

    /// The case with each fault beside a record like its anchor: the nearest, or else any. `None` if none moves.
    fn reaimed(&mut self, case: &Case, is_random: bool) -> Option<Case> {
        let (anchors, mut moved, mut shift) = (self.anchors(), case.clone(), 0);
        for place in 0..moved.faults.len() {
            let anchor = anchors.iter().flatten().find(|anchor| anchor.fault == moved.faults[place].id);
            let Some(&Anchor { record: mark, offset, .. }) = anchor else { continue };
            let expected = shifted(mark.time(), shift);
            let mut alike = self.records_around(&moved, place, expected);
            alike.retain(|record| Signature::of(record) == Signature::of(&mark));
            let nearest = alike.iter().min_by_key(|it| {
                (it.entity() != mark.entity(), it.time().since_start().abs_diff(expected.since_start()))
            });
            let Some(record) = (if is_random { self.dice.pick(&alike) } else { nearest }) else { continue };
            shift = record.time().as_ps() as i128 - mark.time().as_ps() as i128;
            let fault = &mut moved.faults[place];
            let at = shifted(record.time(), offset);
            (fault.at, fault.until) = (at, fault.until.map(|until| at + (until - fault.at)));
            let follows = self.best.faults.iter().any(|old| old.id == fault.id && old.stations == [mark.entity()]);
            if follows && Arc::ptr_eq(&case.stage, &self.best.stage) {
                self.retarget(fault, record.entity());
            }
        }
        let has_moved =
            moved.faults.iter().zip(&case.faults).any(|(new, old)| (new.at, &new.stations) != (old.at, &old.stations));
        has_moved.then_some(moved)
    }

    fn anchors(&mut self) -> Vec<Option<Anchor>> {
        let best = self.best.clone();
        let mut known = self.anchors.take();
        let anchor = |(place, fault): (usize, &Fault)| {
            let records = self.records_around(&best, place, fault.at);
            let offset = |record: &Record| fault.at.as_ps() as i128 - record.time().as_ps() as i128;
            // Of an instant's records, the last says most of what its stations then do.
            let record = *records.iter().rev().min_by_key(|record| offset(record).abs())?;
            Some(Anchor { fault: fault.id, record, offset: offset(&record) })
        };
        let anchors = known.get_or_insert_with(|| best.faults.iter().enumerate().map(anchor).collect()).clone();
        self.anchors = known;
        anchors
    }

    /// Some records before and after a time, in the run that has only so many of the case's faults.
    fn records_around(&mut self, case: &Case, faults: usize, time: Time) -> Vec<Record> {
        let mut case = Case { faults: case.faults[..faults].to_vec(), ..case.clone() };
        case.sort();
        case.end = self.variant.end_of(&case).max(time + Duration::from_ps(1));
        let (mut records, mut after) = (VecDeque::new(), 0);
        if self.goes_on() {
            self.spent += SETTING_UP
                + trial::peek(self.trial.subject, &case, Time::ZERO, |record| {
                    after += usize::from(record.time() > time);
                    if after == 0 && records.len() == REACH {
                        records.pop_front();
                    }
                    records.push_back(*record);
                    after < REACH / 8
                });
        }
        records.into()
    }

    /// Has a fault strike this station instead, if the search could have drawn that.
    pub(super) fn retarget(&self, fault: &mut Fault, station: StationId) -> Option<()> {
        let (name, stage) = (self.best.stage.name_of(station), &self.best.stage);
        let is_same_kind = |kind| std::mem::discriminant(kind) == std::mem::discriminant(&fault.kind);
        let (_, targets) = self.variant.search.faults.iter().find(|(kind, _)| is_same_kind(kind))?;
        let is_port = stage.model.bridges.iter().any(|bridge| bridge.ports.contains(&station));
        targets.iter().find(|target| *target.name == name && !is_port)?;
        (fault.stations, fault.target) = (vec![station], name);
        Some(())
    }
}

fn shifted(time: Time, picoseconds: i128) -> Time {
    Time::from_ps(time.as_ps().saturating_add_signed(picoseconds))
}
