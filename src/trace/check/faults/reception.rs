//! What a receiver must make of a frame that faults may have harmed.

use super::harm::{Harm, Known};
use crate::model::StationId;
use crate::records::{DropReason, Event};
use crate::trace::check::state::{RunState, report};
use crate::trace::check::tracked::Frame;

impl RunState {
    /// A queue's server hands a frame to its receiver, which takes no time.
    pub fn hand_over(&mut self, number: u64) {
        let is_off = self.frames.get(&number).is_some_and(|frame| self.is_off(frame.receiver));
        self.frames.entry(number).and_modify(|frame| frame.harm.off = Known::surely(is_off));
    }

    /// Judges the end of a frame's way as far as faults decide it, and says whether they do.
    pub fn check_harm(&mut self, station: StationId, event: Event, number: u64, frame: &Frame) -> bool {
        let Harm { off, damaged, garbled } = frame.harm;
        // Any fragment's loss may be the one that is told. So may a strip by a program's own station on a ring.
        let is_cut_up = frame.fragments > 1;
        let may_be_stripped = self.may_be_stripped(station);
        let reason = if let Event::Drop { reason, .. } = event { Some(reason) } else { None };
        match reason {
            Some(DropReason::Off) if off != Known::No => {}
            // It had come whole, and the station had yet to take it.
            Some(DropReason::Off) if self.delivers_by_hand(station) && self.is_off(station) => {}
            Some(DropReason::Off) => {
                report!(self, Off, station, "loses frame {number} as `off`, but was there while it came")
            }
            Some(DropReason::Garbled) if is_cut_up && frame.garbled_by.is_some() => {}
            _ if off == Known::Yes && !(is_cut_up && reason.is_some()) => {
                report!(self, Off, station, "was not there while frame {number} came, and must lose it as `off`")
            }
            Some(DropReason::Damaged) if damaged != Known::No => {}
            Some(DropReason::Damaged) => {
                report!(self, Damage, station, "finds frame {number} damaged, but no fault or bit error touched it")
            }
            Some(DropReason::Garbled) if garbled != Known::No && (damaged != Known::Yes || may_be_stripped) => {}
            Some(DropReason::Discarded) if may_be_stripped || is_cut_up && self.delivers_by_hand(station) => {}
            _ if damaged.max(off) == Known::Yes => {
                report!(self, Damage, station, "must lose frame {number} as `damaged`: it cannot have come whole")
            }
            _ if garbled == Known::Yes => {
                report!(self, Overlap, station, "accepts frame {number}, which a sender on its way has cut into")
            }
            _ => return false,
        }
        true
    }
}
