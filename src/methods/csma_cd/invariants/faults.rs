//! A station that is switched off or unplugged. What other faults do to its signals is the cable's affair.

use super::{Bus, Step};
use crate::model::fault::Fault;
use crate::records::{Event, Record};
use crate::trace::check::bus::stretch::Signal;
use crate::trace::check::faults::plan;
use crate::trace::check::state::{RunState, report};

impl Bus {
    pub(super) fn start_fault(&mut self, run: &mut RunState, fault: &Fault) {
        self.cable.start_fault(fault, run.blame);
        for station in fault.stations.iter().filter(|_| plan::takes_off_the_cable(&fault.kind)) {
            let Some(mut mac) = self.macs.get(station).copied() else { continue };
            match mac.step {
                Step::Waiting { ready, .. } if ready < run.now => {
                    self.check_had_no_chance(run, &mut mac);
                    self.resume(run, mac, Step::ready_at(run.now));
                }
                Step::Sending(signal) => {
                    self.cable.check_undisturbed(run, Signal { end: run.now, ..signal });
                    self.resume(run, mac, Step::Interrupted { at: run.now });
                }
                Step::Jamming { .. } => self.resume(run, mac, Step::Interrupted { at: run.now }),
                _ => {}
            }
        }
    }

    /// Takes what a fault forces on a station, and says whether the record is such.
    pub(super) fn gives_way_to_a_fault(&mut self, run: &mut RunState, record: &Record) -> bool {
        let station = record.entity();
        let step = || self.macs.get(&station).map(|mac| mac.step);
        match *record.event() {
            Event::Abort if matches!(step(), Some(Step::Interrupted { .. })) => {
                let Some(mac) = self.mac_of(run, record) else { return true };
                self.cable.set_end(station, run.now);
                self.resume(run, mac, Step::ready_at(run.now));
            }
            Event::Drop { unsent: true, .. } => {
                let Some(number) = run.lose(record) else { return true };
                if let Some(mac) = self.mac_of(run, record).filter(|mac| !matches!(mac.step, Step::Waiting { .. })) {
                    report!(run, State, station, "gives up frame {} while it sends it", mac.frame);
                }
                run.discard(number);
                self.move_on(run, station);
            }
            _ => return false,
        }
        true
    }
}
