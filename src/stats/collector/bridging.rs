//! Following frames through bridges and switches, and the copies that those make.
//!
//! A copy counts on each network as any frame does. Flows and traffic count its frame once.

use rustc_hash::FxHashMap;

use super::Collector;
use super::frames::{Frame, Place};
use crate::kernel::Time;
use crate::model::{Model, StationId};
use crate::records::lineage::Lineage;
use crate::records::{DropReason, Event, Record, frame_key};
use crate::stats::measured::Class;

#[derive(Clone)]
pub struct Copies {
    lineage: Lineage<Frame>,
    /// By number, the flooded frames that are neither delivered nor dropped. For a broadcast, the copy that has
    /// last reached anyone, and when.
    open: FxHashMap<u64, (Frame, Time)>,
}

impl Copies {
    pub fn new(model: &Model) -> Self {
        Self { lineage: Lineage::new(model), open: FxHashMap::default() }
    }

    /// Copies of a frame may follow from the record of this number.
    #[inline(never)]
    pub fn beget(&mut self, seq: u64, now: Time, frame: &mut Frame) {
        if !std::mem::replace(&mut frame.is_flooded, true) {
            self.open.insert(frame.number, (*frame, now));
        }
        self.lineage.note(seq, now, *frame);
    }

    #[inline(never)]
    pub fn close(&mut self, key: u64) -> Option<(Frame, Time)> {
        self.open.remove(&frame_key::number(key)?)
    }
}

impl Collector {
    /// Gives a copy if this is its first record.
    #[inline(never)]
    pub(super) fn bear(&mut self, key: u64, cause: Option<u64>) -> Option<&mut Frame> {
        let parent =
            *self.copies.lineage.parent(cause).filter(|it| it.number != key && frame_key::copy(key).is_some())?;
        self.counts.copies.iter_mut().for_each(|copies| *copies += 1);
        Some(self.frames.insert_copy(Frame { number: key, ..parent }))
    }

    #[inline(never)]
    pub(super) fn enter_bridge(&mut self, now: Time, key: u64, cause: Option<u64>) {
        let frame = match self.frames.get(key) {
            Some(frame) => {
                self.sums.complete_hop(now, frame);
                Some(frame)
            }
            // Its hop counts once, at the receiver that it was sent to.
            None => self.bear(key, cause),
        };
        frame.into_iter().for_each(|frame| (frame.place, frame.wait) = (Place::Bridge, now.ps_since(frame.joined)));
    }

    /// A broadcast's latency runs to its last receiver.
    #[cold]
    pub(super) fn deliver_to_all(&mut self, key: u64) {
        if let Some((last, time)) = self.copies.close(key) {
            self.sums.complete_way(time, &last);
            self.counts.delivered += 1;
        }
    }

    #[inline(never)]
    pub(super) fn follow_copy(&mut self, record: Record) {
        let (now, station, Some(key)) = (record.time(), record.entity(), record.key()) else { return };
        let frame = match (*record.event(), self.frames.get(key)) {
            (Event::Discard { reason, unsent }, Some(_)) => {
                return self.lose((now, station), key, (reason, unsent), false);
            }
            // A port has failed to overhear it, or it is a BPDU.
            (_, None) => return self.bear(key, record.cause()).into_iter().for_each(Frame::forget),
            (_, Some(frame)) => frame,
        };
        match *record.event() {
            Event::Process { service } => {
                let bridge = self.topology.bridge_of(station).unwrap_or_default() as u32;
                let (wait, cell) =
                    (now.ps_since(frame.joined) - frame.wait, self.sums.cells.of(Class::Processor { bridge }));
                cell.offered += 1;
                return cell.receive(wait.max(0.0), wait.max(0.0) + service.as_ps_f64(), &mut self.sums.spare_buckets);
            }
            Event::Flood { copies, in_switch } => {
                self.copies.beget(record.seq(), now, frame);
                if in_switch {
                    self.sums.cells.get(frame.hop).offered += copies.saturating_sub(1);
                }
            }
            event => {
                self.sums.complete_hop(now, frame);
                let open = frame_key::number(key).and_then(|number| self.copies.open.get_mut(&number));
                open.filter(|_| event == Event::Reach).into_iter().for_each(|open| *open = (*frame, now));
                self.counts.duplicates.iter_mut().for_each(|count| *count += u64::from(event == Event::Duplicate));
            }
        }
        frame.forget();
    }

    /// A frame comes to a switch's output for this station.
    #[inline]
    pub(super) fn enqueue(&mut self, now: Time, station: StationId, key: u64, cause: Option<u64>) {
        if self.frames.get(key).is_none() {
            self.bear(key, cause);
        }
        let Some(frame) = self.frames.get(key) else { return };
        (frame.place, frame.drawn) = (Place::Output, now.ps_since(frame.joined));
        self.sums.output(station).queued += 1;
        self.sums.at(station.index()).1.held.rise(now);
    }

    #[inline]
    pub(super) fn egress(&mut self, now: Time, station: StationId, key: u64) {
        let Some(frame) = self.frames.get(key) else { return };
        let (wait, output) = (now.ps_since(frame.joined) - frame.drawn, self.sums.output(station));
        (frame.place, frame.wait) = (Place::Egress, frame.wait + wait);
        output.leave_queue(wait == 0.0);
        (output.sent, output.received) = (output.sent + 1, output.received + 1);
        (output.wait, output.wait_squares) = (output.wait + wait, output.wait_squares + wait * wait);
    }

    /// A flooded frame is lost, now that its last copy is. What has become of those has been counted.
    pub(super) fn lose_all_copies(&mut self, station: StationId, key: u64, (reason, unsent): (DropReason, bool)) {
        let Some((frame, _)) = self.copies.close(key) else { return };
        if self.is_passed_over(station, (reason, unsent)) {
            *self.sums.at(station.index()).1.row.drops_for(reason) += 1.0;
        }
        let way = self.sums.cells.get(frame.way);
        // The first hop of a frame for its own network is its whole way, and has been counted too.
        way.row.dropped += f64::from(way.class.first_hop().is_none());
        self.counts.dropped += 1;
    }

    /// Whether a frame has come whole to a port that does not want it, which befalls most copies and harms nobody.
    pub(super) fn is_passed_over(&self, station: StationId, (reason, unsent): (DropReason, bool)) -> bool {
        let learns = || self.topology.bridge(station).is_some_and(|bridge| bridge.learning.is_some());
        !unsent
            && (matches!(reason, DropReason::Filtered | DropReason::Blocked) || reason == DropReason::Off && learns())
    }
}
