//! The records around a point of a run, for a failure's message.

use std::fmt::Write;

use super::run::KeptRun;
use crate::trace::text::Lines;

const BEFORE: u64 = 10;
const AFTER: u64 = 6;

/// The records around number `seq`, which is marked.
pub fn around(run: &KeptRun, seq: u64) -> String {
    let (mut lines, mut text) = (Lines::new(run.simulation().topology()).exact(true), String::new());
    let last = run.find(|record| {
        lines.observe(record);
        if record.seq() + BEFORE >= seq {
            let _ = writeln!(text, "{}{}", if record.seq() == seq { '>' } else { ' ' }, lines.line(record));
        }
        record.seq() >= seq + AFTER
    });
    text + if matches!(last, Ok(Some(_))) { "        …" } else { "        (the run ends)" }
}
