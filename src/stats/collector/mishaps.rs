//! Counting what goes wrong: lost frames, timeouts and faults.

use super::sums::Sums;
use super::{Collector, leave};
use crate::kernel::Time;
use crate::model::fault::FaultId;
use crate::records::DropReason;
use crate::records::drop_reason::Lost;
use crate::stats::measured::Class;

impl Collector {
    pub(super) fn lose(&mut self, now: Time, number: u64, reason: DropReason, unsent: bool) {
        let Some(frame) = self.frames.get(number) else { return };
        let Sums { stations, networks, ports, cells, details, .. } = &mut self.sums;
        let station = &mut stations[frame.station as usize];
        let network = &mut networks[station.network as usize];
        *match reason {
            DropReason::Buffer => &mut network.row.over_buffer,
            // No run gives the second.
            DropReason::Attempts | DropReason::Foreign => &mut network.row.over_attempts,
            DropReason::Busy => &mut network.row.over_busy,
            DropReason::Oversize => &mut network.row.oversize,
            DropReason::Garbled => &mut network.row.garbled,
            DropReason::Abandoned => &mut network.row.abandoned,
            DropReason::Discarded => &mut network.row.discarded,
            DropReason::Damaged => &mut network.row.damaged,
            DropReason::Off => &mut network.row.off,
        } += 1.0;
        details.of(station).dropped += 1;
        // Faults come first within their instant, so such a frame found its station off.
        let is_refused = unsent && frame.joined == now && !frame.begun;
        let lost = if is_refused { Lost::OnArrival } else { reason.lost(unsent) };
        match lost {
            Lost::OnArrival => station.queued = station.queued.saturating_sub(1),
            Lost::AtSender => station.leave_queue(network.head_in_service || frame.begun && now == network.last_return),
            // Its sender let go of it, and took it for a success.
            Lost::AtReceiver if network.mean_service.is_some() => network.carried.take_back(0, frame.drawn),
            Lost::AtReceiver => network.carried.take_back(frame.bits, frame.service),
        }
        if lost != Lost::AtReceiver {
            leave(now, station, network, ports);
        }
        cells.get(frame.hop).row.dropped += 1.0;
        if frame.way != frame.hop {
            cells.get(frame.way).row.dropped += 1.0;
        }
        self.counts.dropped += 1;
        frame.forget();
    }

    /// A request is sent again if there are `more` tries, and is otherwise given up.
    pub(super) fn time_out(&mut self, traffic: u32, more: bool) {
        if more {
            self.sums.cells.of(Class::Retransmissions { traffic }).offered += 1;
        } else {
            self.sums.cells.of(Class::Requests { traffic }).row.dropped += 1.0;
        }
    }

    /// A fault starts, or else ends, at a time and with a record.
    #[cold]
    pub(super) fn note_fault(&mut self, fault: FaultId, edge: (Time, u64), starts: bool) {
        if let Some(fault) = self.topology.model().faults.get(fault) {
            self.recoveries.note_edge(&self.topology, fault, edge, starts);
            self.alarm = Time::ZERO;
        }
    }
}
