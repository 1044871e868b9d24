//! The records that processes emit, and the life of a frame's allocation.

use super::frame::{Frame, Scope};
use super::message::{Context, Message, Sink, phase};
use crate::kernel::{Duration, ProcessId, seldom};
use crate::model::StationId;
use crate::model::contents::{BytesId, Contents, TextId};
use crate::records::{DropReason, Event, Record, bpdu};

impl Frame {
    #[inline(always)]
    pub(crate) fn boxed(self, cx: &mut Context<impl Sink + ?Sized>) -> Box<Self> {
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

    /// Emits the last record of the frame, or of this copy of it, and keeps its allocation for another.
    #[inline(always)]
    pub(crate) fn end(self: Box<Self>, entity: StationId, event: Event, cx: &mut Context<impl Sink>) {
        if seldom(self.may_have_copies()) {
            return self.end_copy(entity, event, cx);
        }
        self.emit_at(entity, event, cx);
        self.recycle(cx);
    }

    pub(crate) fn recycle(self: Box<Self>, cx: &mut Context<impl Sink>) {
        cx.recycle(Message::Offer(self));
    }

    pub(crate) fn lose(self: Box<Self>, reason: DropReason, cx: &mut Context<impl Sink>) {
        let holder = self.at;
        self.end(holder, Event::dropped(reason), cx);
    }

    /// Its station loses it, for a reason that could be a receiver's too.
    pub(crate) fn lose_unsent(self: Box<Self>, reason: DropReason, cx: &mut Context<impl Sink>) {
        let holder = self.at;
        self.end(holder, Event::Drop { reason, unsent: true }, cx);
    }

    /// Its station gives it up.
    pub(crate) fn give_up(
        self: Box<Self>,
        reason: DropReason,
        medium: (ProcessId, Duration),
        cx: &mut Context<impl Sink>,
    ) {
        self.forget_fragments(medium, cx);
        self.lose(reason, cx);
    }

    /// It is about to be lost. The medium, on which signals take up to `reach`, may have fragments of it.
    pub(crate) fn forget_fragments(&self, (medium, reach): (ProcessId, Duration), cx: &mut Context<impl Sink>) {
        if self.fragment.number() > Some(0) {
            cx.send(medium, cx.now() + reach, phase::ARRIVE, Message::Forget { frame: self.number });
        }
    }

    /// Emits a record about the whole frame.
    #[inline(always)]
    pub(crate) fn emit_at(&self, entity: StationId, event: Event, cx: &mut Context<impl Sink>) {
        cx.emit(|stamp| Record::stamped(stamp, entity, event).with_frame(Some(self.number), None));
    }

    /// Emits a record about its present transmission, at its sender.
    #[inline(always)]
    pub(crate) fn emit(&self, event: Event, cx: &mut Context<impl Sink>) -> u64 {
        cx.emit(|stamp| Record::stamped(stamp, self.at, event).with_frame(Some(self.number), self.fragment.number()))
    }

    pub(crate) fn emit_start(&self, cx: &mut Context<impl Sink>) -> u64 {
        self.emit_start_as(None, Duration::ZERO, cx)
    }

    /// Its next transmission starts: as these bytes if its station has framed it, and for the `service` that its
    /// queue has drawn.
    #[inline(always)]
    pub(crate) fn emit_start_as(&self, bytes: Option<BytesId>, service: Duration, cx: &mut Context<impl Sink>) -> u64 {
        if let Scope::Bridges { notifies } = self.bridged.scope {
            return self.emit_bpdu_start(notifies, bytes, cx);
        }
        let (attempt, wire_bits) = (self.fragment.failures.saturating_add(1), self.fragment.wire_bits);
        self.emit(Event::TxStart { attempt, wire_bits, to: self.hop, broadcast: self.broadcast, bytes, service }, cx)
    }

    #[cold]
    fn emit_bpdu_start(&self, notifies: bool, framed: Option<BytesId>, cx: &mut Context<impl Sink>) -> u64 {
        let kind = TextId(Contents::id_of(if notifies { bpdu::NOTIFICATION } else { bpdu::CONFIGURATION }.as_bytes()));
        let (wire_bits, bytes) = (self.fragment.wire_bits, framed.or(self.bytes));
        emit_seldom(self.number, self.at, Event::Control { wire_bits, to: self.at, broadcast: true, kind, bytes }, cx)
    }

    pub(crate) fn emit_end(&self, cx: &mut Context<impl Sink>) {
        self.emit(Event::TxEnd { bits: self.fragment.bits, more: self.fragment.more }, cx);
    }
}

/// Emits a record that concerns no frame.
#[inline(always)]
pub(crate) fn emit(entity: StationId, event: Event, cx: &mut Context<impl Sink>) {
    cx.emit(|stamp| Record::stamped(stamp, entity, event));
}

/// Emits a record about a whole frame, a copy or a BPDU, through one copy of the recorder's code for all events.
#[inline(never)]
pub(crate) fn emit_seldom(key: u64, entity: StationId, event: Event, cx: &mut Context<impl Sink>) -> u64 {
    cx.emit(|stamp| Record::stamped(stamp, entity, event).with_frame(Some(key), None))
}

/// The frame of the traffic that a signal carries, if any, and the fragment.
pub(crate) type Label = Option<(u64, Option<u32>)>;

/// Emits a record about a signal.
pub(crate) fn emit_about(label: Label, entity: StationId, event: Event, cx: &mut Context<impl Sink>) {
    let (frame, fragment) = label.unzip();
    cx.emit(|stamp| Record::stamped(stamp, entity, event).with_frame(frame, fragment.flatten()));
}
