//! The recent signals on a bus of any shape, and what they come to at each tap.

use std::collections::VecDeque;
use std::sync::Arc;

use either::Either;

use super::dozers::Dozers;
use super::gap_rules::GapRules;
use super::outages::{Outages, Place, Way};
use super::train::Train;
use crate::kernel::{Duration, Time};
use crate::net::medium::harm::Damage;
use crate::net::own_messages::Packed;
use crate::station::{Packet, Repeats};

/// Signals that have left the cable are kept back to a signal or a silence that outlasted the gap, and at most so many.
const MOST_PAST: usize = 256;

#[derive(Clone)]
pub(super) struct Signal {
    pub tap: u32,
    pub start: Time,
    /// As planned, until it has come.
    pub end: Time,
    /// When it was cut short or turned to a jam, if it was.
    pub spoilt: Option<Time>,
    pub has_collided: bool,
    /// Whether it starts as its sender's last ends. That is no break in carrier, but between two frames of the traffic.
    pub continues: bool,
    /// The record of its start.
    pub record: u64,
    pub packet: Option<Packet>,
    pub damage: Option<Arc<Damage>>,
    /// Whether it is a fault's, and none of its station's own doing.
    pub is_jabber: bool,
    /// A line signal has one, and no record.
    pub mark: Option<Mark>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub kind: &'static str,
    /// For a repeat, when its train's first started.
    pub train: Option<Time>,
}

impl Signal {
    /// One that carries nothing.
    pub fn noise(tap: u32, start: Time, end: Time) -> Self {
        let (spoilt, has_collided, continues, record, packet, damage, is_jabber, mark) = Default::default();
        Self { tap, start, end, spoilt, has_collided, continues, record, packet, damage, is_jabber, mark }
    }

    /// The record of its start, if it has one.
    pub fn cause(&self) -> Option<u64> {
        self.mark.is_none().then_some(self.record)
    }
}

#[derive(Clone)]
pub(crate) struct Signals {
    places: Arc<[Place]>,
    span: Duration,
    gap: Duration,
    pub(super) gap_rules: GapRules,
    /// In order of start.
    recent: VecDeque<Signal>,
    forgotten: u64,
    /// By tap: the last instant at which it was told of a signal's beginning. Until then it senses none
    /// that begins in the present instant, so stations that decide at once do not depend on their order.
    sensed_starts: Vec<Time>,
    pub(super) outages: Outages,
    /// Apart from the others, which could not be forgotten behind one that has no end.
    pub(super) jabbers: Vec<Signal>,
    /// When each began and ended, and a number that its effect on octets follows from.
    pub(super) noises: Vec<(Time, Time, u64)>,
    pub(super) dozing: Dozers,
    pub(super) trains: Vec<Train>,
    /// By the station that is being called.
    pub missed: Option<Repeats>,
}

impl Signals {
    pub(super) fn new(places: Arc<[Place]>, span: Duration, gap: Duration) -> Self {
        Self {
            sensed_starts: vec![Time::NEVER; places.len()],
            places,
            span,
            gap,
            gap_rules: GapRules::default(),
            recent: VecDeque::new(),
            forgotten: 0,
            outages: Outages::default(),
            jabbers: Vec::new(),
            noises: Vec::new(),
            dozing: Dozers::default(),
            trains: Vec::new(),
            missed: None,
        }
    }

    pub(super) fn span(&self) -> Duration {
        self.span
    }

    pub(super) fn gap(&self) -> Duration {
        self.gap
    }

    pub(super) fn distance(&self, one: u32, other: u32) -> Duration {
        let [a, b] = [one, other].map(|tap| self.places[tap as usize]);
        if one == other { Duration::ZERO } else { a.stub + a.along.abs_diff(b.along) + b.stub }
    }

    /// Returns its number. It takes the place of its sender's `last`, if that was called off in this same instant.
    pub(super) fn add(&mut self, signal: Signal, last: Option<u64>) -> u64 {
        if let Some(number) = last.filter(|number| *number >= self.forgotten)
            && let Some(last) = self.get(number).filter(|last| last.start == signal.start)
        {
            *last = signal;
            return number;
        }
        self.forget(signal.start);
        self.recent.push_back(signal);
        self.forgotten + self.recent.len() as u64 - 1
    }

    /// By its number, or the low bits of that.
    pub(super) fn get(&mut self, number: u64) -> Option<&mut Signal> {
        self.recent.get_mut((number.wrapping_sub(self.forgotten) % (1 << <u32 as Packed>::WIDTH)) as usize)
    }

    /// Each signal that has any length, with when it begins and ends at a tap. Faults can leave it there in pieces.
    pub(super) fn at(&self, tap: u32) -> impl Iterator<Item = (&Signal, Time, Time)> {
        self.lasting_at(tap, Time::ZERO)
    }

    /// Those of them that end there after this time.
    pub(super) fn lasting_at(&self, tap: u32, after: Time) -> impl Iterator<Item = (&Signal, Time, Time)> {
        // Most have left the whole cable, which shows without their distances.
        let ends_after = after.saturating_sub(self.span);
        let lasts = move |signal: &&Signal| signal.end > ends_after && signal.start < signal.end;
        let at_tap = move |signal| {
            let &Signal { start, end, tap: sender, .. } = signal;
            let distance = self.distance(sender, tap);
            (end + distance > after).then(|| (signal, start + distance, end + distance))
        };
        if self.is_sound() {
            return Either::Left(self.recent.iter().filter(lasts).filter_map(at_tap));
        }
        let pieces = self.all().filter(lasts).filter_map(at_tap).flat_map(move |(signal, begin, end)| {
            let piece = move |from| self.outages.first_piece(self.way(signal, tap), (from, end), &self.places);
            std::iter::successors(piece(begin), move |(_, last)| piece(*last))
                .map(move |(begin, end)| (signal, begin, end))
        });
        Either::Right(Box::new(pieces.filter(move |(.., end)| *end > after)) as Box<dyn Iterator<Item = _>>)
    }

    /// Whether each signal reaches every tap, and is its station's own.
    pub(super) fn is_sound(&self) -> bool {
        self.outages.is_empty() && self.jabbers.is_empty()
    }

    fn way(&self, signal: &Signal, to: u32) -> Way {
        Way { from: signal.tap, to, distance: self.distance(signal.tap, to), is_jabber: signal.is_jabber }
    }

    /// How much of a signal that has ended gets to a tap: `None` if nothing, or else whether all of it does, unharmed.
    pub(super) fn reaches(&self, signal: &Signal, tap: u32) -> Option<bool> {
        let way = self.way(signal, tap);
        let whole = (signal.start + way.distance, signal.end + way.distance);
        let piece = self.outages.first_piece(way, whole, &self.places)?;
        Some(piece == whole && signal.damage.is_none() && self.noise_between(signal.start, whole.1).is_none())
    }

    /// The number of a noise that was on the wire at any time between these two.
    pub(super) fn noise_between(&self, from: Time, until: Time) -> Option<u64> {
        self.noises.iter().find(|(start, end, _)| *start < until && *end > from).map(|(.., key)| *key)
    }

    pub(super) fn is_noisy(&self, now: Time) -> bool {
        self.noises.iter().any(|(_, end, _)| *end > now)
    }

    pub(super) fn first_piece(&self, way: Way, during: (Time, Time)) -> Option<(Time, Time)> {
        self.outages.first_piece(way, during, &self.places)
    }

    /// Ends any repeat that a tap has under way.
    pub(super) fn cut_repeats(&mut self, tap: u32, now: Time) {
        let repeats = self.recent.iter_mut().filter(|it| it.tap == tap && it.mark.is_some_and(|it| it.train.is_some()));
        repeats.for_each(|signal| signal.end = signal.end.min(now));
    }

    /// A sender's signal that ended then.
    pub(super) fn ended(&self, sender: u32, end: Time) -> Option<&Signal> {
        self.recent
            .iter()
            .rfind(|signal| signal.tap == sender && signal.end == end && signal.start < end && signal.mark.is_none())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Signal> {
        self.recent.iter().chain(&self.jabbers)
    }

    pub(super) fn sense_starts(&mut self, tap: u32, now: Time) {
        self.sensed_starts[tap as usize] = now;
    }

    pub(super) fn has_sensed_starts(&self, tap: u32, now: Time) -> bool {
        self.sensed_starts[tap as usize] == now
    }

    /// Whether a signal that begins at a tap then is no new carrier: it continues another, or the tap has only now come to hear it.
    fn is_no_news(&self, signal: &Signal, tap: u32, begin: Time) -> bool {
        signal.continues || signal.start < begin && self.outages.has_reopened(tap, begin)
    }

    fn has_begun(&self, tap: u32, begin: Time, now: Time, is_no_news: impl FnOnce() -> bool) -> bool {
        begin < now || begin == now && (self.has_sensed_starts(tap, now) || is_no_news())
    }

    pub fn has_carrier(&self, tap: u32, now: Time) -> bool {
        self.lasting_at(tap, now)
            .any(|(it, begin, _)| self.has_begun(tap, begin, now, || self.is_no_news(it, tap, now)))
    }

    /// The runs of unbroken carrier that have begun at a tap, oldest first. The last may end as planned.
    pub fn runs(&self, tap: u32, now: Time) -> Vec<(Time, Time)> {
        self.runs_joined(tap, now, |_, _| false)
    }

    /// The same, where `joins` names more signals that are no new carrier when they begin.
    pub(super) fn runs_joined(&self, tap: u32, now: Time, joins: impl Fn(&Signal, Time) -> bool) -> Vec<(Time, Time)> {
        let run = |(signal, begin, end): (&Signal, Time, Time)| {
            let is_no_news = self.is_no_news(signal, tap, begin) || joins(signal, begin);
            // Drawn back by a picosecond, a signal overlaps the one that it continues.
            let lead = Duration::from_ps(is_no_news.into());
            self.has_begun(tap, begin, now, || is_no_news).then(|| (begin.saturating_sub(lead), end))
        };
        let mut runs: Vec<_> = self.at(tap).filter_map(run).collect();
        runs.sort_unstable();
        runs.dedup_by(|(begin, end), (_, run_end)| {
            let overlaps = *begin < *run_end;
            *run_end = if overlaps { *end.max(run_end) } else { *run_end };
            overlaps
        });
        runs
    }

    /// The senders, but for one, whose signals are at a tap at any time between these two.
    pub(super) fn overlapping(&self, tap: u32, sender: u32, (from, until): (Time, Time)) -> impl Iterator<Item = u32> {
        let others =
            self.lasting_at(tap, from).filter(move |(signal, begin, _)| signal.tap != sender && *begin < until);
        others.map(|(signal, ..)| signal.tap)
    }

    /// Whether any other sender's signal was on the cable, anywhere, at any time between these two.
    pub(super) fn has_rivals(&self, sender: u32, (from, until): (Time, Time)) -> bool {
        self.all().any(|signal| signal.tap != sender && signal.start < until && signal.end + self.span > from)
    }

    /// A past signal matters while it could have garbled one that is still on the cable, or have begun a gap
    /// that no longer signal or silence has since made up for.
    fn forget(&mut self, now: Time) {
        let is_gone_by = |signal: &Signal, time: Time| signal.end + self.span < time;
        let oldest_live = self.recent.iter().find(|signal| !is_gone_by(signal, now)).map_or(now, |live| live.start);
        let past = self.recent.iter().take_while(|signal| is_gone_by(signal, oldest_live)).count();
        let is_long = |signal: &Signal| signal.end > signal.start + self.gap;
        // A two-part gap depends on who sent, so then a long signal makes up only for those that it did not meet.
        let is_two_part = self.gap_rules.is_two_part();
        let long = self.recent.range(..past).rfind(|signal| !is_two_part && is_long(signal));
        let mut count =
            long.map_or(0, |long| self.recent.iter().take_while(|signal| is_gone_by(signal, long.end)).count());
        let mut gaps_end = Time::ZERO;
        for (index, signal) in self.recent.range(..past).enumerate().filter(|(_, it)| it.start < it.end) {
            let is_alone = is_two_part && is_long(signal) && signal.start + self.gap > gaps_end;
            count = if signal.start >= gaps_end || is_alone { count.max(index) } else { count };
            gaps_end = gaps_end.max(signal.end + self.span + self.gap);
        }
        let count = count.max(past.saturating_sub(MOST_PAST));
        if is_two_part && !self.jabbers.is_empty() {
            self.note_senders(count, now);
        }
        self.recent.drain(..count);
        self.forgotten += count as u64;
        if !self.is_sound() || !self.noises.is_empty() {
            let oldest = self.recent.front().map_or(now, |signal| signal.start).saturating_sub(self.span + self.gap);
            self.jabbers.retain(|jabber| jabber.end >= oldest);
            let oldest = self.jabbers.iter().map(|jabber| jabber.start).fold(oldest, Time::min);
            self.outages.forget_until(oldest);
            self.noises.retain(|(_, end, _)| *end >= oldest);
        }
    }
}
