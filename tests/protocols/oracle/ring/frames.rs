//! A frame's trip: its head and its tail, and what befalls it between the two.

use crate::oracle::faults::Kind;
use std::collections::BTreeMap;

use super::maintenance::Mac;
use super::{Bits, Event, Oracle};
use crate::line::Ps;
use crate::oracle::agenda::{Phase, Ticket};
use crate::oracle::script::Frame;
use crate::oracle::stage::Loss;

#[derive(Clone, Copy)]
pub enum Cargo {
    Data(Frame),
    Mac(Mac),
}

/// A frame's passing a station, from its head's arrival to its tail's.
#[derive(Clone, Copy, Default)]
struct Passage {
    station: usize,
    /// Since when it has been spoilt on the way in, and on the way out.
    spoilt_before: Option<Ps>,
    spoilt_after: Option<Ps>,
}

pub struct Trip {
    pub sender: usize,
    pub cargo: Cargo,
    pub bits: Bits,
    pub start: Ps,
    pub length: Ps,
    /// How often its sender had switched by then.
    switches: usize,
    end: Option<Ticket>,
    /// What its sender's clock read as it ended.
    pub clock_at_end: Ps,
    pub is_truncated: bool,
    /// The head's arrival at the next station, while it lives, and the hops that it has got through.
    head: Option<Ticket>,
    heard_to: usize,
    /// By hop.
    passages: BTreeMap<usize, Passage>,
    /// As far as its tail has come.
    pub is_whole: bool,
    /// Whether anything has stopped it in mid-passage, so that its end does not come back.
    is_severed: bool,
    noisy_since: Option<Ps>,
    is_sent: bool,
    /// When its head reached each station.
    reached: Vec<(usize, Ps)>,
    /// The walks that its tail takes, if they are no longer those that stand.
    pub walks: Option<Vec<Ps>>,
    /// Once the tail has reached the receiver: any loss.
    pub landed: Option<Option<Loss>>,
    /// The A, C and E bits.
    pub is_recognised: bool,
    pub is_copied: bool,
    pub is_flagged: bool,
}

impl Oracle<'_> {
    pub(super) fn send(&mut self, sender: usize, mut cargo: Cargo, priority: u8) -> usize {
        let (length, frame) = match &mut cargo {
            Cargo::Data(frame) => (self.stage.start(frame), Some(*frame)),
            Cargo::Mac(mac) => (self.start_mac(sender, mac), None),
        };
        let is_struck = self.stage.is_struck(sender, frame.as_ref());
        let phase = if self.preempts() { Phase::RingBusFrameEnds } else { Phase::RingFrameEnds };
        let trip = self.trips.len();
        self.trips.push(Trip {
            sender,
            cargo,
            bits: Bits::new(priority, 0),
            start: self.stage.now,
            length,
            switches: self.stations[sender].place.switched.len(),
            end: Some(self.stage.after(length, phase, Event::FrameEnds { at: sender })),
            clock_at_end: 0,
            is_truncated: false,
            head: None,
            heard_to: 0,
            is_severed: false,
            passages: BTreeMap::from([(0, Passage { station: sender, ..Passage::default() })]),
            is_whole: !is_struck,
            noisy_since: None,
            is_sent: false,
            reached: Vec::new(),
            walks: None,
            landed: None,
            is_recognised: false,
            is_copied: false,
            is_flagged: false,
        });
        self.stations[sender].sending = Some(trip);
        self.member_sees_start(sender);
        self.head_leaves(sender, trip, 0);
        trip
    }

    fn head_leaves(&mut self, station: usize, trip: usize, hop: usize) {
        if let Some(obstacle) = self.obstacle_after(station) {
            return self.stage.corner(obstacle);
        }
        self.trips[trip].head =
            Some(self.hop(station, Phase::HeaderPasses, |at| Event::Head { at, trip, hop: hop + 1 }));
    }

    /// Whether a station knows a frame for its own.
    pub(super) fn is_own(&self, station: usize, trip: usize) -> bool {
        self.trips[trip].sender == station && self.trips[trip].switches == self.stations[station].place.switched.len()
    }

    pub(super) fn head_reaches(&mut self, station: usize, trip: usize, hop: usize) {
        self.trips[trip].head = None;
        if let Some(obstacle) = self.obstacle_before(station) {
            return self.stage.corner(obstacle);
        }
        self.trips[trip].heard_to = hop;
        if hop <= self.stations.len() {
            self.trips[trip].reached.push((station, self.stage.now));
            self.trips[trip].passages.insert(hop, Passage { station, ..Passage::default() });
        }
        self.stage.corner_if(hop > self.stations.len(), "an orphan goes round");
        if self.is_in(station) {
            self.member_sees_start(station);
            if self.is_own(station, trip) {
                return self.header_is_back(station, trip);
            }
            if self.preempts() {
                if self.is_preempted(station, trip) {
                    return;
                }
            } else if self.strips(station) {
                return self.stage.corner("another's frame is stripped");
            } else if self.is_monitor(station) && std::mem::replace(&mut self.trips[trip].bits.is_marked, true) {
                self.stage.corner("a frame passes the monitor twice");
                return self.purge_for_token_error(station);
            } else {
                self.reserve_in_header(station, trip, hop);
            }
        }
        self.head_leaves(station, trip, hop);
    }

    /// To be called whenever a station may have come to block or strip.
    pub(super) fn spoil_what_passes(&mut self, station: usize) {
        let since = |is_so: bool| is_so.then_some(self.stage.now);
        let before = since(self.obstacle_before(station).is_some());
        // Noise is no break: it damages all that is on the wire, and lets it go on.
        let after = since(self.obstacle_after(station).is_some_and(|obstacle| obstacle != Kind::Noise.name()));
        let stripped = since(self.strips(station));
        let (preempts, count) = (self.preempts(), self.stations.len());
        for trip in &mut self.trips {
            // On a Ring/Bus the token can overtake the last bit of a frame whose header is back.
            let stripped = stripped.filter(|_| !(preempts && trip.heard_to == count));
            for (&hop, passage) in trip.passages.iter_mut().filter(|(_, passage)| passage.station == station) {
                passage.spoilt_before = passage.spoilt_before.or(before.filter(|_| hop > 0));
                passage.spoilt_after = passage.spoilt_after.or(after).or(stripped.filter(|_| hop > 0));
            }
        }
    }

    pub(super) fn noise_starts(&mut self) {
        Vec::from_iter(self.tokens.keys().copied()).into_iter().for_each(|age| self.destroy_token(age, "noise"));
        for trip in &mut self.trips {
            self.stage.cancel(trip.head.take());
            trip.noisy_since = trip.noisy_since.or(Some(self.stage.now));
        }
    }

    pub(super) fn frame_ends(&mut self, station: usize) {
        let trip = self.stations[station].sending.take().unwrap();
        if let Cargo::Data(frame @ Frame { is_broadcast: true, .. }) = self.trips[trip].cargo {
            self.trips[trip].cargo = Cargo::Data(Frame { receiver: self.last_receiver(station), ..frame });
        }
        self.tail_sets_out(station, trip);
        if self.preempts() {
            return self.attempt_ends(station, trip);
        }
        self.count_as_sent(trip);
        self.holder_has_sent(station);
    }

    fn last_receiver(&mut self, sender: usize) -> usize {
        let others = || self.lap(sender).filter(|&it| it != sender && !self.stage.layout.is_port(it));
        let usual = others().last().unwrap();
        let last = others().filter(|&station| self.is_in(station)).last().unwrap_or(usual);
        self.stage.corner_if(last != usual, "a broadcast's usual last receiver is gone");
        self.stage.corner_if(self.stations[usual].place.next != sender, "a port after a broadcast's last receiver");
        last
    }

    pub(super) fn count_as_sent(&mut self, trip: usize) {
        let Cargo::Data(frame) = self.trips[trip].cargo else { return };
        if let Some(rest) = self.stage.end(&frame) {
            self.stage.put_back(rest);
        }
        self.trips[trip].is_sent = true;
        if let Some(loss) = self.trips[trip].landed {
            self.stage.land(&frame, if self.is_in(frame.receiver) { loss } else { Some(Loss::Off) });
        }
    }

    /// Cuts short what a station is sending, and gives any frame of traffic, which is still in service.
    pub(super) fn break_off(&mut self, station: usize) -> Option<Frame> {
        let trip = self.stations[station].sending.or(self.unconfirmed_trip(station))?;
        self.truncate(station);
        let Cargo::Data(frame) = self.trips[trip].cargo else {
            self.stage.corner("a MAC frame is broken off");
            self.stage.say(station, "abort", "");
            return None;
        };
        self.stage.abort(&frame);
        Some(frame)
    }

    pub(super) fn truncate(&mut self, station: usize) {
        if let Some(trip) = self.stations[station].sending.take() {
            self.stage.cancel(self.trips[trip].end.take());
            let state = &mut self.trips[trip];
            (state.is_whole, state.is_truncated, state.length) = (false, true, self.stage.now - state.start);
            self.tail_sets_out(station, trip);
        }
    }

    fn tail_sets_out(&mut self, station: usize, trip: usize) {
        self.trips[trip].clock_at_end = self.stage.clock(station, self.stage.now);
        self.tail_leaves(station, trip, 0);
    }

    /// A tail goes once round, whatever has become of its head, to tell when a lost frame would have arrived.
    fn tail_leaves(&mut self, station: usize, trip: usize, hop: usize) {
        let (now, state) = (self.stage.now, &mut self.trips[trip]);
        let is_spoilt = state.passages.remove(&hop).and_then(|it| it.spoilt_after).is_some_and(|since| since < now);
        self.stage.corner_if(state.is_whole && is_spoilt && state.heard_to > hop, "a frame is hit in mid-passage");
        state.is_whole &= !is_spoilt;
        state.is_severed |= is_spoilt;
        if hop < self.stations.len() {
            let walk = self.trips[trip].walks.as_ref().map_or_else(|| self.walk(station), |walks| walks[station]);
            let is_ahead = self.trips[trip].landed.is_none() && walk != self.walk(station);
            self.stage.corner_if(is_ahead, "a walk changes ahead of a last bit that counts as sent");
            let at = self.stations[station].place.next;
            self.stage.after(walk, Phase::LastBitPasses, Event::Tail { at, trip, hop: hop + 1 });
        }
    }

    pub(super) fn tail_reaches(&mut self, station: usize, trip: usize, hop: usize) {
        let (now, is_own) = (self.stage.now, self.is_own(station, trip));
        let state = &mut self.trips[trip];
        // Where a walk has shortened, a short frame's tail can get ahead of its head.
        let is_heard = hop <= state.heard_to || state.head.is_some();
        let spoilt = [state.passages.get(&hop).and_then(|passage| passage.spoilt_before), state.noisy_since];
        state.is_whole &= is_heard && spoilt.into_iter().flatten().all(|since| since == now);
        state.is_severed |= spoilt[0].is_some_and(|since| since < now);
        let is_heard = is_heard && !(station == state.sender && state.is_severed);
        let was_out = self.stations[station].place.was_out(now.saturating_sub(state.length));
        let is_there = if station == state.sender { is_own } else { !was_out };
        if let Cargo::Data(frame) = state.cargo
            && frame.receiver == station
        {
            let came_too_late = |&(at, time): &(usize, Ps)| {
                let place = &self.stations[at].place;
                at != frame.sender && !self.stage.layout.is_port(at) && !place.is_out && place.was_out(time)
            };
            let is_missed = frame.is_broadcast && state.reached.iter().any(came_too_late);
            let loss = if is_there { (!state.is_whole || is_missed).then_some(Loss::Damaged) } else { Some(Loss::Off) };
            state.landed = Some(loss);
            if state.is_sent {
                self.stage.land(&frame, loss);
            }
        }
        if is_own && is_heard {
            self.last_bit_is_back(station, trip);
        }
        let is_whole = self.trips[trip].is_whole;
        self.tail_leaves(station, trip, hop);
        if is_there && self.ring.maintenance.is_some() {
            self.member_sees_tail(station, trip, is_heard, is_whole);
        }
    }
}
