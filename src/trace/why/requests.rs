//! Which request each frame of a traffic with `reply` is for. No record of a frame says so, but its cause does.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::model::{StationId, Topology};
use crate::records::{Event, Record};

#[derive(Clone, Copy, Debug)]
pub(super) struct Errand {
    pub request: u64,
    pub role: Role,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Role {
    /// From 1.
    Copy(u32),
    /// To this frame.
    Reply(u64),
}

#[derive(Clone, Default)]
pub(super) struct Requests {
    /// Whether every request is seen, so that it is known which has waited longest.
    sees_all: bool,
    /// By traffic and sender: those with no frame yet, oldest first, each with its record's number.
    waiting: FxHashMap<(u32, StationId), VecDeque<(u64, u64)>>,
    /// By the record that a frame's arrival will have as its cause.
    due: FxHashMap<u64, Errand>,
    under_way: FxHashMap<u64, Errand>,
}

impl Requests {
    /// `None` if the model has no replies.
    pub fn of(topology: &Topology, sees_all: bool) -> Option<Self> {
        let has_replies = topology.model().traffic.iter().any(|traffic| traffic.replies.is_some());
        has_replies.then(|| Self { sees_all, ..Self::default() })
    }

    pub fn note(&mut self, record: &Record) {
        match (*record.event(), record.frame()) {
            (Event::Request { traffic, request, .. }, _) => {
                let waiting = self.waiting.entry((traffic, record.entity())).or_default();
                if !self.sees_all {
                    waiting.clear();
                }
                waiting.push_back((record.seq(), request));
            }
            (Event::Timeout { request, attempt, more: true, .. }, _) => {
                self.due.insert(record.seq(), Errand { request, role: Role::Copy(attempt.saturating_add(1)) });
            }
            (Event::Arrive { traffic, .. }, Some(frame)) => {
                let errand = record.cause().and_then(|cause| self.due.remove(&cause)).or_else(|| {
                    let waiting = self.waiting.get_mut(&(traffic, record.entity()))?;
                    let (_, request) =
                        waiting.pop_front_if(|(seq, _)| self.sees_all || record.cause() == Some(*seq))?;
                    Some(Errand { request, role: Role::Copy(1) })
                });
                self.under_way.extend(errand.map(|errand| (frame, errand)));
            }
            (Event::Deliver, Some(frame)) => {
                if let Some(Errand { request, role: Role::Copy(_) }) = self.under_way.remove(&frame) {
                    self.due.insert(record.seq(), Errand { request, role: Role::Reply(frame) });
                }
            }
            (Event::Drop { .. }, Some(frame)) => _ = self.under_way.remove(&frame),
            _ => {}
        }
    }

    pub fn errand(&self, frame: u64) -> Option<Errand> {
        self.under_way.get(&frame).copied()
    }
}
