//! On the wire: collisions, the jam, and what reaches the receiver.

use super::{Bus, Mac, Step};
use crate::kernel::Time;
use crate::records::{DropReason, Event, Record};
use crate::trace::check::bus::stretch::Signal;
use crate::trace::check::state::{RunState, report, require};

impl Bus {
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
        let complete = self.cable.complete(run, station, receiver, frame);
        self.cable.check_undisturbed(run, Signal { end: now, ..planned });
        if run.end(record, frame, Some(complete)) {
            self.resume(run, mac, Step::ready_at(now));
        } else {
            self.move_on(run, station);
        }
    }

    pub(super) fn collide(&mut self, run: &mut RunState, mac: Mac, signal: Signal, record: &Record) {
        let (station, now) = (mac.station, run.now);
        self.cable.check_collision(run, signal, record, Some(self.rules.slot));
        let until = now.max(signal.start + self.preamble) + self.rules.jam;
        self.cable.set_end(station, until);
        if until == now {
            self.stopped_dead.insert(station, now);
        }
        self.resume(run, Mac { was_late: now > signal.start + self.rules.slot, ..mac }, Step::Jamming { until });
    }

    pub(super) fn end_jam(&mut self, run: &mut RunState, mac: Mac, until: Time) {
        let now = run.now;
        require!(run, now == until, Jam, mac.station, "ends its jam at {now}, not at {until}");
        self.cable.set_end(mac.station, now);
        self.resume(run, mac, Step::Collided { at: now });
    }

    /// Reports what only a station of a program's own can do, and says whether the record is such.
    pub(super) fn departs_from_the_standard(&self, run: &mut RunState, record: &Record) -> bool {
        let (station, jam) = (record.entity(), self.rules.jam);
        let (frame, step) = self.macs.get(&station).map(|mac| (mac.frame, mac.step)).unzip();
        match (*record.event(), frame.zip(step)) {
            (Event::Control { .. }, _) if run.is_jam(record) => {
                report!(run, Jam, station, "jams outside a frame, but only a sender that collides may jam")
            }
            (Event::Control { .. }, _) => report!(run, State, station, "sends a control frame, but CSMA/CD has none"),
            (Event::TxFail, Some((frame, _))) => {
                report!(run, Jam, station, "sends frame {frame} to its end after a collision, but must jam for {jam}")
            }
            (Event::Abort, Some((frame, Step::Jamming { until }))) => report!(
                run,
                Jam,
                station,
                "breaks off frame {frame} after a collision, but must finish its preamble and jam until {until}"
            ),
            (Event::Abort, Some((frame, Step::Sending(Signal { end, .. })))) => report!(
                run,
                FrameDuration,
                station,
                "breaks off frame {frame} with no collision, but must send it whole, until {end}"
            ),
            (Event::Drop { reason: DropReason::Abandoned, .. }, _) => {
                report!(run, AttemptLimit, station, "abandons a frame, but must try it until the attempt limit")
            }
            _ => return false,
        }
        true
    }
}
