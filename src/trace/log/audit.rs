//! Whether a log's records are all there, once each, as they were written.

use std::fmt;

use super::ends::Footer;
use super::slice::Slice;
use crate::kernel::Time;
use crate::model::suggest::quote;
use crate::records::{Fingerprint, Record};

/// More would only repeat the news.
const MOST_FLAWS: usize = 20;

/// A sign that a log is not as it was written, such as a missing or repeated record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    record: Option<u64>,
    text: String,
}

impl Flaw {
    /// The number of the record concerned, if it is known.
    pub fn record(&self) -> Option<u64> {
        self.record
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[derive(Default)]
pub struct Audit {
    pub flaws: Vec<Flaw>,
    /// Records read, unknown events apart.
    pub records: u64,
    pub unknown_events: u64,
    pub has_unknown_fields: bool,
    /// Set when the fingerprint differs but may cover what this version passes over.
    pub is_unverified: bool,
    fingerprint: Fingerprint,
    next_seq: u64,
    time: Time,
    /// Unknown events since the last record: each may have taken a number.
    slack: u64,
    numbering: Numbering,
}

/// Which numbers a log's records have.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Numbering {
    #[default]
    FromZero,
    Consecutive,
    Rising,
}

impl Audit {
    pub fn of_slice(slice: &Slice) -> Self {
        let numbering = if slice.is_gapless() { Numbering::Consecutive } else { Numbering::Rising };
        Self { numbering, ..Self::default() }
    }

    #[inline]
    pub fn admit(&mut self, record: &Record, line: u64) {
        let seq = record.seq();
        if seq < self.next_seq {
            let fault = if seq + 1 == self.next_seq { "is repeated" } else { "is repeated or out of order" };
            self.note(Some(seq), format!("record {seq} {fault}, on line {line}"));
        } else {
            if self.numbering == Numbering::FromZero || self.numbering == Numbering::Consecutive && self.records > 0 {
                self.expect(seq, line);
            }
            if record.time() < self.time {
                let text = format!("record {seq}, on line {line}, steps back from {} to {}", self.time, record.time());
                self.note(Some(seq), text);
            }
            (self.next_seq, self.time) = (seq + 1, record.time());
        }
        self.slack = 0;
        self.records += 1;
        self.fingerprint.add(record);
    }

    pub fn pass_over(&mut self) {
        self.unknown_events += 1;
        self.slack += 1;
    }

    pub fn close(&mut self, footer: &Footer, line: u64) {
        let found = self.records + self.unknown_events;
        if self.numbering == Numbering::FromZero {
            self.expect(footer.records, line);
            if footer.records < self.next_seq {
                let text = format!("record {} is past the footer's count of {}", self.next_seq - 1, footer.records);
                self.note(Some(self.next_seq - 1), text);
            }
        } else if found != footer.records && self.flaws.is_empty() {
            self.note(Some(self.next_seq), format!("the footer counts {} records, not {found}", footer.records));
        }
        if !self.flaws.is_empty() || footer.fingerprint == self.fingerprint.to_string() {
            return;
        }
        self.is_unverified = self.unknown_events > 0 || self.has_unknown_fields;
        if !self.is_unverified {
            let (found, written) = (self.fingerprint, quote(&footer.fingerprint));
            let text = format!(
                "a record was changed: the records' fingerprint is `{found}` but the footer says {written}; \
                 `lansim replay` finds which"
            );
            self.note(None, text);
        }
    }

    /// Notes the records that should have come before number `seq` and did not.
    #[inline]
    fn expect(&mut self, seq: u64, line: u64) {
        let first = self.next_seq + self.slack;
        match seq.saturating_sub(first) {
            0 => {}
            1 => self.note(Some(first), format!("record {first} is missing, before line {line}")),
            _ => self.note(Some(first), format!("records {first} to {} are missing, before line {line}", seq - 1)),
        }
    }

    #[cold]
    fn note(&mut self, record: Option<u64>, text: String) {
        if self.flaws.len() < MOST_FLAWS {
            self.flaws.push(Flaw { record, text });
        }
    }
}
