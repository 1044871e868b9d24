//! Rows that are no frames: totals, and figures set beside the table.

use super::cells::Cells;
use super::layout::Layout;
use super::lines::{is_missing, is_numeric};

const TOTALS: [&str; 10] =
    ["total", "totals", "subtotal", "sum", "gesamt", "summe", "somme", "totale", "totaal", "итого"];
/// These could also label a frame or a host.
const STATISTICS: [&str; 12] =
    ["average", "avg", "mean", "median", "min", "max", "minimum", "maximum", "count", "std", "stdev", "variance"];
const MOST_NAMED: usize = 5;

#[derive(Default)]
pub struct Summaries {
    /// The first few rows that were passed over, and how many there are.
    rows: Vec<u64>,
    count: u64,
    follows_one: bool,
    /// For each cell of the first frame's row, whether it holds a label rather than a number or nothing.
    labels: Vec<bool>,
    /// Whether that row begins with a number.
    is_numbered: bool,
    frames: u64,
    /// The frames' sizes or service times, added up.
    sum: u128,
}

fn has_word(cell: &str, words: &[&str]) -> bool {
    const LONGEST_LABEL: usize = 40;
    let is_listed = |word: &str| words.contains(&word.trim_end_matches([':', '.']));
    cell.len() <= LONGEST_LABEL && cell.to_lowercase().split_whitespace().any(is_listed)
}

impl Summaries {
    /// Whether a row shows by its label, or by holding nothing of a frame, that it is none.
    #[inline]
    pub fn is_labelled(&mut self, row: &Cells, layout: &Layout) -> bool {
        let needed = [layout.timing.index, layout.work.index];
        let Some((first, label)) = row.all().enumerate().find(|(_, cell)| !cell.is_empty()) else { return false };
        if is_numeric(label) && needed.iter().all(|index| *index == first || is_numeric(row.get(*index))) {
            return false;
        }
        let is_summary = |index: usize| {
            let is_in_place = !needed.contains(&index) && self.labels.get(index).is_none_or(|label| *label);
            let cell = row.get(index);
            // Where frames have labels too, a phrase that holds the word is one of theirs.
            let is_total = has_word(cell, &TOTALS) && (!is_in_place || !cell.contains(' ') || self.follows_one);
            is_total || ((self.follows_one || !is_in_place) && has_word(cell, &STATISTICS))
        };
        let is_beside = needed.iter().all(|index| is_missing(row.get(*index)))
            && [&layout.from, &layout.to].iter().all(|column| row.optional(column.as_ref()).is_none());
        (is_beside || [first].into_iter().chain(needed).any(is_summary)) && self.pass_over(row)
    }

    /// Whether a row's amount is that of all before it, beside a total's label anywhere or in place of
    /// the row's number. If not, it counts as a frame.
    #[inline]
    pub fn is_sum(&mut self, row: &Cells, amount: u128) -> bool {
        if self.frames >= 2 && amount == self.sum {
            let lacks_number = self.is_numbered && !is_numeric(row.get(0));
            if lacks_number || row.all().any(|cell| has_word(cell, &TOTALS)) {
                return self.pass_over(row);
            }
        }
        if self.frames == 0 {
            self.labels = row.all().map(|cell| !cell.is_empty() && !is_numeric(cell)).collect();
            self.is_numbered = is_numeric(row.get(0));
        }
        (self.frames, self.sum, self.follows_one) = (self.frames + 1, self.sum.saturating_add(amount), false);
        false
    }

    fn pass_over(&mut self, row: &Cells) -> bool {
        self.rows.extend((self.rows.len() < MOST_NAMED).then_some(row.number));
        (self.count, self.follows_one) = (self.count + 1, true);
        true
    }

    pub fn warning(&self) -> Option<String> {
        let rows = self.rows.iter().map(|row| format!("row {row}"));
        let more = (self.count > MOST_NAMED as u64).then(|| format!("{} more", self.count - MOST_NAMED as u64));
        let rows = rows.chain(more).collect::<Vec<_>>().join(", ");
        (self.count > 0).then(|| format!("passed over as a total or a note, and no frame: {rows}"))
    }
}
