//! The records around a point of a run, for a failure's message.

use std::collections::VecDeque;
use std::fmt::Write;

use crate::trace::text::Lines;
use crate::{Record, Simulation};

const BEFORE: u64 = 10;
const AFTER: u64 = 6;

/// Runs a copy of a run's beginning with no `tracing` subscriber, which has seen it all once.
pub fn again<T>(beginning: &Simulation, watch: impl FnOnce(Simulation) -> T) -> T {
    tracing::subscriber::with_default(tracing::subscriber::NoSubscriber::new(), || watch(beginning.clone()))
}

/// The records around number `seq`, which is marked.
pub fn around(beginning: &Simulation, seq: u64) -> String {
    let mut lines = Lines::new(beginning.topology()).exact(true);
    let mut shown = VecDeque::new();
    let mut take = |record: &Record| {
        lines.observe(record);
        if record.seq() + BEFORE >= seq {
            shown.push_back((record.seq(), lines.line(record)));
        }
        record.seq() >= seq + AFTER
    };
    let goes_on = again(beginning, |mut run| matches!(run.run_until_record(&mut take), Ok(Some(_))));
    let mut text = String::new();
    for (number, line) in shown {
        let _ = writeln!(text, "{}{line}", if number == seq { '>' } else { ' ' });
    }
    text + if goes_on { "        …" } else { "        (the run ends)" }
}
