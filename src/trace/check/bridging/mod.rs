//! The rules of flooding, learning, gateways and the spanning tree.
//!
//! They see each record first. What is left for the rules of its network they hand on as the record of a plain frame.

mod copies;
mod crossing;
mod learning;
mod tree;

use copies::Copies;
use crossing::Crossings;
use tree::Trees;

use super::state::{RunState, require};
use super::tracked::{Audience, Frame, Stage};
use crate::kernel::{Duration, Time};
use crate::model::Topology;
use crate::records::bpdu::{self, Bpdu};
use crate::records::drop_reason::Lost;
use crate::records::{DropReason, Event, Record, frame_key};

#[derive(Clone)]
pub struct Bridging {
    copies: Copies,
    crossings: Crossings,
    trees: Trees,
}

impl Bridging {
    pub fn of(topology: &Topology) -> Option<Self> {
        let model = topology.model();
        let is_needed =
            model.networks.iter().any(|it| it.floods()) || model.bridges.iter().any(|it| it.gateway.is_some());
        is_needed.then(|| Self {
            copies: Copies::default(),
            crossings: Crossings::new(model),
            trees: Trees::new(topology),
        })
    }

    pub fn before(&mut self, run: &mut RunState, record: &Record) -> Option<Record> {
        let (station, event) = (record.entity(), *record.event());
        self.crossings.catch_up(run, record, &self.trees);
        if event.is_of_tree() {
            self.trees.record(run, record);
            self.crossings.follow_tree(run, record, &self.trees);
            return None;
        }
        let key = match (event, record.key()) {
            (Event::Learn { source }, _) => return self.crossings.learn(run, station, source),
            (Event::FaultStart { fault } | Event::FaultEnd { fault }, _) => {
                self.trees.disturb(run.now);
                self.crossings.meet_fault(run, fault);
                return Some(*record);
            }
            (_, Some(key)) => key,
            (_, None) => return Some(*record),
        };
        let hop = match frame_key::is_bpdu(key) {
            true => self.bpdu(run, record, key)?,
            false => self.copies.record(run, record, key, &mut self.crossings)?,
        };
        match *hop.event() {
            Event::Drop { reason: reason @ (DropReason::Blocked | DropReason::Expired), unsent: true } => {
                self.check_shed(run, &hop, key, reason);
                Some(hop)
            }
            Event::Flood { copies, in_switch: false } => {
                let ports = self.crossings.flood(run, &hop, (key, copies), &self.trees);
                self.copies.flood(run, &hop, key, ports);
                None
            }
            // A frame's header goes on round its ring, wherever the frame is by then.
            Event::Flood { .. } | Event::Reserve(_) | Event::Preempt { .. } | Event::AwaitHeader => Some(hop),
            _ if self.crossings.holds(key) => self.crossings.record(run, &hop, key, &self.trees),
            // It has come whole, to a station that has no use for it.
            Event::Drop { reason: DropReason::Filtered, .. }
                if run
                    .frames
                    .get(&key)
                    .is_some_and(|it| it.audience != Audience::Destination && it.receiver != it.holder) =>
            {
                Some(hop.with_event(Event::Deliver))
            }
            _ => Some(hop),
        }
    }

    /// The rules of its network have had the record that [`Self::before`] gave.
    pub fn after(&mut self, run: &mut RunState, hop: &Record) {
        let Some(key) = hop.key() else { return };
        match *hop.event() {
            // Only a switch follows it further.
            Event::TxEnd { .. } if frame_key::is_bpdu(key) => run.discard(key),
            Event::TxEnd { more: false, .. } => self.copies.spread(run, hop, key),
            Event::Receive => self.crossings.enter(run, hop, key),
            Event::Flood { copies, .. } => self.copies.flood_in_switch(run, hop, (key, copies)),
            _ => {}
        }
    }

    fn bpdu(&mut self, run: &mut RunState, record: &Record, key: u64) -> Option<Record> {
        let station = record.entity();
        let event = match (*record.event(), run.frames.get(&key)) {
            (Event::BpduReady { bits, priority, bytes }, None) => {
                let (network, bpdu) = (run.topology.network(station), run.topology.bytes(bytes));
                let size = bpdu.as_ref().map(|bytes| bpdu::frame_bits(&network.profile, bytes.len()));
                let is_right = size.is_none_or(|size| size.saturating_sub(network.overhead).max(1) == bits);
                require!(
                    run,
                    is_right,
                    FrameSize,
                    station,
                    "makes frame {key} of {bits} bits, which is not a BPDU's size"
                );
                self.trees.send(run, key, bpdu.and_then(|bytes| Bpdu::parse(&bytes)));
                let frame = Frame::new((bits, Duration::ZERO), station, station, Audience::Bridges);
                run.frames.insert(key, Box::new(Frame { stage: Stage::Cleared, ..frame }));
                Event::Forward { onto: run.topology.network_of(station), priority }
            }
            (Event::Control { wire_bits, bytes, .. }, Some(frame)) => {
                // Bytes count only if its station has framed it.
                let bytes = bytes.filter(|id| run.topology.bytes(*id).is_some_and(|it| Bpdu::parse(&it).is_none()));
                let to = if frame.broadcast { station } else { frame.receiver };
                Event::TxStart {
                    attempt: frame.attempts + 1,
                    wire_bits,
                    to,
                    broadcast: frame.broadcast,
                    bytes,
                    service: Duration::ZERO,
                }
            }
            (Event::TxEnd { .. }, _) => {
                self.trees.sent(run.now, key);
                *record.event()
            }
            (Event::BpduHeard { .. }, _) => {
                require!(run, !run.is_absent(station), Off, station, "hears frame {key}, though it is not there");
                return None;
            }
            (Event::Discard { reason, unsent }, _) => {
                self.trees.lose(run.now, key);
                (reason.lost(unsent) != Lost::AtReceiver).then_some(Event::Drop { reason, unsent })?
            }
            (event, _) => event,
        };
        Some(record.with_event(event))
    }

    /// A port drops a frame that has waited there.
    fn check_shed(&self, run: &mut RunState, record: &Record, key: u64, reason: DropReason) {
        let port = record.entity();
        let learning = run.topology.bridge(port).and_then(|bridge| bridge.learning.as_ref());
        let waited = run.frames.get(&key).map_or(Duration::ZERO, |frame| run.now - frame.joined);
        let must = learning.is_some_and(|learning| match reason {
            DropReason::Expired => learning.transit_delay.is_some_and(|limit| waited >= limit),
            _ => !self.trees.forwards(run, port) || self.trees.has_just_changed(run, port),
        });
        require!(run, must, Learning, port, "drops frame {key} as `{}` after {waited}, with no cause", reason.name());
    }

    /// The clock is about to move on to that time.
    pub fn end_instant(&mut self, run: &mut RunState, next: Time) {
        self.crossings.end_instant(run, &self.trees);
        self.copies.overdue(run, next);
        self.trees.judge(run, next);
    }

    pub fn finish(&mut self, run: &mut RunState) {
        self.trees.judge(run, run.now);
    }

    /// The frames that are neither delivered nor dropped.
    pub fn under_way(&self, run: &RunState) -> u64 {
        self.copies.under_way(run)
    }
}
