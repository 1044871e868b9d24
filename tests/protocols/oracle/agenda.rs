//! What is due, in order, and the stations' clocks by which their timers run.

use std::collections::{BTreeMap, BTreeSet};

use crate::line::Ps;

/// The order of things within one instant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    FaultEnds,
    FaultStarts,
    TransmissionEnds,
    LastBitPasses,
    FrameLands,
    FrontTravels,
    TimerEnds,
    FrameArrives,
    RingFrameEnds,
    HeaderPasses,
    RingBusFrameEnds,
    HolderDecides,
    TokenPasses,
    /// Where the rules leave the order open, and the simulator has chosen the other.
    TokenPassesLast,
    HolderDecidesLast,
    GapEnds,
    CarrierBegins,
}

/// By which an entry can be cancelled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

const BILLION: i128 = 1_000_000_000;

#[derive(Clone, Copy, Default)]
struct Clock {
    /// The last change of rate, and the reading then.
    changed: Ps,
    read: Ps,
    /// Parts in a billion.
    fast_by: i128,
}

impl Clock {
    fn reading(self, time: Ps) -> Ps {
        self.read + ((time - self.changed) as i128 * (BILLION + self.fast_by) / BILLION) as Ps
    }

    /// The first picosecond from now on at which it reads so much, found by bisection.
    fn reaches(self, reading: Ps, now: Ps) -> Ps {
        if self.fast_by == 0 {
            return now + reading.saturating_sub(self.reading(now));
        }
        let (mut earliest, mut latest) = (now, now + (1 << 50));
        while earliest < latest {
            let middle = earliest.midpoint(latest);
            if self.reading(middle) >= reading { latest = middle } else { earliest = middle + 1 }
        }
        earliest
    }
}

struct Entry<E> {
    event: E,
    /// Of a timer: its station, and the reading at which it ends.
    alarm: Option<(usize, Ps)>,
}

pub struct Agenda<E> {
    entries: BTreeMap<(Ps, Phase, u64, Ticket), Entry<E>>,
    cancelled: BTreeSet<Ticket>,
    tickets: u64,
    clocks: Vec<Clock>,
}

impl<E> Agenda<E> {
    pub fn new(stations: usize) -> Self {
        let clocks = vec![Clock::default(); stations];
        Self { entries: BTreeMap::new(), cancelled: BTreeSet::new(), tickets: 0, clocks }
    }

    fn insert(&mut self, time: Ps, (phase, rank): (Phase, u64), entry: Entry<E>) -> Ticket {
        self.tickets += 1;
        assert!(self.tickets < 5_000_000, "the oracle never comes to rest");
        self.entries.insert((time, phase, rank, Ticket(self.tickets)), entry);
        Ticket(self.tickets)
    }

    /// Within a phase, entries go by rank and then as they were made.
    pub fn enter(&mut self, time: Ps, order: (Phase, u64), event: E) -> Ticket {
        self.insert(time, order, Entry { event, alarm: None })
    }

    pub fn set_timer(&mut self, (station, now): (usize, Ps), length: Ps, order: (Phase, u64), event: E) -> Ticket {
        let reading = self.reading(station, now) + length;
        self.insert(self.clocks[station].reaches(reading, now), order, Entry { event, alarm: Some((station, reading)) })
    }

    pub fn cancel(&mut self, ticket: Option<Ticket>) {
        self.cancelled.extend(ticket);
    }

    pub fn reading(&self, station: usize, time: Ps) -> Ps {
        self.clocks[station].reading(time)
    }

    /// Changes a clock's rate, and says whether a timer was running by it.
    pub fn speed_up(&mut self, (station, now): (usize, Ps), parts: i128) -> bool {
        let old = self.clocks[station];
        let clock = Clock { changed: now, read: old.reading(now), fast_by: old.fast_by + parts };
        self.clocks[station] = clock;
        let mut was_running = false;
        for ((mut time, phase, rank, ticket), entry) in std::mem::take(&mut self.entries) {
            if let Some((_, reading)) = entry.alarm.filter(|(owner, _)| *owner == station) {
                time = clock.reaches(reading, now);
                was_running |= !self.cancelled.contains(&ticket);
            }
            self.entries.insert((time, phase, rank, ticket), entry);
        }
        was_running
    }

    pub fn pop(&mut self) -> Option<(Ps, E)> {
        loop {
            let ((time, _, _, ticket), entry) = self.entries.pop_first()?;
            if !self.cancelled.remove(&ticket) {
                return Some((time, entry.event));
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}
