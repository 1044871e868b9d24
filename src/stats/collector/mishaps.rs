//! Counting what goes wrong: lost frames, timeouts and faults.

use super::frames::{Frame, Place};
use super::sums::Sums;
use super::{Collector, leave};
use crate::kernel::Time;
use crate::model::StationId;
use crate::model::fault::FaultId;
use crate::records::DropReason;
use crate::records::drop_reason::Lost;
use crate::stats::measured::Class;

impl Collector {
    /// A record at `entity` says that a frame is lost, or unless it `ends_frame` just one copy of it.
    pub(super) fn lose(
        &mut self,
        (now, entity): (Time, StationId),
        key: u64,
        loss: (DropReason, bool),
        ends_frame: bool,
    ) {
        let Some(found) = self.frames.get(key) else { return self.lose_all_copies(entity, key, loss) };
        let (frame, (reason, _)) = (*found, loss);
        found.forget();
        let is_passed_over = self.is_passed_over(entity, loss);
        if ends_frame || !is_passed_over {
            *self.sums.at(entity.index()).1.row.drops_for(reason) += 1.0;
        }
        let sums = &mut self.sums;
        match frame.place {
            Place::Station | Place::Egress if is_passed_over => sums.complete_hop(now, &frame),
            Place::Station | Place::Egress => sums.lose_on_hop(now, &frame, loss),
            Place::Output => {
                sums.lose_on_hop(now, &frame, (DropReason::Discarded, false));
                let output = sums.output_index(entity);
                sums.stations[output].queued = sums.stations[output].queued.saturating_sub(1);
                sums.details.of(&mut sums.stations[output]).dropped += 1;
            }
            Place::Bridge if reason == DropReason::Buffer => {
                let cell = sums
                    .cells
                    .of(Class::Processor { bridge: self.topology.bridge_of(entity).unwrap_or_default() as u32 });
                (cell.offered, cell.row.dropped) = (cell.offered + 1, cell.row.dropped + 1.0);
            }
            Place::Bridge => {}
        }
        if ends_frame {
            sums.cells.get(frame.way).row.dropped += f64::from(frame.way != frame.hop);
            self.copies.close(key);
            self.counts.dropped += 1;
        }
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

impl Sums {
    fn lose_on_hop(&mut self, now: Time, frame: &Frame, (reason, unsent): (DropReason, bool)) {
        let Sums { stations, networks, ports, cells, details, .. } = self;
        let station = &mut stations[frame.station as usize];
        let network = &mut networks[station.network as usize];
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
        if frame.place != Place::Station {
            network.held.fall(now);
        }
        cells.get(frame.hop).row.dropped += 1.0;
    }
}
