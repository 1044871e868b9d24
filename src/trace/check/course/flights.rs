//! A frame's way to its receiver: when its last bit gets there, and whether anything has met it.

use super::Course;
use super::barriers::{Barrier, Kind};
use super::travellers::Flight;
use super::walks::Bounds;
use crate::kernel::Time;
use crate::model::StationId;
use crate::trace::check::faults::harm::{Harm, Known};
use crate::trace::check::state::{RunState, Watch};
use crate::trace::check::tracked::Stage;

impl Course {
    /// A frame whose last bit left at `end` counts as sent. Gives the latest that it can be received, which
    /// is `exactly` if its method knows better.
    pub fn complete(
        &mut self,
        run: &mut RunState,
        station: StationId,
        number: u64,
        end: Time,
        exactly: Option<Time>,
    ) -> Option<Time> {
        let sender = self.geometry().position(station);
        let (_, start) = self.starts.swap_remove(self.starts.iter().position(|start| start.0 == sender)?);
        let is_last = !run.next_fragment(number)?.more;
        if end == run.now {
            self.choose_last_receiver(run, sender, number);
        }
        let receiver = self.geometry().position(run.frames.get(&number)?.receiver);
        let mut flight =
            Flight { frame: number, is_last, sender, receiver, start, end, sent: run.now, due: (end, end) };
        flight.due = exactly.map_or_else(|| self.due(&flight), |due| (due, due));
        self.flights.push(flight);
        Some(flight.due.1)
    }

    /// A frame's last bit leaves. A broadcast is bound for the last of the ordinary stations that are in the ring.
    pub(super) fn choose_last_receiver(&self, run: &mut RunState, sender: usize, number: u64) {
        let Some(frame) = run.frames.get_mut(&number).filter(|frame| frame.broadcast) else { return };
        let others = (sender + 1..self.posts.len()).chain(0..sender).filter(|it| !self.posts[*it].is_out);
        let last = others.map(|it| self.station(it)).rfind(|station| run.topology.bridge_of(*station).is_none());
        frame.receiver = last.unwrap_or(frame.destination);
    }

    fn due(&self, flight: &Flight) -> Bounds {
        let (earliest, latest) = self.walks.reach(flight.sender, flight.end, flight.receiver);
        (earliest.max(flight.sent), latest.max(flight.sent))
    }

    /// Works out anew when the frames are due, since the walks may have changed.
    pub(super) fn reckon_flights(&mut self, run: &mut RunState) {
        for index in 0..self.flights.len() {
            let flight = self.flights[index];
            let due = self.due(&flight);
            self.flights[index].due = due;
            if due.1 != flight.due.1 && flight.is_last && run.frames.contains_key(&flight.frame) {
                run.set_stage(flight.frame, Stage::Travelling(Some(due.1)));
                run.set_alarm(due.1, Watch::Frame(flight.frame));
            }
        }
    }

    /// A record says that a frame has come, whole or not.
    pub fn receive(&mut self, run: &mut RunState, number: u64) {
        self.land(run, |flight| flight.frame == number);
    }

    /// Writes down what has become of these flights.
    pub(super) fn land(&mut self, run: &mut RunState, has_landed: impl Fn(&Flight) -> bool) {
        while let Some(index) = self.flights.iter().position(&has_landed) {
            let flight = self.flights.swap_remove(index);
            let Some(is_broadcast) = run.frames.get(&flight.frame).map(|frame| frame.broadcast) else { continue };
            let mut harm = self.harm(&flight, flight.receiver);
            if is_broadcast && self.upset.is_some() {
                harm.damaged = harm.damaged.max(self.is_missed_by_any(run, &flight));
            }
            let Some(frame) = run.frames.get_mut(&flight.frame) else { continue };
            frame.harm.add(harm);
            if flight.is_last && (flight.due.0..flight.due.1).contains(&run.now) {
                frame.stage = Stage::Travelling(Some(run.now));
            }
        }
    }

    /// Whether a station that is in the ring has been out while a broadcast passed it.
    fn is_missed_by_any(&self, run: &RunState, flight: &Flight) -> Known {
        let is_ordinary = |position| run.topology.bridge_of(self.station(position)).is_none();
        let is_back = |it: &&Barrier| it.kind == Kind::Bypassed && (flight.start..=flight.due.1).contains(&it.until);
        let has_missed = |&Barrier { position, from, until, .. }: &Barrier| {
            let [head, tail] = [flight.start, flight.end].map(|left| self.walks.reach(flight.sender, left, position));
            let is_in = !self.posts[position].is_out && until < flight.due.0 && flight.sent == flight.end;
            Known::of(true, is_in && from < tail.0 && until > head.1)
        };
        let back = self.barriers.iter().filter(is_back).filter(|it| is_ordinary(it.position));
        back.map(has_missed).max().unwrap_or_default()
    }

    fn harm(&self, flight: &Flight, receiver: usize) -> Harm {
        let (geometry, mut harm) = (self.geometry(), Harm::default());
        let hops = geometry.hops(flight.sender, receiver);
        for barrier in self.barriers.iter().filter(|it| it.until >= flight.start && it.from <= flight.due.1) {
            if barrier.kind == Kind::Sending && !self.own_stations && self.upset.is_none() {
                // A frame that is pre-empted on a healthy ring never counts as sent.
            } else if barrier.kind == Kind::Bypassed && barrier.position == flight.sender {
                let is_unheard = barrier.from < flight.end && barrier.until > flight.start;
                harm.damaged = harm.damaged.max(Known::surely(is_unheard));
            } else if barrier.kind == Kind::Bypassed && barrier.position == receiver {
                harm.off = harm.off.max(self.was_out(flight, barrier));
            } else if barrier.kind.is_on_the_way(geometry.hops(flight.sender, barrier.position), hops) {
                let meets = self.meets(flight, barrier);
                // A program's own station garbles where ours strip, and records do not say which a station is.
                let is_either = barrier.kind.strips() && self.own_stations;
                harm.garbled = harm.garbled.max(if is_either { meets } else { Known::No });
                harm.damaged = harm.damaged.max(if is_either { meets.min(Known::Perhaps) } else { meets });
            }
        }
        harm
    }

    /// Whether a receiver was out at any time in a frame's length before its last bit came.
    fn was_out(&self, flight: &Flight, out: &Barrier) -> Known {
        let (earliest, latest) = self.walks.reach(flight.sender, flight.end, flight.receiver);
        let length = flight.end - flight.start;
        let is_certain = out.from < earliest && out.until > latest.saturating_sub(length) && out.from < out.until;
        Known::of(out.until >= earliest.saturating_sub(length), is_certain)
    }

    /// Whether a barrier stood at any time from a frame's first bit's passing until its last's.
    fn meets(&self, flight: &Flight, barrier: &Barrier) -> Known {
        let Barrier { kind, position, known, from, until } = *barrier;
        let reach = |left, position| self.walks.reach(flight.sender, left, position);
        let (head, tail) = match kind {
            Kind::Noise => ((flight.start, flight.start), reach(flight.end, flight.receiver)),
            _ => (reach(flight.start, position), reach(flight.end, position)),
        };
        // A station that stops stripping in the instant of the first bit may do so before it or after.
        let is_possible = (from < tail.1 || from <= head.1 || kind == Kind::Noise && from == tail.1)
            && (until > head.0 || until == head.0 && kind.strips());
        Known::of(is_possible, from < tail.0 && until > head.1 && from < until).min(known)
    }
}
