//! Capture, reservation, release and the priority stack.

use super::frames::Cargo;
use super::visit::Visit;
use super::{Bits, Event, Oracle};
use crate::line::Ps;
use crate::oracle::agenda::{Phase, Ticket};
use crate::oracle::network::{Access, Release, Timer};

pub struct Holder {
    visit: Visit,
    priority: u8,
    first_trip: usize,
    pub last_trip: usize,
    /// The latest of this visit's headers to have come back, with its reservation.
    pub header_back: Option<(usize, u8)>,
    /// What must come back before the token leaves.
    pub awaits: Option<Release>,
    /// Its next act.
    pub due: Option<Ticket>,
    has_let_tokens_come: Option<Ps>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Act {
    Decide,
    Release,
    /// The token's last bit leaves.
    EndToken,
    /// At the end of TRR.
    GiveUp,
    /// On a Ring/Bus, it counts a frame as sent whose header has not come back.
    Confirm,
}

pub struct Stacked {
    old: u8,
    new: u8,
}

impl Oracle<'_> {
    pub(super) fn holder(&mut self, station: usize) -> &mut Holder {
        self.stations[station].holder.as_mut().expect("the station holds a token")
    }

    /// The rules' Pm. Only the 802.5 token knows of priorities.
    fn wanted(&self, station: usize) -> Option<u8> {
        let (member, has_priorities) =
            (&self.stations[station].member, matches!(self.ring.access, Access::Ieee8025 { .. }));
        let data = self.stage.highest_waiting(station).filter(|_| member.may_send_data());
        data.map(|priority| if has_priorities { priority } else { 0 }).max(member.next_mac().map(|mac| mac.priority()))
    }

    /// Gives the token that goes on, unless the station takes it.
    pub(super) fn token_passes(&mut self, station: usize, mut bits: Bits) -> Option<Bits> {
        match self.wanted(station) {
            Some(wanted) if wanted >= bits.priority => {
                self.stage.say(station, "token_capture", &bits.text());
                self.begin_visit(station, bits.priority);
                return None;
            }
            Some(wanted) if wanted > bits.reservation => {
                bits.reservation = wanted;
                self.stage.corner("a reservation in the token");
                self.stage.say(station, "reserve", &bits.text());
            }
            _ => {}
        }
        let stack = &mut self.stations[station].stack;
        if let Some(top) = stack.pop_if(|top| top.new == bits.priority) {
            if bits.reservation > top.old {
                self.stage.corner("lowering to a reservation");
                stack.push(Stacked { old: top.old, new: bits.reservation });
                bits = Bits::new(bits.reservation, 0);
            } else {
                self.stage.corner("unstacking");
                bits = Bits::new(top.old, bits.reservation);
            }
            let event = if bits.priority > top.new { "priority_raise" } else { "priority_lower" };
            self.stage.say(station, event, &bits.text());
        }
        Some(bits)
    }

    pub(super) fn reserve_in_header(&mut self, station: usize, trip: usize, hop: usize) {
        let is_higher = |&wanted: &u8| wanted > self.trips[trip].bits.reservation && hop <= self.stations.len();
        let Some(wanted) = self.wanted(station).filter(is_higher) else {
            return;
        };
        self.trips[trip].bits.reservation = wanted;
        let is_stale = self.stations[self.trips[trip].sender].holder.as_ref().is_none_or(|it| trip < it.first_trip);
        self.stage.corner("a reservation in a header");
        self.stage.corner_if(is_stale, "a reservation in an earlier holder's header");
        let text = self.trips[trip].bits.text();
        if let Cargo::Data(frame) = self.trips[trip].cargo
            && !self.trips[trip].is_truncated
        {
            self.stage.say_of(station, "reserve", &frame, &text);
        }
    }

    pub(super) fn begin_visit(&mut self, station: usize, priority: u8) {
        let (visit, trip) = (Visit::begin(&mut self.stage, station, self.ring.service), self.trips.len());
        let holder = Holder {
            visit,
            priority,
            first_trip: trip,
            last_trip: trip,
            header_back: None,
            awaits: None,
            due: None,
            has_let_tokens_come: None,
        };
        self.stations[station].holder = Some(holder);
        self.spoil_what_passes(station);
        self.decide(station);
    }

    /// A MAC frame goes before data of its own priority.
    fn next_cargo(&mut self, station: usize) -> Option<Cargo> {
        let Holder { mut visit, priority, .. } = *self.holder(station);
        let member = &self.stations[station].member;
        let data = visit.next_frame(&mut self.stage, priority).filter(|_| member.may_send_data());
        let mac =
            member.next_mac().filter(|mac| mac.priority() >= priority && Some(mac.priority()) == self.wanted(station));
        let length = match mac {
            Some(mac) => self.stage.layout.network.time_of(mac.wire_bits()),
            None => self.stage.time_to_send(&self.stage.waiting(station)[data?]),
        };
        if !visit.admits(&mut self.stage, length) {
            return None;
        }
        self.holder(station).visit = visit;
        Some(match mac {
            Some(mac) => Cargo::Mac(self.stations[station].member.take(mac)),
            None => Cargo::Data(self.stage.take(station, data?)),
        })
    }

    pub(super) fn decide(&mut self, station: usize) {
        if let Some(cargo) = self.next_cargo(station) {
            let priority = match cargo {
                Cargo::Data(frame) if self.preempts() => frame.priority,
                _ => self.holder(station).priority,
            };
            self.holder(station).last_trip = self.send(station, cargo, priority);
            return;
        }
        let Holder { last_trip, header_back, .. } = *self.holder(station);
        let is_header_back = header_back.is_some_and(|(trip, _)| trip == last_trip);
        self.stage.corner_if(!is_header_back, "a frame shorter than the ring");
        match self.ring.release {
            Release::Early => self.release(station),
            Release::Header if is_header_back => self.release(station),
            part => self.await_return(station, part, last_trip),
        }
    }

    fn await_return(&mut self, station: usize, part: Release, trip: usize) {
        self.holder(station).awaits = Some(part);
        if self.ring.maintenance.is_some() {
            let (length, event) =
                (self.length_of(Timer::Trr, station), Event::Holder { at: station, act: Act::GiveUp });
            self.holder(station).due = Some(self.stage.set_timer(station, length, (Phase::HolderDecides, 0), event));
            return;
        }
        let left = if part == Release::Header { self.trips[trip].start } else { self.stage.now };
        self.act_in(station, (left + self.full_latency()).saturating_sub(self.stage.now), Act::Release);
    }

    pub(super) fn act_in(&mut self, station: usize, delay: Ps, act: Act) {
        let due = self.stage.after(delay, Phase::HolderDecides, Event::Holder { at: station, act });
        let earlier = self.holder(station).due.replace(due);
        self.stage.cancel(earlier);
    }

    pub(super) fn holder_acts(&mut self, at: usize, act: Act) {
        let now = self.stage.now;
        let lost = self.stage.script.tokens_lost.iter().filter(|&&loss| loss == (at, now)).count();
        let is_absorbing = lost > usize::from(act == Act::GiveUp || self.obstacle_after(at).is_some());
        if is_absorbing && self.holder(at).has_let_tokens_come.replace(now) != Some(now) {
            self.holder(at).due = Some(self.stage.after(0, Phase::HolderDecidesLast, Event::Holder { at, act }));
            return;
        }
        match act {
            Act::Decide => self.decide(at),
            Act::Release => self.release(at),
            Act::EndToken => self.end_token(at),
            Act::GiveUp => {
                self.stage.corner("a holder gives up");
                self.lose_hold(at);
            }
            Act::Confirm => {
                self.stage.corner("a header does not come back");
                self.confirm(at);
            }
        }
    }

    pub(super) fn holder_has_sent(&mut self, station: usize) {
        if self.stations[station].holder.is_some() {
            self.act_in(station, 0, Act::Decide);
        }
    }

    pub(super) fn header_is_back(&mut self, station: usize, trip: usize) {
        let reservation = self.trips[trip].bits.reservation;
        if let Some(holder) = self.stations[station].holder.as_mut().filter(|holder| trip >= holder.first_trip) {
            holder.header_back = Some((trip, reservation));
        }
        match self.preempts() {
            true => self.own_header_is_back(station, trip),
            false => self.came_back(station, trip, Release::Header),
        }
    }

    pub(super) fn last_bit_is_back(&mut self, station: usize, trip: usize) {
        self.came_back(station, trip, Release::Frame);
    }

    fn came_back(&mut self, station: usize, trip: usize, part: Release) {
        if self.stations[station].holder.as_ref().is_some_and(|it| it.last_trip == trip && it.awaits == Some(part)) {
            self.holder(station).awaits = None;
            self.act_in(station, 0, Act::Release);
        }
    }

    pub(super) fn release(&mut self, station: usize) {
        let awaited = self.holder(station).awaits.take();
        self.stage.corner_if(awaited.is_some(), "a holder releases without its frame");
        match self.stage.layout.network.time_of(self.ring.token) {
            0 => self.end_token(station),
            length => {
                self.stage.corner_if(length > self.full_latency(), "a token longer than the ring");
                self.act_in(station, length, Act::EndToken);
            }
        }
    }

    fn end_token(&mut self, station: usize) {
        let Holder { priority, header_back, .. } = self.stations[station].holder.take().unwrap();
        let reserved = header_back.map_or(0, |(_, reservation)| reservation);
        let wanted = reserved.max(self.wanted(station).unwrap_or(0));
        match wanted > priority {
            true => self.raise(station, priority, wanted),
            false => self.issue_token(station, Bits::new(priority, wanted)),
        }
    }

    pub(super) fn raise(&mut self, station: usize, old: u8, new: u8) {
        let stack = &mut self.stations[station].stack;
        match stack.last_mut() {
            Some(top) if top.new == old => {
                top.new = new;
                self.stage.corner("a stack entry replaced");
            }
            _ => stack.push(Stacked { old, new }),
        }
        self.stage.corner_if(stack.len() > 1, "a stack two deep");
        let stacking = self.stations.iter().filter(|station| !station.stack.is_empty());
        self.stage.corner_if(stacking.count() > 1, "two stacking stations");
        self.stage.say(station, "priority_raise", &Bits::new(new, 0).text());
        self.issue_token(station, Bits::new(new, 0));
    }

    pub(super) fn lose_hold(&mut self, station: usize) {
        if let Some(holder) = self.stations[station].holder.take() {
            self.stage.cancel(holder.due);
            self.token_dies(station, "a holder loses its token");
        }
    }
}
