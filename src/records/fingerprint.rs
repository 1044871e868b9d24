//! A digest of a run's records.

use std::fmt;

use super::record::Record;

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
        let (code, (narrow, wide)) = (u64::from(record.event().code()), record.event().digest());
        let time = record.time().as_ps();
        let [frame, cause] = [record.key(), record.cause()].map(|number| number.unwrap_or(u64::MAX));
        let place = u64::from(record.entity().0) << 32 | u64::from(record.fragment().unwrap_or(u32::MAX));
        // One wide product a record. The fields of each factor are turned apart, so that changes
        // which go together do not cancel.
        let when = self.0.wrapping_add(time as u64) ^ wide.rotate_left(41) ^ frame.rotate_left(19);
        let what = place.wrapping_add(narrow.rotate_left(13)) ^ cause.rotate_left(43) ^ (time >> 64) as u64;
        let product = u128::from(when ^ KEY) * u128::from(what.wrapping_add(KEY.wrapping_mul(code)));
        self.0 = product as u64 ^ (product >> 64) as u64;
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}
