//! Telling where two runs part.

use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::model::Topology;
use crate::records::Record;
use crate::records::field::{Key, Value};
use crate::records::speller::Speller;
use crate::trace::text::Lines;

/// The latest records that two runs share.
pub struct Recent {
    records: VecDeque<Record>,
    most: usize,
    /// Has observed every record before `records`.
    lines: Lines,
}

/// What one run has where they part.
pub struct Side<'a> {
    pub label: &'a str,
    pub topology: &'a Arc<Topology>,
    /// `None` if it has ended.
    pub record: Option<Record>,
}

impl Recent {
    pub fn new(topology: &Arc<Topology>, most: usize, coloured: bool) -> Self {
        Self { records: VecDeque::new(), most, lines: Lines::new(topology).exact(true).coloured(coloured) }
    }

    #[inline]
    pub fn push(&mut self, record: Record) {
        self.records.push_back(record);
        if self.records.len() > self.most
            && let Some(oldest) = self.records.pop_front()
        {
            self.lines.observe(&oldest);
        }
    }

    /// The shared records, each side's next, and the fields in which those differ.
    pub fn lead_up_to(&self, sides: &[Side; 2]) -> String {
        let width = sides.iter().map(|side| side.label.width() + 1).max().unwrap_or(0);
        let (mut text, mut lines) = (String::new(), self.lines.clone());
        let mut add = |label: &str, line: String| {
            _ = writeln!(text, "{label}{:padding$}{line}", "", padding = width - label.width());
        };
        for record in &self.records {
            lines.observe(record);
            add("", lines.line(record));
        }
        for Side { label, topology, record } in sides {
            let line = record.map(|record| lines.for_topology(topology).line(&record));
            add(&format!("{label}:"), line.unwrap_or_else(|| format!("{:8}  (no more records)", "")));
        }
        text + &differing_fields(sides)
    }
}

/// Whether two models give their numbers the same names, so that records compare as they are.
pub fn names_agree(a: &Topology, b: &Topology) -> bool {
    let (a, b) = (a.model(), b.model());
    let networks = |model: &crate::Model| -> Vec<_> {
        model.networks.iter().map(|network| (network.name.clone(), network.station_count())).collect()
    };
    networks(a) == networks(b) && a.traffic.iter().map(|it| &it.name).eq(b.traffic.iter().map(|it| &it.name))
}

/// A line for each field that differs. Events that differ have no fields in common.
fn differing_fields(sides: &[Side; 2]) -> String {
    let [Side { record: Some(a), .. }, Side { record: Some(b), .. }] = sides else { return String::new() };
    let (mut left, mut right) = (Speller::default(), Speller::default());
    let (left, right) = (left.row(sides[0].topology, a), right.row(sides[1].topology, b));
    let compared = if a.event().name() == b.event().name() { Key::ALL.len() } else { Key::Cause as usize + 1 };
    let shown = |value: &Value| if *value == Value::Null { "null".to_owned() } else { value.to_string() };
    let mut text = String::new();
    for (key, (a, b)) in Key::ALL.iter().zip(left.iter().zip(&right)).take(compared).filter(|(_, (a, b))| a != b) {
        _ = writeln!(
            text,
            "`{}` differs: {} ({}), {} ({})",
            key.name(),
            shown(a),
            sides[0].label,
            shown(b),
            sides[1].label
        );
    }
    text
}
