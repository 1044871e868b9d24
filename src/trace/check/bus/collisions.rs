//! What a sender must make of the other signals at its own place.

use super::Cable;
use super::stretch::Signal;
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::records::{Event, Record};
use crate::trace::check::state::{RunState, report, require};

/// Another's signal at a sender.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Disturbance {
    sender: StationId,
    other: StationId,
    at: Time,
}

impl Disturbance {
    pub fn report_missed(self, run: &mut RunState) {
        let Self { sender, other, at } = self;
        report!(
            run,
            CollisionDetection,
            sender,
            "sends on, though it senses the signal of {} at {at}",
            run.name(other)
        );
    }
}

impl Cable {
    /// The first to reach a signal's sender before its `end`.
    pub fn disturbance(&self, signal: Signal) -> Option<Disturbance> {
        let first = self.first_meeting(&self.signals, signal, signal.sender).filter(|_| signal.start < signal.end)?;
        let (sender, other) = (self.station(signal.sender), self.station(first.sender));
        Some(Disturbance { sender, other, at: first.start.max(signal.start) })
    }

    /// A sender has noticed nothing until its signal's `end`: nothing must have reached it.
    pub fn check_undisturbed(&self, run: &mut RunState, signal: Signal) {
        if let Some(disturbance) = self.disturbance(signal) {
            disturbance.report_missed(run);
        }
    }

    /// Takes the `collision` of a signal's sender. With no slot, none is known to be late.
    pub fn check_collision(&self, run: &mut RunState, signal: Signal, record: &Record, slot: Option<Duration>) {
        let Event::Collision { with, late } = *record.event() else { return };
        let (station, now) = (record.entity(), run.now);
        self.check_undisturbed(run, Signal { end: now, ..signal });
        require!(run, now < signal.end, CollisionDetection, station, "collides after its last bit has left");
        let is_here = run.topology.network_of(with) == run.topology.network_of(station);
        let has_line_signals = run.topology.network(station).profile.line_signals;
        match is_here.then(|| self.signal_of(self.index(with), signal.sender, now)).flatten() {
            // A line signal has no record to be the cause.
            _ if has_line_signals && is_here && with != station && record.cause().is_none() => {}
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
        let (after, verdict) = (now - signal.start, if late { "late" } else { "not late" });
        if let Some(slot) = slot.filter(|slot| late != (after > *slot)) {
            report!(
                run,
                CollisionDetection,
                station,
                "counts a collision after {after} as {verdict}, with a slot of {slot}"
            );
        }
    }

    /// The signal of `sender` that is at another station at this time.  
    fn signal_of(&self, sender: usize, station: usize, time: Time) -> Option<Signal> {
        if self.has_obstacles() {
            let mut found = None;
            self.present_at(&self.signals, station, (time, time + Duration::from_ps(1)), &mut |piece| {
                if piece.sender == sender && sender != station {
                    found = Some(piece);
                }
            });
            return found;
        }
        let mut sensed = self.signals.sent_by(&self.places, sender).map(|it| self.places.sensed_at(it, station));
        sensed.find(|signal| sender != station && (signal.start..signal.end).contains(&time))
    }
}
