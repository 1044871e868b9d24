//! Reading the rows of a table's text.

use super::cells::Cells;
use super::layout::Layout;
use super::lines::Lines;
use super::rows::RowReader;
use super::search;
use super::summaries::Summaries;
use crate::model::encoding::CodePage;
use crate::model::recorded::frame::{Reading, Sink};
use crate::model::recorded::table_keys::{Role, TableKeys};
use crate::{Error, Result};
use std::io::{BufRead, BufReader, Read};

/// The lines that may show the header and the decimal mark.
const SAMPLE_LINES: usize = 2000;

/// A table whose columns are known.
pub struct Table<'a, R> {
    name: &'a str,
    lines: Lines<R>,
    sample: Vec<String>,
    layout: Layout,
}

impl<'a, R: Read> Table<'a, BufReader<R>> {
    pub fn open(text: R, name: &'a str, code_page: CodePage, keys: &TableKeys) -> Result<Self> {
        let mut lines = Lines::new(BufReader::with_capacity(1 << 16, text), code_page);
        let sample = lines.sample(SAMPLE_LINES).map_err(|error| error.at(format!("{name}:{}", lines.number)))?;
        let layout =
            search::layout(&sample, keys).map_err(|(index, error)| error.at(format!("{name}:{}", index + 1)))?;
        Ok(Self { name, lines, sample, layout })
    }
}

impl<R: BufRead> Table<'_, R> {
    pub fn play(self, sink: &mut Sink) -> Result<Reading> {
        let Self { name, mut lines, sample, layout } = self;
        let mut reader = RowReader::new(&layout, &sample[layout.first_row..]);
        lines.resume(sample, layout.first_row);

        let (mut row, mut summaries) = (Cells::default(), Summaries::default());
        let mut take_row = |row: &mut Cells| -> Result<bool> {
            let found = row.read(&mut lines, &layout)?;
            if found && !summaries.is_labelled(row, &layout) {
                let work = reader.work(row)?;
                if !summaries.is_sum(row, work.amount()) {
                    sink(reader.frame(row, work)?)?;
                }
            }
            Ok(found)
        };
        let blame = |error: Error, number| error.about(format_args!("row {number}")).at(format!("{name}:{number}"));
        while take_row(&mut row).map_err(|error| blame(error, row.number))? {}

        let doubt = reader.doubt().map_err(|error| error.at(name))?;
        Ok(Reading {
            how: layout.describe(reader.is_stamped()),
            warnings: layout.warnings.iter().cloned().chain(doubt).chain(summaries.warning()).collect(),
            origin: (layout.timing.role == Role::Gap).then_some(0),
        })
    }
}
