//! Comparing two logs.

use std::fmt::Write;

use serde_json::Value as Json;

use super::difference::{Recent, Side, names_agree};
use crate::records::Record;
use crate::records::speller::Speller;
use crate::trace::log::Reader;
use crate::trace::text::counted;
use crate::{Error, Result};

const MOST_SETTINGS: usize = 12;

/// What comparing two logs found.
pub struct Comparison {
    pub same: bool,
    pub report: String,
}

/// Reads both logs up to their first difference, which is shown with `context` records before it.
pub fn compare_logs(logs: &mut [Reader; 2], context: usize, coloured: bool) -> Result<Comparison> {
    require_like_cuts(logs)?;
    let mut recent = Recent::new(logs[0].topology(), context, coloured);
    let by_number = names_agree(logs[0].topology(), logs[1].topology());
    let (mut left, mut right) = (Speller::default(), Speller::default());
    let mut shared = 0;
    let next = loop {
        let next = [logs[0].next().transpose()?, logs[1].next().transpose()?];
        let [Some(a), Some(b)] = next else { break next };
        let same =
            if by_number { a == b } else { left.row(logs[0].topology(), &a) == right.row(logs[1].topology(), &b) };
        if !same {
            break next;
        }
        recent.push(a);
        shared += 1;
    };
    let flaws = flaws(logs);
    let mut report = match next {
        [None, None] => format!("The logs hold the same {}.\n", counted(shared, "record")),
        _ => report_parting(logs, next, shared, &recent),
    };
    report += &flaws;
    report += &differing_settings(logs);
    Ok(Comparison { same: next == [None, None] && flaws.is_empty(), report })
}

/// Logs that hold different parts of their runs would differ even if the runs did not.
fn require_like_cuts(logs: &[Reader; 2]) -> Result<()> {
    let [a, b] = logs.each_ref().map(|log| log.slice().map(|slice| &slice.filters));
    if a == b {
        return Ok(());
    }
    let whole = |log: &Reader| format!("{} is a whole log", log.path().display());
    let [a, b] = logs.each_ref().map(|log| log.as_a_slice().unwrap_or_else(|| whole(log)));
    Err(Error::new(format!("{a}, but {b}")).with_help("cut both with the same filters and `lansim show --format log`"))
}

fn report_parting(logs: &[Reader; 2], next: [Option<Record>; 2], shared: u64, recent: &Recent) -> String {
    let seq = next.iter().flatten().map(Record::seq).min().unwrap_or(shared);
    let labels = logs.each_ref().map(|log| log.path().display().to_string());
    let sides = [0, 1].map(|side| Side { label: &labels[side], topology: logs[side].topology(), record: next[side] });
    format!("The logs differ at record {seq}.\n{}", recent.lead_up_to(&sides))
}

fn flaws(logs: &[Reader; 2]) -> String {
    let first = |log: &Reader| Some(format!("In {}, {}.\n", log.path().display(), log.flaws().first()?));
    logs.iter().filter_map(first).collect()
}

/// What differs between the two runs' setups, which is often why their records do.
fn differing_settings(logs: &[Reader; 2]) -> String {
    let [a, b] = logs.each_ref().map(|log| {
        let (mut setup, header) = (log.topology().model().resolved(), log.header());
        setup["version"] = header.version.as_str().into();
        setup["replication"] = header.replication.into();
        setup["mirrored"] = header.mirrored.into();
        setup["customised"] = header.customised.into();
        setup
    });
    let mut found = Vec::new();
    walk("", &a, &b, &mut found);
    let mut text = if found.is_empty() { String::new() } else { "Their settings differ:\n".to_owned() };
    found.iter().take(MOST_SETTINGS).for_each(|line| _ = writeln!(text, "  {line}"));
    if found.len() > MOST_SETTINGS {
        _ = writeln!(text, "  and {} more", found.len() - MOST_SETTINGS);
    }
    text
}

fn walk(path: &str, a: &Json, b: &Json, found: &mut Vec<String>) {
    let shown = |value: &Json| match value {
        Json::Null => "not set".to_owned(),
        Json::Object(_) => "set".to_owned(),
        _ => format!("{:.80}", value.to_string()),
    };
    if let (Json::Object(left), Json::Object(right)) = (a, b) {
        for key in left.keys().chain(right.keys().filter(|key| !left.contains_key(*key))) {
            walk(&format!("{path}{key}."), &a[key], &b[key], found);
        }
    } else if a != b {
        found.push(format!("{}: {}, then {}", path.trim_end_matches('.'), shown(a), shown(b)));
    }
}
