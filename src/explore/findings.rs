//! What a search has found, as text and as JSON.

use std::fmt;

use serde::Serialize;

use crate::Duration;
use crate::report::text::format::{count, time};

/// Lines of a worst case that has been saved. A failure is always shown whole.
const LONGEST_SHOWN: usize = 60;

/// What a search did, and what it found. It prints as `lansim explore` does.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// The cases that were run, apart from saved ones and those tried in shrinking.
    pub cases: u64,
    /// One for each rule that was broken.
    pub failures: Vec<Failure>,
    /// The events, changes of state and control frames that no case had, such as `state beaconing`.
    pub unreached: Vec<String>,
    /// Of a search for the worst case.
    pub worst: Option<Worst>,
    /// The search's seed.
    pub seed: u64,
    /// The saved cases that ran first.
    pub saved: u64,
    /// The frames of all the cases.
    pub frames: u64,
    /// Their faults.
    pub faults: u64,
    /// Their records.
    pub records: u64,
    /// Their virtual time.
    pub simulated_s: f64,
    /// What its cases cover; for an exhaustive search, exactly.
    pub covered: Option<String>,
    /// False if it was interrupted, or if code that never returned ended it.
    pub complete: bool,
    /// What is doubtful in the model, or in the folder of saved cases.
    pub warnings: Vec<String>,
}

/// The smallest case that was found to break one rule.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The name of an invariant or a requirement; or else `panic`, `assertion`, `error`, `hang` or `flood`.
    pub rule: String,
    /// The model's name within the folder, if it was saved.
    pub file: Option<String>,
    /// The case's ordinary stations.
    pub stations: u64,
    /// Its faults.
    pub faults: u64,
    /// Its frames.
    pub frames: u64,
    /// The number of the first case that broke the rule, from 1. `None` for a saved case, and for a `sometimes`.
    pub case: Option<u64>,
    /// What goes wrong.
    pub message: String,
    /// The case, as a model file.
    pub model: String,
    /// The records that lead up to it, any late frame's story, and how to repeat it.
    #[serde(skip)]
    pub(super) details: String,
}

/// The case with the longest wait, latency or recovery that was found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Worst {
    /// That time, in seconds.
    pub value_s: f64,
    /// The model's name within the folder, if it was saved.
    pub file: Option<String>,
    /// The same time, exactly.
    #[serde(skip)]
    pub value: Duration,
    /// False if it is still running when the case ends, and `value` is only the time until then.
    pub ends: bool,
    /// The frame's number in that case.
    pub frame: u64,
    /// The case, as a model file.
    pub model: String,
    #[serde(skip)]
    pub(super) headline: String,
    #[serde(skip)]
    pub(super) details: String,
}

impl Findings {
    /// As `lansim explore --json` prints them.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("its keys are all text") + "\n"
    }
}

pub(super) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

fn write_case(f: &mut fmt::Formatter<'_>, model: &str, details: &str) -> fmt::Result {
    model.lines().try_for_each(|line| writeln!(f, "{}{line}", if line.is_empty() { "" } else { "    " }))?;
    writeln!(f, "\n{details}")
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [stations, faults, frames] = [(self.stations, "station"), (self.faults, "fault"), (self.frames, "frame")]
            .map(|(number, noun)| counted(number, noun));
        let origin = self.case.map_or("It has".to_owned(), |case| format!("Case {} shrinks to", count(case)));
        writeln!(f, "FAILED: {}\n\n{origin} {stations}, {faults} and {frames}:\n", self.message)?;
        write_case(f, &self.model, &self.details)
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failures.iter().try_for_each(|failure| write!(f, "{failure}"))?;
        if let Some(worst) = &self.worst {
            writeln!(f, "{}\n", worst.headline)?;
            let is_long = worst.file.is_some() && worst.model.lines().count() > LONGEST_SHOWN;
            write_case(f, if is_long { "(too long to show)" } else { &worst.model }, &worst.details)?;
        }
        let rules: Vec<_> = self.failures.iter().map(|failure| format!("`{}`", failure.rule)).collect();
        let verdict =
            if rules.is_empty() { "Nothing failed".to_owned() } else { format!("Failed: {},", rules.join(", ")) };
        let saved = if self.saved > 0 { format!(" and {} saved", count(self.saved)) } else { String::new() };
        let stop = if self.complete { "" } else { ", when the search was stopped" };
        writeln!(f, "{verdict} in {} of seed {}{saved}{stop}.", counted(self.cases, "case"), self.seed)?;
        let [frames, faults, records] = [(self.frames, "frame"), (self.faults, "fault"), (self.records, "record")]
            .map(|(number, noun)| counted(number, noun));
        writeln!(f, "They had {frames}, {faults} and {records}, in {} of virtual time.", time(self.simulated_s))?;
        self.covered.iter().try_for_each(|covered| writeln!(f, "{covered}"))?;
        match &self.unreached[..] {
            _ if !self.failures.is_empty() || self.records == 0 => Ok(()),
            [] => writeln!(f, "Every event and state that is known was reached."),
            unreached => writeln!(f, "No case reached:\n  {}", unreached.join("\n  ")),
        }
    }
}
