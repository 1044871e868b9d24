//! What a station at any place has made of the carrier so far.

use crate::kernel::{Duration, Time};
use crate::methods::csma_cd::keys::Parameters;
use crate::trace::check::bus::Cable;
use crate::trace::check::bus::stretch::{Run, Signal, Stretch};

/// With so many past signals that all still matter, and one for every few stations, each station's
/// state is written down instead.
const MANY: usize = 256;

/// Stations go by their index in the network.
#[derive(Clone)]
pub struct Deference {
    gap: Duration,
    /// How much of a gap carrier restarts.
    part_one: Duration,
    has_jam: bool,
    /// Where each station's deference stood, given all that reached it before `settled_before`.
    settled: Vec<Option<Heeded>>,
    settled_before: Time,
}

/// The carrier that a station last deferred to.
#[derive(Clone, Copy)]
struct Heeded {
    since: Time,
    until: Time,
    /// Whether it is known to hold a signal of the station's own.
    was_sending: bool,
}

/// What a station that wants to send finds.
pub struct Opening {
    /// When it may send, as far as the signals so far tell.
    pub at: Time,
    /// Whether it must first see an interframe gap end, if only later in the same instant.
    pub defers: bool,
}

impl Deference {
    pub fn new(rules: &Parameters) -> Self {
        let gap = rules.interframe_gap;
        let part_one = Duration::from_ps(if rules.two_part_deference { gap.as_ps() * 2 / 3 } else { 0 });
        Self { gap, part_one, has_jam: !rules.jam.is_zero(), settled: Vec::new(), settled_before: Time::ZERO }
    }

    /// The carrier at a station, in order. With no jam, a signal that begins just as a nearer sender's ends
    /// leaves no break, and is given as if it had begun a picosecond before.
    fn carriers(&self, cable: &Cable, signals: &Stretch, station: usize) -> Vec<Run> {
        let mut carriers = Vec::new();
        if self.has_jam {
            cable.carrier_at(signals, station, &mut carriers);
        } else {
            let mut pieces = Vec::new();
            cable.pieces_at(signals, station, &mut |piece, sent| pieces.push((piece, sent)));
            let distance = |piece: &Signal| cable.places.distance(piece.sender, station);
            carriers.extend(pieces.iter().map(|(piece, sent)| {
                let was_there = *sent < piece.start && cable.returns_at(station, piece.start);
                let abuts = pieces.iter().any(|(it, _)| it.end == piece.start && distance(it) < distance(piece));
                (piece.start.saturating_sub(Duration::from_ps((was_there || abuts).into())), piece.end)
            }));
        }
        carriers.sort_unstable();
        carriers
    }

    /// Follows a station's deference up to the first carrier to restart it that `stops` accepts,
    /// given its start and the end of the gap before it, or that does so within a gap from `horizon` on.
    /// Carrier that the settled state has already taken in changes nothing.
    fn follow(
        &self,
        (cable, signals): (&Cable, &Stretch),
        station: usize,
        horizon: Time,
        stops: impl Fn(Time, Option<Time>) -> bool,
    ) -> Option<Heeded> {
        let was_sending = |heeded: Heeded| {
            let mut own = signals.sent_by(&cable.places, station);
            heeded.was_sending || own.any(|signal| (heeded.since..heeded.until).contains(&signal.start))
        };
        let mut heeded = self.settled.get(station).copied().flatten();
        for (start, end) in self.carriers(cable, signals, station) {
            let anew = Some(Heeded { since: start, until: end, was_sending: false });
            heeded = match heeded {
                Some(last) if start < last.until => Some(Heeded { until: last.until.max(end), ..last }),
                Some(last) if start < last.until + self.part_one && !was_sending(last) => match start < horizon {
                    true => anew,
                    false => break,
                },
                // It came and went within the gap.
                Some(last) if end <= last.until + self.gap => heeded,
                _ if stops(start, heeded.map(|last| last.until + self.gap)) => break,
                _ => anew,
            };
        }
        heeded.map(|last| Heeded { was_sending: !self.part_one.is_zero() && was_sending(last), ..last })
    }

    /// The first chance of a station that has had a frame since `ready`.
    pub fn opening(&self, cable: &Cable, station: usize, ready: Time) -> Opening {
        let in_time = |carrier: Time, gap_end: Option<Time>| ready <= carrier || Some(ready) <= gap_end;
        let gap_end = self.follow((cable, &cable.signals), station, Time::NEVER, in_time).map(|it| it.until + self.gap);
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
            let settle = |station| self.follow((cable, &past), station, horizon, is_open);
            self.settled = (0..stations).map(settle).collect();
            self.settled_before = horizon;
            signals.retain(|signal| signal.end + span > horizon);
        }
        cable.keep(signals, now);
    }

    /// The start of the latest of these past signals to bring all stations into step, whatever came
    /// before: one that outlasts a gap, or that follows a gap's silence everywhere. A two-part gap
    /// depends on who sent, so there the long signal must have met no earlier one.
    fn last_fresh_start(&self, gone: &[Signal], span: Duration) -> Option<Time> {
        let (mut fresh_start, mut silent_from) = (None, self.settled_before + self.gap);
        for signal in gone {
            let is_clear = self.part_one.is_zero() || signal.start + self.gap > silent_from;
            if signal.end - signal.start > self.gap && is_clear || signal.start > silent_from {
                fresh_start = Some(signal.start);
            }
            silent_from = silent_from.max(signal.end + span + self.gap);
        }
        fresh_start
    }
}
