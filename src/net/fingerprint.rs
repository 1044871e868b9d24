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
        const KEYS: [u64; 6] = [
            0x9e37_79b9_7f4a_7c15,
            0xbf58_476d_1ce4_e5b9,
            0x94d0_49bb_1331_11eb,
            0xd6e8_feb8_6659_fd93,
            0xa076_1d64_78bd_642f,
            0xe703_7ed1_a0b4_28db,
        ];
        let (code, narrow, wide) = words(record.event());
        let time = record.time().as_ps();
        let place = u64::from(record.entity().0) << 32 | u64::from(record.fragment().unwrap_or(u32::MAX));
        let links = record.frame().unwrap_or(u64::MAX) ^ record.cause().unwrap_or(u64::MAX).rotate_left(32);
        let when = fold(time as u64 ^ KEYS[0], ((time >> 64) as u64 | code << 56) ^ KEYS[1]);
        let who = fold(place ^ KEYS[2], links ^ KEYS[3]);
        let what = fold(narrow ^ KEYS[4], wide ^ KEYS[5]);
        self.0 = (self.0.rotate_left(23) ^ when ^ who ^ what).wrapping_mul(KEYS[0]);
    }
}

#[inline]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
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
