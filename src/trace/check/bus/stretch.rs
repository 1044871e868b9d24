//! The signals that stations along a stretch of cable have sent, found in the logarithm of their number.
//!
//! Seen from beyond either end, all the signals of a stretch keep their order and their overlaps. So a
//! crowded stretch is halved, and a station is shown a half that it is not on as its few unbroken runs.

use std::ops::Range;
use std::sync::OnceLock;

use crate::kernel::{Duration, Time};

/// A stretch with more signals is halved.
const MOST_LISTED: usize = 24;

#[derive(Clone, Copy)]
pub struct Signal {
    pub sender: usize,
    /// The number of its `tx_start`.
    pub seq: u64,
    pub start: Time,
    /// As planned, until it is known.
    pub end: Time,
}

/// From when until when there is carrier.
pub type Run = (Time, Time);

/// Where the stations lie. They go by their index in the network.
#[derive(Clone)]
pub struct Places {
    places: Vec<Duration>,
    /// From each one to the line.
    stubs: Vec<Duration>,
    /// Each one's rank along the cable.
    ranks: Vec<usize>,
    farthest: Duration,
}

impl Places {
    pub fn new(places: Vec<Duration>, stubs: Vec<Duration>) -> Self {
        let mut order: Vec<_> = (0..places.len()).collect();
        order.sort_by_key(|station| places[*station]);
        let mut ranks = vec![0; places.len()];
        order.into_iter().enumerate().for_each(|(rank, station)| ranks[station] = rank);
        Self { farthest: places.iter().copied().max().unwrap_or_default(), places, stubs, ranks }
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// No two stations are further apart.
    pub fn span(&self) -> Duration {
        let longest_stub = self.stubs.iter().copied().max().unwrap_or_default();
        self.farthest - self.places.iter().copied().min().unwrap_or_default() + longest_stub * 2
    }

    pub fn distance(&self, a: usize, b: usize) -> Duration {
        if a == b { Duration::ZERO } else { self.stubs[a] + self.places[a].abs_diff(self.places[b]) + self.stubs[b] }
    }

    /// A signal with its times as a station senses them.
    pub fn sensed_at(&self, signal: Signal, station: usize) -> Signal {
        let delay = self.distance(signal.sender, station);
        Signal { start: signal.start + delay, end: signal.end + delay, ..signal }
    }

    /// From a cut just past one station to another station, if it parts that from a sender.
    pub fn beyond_cut(&self, cut: usize, sender: usize, station: usize) -> Option<Duration> {
        let [one, other] = [sender, station].map(|it| self.ranks[it] > self.ranks[cut]);
        (one != other).then(|| self.places[cut].abs_diff(self.places[station]) + self.stubs[station])
    }

    /// Along the line from a station's stub to the line's start, and to its farthest stub.
    fn to_ends(&self, station: usize) -> [Duration; 2] {
        [self.places[station], self.farthest - self.places[station]]
    }
}

#[derive(Clone)]
pub struct Stretch {
    ranks: Range<usize>,
    /// In order of start, until it is halved.
    signals: Vec<Signal>,
    halves: Vec<Stretch>,
    /// Its carrier as that passes the cable's two ends. Worked out when it is asked for.
    runs: [OnceLock<Vec<Run>>; 2],
}

impl Stretch {
    /// The whole cable, with these signals in order of start.
    pub fn whole(places: &Places, signals: Vec<Signal>) -> Self {
        Self::new(places, 0..places.count(), signals)
    }

    fn new(places: &Places, ranks: Range<usize>, signals: Vec<Signal>) -> Self {
        let mut stretch = Self { ranks, signals, halves: Vec::new(), runs: Default::default() };
        stretch.halve_if_crowded(places);
        stretch
    }

    fn halve_if_crowded(&mut self, places: &Places) {
        let Range { start, end } = self.ranks;
        if self.signals.len() > MOST_LISTED && end - start > 1 {
            let middle = start.midpoint(end);
            let (near, far) = self.signals.drain(..).partition(|signal| places.ranks[signal.sender] < middle);
            self.halves = vec![Self::new(places, start..middle, near), Self::new(places, middle..end, far)];
        }
    }

    /// Changes the list that holds a sender's signals.
    pub fn change(&mut self, places: &Places, sender: usize, change: impl FnOnce(&mut Vec<Signal>)) {
        self.runs = Default::default();
        match self.halves.iter_mut().find(|half| half.ranks.contains(&places.ranks[sender])) {
            Some(half) => half.change(places, sender, change),
            None => {
                change(&mut self.signals);
                self.halve_if_crowded(places);
            }
        }
    }

    pub fn sent_by(&self, places: &Places, sender: usize) -> impl Iterator<Item = Signal> {
        let mut stretch = self;
        while let Some(half) = stretch.halves.iter().find(|half| half.ranks.contains(&places.ranks[sender])) {
            stretch = half;
        }
        stretch.signals.iter().copied().filter(move |signal| signal.sender == sender)
    }

    pub fn for_each(&self, found: &mut impl FnMut(Signal)) {
        self.signals.iter().copied().for_each(&mut *found);
        self.halves.iter().for_each(|half| half.for_each(found));
    }

    /// Takes all its signals out, in order of start.
    pub fn take(&mut self) -> Vec<Signal> {
        self.runs = Default::default();
        let mut signals = std::mem::take(&mut self.signals);
        self.halves.drain(..).for_each(|mut half| signals.append(&mut half.take()));
        signals.sort_by_key(|signal| (signal.start, signal.seq));
        signals
    }

    /// Adds the carrier that a station senses, in no order.
    pub fn carrier_at(&self, places: &Places, station: usize, carrier: &mut Vec<Run>) {
        let sensed = self.signals.iter().map(|signal| places.sensed_at(*signal, station));
        carrier.extend(sensed.map(|signal| (signal.start, signal.end)));
        for half in &self.halves {
            match half.seen_from(places, station) {
                Some(runs) => carrier.extend(runs),
                None => half.carrier_at(places, station, carrier),
            }
        }
    }

    /// Adds the signals that are at a station within `during`, with their times there. One that was cut
    /// short as it began is nowhere.
    pub fn present_at(&self, places: &Places, station: usize, during: Run, found: &mut impl FnMut(Signal)) {
        let overlaps = |(start, end): Run| start < during.1 && end > during.0 && start < end;
        let sensed = self.signals.iter().map(|signal| places.sensed_at(*signal, station));
        sensed.filter(|signal| overlaps((signal.start, signal.end))).for_each(&mut *found);
        for half in &self.halves {
            if half.seen_from(places, station).is_none_or(|mut runs| runs.any(overlaps)) {
                half.present_at(places, station, during, found);
            }
        }
    }

    /// Its carrier at a station, unless that is on it.
    fn seen_from(&self, places: &Places, station: usize) -> Option<impl Iterator<Item = Run>> {
        let rank = Some(places.ranks[station]).filter(|rank| !self.ranks.contains(rank))?;
        let end = usize::from(rank >= self.ranks.end);
        let (sooner, stub) = (places.to_ends(station)[end], places.stubs[station]);
        let there = move |time: Time| (time + stub).saturating_sub(sooner);
        Some(self.runs_at(places, end).iter().map(move |run| (there(run.0), there(run.1))))
    }

    fn runs_at(&self, places: &Places, end: usize) -> &[Run] {
        self.runs[end].get_or_init(|| {
            let own = self.signals.iter().map(|signal| {
                let delay = places.stubs[signal.sender] + places.to_ends(signal.sender)[end];
                (signal.start + delay, signal.end + delay)
            });
            let mut runs: Vec<_> = own.collect();
            self.halves.iter().for_each(|half| runs.extend(half.runs_at(places, end)));
            runs.sort_unstable();
            runs.dedup_by(|next, run| {
                let overlaps = next.0 < run.1;
                if overlaps {
                    run.1 = run.1.max(next.1);
                }
                overlaps
            });
            runs
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Seeds;

    #[test]
    fn halves_show_what_a_plain_list_would() {
        let mut random = Seeds::new(1, 0).stream("stretch");
        let mut ps = |below| Duration::from_ps(random.below(below).into());
        let places = Places::new((0..200).map(|_| ps(100)).collect(), (0..200).map(|_| ps(30)).collect());
        let (mut cable, mut all) = (Stretch::whole(&places, Vec::new()), Vec::new());
        for seq in 0..600 {
            let start = Time::ZERO + ps(20_000);
            let signal =
                Signal { sender: ps(200).as_ps() as usize, seq, start, end: start + ps(60) + Duration::from_ps(1) };
            cable.change(&places, signal.sender, |signals| signals.push(signal));
            all.push(signal);

            let (station, from) = (ps(200).as_ps() as usize, Time::ZERO + ps(20_000));
            let during = (from, from + ps(50) + Duration::from_ps(1));
            let sensed = all.iter().map(|signal| places.sensed_at(*signal, station));
            let listed: Vec<_> =
                sensed.filter(|it| it.start < during.1 && it.end > during.0).map(|it| it.seq).collect();
            let (mut found, mut carrier) = (Vec::new(), Vec::new());
            cable.present_at(&places, station, during, &mut |signal| found.push(signal.seq));
            cable.carrier_at(&places, station, &mut carrier);
            found.sort_unstable();
            assert_eq!(found, listed);
            assert_eq!(carrier.iter().any(|run| run.0 < during.1 && run.1 > during.0), !listed.is_empty());
        }
    }

    #[test]
    fn a_station_is_shown_a_pile_up_in_few_runs() {
        let places = Places::new((0..4096).map(Duration::from_ps).collect(), vec![Duration::ZERO; 4096]);
        let signal = |sender| Signal { sender, seq: 0, start: Time::ZERO, end: Time::from_ps(10_000) };
        let mut carrier = Vec::new();
        Stretch::whole(&places, (0..4096).map(signal).collect()).carrier_at(&places, 1000, &mut carrier);
        // Eight halvings leave its own 16 signals, and one run for each half passed over.
        assert_eq!(carrier.len(), 16 + 8);
    }
}
