//! What goes on around a frame: who sends, and who has left.
//!
//! Running totals and a short memory of names keep the cost of a record the same however many
//! frames wait.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::hindrance::Hindrance;
use super::part::{Deference, Frames, Rival, Stay};
use super::requests::Requests;
use super::signals::{Sensed, Signals};
use super::states::States;
use super::token_bus::{self, Shares, TokenBus};
use super::troubles::Troubles;
use crate::kernel::{Duration, Time};
use crate::model::profile::{Profile, Shape};
use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::words::printable;
use crate::records::{Event, Record};
use crate::trace::log::{Coverage, Slice};

/// The most frames that a part names.
const NAMED: usize = 32;
/// Departures remembered on one network, and on all together.
const DEPARTURES: (usize, usize) = (1 << 13, 1 << 21);

#[derive(Clone)]
pub struct Surroundings {
    pub topology: Arc<Topology>,
    pub now: Time,
    pub coverage: Coverage,
    pub requests: Option<Requests>,
    networks: Vec<Activity>,
    /// A queue's ports count towards its ordinary station.
    stations: Vec<Totals>,
    standings: Vec<Standing>,
    preempted_by: Vec<Option<Rival>>,
}

#[derive(Clone, Default)]
struct Activity {
    totals: Totals,
    /// Of the control frames before the last.
    control_totals: Totals,
    departures: VecDeque<(StationId, u64, Time)>,
    /// On a ring, the holder that is sending, and since when.
    sender: Option<(StationId, Time)>,
    /// On a ring of our stations, the last control frame, with its start and its end.
    control: Option<(Rival, Time, Time)>,
    /// The latest frames that a switch has sent: to whom, and when each ends.
    egresses: VecDeque<(StationId, u64, Time)>,
    signals: Signals,
    troubles: Option<Troubles>,
    token_bus: Option<TokenBus>,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    departures: u64,
    /// Kept on rings only.
    sending: Duration,
}

/// How things stand at one station.
#[derive(Clone, Default)]
struct Standing {
    held: u64,
    last_departure: Time,
    /// On a ring of own stations, of which several may send at once.
    sending_since: Option<Time>,
    states: States,
}

/// The running totals of a station and of its network, at one instant.
#[derive(Clone, Copy)]
pub struct Reading {
    time: Time,
    own: Totals,
    all: Totals,
    /// The control frames that have ended, and the time of these and of any under way.
    control: Totals,
    token_bus: token_bus::Totals,
}

/// What a station, or all the others, did while a frame waited.
#[derive(Default)]
pub struct Meanwhile {
    pub sending: Duration,
    pub frames: Frames,
}

impl Activity {
    fn control_at(&self, now: Time) -> Totals {
        let Totals { departures, sending } = self.control_totals;
        let Some((_, start, end)) = self.control else { return self.control_totals };
        Totals { departures: departures + u64::from(end <= now), sending: sending + (end.min(now) - start) }
    }
}

impl Surroundings {
    pub fn new(topology: Arc<Topology>, slice: Option<&Slice>) -> Self {
        let activity = |network| Activity {
            signals: Signals::new(&topology, network),
            troubles: Troubles::of(&topology, network, slice),
            token_bus: TokenBus::new(network),
            ..Activity::default()
        };
        let sees_all = slice.is_none_or(|slice| slice.is_gapless() && slice.from == Time::ZERO);
        Self {
            now: Time::ZERO,
            coverage: Coverage::new(&topology, slice),
            requests: Requests::of(&topology, sees_all),
            networks: topology.model().networks.iter().map(activity).collect(),
            standings: vec![Standing::default(); topology.stations().len()],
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

    /// `None` where nothing can go wrong.
    pub fn troubles(&self, station: StationId) -> Option<&Troubles> {
        self.activity(station).troubles.as_ref()
    }

    /// What now keeps a station from sending at all, as far as is known.
    pub fn hindrance(&self, station: StationId) -> Option<Hindrance> {
        self.troubles(station).filter(|_| self.is_known(station, self.now))?.hindrance(station, self.now)
    }

    /// Says whether any station's hindrance may have changed.
    pub fn note_troubles(&mut self, record: &Record) -> bool {
        let own = self.topology.network_of(record.entity());
        self.networks[own.index()].troubles.as_mut().is_some_and(|it| it.note(&self.topology, record))
    }

    pub fn note(&mut self, record: &Record) {
        let station = record.entity();
        let (shape, own_stations) = (self.profile(station).shape(), self.profile(station).own_stations);
        let on_ring = shape == Shape::Ring;
        match *record.event() {
            Event::Preempt { with } => {
                self.preempted_by[with.index()] = Some(Rival::new(station, record.frame()));
            }
            Event::State { state, role: None } => {
                self.standings[station.index()].states.enter(self.now, printable(&self.topology, state).into());
            }
            Event::Egress { wire_bits } if let Some(frame) = record.frame() => {
                let (end, most) =
                    (self.now + self.topology.network(station).time_of(wire_bits), self.most_departures());
                let egresses = &mut self.networks[self.topology.network_of(station).index()].egresses;
                if egresses.len() == most {
                    egresses.pop_front();
                }
                egresses.push_back((station, frame, end));
            }
            _ if shape == Shape::Bus || own_stations => {
                let activity = &mut self.networks[self.topology.network_of(station).index()];
                activity.signals.note(&self.topology, record, self.now);
                activity.token_bus.iter_mut().for_each(|bus| bus.note(&self.topology, record, self.now));
            }
            Event::Control { kind, wire_bits, .. } if on_ring => {
                let sender =
                    Rival { control: Some(printable(&self.topology, kind).into()), ..Rival::new(station, None) };
                let end = self.now + self.topology.network(station).time_of(wire_bits);
                self.note_sender(record);
                let activity = &mut self.networks[self.topology.network_of(station).index()];
                activity.control_totals = activity.control_at(self.now);
                activity.control = Some((sender, self.now, end));
            }
            Event::Abort if on_ring => self.note_sender(record),
            _ => {}
        }
        let Some((frame, record)) = record.frame().zip(record.as_hop()) else { return };
        let record = &record;
        if own_stations {
            self.note_standing(record, on_ring);
        } else if on_ring {
            self.note_sender(record);
        }
        let departs = match *record.event() {
            // Between two fragments a ring may serve others.
            Event::TxEnd { more, .. } => on_ring || !more,
            Event::Drop { reason, unsent } => reason.lost(unsent) == Lost::AtSender,
            _ => false,
        };
        if departs {
            self.note_departure(self.line_of(station), frame);
        }
    }

    fn most_departures(&self) -> usize {
        (DEPARTURES.1 / self.networks.len()).clamp(NAMED, DEPARTURES.0)
    }

    /// The frames that have kept a switch's output for a station busy since some time.
    pub fn sent_by_switch(&self, station: StationId, since: Time) -> Frames {
        let gap = self.profile(station).interframe_gap;
        let own = self.activity(station).egresses.iter().rev().filter(|(to, ..)| *to == station);
        let own: Vec<_> = own.take_while(|(.., end)| *end + gap > since).collect();
        let starts = own.iter().skip(1).map(|(.., end)| *end).chain([since]);
        name(own.iter().zip(starts).map(|((_, frame, end), start)| (*frame, *end - start)), own.len() as u64)
    }

    fn note_departure(&mut self, station: StationId, frame: u64) {
        let most = self.most_departures();
        let activity = &mut self.networks[self.topology.network_of(station).index()];
        activity.totals.departures += 1;
        self.stations[station.index()].departures += 1;
        self.standings[station.index()].last_departure = self.now;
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
            Event::Control { .. } => None,
            Event::TxEnd { .. } | Event::Abort if activity.sender.is_some_and(|(sender, _)| sender == station) => None,
            Event::Abort if activity.control.as_ref().is_some_and(|(sender, ..)| sender.station == station) => None,
            _ => return,
        };
        // With several tokens, the time is put down to the latest sender alone.
        activity.control.iter_mut().for_each(|(.., end)| *end = self.now.min(*end));
        if let Some((sender, since)) = std::mem::replace(&mut activity.sender, next) {
            activity.totals.sending += self.now - since;
            self.stations[sender.index()].sending += self.now - since;
        }
    }

    fn note_standing(&mut self, record: &Record, on_ring: bool) {
        let (station, event) = (record.entity(), record.event());
        let standing = &mut self.standings[station.index()];
        match *event {
            Event::Arrive { .. } | Event::Forward { .. } => standing.held += 1,
            Event::TxStart { .. } if on_ring => standing.sending_since = Some(self.now),
            Event::Drop { reason, unsent } if reason.lost(unsent) == Lost::AtReceiver => {}
            Event::TxEnd { more: false, .. } | Event::Drop { .. } => standing.held = standing.held.saturating_sub(1),
            _ => {}
        }
        if let Some(since) = standing.sending_since.take_if(|_| event.ends_transmission()) {
            self.stations[station.index()].sending += self.now - since;
        }
    }

    /// The frames that an own station holds.
    pub fn held(&self, station: StationId) -> u64 {
        self.standings[station.index()].held
    }

    pub fn last_departure(&self, station: StationId) -> Time {
        self.standings[station.index()].last_departure
    }

    /// A station's state from then until now.
    pub fn stay(&self, station: StationId, from: Time) -> Option<Stay> {
        self.standings[station.index()].states.during(from, self.now).filter(|_| self.is_known(station, from))
    }

    /// A station's states from then until now, in order.
    pub fn stages(&self, station: StationId, from: Time) -> Vec<(Arc<str>, Range<Time>)> {
        let stages = self.standings[station.index()].states.between(from, self.now);
        stages
            .filter(|(_, during)| during.end >= from && self.is_known(station, from))
            .map(|(state, during)| (state.clone(), during))
            .collect()
    }

    /// On a bus: the frames of other stations that were at this one within a time.
    pub fn sent_by_others(&self, station: StationId, during: Range<Time>) -> Frames {
        let signals = self.signals(station).sensed_at(&self.topology, station, during.start);
        let share = |it: &Sensed| Some((it.sender.frame?, it.end.min(during.end) - it.start.max(during.start)));
        let shares = signals.iter().filter(|signal| signal.sender.station != station).filter_map(share);
        let shares: Vec<_> = shares.filter(|(_, share)| !share.is_zero()).collect();
        name(shares.iter().copied(), shares.len() as u64)
    }

    pub fn signals(&self, station: StationId) -> &Signals {
        &self.activity(station).signals
    }

    pub fn reading(&self, station: StationId) -> Reading {
        let activity = self.activity(station);
        let (own, control) = (self.stations[self.line_of(station).index()], activity.control_at(self.now));
        let token_bus = activity.token_bus.as_ref().map(|bus| bus.reading(station, self.now)).unwrap_or_default();
        let mut reading = Reading { time: self.now, own, all: activity.totals, control, token_bus };
        if let Some((sender, since)) = activity.sender {
            reading.all.sending += self.now - since;
            if sender == station {
                reading.own.sending += self.now - since;
            }
        }
        if let Some(since) = self.standings[station.index()].sending_since {
            reading.own.sending += self.now - since;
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
        let takes_turns = self.profile(station).shape() == Shape::Ring || self.profile(station).token_bus.is_some();
        let turns = latest.filter(|(sender, ..)| takes_turns || *sender == line);
        let starts = turns.clone().skip(1).map(|(.., time)| *time).chain([before.time]);
        let latest = turns.zip(starts).filter(|((sender, ..), _)| (*sender == line) == own);
        let latest = latest.map(|((_, frame, end), start)| (*frame, *end - start));
        Meanwhile { sending, frames: name(latest, count) }
    }

    /// On a token bus: what the wire's time has gone on since a reading, unless on nothing but this station's turnaround.
    pub fn shares_since(&self, before: Reading, station: StationId) -> Option<Shares> {
        self.activity(station).token_bus.as_ref()?.since(before.token_bus, station, self.now)
    }

    /// The last of a ring's control frames since a reading, their number, and their time.
    pub fn control_since(&self, before: Reading, station: StationId) -> Option<(Rival, u64, Duration)> {
        let activity = self.activity(station);
        let ((last, _, end), now) = (activity.control.clone()?, activity.control_at(self.now));
        let count = now.departures - before.control.departures + u64::from(end > self.now);
        Some((last, count, now.sending - before.control.sending))
    }

    /// When a bit that has left one station reaches another.
    pub fn arrival(&self, from: StationId, left: Time, to: StationId) -> Time {
        match self.troubles(from).and_then(|troubles| troubles.hazards.ring.as_ref()) {
            Some(ring) => ring.arrival((from, left), to),
            None => left + self.signals(to).transit(&self.topology, from, to),
        }
    }

    /// The other stations' frames whose carrier, or the gap after it, has kept a station waiting
    /// from `from` to `until`; and what else has.
    pub fn deferred_to(&self, station: StationId, from: Time, until: Time) -> (Frames, Deference) {
        let gap = self.profile(station).interframe_gap;
        let heeded = |signal: &Sensed| signal.end + gap > from && signal.start < until;
        // Carrier that appears within the last gap delays nobody.
        let ended =
            |signal: &Sensed| signal.end + gap <= until || signal.sender.jabber.is_some() && signal.start + gap < until;
        let mut signals = self.signals(station).sensed_at(&self.topology, station, from.saturating_sub(gap));
        signals.retain(heeded);
        if signals.iter().any(ended) {
            signals.retain(ended);
        }
        // A signal may come in pieces.
        signals.dedup_by(|one, other| std::ptr::eq(one.sender, other.sender));
        let jabbers = signals.extract_if(.., |signal| signal.sender.jabber.is_some());
        let jabbers = jabbers.map(|signal| signal.sender.clone()).collect();
        let own_gap = signals.extract_if(.., |signal| signal.sender.station == station).count() > 0;
        let controls: Vec<_> = signals.extract_if(.., |signal| signal.sender.control.is_some()).collect();
        let control = controls.first().map(|last| (last.sender.clone(), controls.len() as u64));
        let share =
            |signal: &Sensed| Some((signal.sender.frame?, signal.end.min(until).max(from) - signal.start.max(from)));
        (name(signals.iter().filter_map(share), signals.len() as u64), Deference { own_gap, control, jabbers })
    }

    /// The station that a collision is with, and the signal that its cause started.
    pub fn rival(&self, station: StationId, cause: Option<u64>) -> Rival {
        let started = cause.and_then(|seq| self.signals(station).started_by(seq));
        Rival { station, ..started.cloned().unwrap_or(Rival::new(station, None)) }
    }

    pub fn preempter(&self, station: StationId) -> Option<Rival> {
        self.preempted_by[station.index()].clone()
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
