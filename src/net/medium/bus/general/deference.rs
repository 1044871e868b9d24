//! Whether one of our own stations defers, rebuilt from the recent signals at its tap.

use super::signals::{Signal, Signals};
use crate::kernel::{Duration, Time};

/// The interframe gap that follows some carrier.
#[derive(Clone, Copy)]
struct Gap {
    end: Time,
    /// Carrier that begins before this restarts it.
    part_one_end: Time,
}

impl Signals {
    /// When the gap ends that a station must wait out, as far as the signals so far tell.
    pub(super) fn gap_end(&self, tap: u32, now: Time) -> Option<Time> {
        // One that has collided in this instant, and has had no jam to send, is past the instant's gap ends.
        let earliest = now + Duration::from_ps(self.has_sensed_starts(tap, now).into());
        let sent = self.gap_rules.is_two_part().then(|| self.times_of_sending(tap));
        let gap_after = |begin: Time, end: Time| {
            // IEEE 802.3, 4.2.3.2.1: nothing restarts the gap after a station's own transmission.
            let was_silent =
                |sent: &Vec<Time>| sent.get(sent.partition_point(|it| *it < begin)).is_none_or(|it| *it >= end);
            let part_one_end =
                if sent.as_ref().is_some_and(was_silent) { end + self.gap_rules.part_one } else { Time::ZERO };
            Gap { end: end + self.gap(), part_one_end }
        };
        let heed = |gap: Option<Gap>, (begin, end): (Time, Time)| match gap {
            // Carrier that appears later in a gap does not restart it, but counts if it outlasts it.
            Some(gap) if begin >= gap.part_one_end && (earliest <= gap.end || end <= gap.end) => Some(gap),
            _ => Some(gap_after(begin, end)),
        };
        self.carrier(tap, now).into_iter().fold(None, heed).map(|gap| gap.end).filter(|end| *end >= earliest)
    }

    /// An instant of each stretch of carrier that a tap's own signal was part of, in order.
    fn times_of_sending(&self, tap: u32) -> Vec<Time> {
        let starts = self.all().filter(|it| it.tap == tap && !it.is_jabber).map(|it| it.start);
        let mut times: Vec<_> = starts.chain(self.gap_rules.sent_within.get(&tap).copied()).collect();
        times.sort_unstable();
        times
    }

    /// So many of the oldest signals are about to be forgotten, though a jabber may draw out the carrier that they began.
    pub(super) fn note_senders(&mut self, count: usize, now: Time) {
        let note = |signal: &Signal| {
            let (_, end) =
                self.carrier(signal.tap, now).into_iter().find(|run| (run.0..run.1).contains(&signal.start))?;
            Some((signal.tap, end.min(now).saturating_sub(Duration::from_ps(1))))
        };
        let notes: Vec<_> = self.all().take(count).filter_map(note).collect();
        self.gap_rules.sent_within.extend(notes);
    }

    /// The runs of carrier at a tap.
    ///
    /// A sender with no jam stops just as the other's signal reaches it, so behind it the two meet end to end. That
    /// is no break in carrier. What starts in answer to a signal's end never comes from further away than that signal.
    fn carrier(&self, tap: u32, now: Time) -> Vec<(Time, Time)> {
        if self.gap_rules.has_jam {
            return self.runs(tap, now);
        }
        let mut ends: Vec<_> = self.at(tap).map(|(signal, _, end)| (end, self.distance(signal.tap, tap))).collect();
        ends.sort_unstable();
        self.runs_joined(tap, now, |signal, begin| {
            let nearest = ends.get(ends.partition_point(|(end, _)| *end < begin));
            nearest.is_some_and(|(end, distance)| *end == begin && *distance < self.distance(signal.tap, tap))
        })
    }
}
