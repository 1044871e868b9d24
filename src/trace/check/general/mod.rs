//! The rules that hold whatever the access method: for a program's own stations, and for a method
//! that is known by its profile alone.
//!
//! When a station sends is its own affair. But it has one signal at a time, which lasts as long as
//! its bits, takes the medium's time to arrive, and is garbled exactly if it meets another.

mod deadlines;
mod passing;
mod sending;
mod tokens;

use rustc_hash::FxHashMap;

use super::bus::Cable;
use super::bus::collisions::Disturbance;
use super::bus::stretch::Signal;
use super::course::Course;
use super::faults::Turn;
use super::invariants::Invariants;
use super::ring::Geometry;
use super::state::{RunState, report, require};
use super::tracked::Stage;
use crate::kernel::{Duration, Time};
use crate::model::fault::Fault;
use crate::model::profile::Medium;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::{DropReason, Effect, Event, Record};
use deadlines::Deadlines;
use passing::Passing;
use tokens::Tokens;

#[derive(Clone)]
pub struct General {
    way: Way,
    /// Whether its stations are on the public interface, whose medium has rules of its own. Of any
    /// other method it is not known what a station notices, or which frame goes next.
    own_stations: bool,
    /// Whether a frame keeps its place in service between its transmissions.
    stays_in_service: bool,
    sending: FxHashMap<Transmitter, Sending>,
    deadlines: Deadlines<Transmitter>,
}

#[derive(Clone)]
enum Way {
    Servers(u32),
    Bus(Box<Cable>),
    /// Of a method that this build lacks.
    Ring(Geometry),
    OwnRing(Box<Passing>, Tokens),
    FallibleRing(Box<Course>),
}

/// What has one signal at a time: a station, or in a queue the server of this frame.
type Transmitter = (StationId, Option<u64>);

#[derive(Clone, Copy)]
struct Sending {
    /// `None` for a control frame.
    frame: Option<u64>,
    /// The number of its first record.
    seq: u64,
    start: Time,
    /// As planned.
    ends: Time,
    /// Whether its last bit has left, though it does not count as sent yet.
    has_left: bool,
    collision: Collision,
    /// On a bus: the sender of a signal, since forgotten, that it met at a receiver.
    garbled_by: Option<StationId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Collision {
    /// Its sender is not told of one, or need not be.
    Unheeded,
    NotYet,
    /// That is no fault if the frame had turned to a jam, which only an `abort` at its end can show.
    Missed(Disturbance),
    Recorded,
}

impl Sending {
    /// Its signal up to a time. Only a frame's can outlast its plan, by a jam.
    fn until(&self, time: Time, cable: &Cable, station: StationId) -> Signal {
        let end = if self.frame.is_some() { time } else { time.min(self.ends) };
        Signal { sender: cable.index(station), seq: self.seq, start: self.start, end }
    }

    /// Takes note of a collision that should have been recorded before now.
    fn note_missed_collision(&mut self, cable: &Cable, station: StationId, now: Time) {
        if self.collision == Collision::NotYet
            && let Some(disturbance) = cable.disturbance(self.until(now, cable, station))
        {
            self.collision = Collision::Missed(disturbance);
        }
    }
}

impl General {
    pub fn new(topology: &Topology, network: &Network) -> Self {
        let own_stations = network.profile.own_stations;
        let way = match &network.profile.medium {
            Medium::Servers { servers, .. } => Way::Servers(*servers),
            Medium::Link | Medium::Switch(_) => unreachable!("these have only our own stations, and rules for them"),
            Medium::Bus => Way::Bus(Box::new(Cable::new(topology, network))),
            Medium::Ring(ring) if network.profile.fallible => {
                Way::FallibleRing(Box::new(Course::new(topology, network, ring)))
            }
            Medium::Ring(ring) => {
                let extra = ring.extra_delays.iter().map(|extra| (extra.station, extra.delay));
                let geometry = |delay| Geometry::new(topology, network, ring.station_delay, extra, delay);
                if own_stations {
                    // They pre-empt nobody.
                    let geometry = geometry(Duration::ZERO);
                    let tokens = Tokens::new(&geometry, network.first_station);
                    Way::OwnRing(Box::new(Passing::new(geometry)), tokens)
                } else {
                    Way::Ring(geometry(ring.preempted_delay))
                }
            }
        };
        let stays_in_service = network.profile.head_in_service || network.profile.has_servers();
        let deadlines = Deadlines::new(network.first_station);
        Self { way, own_stations, stays_in_service, sending: FxHashMap::default(), deadlines }
    }

    fn transmitter(&self, record: &Record) -> Transmitter {
        (record.entity(), record.key().filter(|_| matches!(self.way, Way::Servers(_))))
    }

    fn serves_the_head(&self) -> bool {
        self.own_stations && self.stays_in_service
    }

    /// Puts a station's first frame into service, if none is.
    fn take_next(&self, run: &mut RunState, station: StationId) {
        let queue = run.queue(station);
        if let Some(next) = queue.next().filter(|_| self.serves_the_head() && queue.served == 0) {
            run.set_stage(next, Stage::Served);
        }
    }

    fn give_up(&mut self, run: &mut RunState, record: &Record, reason: DropReason) {
        let (station, Some((number, frame))) = (record.entity(), run.held(record)) else { return };
        if self.sending.get(&self.transmitter(record)).is_some_and(|sending| sending.frame == Some(number)) {
            report!(run, State, station, "gives up frame {number} while it sends it");
            self.fall_silent(run, self.transmitter(record), false);
        }
        let (name, failures) = (reason.name(), frame.attempts);
        let fits = match reason {
            DropReason::Attempts => failures > 0 || !self.own_stations,
            DropReason::Abandoned => failures == 0,
            DropReason::Off | DropReason::Damaged => run.lose(record).is_some(),
            _ => true,
        };
        require!(run, fits, AttemptLimit, station, "drops frame {number} as `{name}`, but its failures are {failures}");
        run.discard(number);
        self.take_next(run, station);
    }
}

impl Invariants for General {
    fn advance(&mut self, run: &mut RunState) {
        match &mut self.way {
            Way::Bus(cable) => {
                cable.complete_receptions(run);
                if !cable.is_crowded(run.now) {
                    return;
                }
                // What the past signals have done is written down, so that a long signal keeps none of them.
                for (&(station, _), sending) in &mut self.sending {
                    sending.note_missed_collision(cable, station, run.now);
                }
                let past = cable.take_past(run);
                for (&(station, _), sending) in &mut self.sending {
                    let frame = sending.frame.and_then(|number| run.frames.get(&number));
                    let garbler = || cable.garbler(&past, sending.until(run.now, cable, station), frame?);
                    sending.garbled_by = sending.garbled_by.or_else(garbler);
                }
            }
            Way::OwnRing(passing, _) => passing.complete_receptions(run),
            Way::FallibleRing(course) => course.advance(run),
            Way::Servers(_) | Way::Ring(_) => {}
        }
    }

    fn starting(&self, run: &mut RunState, station: StationId) -> u64 {
        match self.way {
            Way::Servers(servers) => u64::from(self.sending.len() < servers as usize),
            _ => u64::from(self.stays_in_service && run.queues[station.index()].served == 0),
        }
    }

    fn joined(&mut self, run: &mut RunState, station: StationId) {
        self.take_next(run, station);
    }

    fn record(&mut self, run: &mut RunState, record: &Record) {
        let (station, event) = (record.entity(), *record.event());
        if !run.topology.network(station).profile.events.has(event.code()) {
            return report!(run, State, station, "is on a network that has no `{}`", event.name());
        }
        if let Way::FallibleRing(course) = &mut self.way {
            course.record(run, record);
        }
        match (event, event.effect(), &mut self.way) {
            (Event::TxStart { .. }, ..) => self.start(run, record),
            (Event::Control { .. }, ..) => self.start_control(run, record),
            (Event::TxEnd { .. }, ..) => self.end(run, record),
            (_, Effect::CutsShort, _) => self.stop_short(run, record),
            (Event::AwaitHeader, ..) => self.await_header(run, record),
            (Event::Collision { .. }, ..) => self.collide(run, record),
            (Event::Drop { reason, unsent }, ..) if reason.lost(unsent) == Lost::AtSender => {
                self.give_up(run, record, reason)
            }
            (Event::Defer | Event::Backoff { .. } | Event::HoldOff, ..) if self.own_stations => _ = run.held(record),
            (_, Effect::TakesToken, Way::OwnRing(passing, tokens)) => tokens.capture(run, &passing.geometry, station),
            (_, Effect::IssuesToken(_), Way::OwnRing(passing, tokens)) => {
                tokens.release(&passing.geometry, station, run.now)
            }
            // The rest tell of the method's own decisions.
            _ => {}
        }
    }

    fn fault(&mut self, run: &mut RunState, fault: &Fault, turn: Turn) {
        match &mut self.way {
            Way::Bus(cable) if turn == Turn::Starts => cable.start_fault(fault, run.blame),
            Way::FallibleRing(course) => course.fault(run, fault, turn),
            _ => {}
        }
    }

    fn notice(&mut self, run: &mut RunState, record: &Record) {
        if let Way::FallibleRing(course) = &mut self.way {
            course.notice(run, record);
        }
    }

    fn lands(&mut self, run: &mut RunState, frame: u64) {
        match &mut self.way {
            Way::Servers(_) => run.hand_over(frame),
            Way::FallibleRing(course) => course.receive(run, frame),
            _ => {}
        }
    }

    fn overdue(&mut self, run: &mut RunState, _: StationId, _: Time) {
        if let Way::FallibleRing(course) = &mut self.way {
            course.advance(run);
        }
        while let Some(transmitter) = self.deadlines.next_overdue(run) {
            self.outlast(run, transmitter);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::station::{Control, Nic};
    use crate::testkit::Script;

    #[test]
    fn endless_signals_keep_neither_past_signals_nor_alarms() {
        async fn babble(nic: Nic) {
            loop {
                _ = nic.send_control(Control::new("noise").bits(1 << 30));
                nic.sleep(nic.time_of(if nic.index() == 0 { 1 << 30 } else { 100 })).await;
                nic.abort();
            }
        }
        let mut simulation = Script::bus(3).set("run.duration", "10 ms").stations("lan", babble).simulation();
        let mut run = RunState::new(simulation.topology(), false);
        let mut general = General::new(&run.topology, &run.topology.model().networks[0]);
        while let Some(record) = simulation.step().unwrap() {
            run.now = record.time();
            general.advance(&mut run);
            general.record(&mut run, &record);
        }
        assert!(run.finding.is_none() && simulation.records() > 4000);
        let Way::Bus(cable) = &mut general.way else { unreachable!() };
        assert!(cable.signals.take().len() < 30);
        run.now = Time::MAX;
        assert_eq!(std::iter::from_fn(|| run.next_alarm()).count(), 1);
    }
}
