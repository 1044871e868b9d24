//! A frame on its way, and the records that concern it.

use super::{Context, DropReason, Event, Record};
use crate::kernel::Duration;
use crate::model::StationId;

/// A frame, as it travels in messages and waits in rooms.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub(super) number: u64,
    /// 0 for a frame that has a service time instead.
    pub(super) bits: u64,
    pub(super) service: Duration,
    pub(super) traffic: u32,
    pub(super) from: StationId,
    pub(super) to: StationId,
    /// The station that holds or sends it on its present network.
    pub(super) at: StationId,
    /// Its receiver on that network.
    pub(super) hop: StationId,
    /// The fragment that is being sent, or is next.
    pub(super) fragment: u32,
    /// That fragment's failed transmissions.
    pub(super) failures: u32,
    pub(super) priority: u8,
    /// Whether its source waits to hear that the station is done with it.
    pub(super) followed: bool,
}

/// What one transmission carries: a whole frame or a fragment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub duration: Duration,
    /// Its share of the frame's size.
    pub bits: u64,
    pub wire_bits: u64,
    pub fragment: Option<u32>,
    /// Whether further fragments follow.
    pub more: bool,
}

impl Frame {
    pub(super) fn is_forwarded(&self) -> bool {
        self.at != self.from
    }

    /// The frame as it stands once a fragment that is not its last has gone.
    pub(super) fn remainder(self) -> Self {
        Self { fragment: self.fragment + 1, failures: 0, ..self }
    }

    /// Emits a record about the whole frame.
    #[inline]
    pub(super) fn emit_at(&self, entity: StationId, event: Event, cx: &mut Context) {
        cx.emit(|stamp| Record::stamped(stamp, entity, event).with_frame(Some(self.number), None));
    }

    /// Emits a record about one transmission, at its sender.
    #[inline]
    pub(super) fn emit(&self, piece: &Piece, event: Event, cx: &mut Context) -> u64 {
        cx.emit(|stamp| Record::stamped(stamp, self.at, event).with_frame(Some(self.number), piece.fragment))
    }

    #[inline]
    pub(super) fn emit_start(&self, piece: &Piece, cx: &mut Context) -> u64 {
        let attempt = self.failures.saturating_add(1);
        self.emit(piece, Event::TxStart { attempt, wire_bits: piece.wire_bits, to: self.hop }, cx)
    }

    #[inline]
    pub(super) fn emit_end(&self, piece: &Piece, cx: &mut Context) {
        self.emit(piece, Event::TxEnd { bits: piece.bits, more: piece.more }, cx);
    }

    pub(super) fn emit_drop(&self, reason: DropReason, cx: &mut Context) {
        self.emit_at(self.at, Event::Drop { reason }, cx);
    }
}

/// Emits a record that concerns no frame.
#[inline]
pub(super) fn emit(entity: StationId, event: Event, cx: &mut Context) {
    cx.emit(|stamp| Record::stamped(stamp, entity, event));
}
