//! A signal's start, its collision, and each of the ways in which it can end.

use super::{Collision, General, Sending, Transmitter, Way};
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::records::{Event, Record};
use crate::trace::check::course;
use crate::trace::check::state::{RunState, report, require};
use crate::trace::check::tracked::Stage;

fn words(frame: Option<u64>) -> String {
    frame.map_or("a control frame".into(), |number| format!("frame {number}"))
}

impl General {
    pub(super) fn start(&mut self, run: &mut RunState, record: &Record) {
        let (station, Some((number, frame))) = (record.entity(), run.held(record)) else { return };
        self.check_silent(run, record);
        let overtakes = self.serves_the_head() && frame.stage != Stage::Served;
        require!(run, !overtakes, QueueOrder, station, "sends frame {number} ahead of its first frame");
        run.set_stage(number, Stage::Served);
        if let Some((_, lasts)) = run.start(record) {
            self.begin_signal(run, record, frame.receiver, lasts);
        }
    }

    pub(super) fn start_control(&mut self, run: &mut RunState, record: &Record) {
        let (station, Event::Control { wire_bits, bytes, .. }) = (record.entity(), *record.event()) else { return };
        require!(run, record.key().is_none(), State, station, "names a frame of the traffic in its `control`");
        self.check_silent(run, record);
        if !course::is_mac_frame(run, record) {
            run.check_wire_bits(station, wire_bits, bytes, None);
        }
        let lasts = run.topology.network(station).rate.map_or(Duration::ZERO, |rate| rate.time_of(wire_bits));
        self.begin_signal(run, &record.with_frame(None, None), station, lasts);
    }

    /// A station that starts a signal must have no other, though a control frame may end in this instant.
    fn check_silent(&mut self, run: &mut RunState, record: &Record) {
        let transmitter = self.transmitter(record);
        let Some(&Sending { frame, ends, .. }) = self.sending.get(&transmitter) else { return };
        let is_over = frame.is_none() && ends <= run.now;
        require!(run, is_over, State, record.entity(), "is already sending {}", words(frame));
        self.fall_silent(run, transmitter, false);
    }

    fn begin_signal(&mut self, run: &mut RunState, record: &Record, receiver: StationId, lasts: Duration) {
        let (station, frame, transmitter) = (record.entity(), record.key(), self.transmitter(record));
        let (start, ends, mut collision) = (run.now, run.on_tick(run.now + lasts), Collision::Unheeded);
        match &mut self.way {
            Way::Bus(cable) => {
                // A jam, which starts with no record, may draw a frame's signal out.
                let may_last = if self.own_stations && frame.is_some() { Time::MAX - start } else { lasts };
                cable.start(record, may_last);
                if self.own_stations && run.topology.network(station).profile.serial.is_none() && !run.is_jam(record) {
                    collision = Collision::NotYet;
                }
            }
            Way::OwnRing(passing, _) => passing.start(station, receiver, start, ends),
            Way::Servers(_) | Way::Ring(_) | Way::FallibleRing(_) => {}
        }
        let sending = Sending { frame, seq: record.seq(), start, ends, has_left: false, collision, garbled_by: None };
        self.sending.insert(transmitter, sending);
        if frame.is_none() || self.own_stations && matches!(self.way, Way::OwnRing(..) | Way::FallibleRing(_)) {
            self.deadlines.set(run, ends, transmitter);
        }
    }

    /// What the record's station is sending, which must be the record's frame, or else a control frame.
    fn sending_of(&self, run: &mut RunState, record: &Record) -> Option<Sending> {
        let frame = record.key();
        if frame.is_some() {
            run.held(record)?;
        }
        let sending = self.sending.get(&self.transmitter(record)).copied().filter(|sending| sending.frame == frame);
        require!(run, sending.is_some(), State, record.entity(), "is not sending {}", words(frame));
        sending
    }

    /// Forgets a signal's sender, which must have missed no collision unless it was jamming.
    fn take(&mut self, run: &mut RunState, transmitter: Transmitter, may_have_jammed: bool) -> Option<Sending> {
        let mut sending = self.sending.remove(&transmitter)?;
        self.deadlines.withdraw(sending.ends, transmitter);
        if let (Way::Bus(cable), false) = (&self.way, may_have_jammed) {
            sending.note_missed_collision(cable, transmitter.0, run.now);
            if let Collision::Missed(disturbance) = sending.collision {
                disturbance.report_missed(run);
            }
        }
        Some(sending)
    }

    /// Ends a signal that brings no frame of the traffic to its receiver.
    pub(super) fn fall_silent(&mut self, run: &mut RunState, transmitter: Transmitter, may_have_jammed: bool) {
        let Some(Sending { frame, ends, .. }) = self.take(run, transmitter, may_have_jammed) else { return };
        let station = transmitter.0;
        let end = if frame.is_some() { run.now } else { run.now.min(ends) };
        match &mut self.way {
            Way::Bus(cable) => _ = cable.set_end(station, end),
            Way::OwnRing(passing, _) => _ = passing.stop(station, end, None),
            Way::Servers(_) | Way::Ring(_) | Way::FallibleRing(_) => {}
        }
        if let Some(number) = frame.filter(|_| !self.stays_in_service) {
            run.put_back(number);
        }
    }

    /// A signal's planned end has passed with no record.
    pub(super) fn outlast(&mut self, run: &mut RunState, transmitter: Transmitter) {
        let Some(&Sending { frame, seq, ends, .. }) = self.sending.get(&transmitter) else { return };
        run.blame = seq;
        match frame {
            None => self.fall_silent(run, transmitter, false),
            Some(number) => report!(run, FrameDuration, transmitter.0, "does not end frame {number} at {ends}"),
        }
    }

    fn check_on_time(run: &mut RunState, station: StationId, Sending { frame, ends, has_left, .. }: Sending) {
        let now = run.now;
        require!(run, has_left || now == ends, FrameDuration, station, "ends {} at {now}, not at {ends}", words(frame));
    }

    pub(super) fn await_header(&mut self, run: &mut RunState, record: &Record) {
        let Some(sending) = self.sending_of(run, record) else { return };
        Self::check_on_time(run, record.entity(), sending);
        self.sending.insert(self.transmitter(record), Sending { has_left: true, ..sending });
    }

    pub(super) fn end(&mut self, run: &mut RunState, record: &Record) {
        let (station, Some((number, frame))) = (record.entity(), run.held(record)) else { return };
        let Some(sending) = self.sending_of(run, record) else { return };
        Self::check_on_time(run, station, sending);
        let collided = sending.collision == Collision::Recorded;
        require!(run, !collided, CollisionDetection, station, "counts frame {number} as sent, though it has collided");
        self.take(run, self.transmitter(record), false);
        let received = match &mut self.way {
            Way::Servers(_) => Some(run.now),
            Way::Bus(cable) => Some(cable.complete(run, station, frame.receiver, number)),
            // How long a pre-empted station holds frames up is the method's affair.
            Way::Ring(ring) if ring.has_preempted_delay() => None,
            Way::Ring(ring) => Some(run.now + ring.between(ring.position(station), ring.position(frame.receiver))),
            Way::OwnRing(passing, _) => passing.stop(station, run.now, Some(number)),
            Way::FallibleRing(course) => course.complete(run, station, number, sending.ends, None),
        };
        run.frames.entry(number).and_modify(|frame| frame.garbled_by = frame.garbled_by.or(sending.garbled_by));
        if run.end(record, number, received) && !self.stays_in_service {
            run.put_back(number);
        }
        self.take_next(run, station);
    }

    pub(super) fn stop_short(&mut self, run: &mut RunState, record: &Record) {
        let (station, Some(sending)) = (record.entity(), self.sending_of(run, record)) else { return };
        let event = record.event();
        self.fall_silent(run, self.transmitter(record), *event == Event::Abort && sending.frame.is_some());
        if self.own_stations && matches!(event, Event::TxFail | Event::JamEnd) {
            let collided = sending.collision == Collision::Recorded;
            require!(
                run,
                collided,
                CollisionDetection,
                station,
                "has a `{}` with no collision before it",
                event.name()
            );
        }
        if *event == Event::TxFail {
            Self::check_on_time(run, station, sending);
        }
    }

    pub(super) fn collide(&mut self, run: &mut RunState, record: &Record) {
        let (station, transmitter) = (record.entity(), self.transmitter(record));
        if !self.own_stations {
            if let (Way::Bus(cable), Some(Sending { frame: Some(_), .. })) =
                (&mut self.way, self.sending.get(&transmitter))
            {
                // Its jam may outlast the frame.
                cable.set_end(station, Time::MAX);
            }
            return;
        }
        let Some(sending) = self.sending_of(run, record) else { return };
        match (&self.way, sending.collision) {
            (Way::Bus(cable), Collision::NotYet) => {
                let slot = Some(run.topology.network(station).profile.slot).filter(|slot| !slot.is_zero());
                cable.check_collision(run, sending.until(Time::MAX, cable, station), record, slot);
                self.sending.insert(transmitter, Sending { collision: Collision::Recorded, ..sending });
            }
            (_, Collision::Missed(disturbance)) => disturbance.report_missed(run),
            (_, Collision::Recorded) => report!(run, CollisionDetection, station, "collides twice in one transmission"),
            _ => report!(run, CollisionDetection, station, "collides, but no sender does on a serial bus or in a jam"),
        }
    }
}
