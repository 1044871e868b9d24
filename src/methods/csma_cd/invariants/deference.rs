//! What a station at any place has made of the carrier so far.

use crate::kernel::{Duration, Time};
use crate::trace::check::bus::Cable;
use crate::trace::check::bus::stretch::{Signal, Stretch};

/// With so many past signals that all still matter, and one for every few stations, each station's
/// state is written down instead.
const MANY: usize = 256;

/// Stations go by their index in the network.
#[derive(Clone)]
pub struct Deference {
    gap: Duration,
    /// Where each station's deference stood, given all that reached it before `settled_before`.
    settled: Vec<Option<Time>>,
    settled_before: Time,
}

/// What a station that wants to send finds.
pub struct Opening {
    /// When it may send, as far as the signals so far tell.
    pub at: Time,
    /// Whether it must first see an interframe gap end, if only later in the same instant.
    pub defers: bool,
}

impl Deference {
    pub fn new(interframe_gap: Duration) -> Self {
        Self { gap: interframe_gap, settled: Vec::new(), settled_before: Time::ZERO }
    }

    /// Follows a station's deference up to the first carrier to restart it that `stops` accepts,
    /// given its start and the end of the gap before it. Gives the end of the last carrier heeded.
    /// Carrier that the settled state has already taken in changes nothing.
    fn follow(
        &self,
        (cable, signals): (&Cable, &Stretch),
        station: usize,
        stops: impl Fn(Time, Option<Time>) -> bool,
    ) -> Option<Time> {
        let mut carriers = Vec::new();
        cable.carrier_at(signals, station, &mut carriers);
        carriers.sort_unstable();
        let mut heeded = self.settled.get(station).copied().flatten();
        for (start, end) in carriers {
            match heeded {
                Some(until) if start < until => heeded = Some(until.max(end)),
                // It came and went within the gap.
                Some(until) if end <= until + self.gap => {}
                _ if stops(start, heeded.map(|until| until + self.gap)) => break,
                _ => heeded = Some(end),
            }
        }
        heeded
    }

    /// The first chance of a station that has had a frame since `ready`.
    pub fn opening(&self, cable: &Cable, station: usize, ready: Time) -> Opening {
        let in_time = |carrier: Time, gap_end: Option<Time>| ready <= carrier || Some(ready) <= gap_end;
        let gap_end = self.follow((cable, &cable.signals), station, in_time).map(|until| until + self.gap);
        let gap_end = gap_end.filter(|gap_end| ready <= *gap_end);
        Opening { at: gap_end.unwrap_or(ready), defers: gap_end.is_some() }
    }

    /// Drops the signals that can no longer matter. Afterwards it answers only for stations that
    /// become ready from `now` on.
    pub fn forget(&mut self, cable: &mut Cable, now: Time) {
        let (span, mut signals) = (cable.span, cable.signals.take());
        let gone = signals.iter().take_while(|signal| signal.end + span < now).count();
        let horizon = signals.get(gone).map_or(now, |live| live.start);
        // No signal is sure to reach all stations past an obstacle.
        let (sure, many) = if cable.has_obstacles() { (0, MANY / 16) } else { (gone, MANY) };
        if let Some(start) = self.last_fresh_start(&signals[..sure], span).filter(|start| *start >= self.settled_before)
        {
            signals.retain(|signal| signal.end + span > start);
            (self.settled, self.settled_before) = (Vec::new(), Time::ZERO);
        }
        let stations = cable.places.count();
        if signals.iter().filter(|signal| signal.end + span <= horizon).count() >= many.max(stations / 8) {
            let past = signals.iter().copied().filter(|signal| signal.start < horizon).collect();
            let past = Stretch::whole(&cable.places, past);
            // Only a jabber can be past and yet outlast a gap that is still running.
            let is_open = |start, gap_end| start >= horizon || gap_end >= Some(now);
            let settle = |station| self.follow((cable, &past), station, is_open);
            self.settled = (0..stations).map(settle).collect();
            self.settled_before = horizon;
            signals.retain(|signal| signal.end + span > horizon);
        }
        cable.keep(signals, now);
    }

    /// The start of the latest of these past signals to bring all stations into step, whatever came
    /// before: one that outlasts a gap, or that follows a gap's silence everywhere.
    fn last_fresh_start(&self, gone: &[Signal], span: Duration) -> Option<Time> {
        let (mut fresh_start, mut silent_from) = (None, self.settled_before + self.gap);
        for signal in gone {
            if signal.end - signal.start > self.gap || signal.start > silent_from {
                fresh_start = Some(signal.start);
            }
            silent_from = silent_from.max(signal.end + span + self.gap);
        }
        fresh_start
    }
}
