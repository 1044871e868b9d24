//! A broken rule, with the records that show it.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use super::rule::Rule;
use super::state::Finding;
use crate::model::Topology;
use crate::records::Record;
use crate::trace::text::Lines;

/// Records kept for showing causes.
const REMEMBERED: usize = 1 << 15;
/// How far a chain of causes is followed.
const CAUSES: usize = 6;

/// The latest records.
#[derive(Clone, Default)]
pub struct History(VecDeque<Record>);

impl History {
    pub fn push(&mut self, record: Record) {
        if self.0.len() == REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back(record);
    }

    fn find(&self, seq: u64) -> Option<Record> {
        self.0.iter().rfind(|record| record.seq() == seq).copied()
    }
}

/// A broken rule, with the record that broke it and that record's causes.
#[derive(Clone)]
pub struct Violation(Box<Details>);

#[derive(Clone)]
struct Details {
    rule: Rule,
    message: String,
    record: Option<Record>,
    causes: Vec<Record>,
    /// The record that showed a deadline to have passed.
    noticed_at: Option<Record>,
    topology: Arc<Topology>,
}

impl Violation {
    pub(super) fn new(Finding { rule, message, blame }: Finding, history: &History, topology: &Arc<Topology>) -> Self {
        let latest = history.0.back().copied();
        let record = history.find(blame).or(latest);
        let cause_of = |effect: &Record| history.find(effect.cause().filter(|cause| *cause < effect.seq())?);
        let causes = std::iter::successors(record, cause_of).skip(1).take(CAUSES).collect();
        let noticed_at = latest.filter(|_| latest != record);
        Self(Box::new(Details { rule, message, record, causes, noticed_at, topology: topology.clone() }))
    }

    /// The rule that was broken.
    pub fn rule(&self) -> Rule {
        self.0.rule
    }

    /// What went wrong, in a sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The record that broke the rule; or, where a record failed to come, the one that called for
    /// it. Only a run with no records has none.
    pub fn record(&self) -> Option<&Record> {
        self.0.record.as_ref()
    }

    /// That record's cause, the cause's cause and so on, as far as they are recent.
    pub fn causes(&self) -> &[Record] {
        &self.0.causes
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { rule, message, record, causes, noticed_at, topology } = &*self.0;
        write!(f, "rule `{rule}` is broken: {message}\nThe rule: {}", rule.statement())?;
        let lines = Lines::new(topology).exact(true);
        let blamed = if noticed_at.is_some() { "The record that called for it" } else { "The record" };
        let sections = [
            (blamed, record.as_slice()),
            ("Its causes, latest first", causes),
            ("The record that shows the time to have passed", noticed_at.as_slice()),
        ];
        for (title, records) in sections.into_iter().filter(|(_, records)| !records.is_empty()) {
            write!(f, "\n{title}:")?;
            for record in records {
                if record.is_of(topology) {
                    write!(f, "\n{}", lines.line(record))
                } else {
                    write!(f, "\n  {record:?}")
                }?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Violation {}
