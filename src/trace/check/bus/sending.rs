//! On the wire: collisions, the jam, and what reaches the receiver.

use super::stretch::Signal;
use super::{Bus, Mac, Reception, Step};
use crate::kernel::Time;
use crate::net::{Event, Record};
use crate::trace::check::state::{RunState, report, require};

impl Bus {
    /// A sender has noticed nothing until its signal's `end`: nothing must have reached it.
    pub(super) fn check_undisturbed(&self, run: &mut RunState, signal: Signal) {
        let first = self.wire.first_meeting(signal, signal.sender);
        if let Some(other) = first.filter(|_| signal.start < signal.end) {
            let (station, other, at) =
                (self.station(signal.sender), self.station(other.sender), other.start.max(signal.start));
            report!(
                run,
                CollisionDetection,
                station,
                "sends on, though it senses the signal of {} at {at}",
                run.name(other)
            );
        }
    }

    pub(super) fn end(&mut self, run: &mut RunState, mac: Mac, planned: Signal, record: &Record) {
        let (station, frame, now) = (mac.station, mac.frame, run.now);
        require!(
            run,
            now == planned.end,
            FrameDuration,
            station,
            "ends frame {frame} at {now}, not at {}",
            planned.end
        );
        let signal = Signal { end: now, ..planned };
        self.wire.set_end(signal.sender, now);
        self.check_undisturbed(run, signal);
        let receiver = run.frames.get(&frame).map_or(signal.sender, |frame| self.index(frame.receiver));
        let complete = now + self.wire.distance(signal.sender, receiver);
        self.receptions.push(Reception { frame, signal, receiver, complete });
        if run.end(record, frame, complete) {
            self.resume(run, mac, Step::ready_at(now));
        } else {
            self.move_on(run, station);
        }
    }

    pub(super) fn collide(&mut self, run: &mut RunState, mac: Mac, signal: Signal, record: &Record) {
        let Event::Collision { with, late } = *record.event() else { return };
        let (station, now) = (mac.station, run.now);
        self.check_undisturbed(run, Signal { end: now, ..signal });
        require!(run, now < signal.end, CollisionDetection, station, "collides after its last bit has left");
        let is_here = run.topology.network_of(with) == run.topology.network_of(station);
        match is_here.then(|| self.wire.signal_of(self.index(with), signal.sender, now)).flatten() {
            None => {
                report!(run, CollisionDetection, station, "collides with {}, whose signal is not there", run.name(with))
            }
            Some(Signal { seq, .. }) => {
                require!(
                    run,
                    record.cause() == Some(seq),
                    Cause,
                    station,
                    "collides with the signal of record {seq}, but gives another cause"
                );
            }
        }
        let (after, slot) = (now - signal.start, self.rules.slot);
        let verdict = if late { "late" } else { "not late" };
        require!(
            run,
            late == (after > slot),
            CollisionDetection,
            station,
            "counts a collision after {after} as {verdict}, with a slot of {slot}"
        );
        let until = now.max(signal.start + self.preamble) + self.rules.jam;
        self.wire.set_end(signal.sender, until);
        self.resume(run, mac, Step::Jamming { until });
    }

    pub(super) fn end_jam(&mut self, run: &mut RunState, mac: Mac, until: Time) {
        let now = run.now;
        require!(run, now == until, Jam, mac.station, "ends its jam at {now}, not at {until}");
        self.wire.set_end(self.index(mac.station), now);
        self.resume(run, mac, Step::Collided { at: now });
    }

    /// Marks the frames that have met another signal at their receiver.
    pub(super) fn complete_receptions(&mut self, run: &mut RunState) {
        let (now, mut receptions) = (run.now, std::mem::take(&mut self.receptions));
        for reception in receptions.extract_if(.., |reception| reception.complete <= now) {
            if let Some(other) = self.wire.first_meeting(reception.signal, reception.receiver)
                && let Some(frame) = run.frames.get_mut(&reception.frame)
            {
                frame.garbled_by.get_or_insert(self.station(other.sender));
            }
        }
        self.receptions = receptions;
    }
}
