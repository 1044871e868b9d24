//! On the wire: collisions, the jam, and what reaches the receiver.

use super::{Bus, Mac, Step};
use crate::kernel::Time;
use crate::records::{Event, Record};
use crate::trace::check::bus::stretch::Signal;
use crate::trace::check::state::{RunState, report, require};

impl Bus {
    /// A sender has noticed nothing until its signal's `end`: nothing must have reached it.
    pub(super) fn check_undisturbed(&self, run: &mut RunState, signal: Signal) {
        let first = self.cable.first_meeting(signal, signal.sender);
        if let Some(other) = first.filter(|_| signal.start < signal.end) {
            let (station, other, at) =
                (self.cable.station(signal.sender), self.cable.station(other.sender), other.start.max(signal.start));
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
        let receiver = run.frames.get(&frame).map_or(station, |frame| frame.receiver);
        let complete = self.cable.complete(station, receiver, frame, now);
        self.check_undisturbed(run, Signal { end: now, ..planned });
        if run.end(record, frame, Some(complete)) {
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
        match is_here.then(|| self.cable.signal_of(self.cable.index(with), signal.sender, now)).flatten() {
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
        self.cable.set_end(station, until);
        self.resume(run, mac, Step::Jamming { until });
    }

    pub(super) fn end_jam(&mut self, run: &mut RunState, mac: Mac, until: Time) {
        let now = run.now;
        require!(run, now == until, Jam, mac.station, "ends its jam at {now}, not at {until}");
        self.cable.set_end(mac.station, now);
        self.resume(run, mac, Step::Collided { at: now });
    }
}
