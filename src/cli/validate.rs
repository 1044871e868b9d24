//! `lansim validate`.

use std::num::NonZeroUsize;

use serde_json::json;

use super::console;
use super::outcome::Outcome;
use crate::report::text::{Table, format};
use crate::run::study::pool;
use crate::run::validate::{self, Case, Check, Unit};
use crate::{Error, Result};

/// Run the reference cases, and fail if one is off
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim validate\n  lansim validate ethernet --seed 7")]
pub struct Args {
    /// Run only these groups: timelines, queues, rings, simnet, priorities, ethernet, aloha, mstp, plca, errors, findings
    #[arg(value_name = "GROUP")]
    groups: Vec<String>,
    /// Run every case with this seed
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(..1 << 53))]
    seed: u64,
    /// Use so many threads [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Print the checks as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let cases = select(validate::cases(), &args.groups)?;
    let checks = run(&cases, args.seed, super::jobs::threads(args.jobs))?;
    console::print(if args.json { as_json(&checks, args.seed) } else { as_text(&checks) })?;
    Ok(verdict(&checks))
}

fn select(mut cases: Vec<Case>, groups: &[String]) -> Result<Vec<Case>> {
    let mut known: Vec<_> = cases.iter().map(|case| case.group).collect();
    known.dedup();
    if let Some(unknown) = groups.iter().find(|group| !known.contains(&group.as_str())) {
        let help = format!("the groups are {}", known.join(", "));
        return Err(Error::new(format!("there is no group of cases named `{unknown}`")).with_help(help));
    }
    cases.retain(|case| groups.is_empty() || groups.iter().any(|group| group == case.group));
    Ok(cases)
}

fn run(cases: &[Case], seed: u64, threads: usize) -> Result<Vec<(&Case, Check)>> {
    let bar = console::progress_bar(cases.len() as u64);
    let mut all = Vec::new();
    let work = |case| Case::run(case, seed).inspect(|_| bar.inc(1)).map(|checks| (case, checks));
    pool::in_order(cases, threads, work, |(case, checks)| {
        all.extend(checks.into_iter().map(|check| (case, check)));
        Ok(())
    })?;
    Ok(all)
}

fn verdict(checks: &[(&Case, Check)]) -> Outcome {
    if checks.iter().all(|(_, check)| check.passed) { Outcome::Done } else { Outcome::CheckFailed }
}

fn as_text(checks: &[(&Case, Check)]) -> String {
    let mut text = String::new();
    for group in checks.chunk_by(|(a, _), (b, _)| a.group == b.group) {
        let headings = [group[0].0.group, "figure", "expected", "measured", "interval", "within", "source", "verdict"];
        let mut table = Table::new(headings).left([0, 1, 5, 6, 7]).bold(console::colour());
        for (case, check) in group {
            let show = if check.unit == Unit::Seconds { format::time } else { format::number };
            table.row([
                case.name.clone(),
                check.figure.clone(),
                show(check.expected),
                format::optional(check.measured.mean, show),
                check.measured.half_width().map_or(String::new(), |half| format!("± {}", show(two_digits(half)))),
                check.rule.clone(),
                case.source.into(),
                if check.passed { "ok" } else { "FAILED" }.into(),
            ]);
        }
        text += &format!("{table}\n");
    }
    match checks.iter().filter(|(_, check)| !check.passed).count() {
        0 => format!("{text}All {} checks pass.\n", checks.len()),
        failed => format!("{text}{failed} of {} checks FAILED.\n", checks.len()),
    }
}

fn two_digits(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

fn as_json(checks: &[(&Case, Check)], seed: u64) -> String {
    let entry = |(case, check): &(&Case, Check)| {
        json!({
            "group": case.group, "case": case.name, "figure": check.figure, "expected": check.expected,
            "measured": check.measured.mean, "ci": check.measured.ci, "within": check.rule, "source": case.source,
            "passed": check.passed,
        })
    };
    let (passed, checks) = (verdict(checks) == Outcome::Done, checks.iter().map(entry).collect::<Vec<_>>());
    format!("{:#}\n", json!({ "format": 1, "seed": seed, "passed": passed, "checks": checks }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_check_that_is_off_fails_the_command() {
        let cases = select(validate::cases(), &["timelines".into()]).unwrap();
        let mut checks = run(&cases[1..2], 1, 1).unwrap();
        assert!(verdict(&checks) == Outcome::Done);
        checks[2].1.passed = false;
        assert!(verdict(&checks) == Outcome::CheckFailed);
        assert!(as_text(&checks).ends_with("1 of 4 checks FAILED.\n"));
    }
}
