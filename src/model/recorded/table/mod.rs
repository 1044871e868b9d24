//! Tables of frames, as people and their spreadsheets save them.

mod cells;
mod headings;
mod layout;
mod lines;
mod notes;
mod numbers;
mod rows;
mod search;
mod stamps;
mod steps;
mod summaries;
#[cfg(feature = "xlsx")]
mod workbook;

use std::io::{BufRead, BufReader, Read};

use self::cells::Cells;
use self::layout::Layout;
use self::lines::Lines;
use self::rows::RowReader;
use self::summaries::Summaries;
use super::{Reading, Role, Sink, TableKeys};
use crate::input::Input;
use crate::model::encoding::{self, CodePage};
use crate::{Error, Result};

/// The lines that may show the header and the decimal mark.
const SAMPLE_LINES: usize = 2000;

/// Passes each row on as a frame.
pub fn read(input: Input, name: &str, code_page: CodePage, keys: &TableKeys, sink: &mut Sink) -> Result<Reading> {
    #[cfg(feature = "xlsx")]
    if input.head().starts_with(b"PK\x03\x04") {
        return workbook::read(input, name, keys, sink);
    }
    let otherwise = "a traffic file is a table of times and sizes, or a pcap or pcapng capture";
    encoding::detect(input.head(), name, otherwise)?;
    Table::open(input.narrowed(), name, code_page, keys)?.play(sink)
}

/// A table whose columns are known.
struct Table<'a, R> {
    name: &'a str,
    lines: Lines<R>,
    sample: Vec<String>,
    layout: Layout,
}

impl<'a, R: Read> Table<'a, BufReader<R>> {
    fn open(text: R, name: &'a str, code_page: CodePage, keys: &TableKeys) -> Result<Self> {
        let mut lines = Lines::new(BufReader::with_capacity(1 << 16, text), code_page);
        let sample = lines.sample(SAMPLE_LINES).map_err(|error| error.at(format!("{name}:{}", lines.number)))?;
        let layout =
            search::layout(&sample, keys).map_err(|(index, error)| error.at(format!("{name}:{}", index + 1)))?;
        Ok(Self { name, lines, sample, layout })
    }
}

impl<R: BufRead> Table<'_, R> {
    fn play(self, sink: &mut Sink) -> Result<Reading> {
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
