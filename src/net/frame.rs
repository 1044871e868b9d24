//! A frame on its way, and the records that concern it.

use std::num::NonZeroU32;

use super::{Access, Context, DropReason, Event, Message, Record, Sink};
use crate::kernel::{Duration, seldom};
use crate::model::StationId;

/// A frame. It is boxed once and then moves from owner to owner, which keeps messages small.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// It gets one as it arrives.
    pub(super) number: u64,
    /// 0 for a frame that has a service time instead.
    pub(super) bits: u64,
    pub(super) traffic: u32,
    pub(super) from: StationId,
    pub(super) to: StationId,
    /// The station that holds or sends it on its present network.
    pub(super) at: StationId,
    /// Its receiver on that network.
    pub(super) hop: StationId,
    pub(super) priority: u8,
    /// Whether its source waits to hear that the station is done with it.
    pub(super) followed: bool,
    /// On a bus: how its station goes for the wire.
    pub(super) access: Access,
    /// Its present or next transmission.
    pub(super) fragment: Fragment,
}

/// What one transmission carries: a whole frame or a fragment.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fragment {
    /// For a frame with a service time, that time on every network.
    pub duration: Duration,
    /// Its share of the frame's size.
    pub bits: u64,
    pub wire_bits: u64,
    /// The fragment, counted from 1 so that "none" takes no space.
    pub nth: Option<NonZeroU32>,
    /// Its transmissions that collided or were pre-empted.
    pub failures: u32,
    /// Whether further fragments follow.
    pub more: bool,
}

impl Frame {
    #[inline(always)]
    pub(super) fn boxed(self, cx: &mut Context<impl Sink + ?Sized>) -> Box<Self> {
        match cx.recycled() {
            Some(Message::Offer(mut spare)) => {
                *spare = self;
                spare
            }
            _ => {
                std::hint::cold_path();
                Box::new(self)
            }
        }
    }

    /// Emits the frame's last record, and keeps its allocation for another.
    #[inline(always)]
    pub(super) fn end(self: Box<Self>, entity: StationId, event: Event, cx: &mut Context<impl Sink>) {
        self.emit_at(entity, event, cx);
        cx.recycle(Message::Offer(self));
    }

    pub(super) fn lose(self: Box<Self>, reason: DropReason, cx: &mut Context<impl Sink>) {
        let holder = self.at;
        self.end(holder, Event::Drop { reason }, cx);
    }

    #[inline]
    pub(super) fn is_forwarded(&self) -> bool {
        seldom(self.at != self.from)
    }

    /// The traffic whose source waits for this frame, if one does.
    #[inline]
    pub(super) fn follower(&self) -> Option<u32> {
        self.followed.then_some(self.traffic)
    }

    /// Emits a record about the whole frame.
    #[inline(always)]
    pub(super) fn emit_at(&self, entity: StationId, event: Event, cx: &mut Context<impl Sink>) {
        cx.emit(|stamp| Record::stamped(stamp, entity, event).with_frame(Some(self.number), None));
    }

    /// Emits a record about its present transmission, at its sender.
    #[inline(always)]
    pub(super) fn emit(&self, event: Event, cx: &mut Context<impl Sink>) -> u64 {
        cx.emit(|stamp| Record::stamped(stamp, self.at, event).with_frame(Some(self.number), self.fragment.number()))
    }

    #[inline(always)]
    pub(super) fn emit_start(&self, cx: &mut Context<impl Sink>) -> u64 {
        let attempt = self.fragment.failures.saturating_add(1);
        self.emit(Event::TxStart { attempt, wire_bits: self.fragment.wire_bits, to: self.hop }, cx)
    }

    #[inline(always)]
    pub(super) fn emit_end(&self, cx: &mut Context<impl Sink>) {
        self.emit(Event::TxEnd { bits: self.fragment.bits, more: self.fragment.more }, cx);
    }
}

impl Fragment {
    /// The fragment, from 0, if the frame is cut up.
    #[inline(always)]
    pub fn number(&self) -> Option<u32> {
        self.nth.map(|nth| nth.get() - 1)
    }

    pub fn count_failure(&mut self) {
        self.failures = self.failures.saturating_add(1);
    }
}

/// Emits a record that concerns no frame.
#[inline(always)]
pub(super) fn emit(entity: StationId, event: Event, cx: &mut Context<impl Sink>) {
    cx.emit(|stamp| Record::stamped(stamp, entity, event));
}
