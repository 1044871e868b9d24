//! A digest of a run's records.

use std::fmt;

use super::{Event, Record, TokenBits};

/// A 64-bit digest of every field of every record, in order. It detects change, not error, and is
/// no defence against forgery. It prints as 16 hexadecimal digits.
// Stored logs carry it in their footers, so the recipe is part of the log format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// Takes the next record in.
    #[inline(always)]
    pub fn add(&mut self, record: &Record) {
        const KEY: u64 = 0x9e37_79b9_7f4a_7c15;
        let (code, narrow, wide) = words(record.event());
        let time = record.time().as_ps();
        let [frame, cause] = [record.frame(), record.cause()].map(|number| number.unwrap_or(u64::MAX));
        let place = u64::from(record.entity().0) << 32 | u64::from(record.fragment().unwrap_or(u32::MAX));
        // One wide product a record. The fields of each factor are turned apart, so that changes
        // which go together do not cancel.
        let when = self.0.wrapping_add(time as u64) ^ wide.rotate_left(41) ^ frame.rotate_left(19);
        let what = place.wrapping_add(narrow.rotate_left(13)) ^ cause.rotate_left(43) ^ (time >> 64) as u64;
        let product = u128::from(when ^ KEY) * u128::from(what.wrapping_add(KEY.wrapping_mul(code)));
        self.0 = product as u64 ^ (product >> 64) as u64;
    }
}

/// An event's fixed code, and its fields in two words.
#[inline(always)]
fn words(event: &Event) -> (u64, u64, u64) {
    let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    let token = |code, bits: TokenBits| (code, bits.priority.into(), bits.reservation.into());
    match *event {
        Event::Arrive { traffic, bits, service, priority, to } => {
            let service = service.as_ps() as u64 ^ (service.as_ps() >> 64) as u64;
            (1, pair(traffic << 8 | u32::from(priority), to.0), bits ^ service.rotate_left(32))
        }
        Event::TxStart { attempt, wire_bits, to } => (2, pair(attempt, to.0), wire_bits),
        Event::TxEnd { bits, more } => (3, more.into(), bits),
        Event::AwaitHeader => (4, 0, 0),
        Event::TxAbort => (5, 0, 0),
        Event::Deliver => (6, 0, 0),
        Event::Receive => (7, 0, 0),
        Event::Forward { onto, priority } => (8, onto.0.into(), priority.into()),
        Event::Drop { reason } => (9, reason as u64, 0),
        Event::Defer => (10, 0, 0),
        Event::Collision { with, late } => (11, with.0.into(), late.into()),
        Event::JamEnd => (12, 0, 0),
        Event::Backoff { slots, busy } => (13, busy.into(), slots),
        Event::HoldOff => (14, 0, 0),
        Event::Preempt { with } => (15, with.0.into(), 0),
        Event::TokenCapture(bits) => token(16, bits),
        Event::TokenRelease(bits) => token(17, bits),
        Event::Reserve(bits) => token(18, bits),
        Event::PriorityRaise(bits) => token(19, bits),
        Event::PriorityLower(bits) => token(20, bits),
        Event::Observe { in_system } => (21, 0, in_system),
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}
