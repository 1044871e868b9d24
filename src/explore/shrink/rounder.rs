//! Rounder and shorter times, and rounder sizes.

use super::Shrinker;
use crate::explore::case::Case;
use crate::model::fault::FaultKind;
use crate::model::spec::{Timing, Work};
use crate::{Duration, Time};

/// With more frames and faults than this, nobody will read their times.
const MOST_ROUNDED: usize = 60;

/// A frame or a fault, by its place in the case.
#[derive(Clone, Copy)]
enum Item {
    Frame(usize),
    Fault(usize),
}

/// The least time of so many significant digits that is no earlier.
pub fn above(time: Time, digits: u32) -> Time {
    let unit = 10_u128.pow((time.as_ps().max(1).ilog10() + 1).saturating_sub(digits));
    Time::from_ps(time.as_ps().next_multiple_of(unit).max(1)).min(Time::MAX)
}

/// Numbers near this one with fewer significant digits, the roundest first.
fn rounder(value: u128) -> Vec<u128> {
    let units = (0..=value.max(1).ilog10()).rev().map(|power| 10_u128.pow(power));
    let units = units.take_while(|unit| !value.is_multiple_of(*unit));
    let mut near: Vec<_> = units.flat_map(|unit| [value / unit * unit, value.next_multiple_of(unit)]).collect();
    near.dedup();
    near
}

/// Powers of ten from `least` that are below this number, and then the numbers near it.
fn smaller_or_rounder(least: u128, value: u128) -> Vec<u128> {
    let powers = (0..38).map(|power| 10_u128.pow(power)).filter(|power| (least..value).contains(power));
    powers.chain(rounder(value)).collect()
}

impl Case {
    /// In order of time.
    fn items(&self) -> Vec<Item> {
        let frames = (0..self.frames.len()).map(Item::Frame);
        let mut items: Vec<_> = (0..self.faults.len()).map(Item::Fault).chain(frames).collect();
        items.sort_by_key(|item| self.time_of(*item));
        items
    }

    fn time_of(&self, item: Item) -> u128 {
        match item {
            Item::Frame(place) => self.frames[place].1.at.as_ps(),
            Item::Fault(place) => self.faults[place].at.as_ps(),
        }
    }

    /// A fault keeps its length.
    fn set_time(&mut self, item: Item, time: u128) {
        match item {
            Item::Frame(place) => self.frames[place].1.at = Duration::from_ps(time),
            Item::Fault(place) => {
                let (fault, at) = (&mut self.faults[place], Time::from_ps(time));
                (fault.at, fault.until) = (at, fault.until.map(|until| at + (until - fault.at)));
            }
        }
    }
}

impl Shrinker<'_> {
    /// Frames that keep to a period move only if `moves_all`.
    pub(super) fn round_times(&mut self, moves_all: bool) {
        if self.best.items().len() > MOST_ROUNDED {
            return;
        }
        self.round_lengths();
        for nth in 0..self.best.items().len() {
            // First with all that follows it, so that their distances stay. Then alone.
            for is_alone in [false, true] {
                let items = self.best.items();
                let (time, before) =
                    (self.best.time_of(items[nth]), nth.checked_sub(1).map_or(0, |it| self.best.time_of(items[it])));
                let moved = if is_alone { &items[nth..=nth] } else { &items[nth..] };
                let base = above(Time::from_ps(before), 2).as_ps() * u128::from(before > 0);
                let closer =
                    smaller_or_rounder(self.variant.shortest.as_ps().max(base / 1000), time.saturating_sub(base));
                let closer = closer.into_iter().map(|gap| base + gap).filter(|closer| *closer < time && !is_alone);
                let mut times: Vec<_> =
                    [before].into_iter().chain(closer).chain(rounder(time)).filter(|it| *it != time).collect();
                times.dedup();
                let is_movable =
                    |item: &Item| !matches!(item, Item::Frame(place) if !self.is_free(self.best.frames[*place].0));
                if (is_alone && nth + 1 == items.len()) || !(moves_all || moved.iter().all(is_movable)) {
                    continue;
                }
                _ = times.into_iter().any(|new| {
                    let mut case = self.best.clone();
                    moved.iter().for_each(|item| case.set_time(*item, self.best.time_of(*item) - time + new));
                    case.sort();
                    self.keeps_the_laws(&case) && self.attempt(case)
                });
            }
        }
    }

    /// No frame comes before its traffic's start, and none nearer to its sender's last than the gaps or the best case allow.
    fn keeps_the_laws(&self, case: &Case) -> bool {
        let closest = |case: &Case, traffic: usize, sender| {
            let own = case.frames.iter().filter(|(other, frame)| (*other, frame.from) == (traffic, sender));
            let times: Vec<_> = own.map(|(_, frame)| frame.at).collect();
            times.windows(2).map(|pair| pair[1] - pair[0]).min()
        };
        case.frames.iter().all(|(traffic, frame)| {
            let least =
                self.origin(*traffic).and_then(|origin| self.variant.senders.iter().find(|it| it.traffic == origin));
            let least = least.map_or(Duration::ZERO, |sender| Duration::from_ps(sender.gaps.least()));
            let allowed = closest(&self.best, *traffic, frame.from).map(|closest| closest.min(least));
            Time::ZERO + frame.at >= self.earliest(*traffic) && closest(case, *traffic, frame.from) >= allowed
        })
    }

    fn round_lengths(&mut self) {
        for place in 0..self.best.faults.len() {
            let fault = self.best.faults[place].clone();
            if let FaultKind::Drift(parts) = fault.kind {
                let mut drifts = rounder(parts.unsigned_abs().into()).into_iter().map(|it| it as i64 * parts.signum());
                _ = drifts.any(|parts| self.attempt_change(|case| case.faults[place].kind = FaultKind::Drift(parts)));
            }
            let Some(until) = fault.until else { continue };
            let lengths = smaller_or_rounder(self.variant.shortest.as_ps(), (until - fault.at).as_ps());
            _ = lengths.into_iter().any(|length| {
                let (new, old) = (fault.at + Duration::from_ps(length), until);
                self.attempt_change(|case| case.faults[place].until = Some(new))
                    // What comes after its end may have to keep its distance from that.
                    || self.best.items().iter().any(|item| self.best.time_of(*item) >= old.as_ps()) && {
                        let mut case = self.best.clone();
                        let later = case.items().into_iter().filter(|item| self.best.time_of(*item) >= old.as_ps());
                        later.for_each(|item| case.set_time(item, self.best.time_of(item) - old.as_ps() + new.as_ps()));
                        case.faults[place].until = Some(new);
                        case.sort();
                        self.all_frames_are_free() && self.keeps_the_laws(&case) && self.attempt(case)
                    }
            });
        }
    }

    /// Within each traffic's distribution.
    pub(super) fn round_sizes(&mut self) {
        for place in 0..self.best.frames.len().min(MOST_ROUNDED) {
            let (traffic, frame) = self.best.frames[place];
            let laws = self.origin(traffic).map(|origin| &self.variant.stage.model.traffic[origin]);
            let Some(Work::Size(law) | Work::ServiceTime(law)) =
                laws.filter(|it| !matches!(it.timing, Timing::Listed(_))).and_then(|it| it.work.as_ref())
            else {
                continue;
            };
            let (work, unit) = if frame.bits > 0 { (frame.bits.into(), 8) } else { (frame.service.as_ps(), 1) };
            if work == law.least() {
                continue;
            }
            let near = rounder(work / unit).into_iter().chain([work / unit, work.div_ceil(unit)]).map(|it| it * unit);
            let least = [law.least()].into_iter().filter(|least| (1..work).contains(least));
            let mut works = least.chain(near.take_while(|it| *it != work)).filter(|it| *it > 0 && law.allows(*it));
            _ = works.any(|work| {
                self.attempt_change(|case| match &mut case.frames[place].1 {
                    frame if frame.bits > 0 => frame.bits = work as u64,
                    frame => frame.service = Duration::from_ps(work),
                })
            });
        }
    }
}
