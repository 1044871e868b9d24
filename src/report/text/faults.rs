//! The table of faults.

use super::format;
use super::section::{Report, Row};
use crate::Results;
use crate::stats::FaultResults;
use crate::theory::Scope;

/// The first three are text.
pub const HEADINGS: [&str; 6] = ["fault", "kind", "target", "start", "end", "recovery time"];

/// In order of their starts.
pub fn in_order(results: &Results) -> Vec<(&String, &FaultResults)> {
    let mut faults: Vec<_> = results.faults.iter().collect();
    let start = |fault: &FaultResults| fault.start_s.unwrap_or(f64::INFINITY);
    faults.sort_by(|(_, one), (_, other)| start(one).total_cmp(&start(other)));
    faults
}

/// What follows a fault's name in its row.
pub fn cells(fault: &FaultResults, replications: u64) -> [String; 5] {
    let recovery = format::time_estimate(fault.recovery());
    let recovery = match fault.recovered {
        0 if fault.start_s.is_some() => "none".to_owned(),
        some if (1..replications).contains(&some) => format!("{recovery} in {some} of {replications}"),
        _ => recovery,
    };
    let [start, end] = [fault.start_s, fault.end_s].map(|edge| format::optional(edge, format::time));
    [fault.kind.clone(), fault.target.clone(), start, end, recovery]
}

pub(super) fn table(report: &Report) -> String {
    let (table, faults) = (report.table(&HEADINGS).left(0..3), in_order(report.results));
    // One that had no recovery is the slowest of all.
    report.section(
        table,
        faults,
        ("slowest", |(_, fault)| fault.recovery_s.or(fault.start_s.and(Some(f64::MAX)))),
        |(name, fault)| {
            cells(fault, report.results.replications).into_iter().fold(Row::new(Scope::Fault, name, name), Row::text)
        },
    )
}
