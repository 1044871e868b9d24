//! What goes on around a frame: who sends, and who has left.
//!
//! Running totals and a short memory of names keep the cost of a record the same however many
//! frames wait.

use std::collections::VecDeque;
use std::sync::Arc;

use super::story::{Frames, Rival};
use crate::kernel::{Duration, Time};
use crate::model::profile::{Profile, Shape};
use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::{Effect, Event, Record};
use crate::trace::log::Coverage;

/// The most frames that a part names.
const NAMED: usize = 32;
/// Departures remembered on one network, and on all together.
const DEPARTURES: (usize, usize) = (1 << 13, 1 << 21);
/// Signals remembered on one bus.
const SIGNALS: usize = 256;

#[derive(Clone)]
pub struct Surroundings {
    pub topology: Arc<Topology>,
    pub now: Time,
    pub coverage: Coverage,
    networks: Vec<Activity>,
    /// A queue's ports count towards its ordinary station.
    stations: Vec<Totals>,
    preempted_by: Vec<Option<Rival>>,
}

#[derive(Clone, Default)]
struct Activity {
    totals: Totals,
    departures: VecDeque<(StationId, u64, Time)>,
    /// On a ring, the holder that is sending, and since when.
    sender: Option<(StationId, Time)>,
    signals: VecDeque<PastSignal>,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    departures: u64,
    /// Kept on rings only.
    sending: Duration,
}

#[derive(Clone, Copy)]
struct PastSignal {
    station: StationId,
    frame: u64,
    seq: u64,
    start: Time,
    /// `Time::MAX` while it lasts.
    end: Time,
    collided: bool,
}

/// The running totals of a station and of its network, at one instant.
#[derive(Clone, Copy)]
pub struct Reading {
    time: Time,
    own: Totals,
    all: Totals,
}

/// What a station, or all the others, did while a frame waited.
#[derive(Default)]
pub struct Meanwhile {
    pub sending: Duration,
    pub frames: Frames,
}

impl Surroundings {
    pub fn new(topology: Arc<Topology>) -> Self {
        Self {
            now: Time::ZERO,
            coverage: Coverage::default(),
            networks: vec![Activity::default(); topology.model().networks.len()],
            stations: vec![Totals::default(); topology.stations().len()],
            preempted_by: vec![None; topology.stations().len()],
            topology,
        }
    }

    pub fn profile(&self, station: StationId) -> &Profile {
        &self.topology.network(station).profile
    }

    /// Whether all that went on around a station from this time on has been seen.
    pub fn is_known(&self, station: StationId, since: Time) -> bool {
        since >= self.coverage.from && self.coverage.holds_all_of(self.topology.network_of(station))
    }

    fn activity(&self, station: StationId) -> &Activity {
        &self.networks[self.topology.network_of(station).index()]
    }

    fn line_of(&self, station: StationId) -> StationId {
        self.topology.network(station).queue_of(station)
    }

    pub fn note(&mut self, record: &Record) {
        let station = record.entity();
        if let Event::Preempt { with } = *record.event() {
            self.preempted_by[with.index()] = Some(Rival { station, frame: record.frame() });
        }
        let Some(frame) = record.frame() else { return };
        let shape = self.profile(station).shape();
        let (on_ring, on_bus) = (shape == Shape::Ring, shape == Shape::Bus);
        if on_ring {
            self.note_sender(record);
        } else if on_bus {
            self.note_signal(record, frame);
        }
        let departs = match *record.event() {
            // Between two fragments a ring may serve others.
            Event::TxEnd { more, .. } => on_ring || !more,
            Event::Drop { reason } => reason.lost() == Lost::AtSender,
            _ => false,
        };
        if departs {
            self.note_departure(self.line_of(station), frame);
        }
    }

    fn note_departure(&mut self, station: StationId, frame: u64) {
        let most = (DEPARTURES.1 / self.networks.len()).clamp(NAMED, DEPARTURES.0);
        let activity = &mut self.networks[self.topology.network_of(station).index()];
        activity.totals.departures += 1;
        self.stations[station.index()].departures += 1;
        if activity.departures.len() == most {
            activity.departures.pop_front();
        }
        activity.departures.push_back((station, frame, self.now));
    }

    fn note_sender(&mut self, record: &Record) {
        let station = record.entity();
        let activity = &mut self.networks[self.topology.network_of(station).index()];
        let next = match record.event() {
            Event::TxStart { .. } => Some((station, self.now)),
            Event::TxEnd { .. } if activity.sender.is_some_and(|(sender, _)| sender == station) => None,
            _ => return,
        };
        if let Some((sender, since)) = std::mem::replace(&mut activity.sender, next) {
            activity.totals.sending += self.now - since;
            self.stations[sender.index()].sending += self.now - since;
        }
    }

    fn note_signal(&mut self, record: &Record, frame: u64) {
        let station = record.entity();
        let signals = &mut self.networks[self.topology.network_of(station).index()].signals;
        match record.event() {
            Event::TxStart { .. } => {
                if signals.len() == SIGNALS {
                    signals.pop_front();
                }
                signals.push_back(PastSignal {
                    station,
                    frame,
                    seq: record.seq(),
                    start: self.now,
                    end: Time::MAX,
                    collided: false,
                });
            }
            event if event.ends_transmission() => {
                if let Some(signal) = signals.iter_mut().rfind(|signal| signal.station == station) {
                    (signal.end, signal.collided) = (self.now, event.effect() == Effect::CutsShort);
                }
            }
            _ => {}
        }
    }

    pub fn reading(&self, station: StationId) -> Reading {
        let activity = self.activity(station);
        let mut reading =
            Reading { time: self.now, own: self.stations[self.line_of(station).index()], all: activity.totals };
        if let Some((sender, since)) = activity.sender {
            reading.all.sending += self.now - since;
            if sender == station {
                reading.own.sending += self.now - since;
            }
        }
        reading
    }

    /// What a station has done since a reading, or with `own` false, what the others have.
    pub fn since(&self, before: Reading, station: StationId, own: bool) -> Meanwhile {
        let (now, line) = (self.reading(station), self.line_of(station));
        let change = |now: Totals, before: Totals| (now.departures - before.departures, now.sending - before.sending);
        let (mine, all) = (change(now.own, before.own), change(now.all, before.all));
        let (count, sending) = if own { mine } else { (all.0 - mine.0, all.1 - mine.1) };
        let latest = self.activity(station).departures.iter().rev().take(all.0 as usize);
        // Each took up the time since the departure before it: on a ring anyone's, and elsewhere its own line's.
        let takes_turns = self.profile(station).shape() == Shape::Ring;
        let turns = latest.filter(|(sender, ..)| takes_turns || *sender == line);
        let starts = turns.clone().skip(1).map(|(.., time)| *time).chain([before.time]);
        let latest = turns.zip(starts).filter(|((sender, ..), _)| (*sender == line) == own);
        let latest = latest.map(|((_, frame, end), start)| (*frame, *end - start));
        Meanwhile { sending, frames: name(latest, count) }
    }

    /// The signals on a station's bus, latest first, with their times as the station senses them.
    fn sensed_at(&self, station: StationId) -> impl Iterator<Item = PastSignal> + Clone {
        self.activity(station).signals.iter().rev().map(move |signal| {
            let delay = self.topology.distance(signal.station, station);
            PastSignal { start: signal.start + delay, end: signal.end + delay, ..*signal }
        })
    }

    /// The other stations' frames whose carrier, or the gap after it, has kept a station waiting
    /// since `from`; and whether the gap after its own signal has.
    pub fn deferred_to(&self, station: StationId, from: Time) -> (Frames, bool) {
        let gap = self.profile(station).interframe_gap;
        let heeded = |signal: &PastSignal| signal.end + gap > from && signal.start < self.now;
        // Carrier that appears within the last gap delays nobody.
        let ended = |signal: &PastSignal| signal.end + gap <= self.now;
        let mut signals: Vec<_> = self.sensed_at(station).filter(heeded).collect();
        if signals.iter().any(ended) {
            signals.retain(ended);
        }
        let own_gap = signals.extract_if(.., |signal| signal.station == station).count() > 0;
        let share = |signal: &PastSignal| (signal.frame, signal.end.min(self.now).max(from) - signal.start.max(from));
        (name(signals.iter().map(share), signals.len() as u64), own_gap)
    }

    /// The frame of the signal that this record started.
    pub fn frame_started_by(&self, station: StationId, seq: u64) -> Option<u64> {
        self.activity(station).signals.iter().rfind(|signal| signal.seq == seq).map(|signal| signal.frame)
    }

    /// Whose signal met a frame at its receiver.
    pub fn garbler(&self, frame: u64, receiver: StationId) -> Option<Rival> {
        let signals = self.sensed_at(receiver);
        let meets = |own: PastSignal| {
            signals.clone().find(|other| other.station != own.station && other.start < own.end && own.start < other.end)
        };
        let other = signals.clone().filter(|own| own.frame == frame && !own.collided).find_map(meets)?;
        Some(Rival { station: other.station, frame: Some(other.frame) })
    }

    pub fn preempter(&self, station: StationId) -> Option<Rival> {
        self.preempted_by[station.index()]
    }
}

/// Names the latest of `count` transmissions, which come latest first, each with its share of the wait.
/// A frame that is named counts once, however many of them were its own.
fn name(latest_first: impl Iterator<Item = (u64, Duration)>, mut count: u64) -> Frames {
    let (mut named, mut shares) = (Vec::new(), [Duration::ZERO; NAMED]);
    for (frame, share) in latest_first.take(count as usize) {
        if let Some(index) = named.iter().position(|known| *known == frame) {
            shares[index] += share;
            count -= 1;
        } else if named.len() == NAMED {
            break;
        } else {
            shares[named.len()] = share;
            named.push(frame);
        }
    }
    // Of equals, the earliest.
    let chief = named.iter().zip(shares).max_by_key(|(_, share)| *share).map(|(frame, _)| *frame);
    named.reverse();
    Frames { named, count, chief }
}
