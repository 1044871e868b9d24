//! Which of a table's columns is which.

use std::ops::Range;

use super::headings;
use super::lines::{self, cells, filled, is_value};
use crate::model::recorded::addresses;
use crate::model::recorded::table_keys::{Choice, Role, TableKeys, Unit};
use crate::model::suggest::{self, quote};
use crate::{Error, Result};

pub struct Column {
    pub role: Role,
    pub index: usize,
    /// Of cells that have none, if the model or the file gives one.
    pub unit: Option<Unit>,
}

pub struct Layout {
    pub delimiter: u8,
    /// The line, from 0, at which the rows begin.
    pub first_row: usize,
    /// As written, so that it is known when it comes again.
    pub header: Option<String>,
    /// One for each column, and empty where it has none.
    pub headings: Vec<String>,
    /// Times or gaps.
    pub timing: Column,
    /// Sizes or service times.
    pub work: Column,
    pub date: Option<Column>,
    pub from: Option<Column>,
    pub to: Option<Column>,
    pub priority: Option<Column>,
    /// Whether nothing but its place says that the first column holds times.
    pub assumes_times: bool,
    /// Neighbouring columns of tshark's addresses, each of which may list several.
    address_runs: Vec<Range<usize>>,
    /// The column of Wireshark's summaries.
    info: Option<usize>,
    pub warnings: Vec<String>,
}

impl Layout {
    /// `None` unless the keys and the headings together give a timing and a size or service time.
    pub fn new(headings: &[&str], keys: &TableKeys, delimiter: u8, first_row: usize) -> Result<Option<Self>> {
        let chosen = |role| keys.choice(role).and_then(|choice| headings::chosen(headings, choice));
        let mut free = headings.to_vec();
        Role::ALL.into_iter().filter_map(chosen).for_each(|index| free[index] = "");
        // A heading that two columns bear is an error only in what proves to be a header.
        let find = |role: Role| -> Option<Result<Column>> {
            let index = match keys.choice(role) {
                Some(_) => chosen(role).map(Ok),
                None if role.rival().is_some_and(|rival| keys.choice(rival).is_some()) => None,
                None => headings::find(&free, role).transpose(),
            };
            Some(index?.map(|index| Column { role, index, unit: None }))
        };
        let has_own_timing = [Role::Time, Role::Gap].into_iter().any(|role| keys.choice(role).is_some());
        let (timing, date) = match (find(Role::Time), find(Role::Date)) {
            (Some(time), date) => (Some(time), date),
            (None, Some(date)) if !has_own_timing && find(Role::Gap).is_none() => {
                (Some(date.map(|date| Column { role: Role::Time, ..date })), None)
            }
            (None, _) => (find(Role::Gap), None),
        };
        let (Some(timing), Some(work)) = (timing, find(Role::Size).or_else(|| find(Role::ServiceTime))) else {
            return Ok(None);
        };
        if let Some(error) = missing_column(headings, keys) {
            return Err(error);
        }
        let [from, to, priority] = [Role::From, Role::To, Role::Priority].map(|role| find(role).transpose());
        let mut layout = Self {
            delimiter,
            first_row,
            header: None,
            headings: headings.iter().map(|heading| (*heading).to_owned()).collect(),
            timing: timing?,
            work: work?,
            date: date.transpose()?,
            from: from?,
            to: to?,
            priority: priority?,
            assumes_times: false,
            address_runs: headings::address_runs(headings),
            info: headings.iter().position(|heading| headings::is_info(heading)),
            warnings: Vec::new(),
        };
        layout.take_units(keys)?;
        layout.warn_of_misspellings(keys);
        Ok(Some(layout))
    }

    fn take_units(&mut self, keys: &TableKeys) -> Result<()> {
        for column in [&mut self.timing, &mut self.work] {
            let Some(dimension) = column.role.dimension() else { continue };
            let heading = &self.headings[column.index];
            let own = headings::unit(heading, dimension);
            let Some(given) = keys.unit(dimension) else {
                column.unit = own.map_err(|error| error.about(format_args!("the column {}", quote(heading))))?;
                continue;
            };
            if own.is_ok_and(|own| own.is_some_and(|own| own.worth != given.worth)) {
                self.warnings.push(format!(
                    "the column {} was read in {}, as `units` says",
                    quote(heading),
                    given.name
                ));
            }
            column.unit = Some(given.clone());
        }
        Ok(())
    }

    fn warn_of_misspellings(&mut self, keys: &TableKeys) {
        for (role, column) in [(Role::From, &self.from), (Role::Priority, &self.priority)] {
            let is_close = |heading: &&String| suggest::closest(role.name(), [heading.as_str()]).is_some();
            let close = self.unread().map(|index| &self.headings[index]).find(is_close);
            if let (None, None, Some(heading)) = (column, keys.choice(role), close) {
                let warning = format!("the column {} is not used; did you mean `{}`?", quote(heading), role.name());
                self.warnings.push(warning);
            }
        }
    }

    /// Warns of the columns that hold addresses in these rows and are not read.
    pub fn warn_of_unread_addresses(&mut self, rows: &[String], keys: &TableKeys) {
        const ROWS: usize = 200;
        if keys.choice(Role::From).is_some() && (self.to.is_some() || keys.choice(Role::To).is_some()) {
            return;
        }
        // For each column, the cells that hold addresses less those that hold anything else.
        let mut lead = vec![0_i32; self.width()];
        for row in rows.iter().filter(|row| lines::is_content(row)).take(ROWS) {
            for (lead, cell) in lead.iter_mut().zip(self.cells(row)).filter(|(_, cell)| !cell.is_empty()) {
                *lead += if addresses::family(addresses::host(cell)).is_some() { 1 } else { -1 };
            }
        }
        let unread: Vec<_> = self.unread().filter(|index| lead[*index] > 0).collect();
        if !unread.is_empty() {
            self.warnings.push(format!(
                "the addresses in {} are not used; `columns = {{ from = …, to = … }}` says which columns hold the \
                 sender and the receiver",
                self.list(&unread)
            ));
        }
    }

    pub fn width(&self) -> usize {
        self.headings.len()
    }

    fn columns(&self) -> impl Iterator<Item = &Column> {
        let optional = [&self.date, &self.from, &self.to, &self.priority];
        [&self.timing, &self.work].into_iter().chain(optional.into_iter().flatten())
    }

    fn unread(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|index| self.columns().all(|column| column.index != *index))
    }

    fn name_of(&self, index: usize) -> String {
        match self.headings[index].as_str() {
            "" => format!("column {}", index + 1),
            heading => quote(heading),
        }
    }

    fn list(&self, indices: &[usize]) -> String {
        const MOST: usize = 12;
        let names = indices.iter().take(MOST).map(|index| self.name_of(*index));
        let more = (indices.len() > MOST).then(|| format!("{} more", indices.len() - MOST));
        names.chain(more).collect::<Vec<_>>().join(", ")
    }

    /// How the table is read, in the words of `columns` and `units`.
    pub fn describe(&self, is_stamped: bool) -> String {
        let describe = |column: &Column| {
            let unit = match (column.role, &column.unit) {
                (Role::Time, _) if is_stamped => " as stamps".to_owned(),
                (_, Some(unit)) => format!(" in {}", unit.name),
                (Role::Size, None) => " in B".to_owned(),
                (role, None) => role.dimension().map_or("", |_| " in s").to_owned(),
            };
            format!("{} = {}{unit}", column.role.name(), self.name_of(column.index))
        };
        let read = self.columns().map(describe).collect::<Vec<_>>().join(", ");
        match &self.unread().collect::<Vec<_>>()[..] {
            [] => format!("a table with {read}"),
            unread => format!("a table with {read}; passed over {}", self.list(unread)),
        }
    }

    /// A line's cells, one to a column.
    pub fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let mut cells = Vec::new();
        lines::split(line, self.delimiter, &mut cells);
        self.rejoin(line, &mut cells);
        cells.into_iter().map(|cell| lines::unquoted(&line[cell])).collect()
    }

    /// Puts together what tshark writes without quotes although it holds the delimiter: a date, the
    /// addresses of one field, and the summary.
    #[inline]
    pub fn rejoin(&self, line: &str, cells: &mut Vec<Range<usize>>) {
        let text = |cell: &Range<usize>| line[cell.clone()].trim();
        let join = |cells: &mut Vec<Range<usize>>, first: usize, extra: usize| {
            cells[first].end = cells[first + extra].end;
            cells.drain(first + 1..=first + extra);
        };
        for index in 0..self.width() {
            if cells.len() <= self.width() {
                return;
            }
            if let Some(run) = self.address_runs.iter().find(|run| run.start == index) {
                let family = addresses::family(text(&cells[index]));
                let alike = |cell: &&Range<usize>| family.is_some() && addresses::family(text(cell)) == family;
                let count = cells[index..].iter().take_while(alike).count();
                if count > run.len() && count % run.len() == 0 && count - run.len() <= cells.len() - self.width() {
                    run.clone().for_each(|column| join(cells, column, count / run.len() - 1));
                }
            } else if index == self.timing.index {
                if super::stamps::is_cut_at_its_comma(text(&cells[index]), text(&cells[index + 1])) {
                    join(cells, index, 1);
                }
            } else if Some(index) == self.info && !is_value(text(&cells[index])) {
                let filled = cells.iter().rposition(|cell| !text(cell).is_empty()).map_or(0, |last| last + 1);
                join(cells, index, filled.saturating_sub(self.width()));
            }
        }
    }

    /// Whether a line, taken alone and whatever its stray quotes, has a time and a size in their places.
    pub fn holds_a_frame(&self, line: &str) -> bool {
        [line, &line.replace('"', "")].into_iter().any(|line| {
            let cells = cells(line, self.delimiter);
            [&self.timing, &self.work].iter().all(|column| cells.get(column.index).is_some_and(|cell| is_value(cell)))
        })
    }

    /// Whether a line that begins as a comment does may be a row: one with a label such as `#2`, or
    /// with what a spreadsheet puts for a lost value, such as `#N/A` in any language.
    pub fn could_be_a_row(&self, comment: &str) -> bool {
        let comment = comment.trim_start();
        let after_mark = comment.strip_prefix("//").unwrap_or(&comment[1..]);
        let cells = filled(comment, self.delimiter);
        let (Some(time), Some(size)) = (cells.get(self.timing.index), cells.get(self.work.index)) else { return false };
        let is_struck_out =
            self.timing.index.min(self.work.index) == 0 && is_value(cells[0].trim_start_matches(['#', '%', '/']));
        let has_values = is_value(time) || is_value(size) || (time.starts_with('#') && size.starts_with('#'));
        has_values && cells.len() <= self.width() && !after_mark.starts_with(' ') && !is_struck_out
    }
}

/// The error for the first of the model's `columns` that is not among these.
pub fn missing_column(headings: &[&str], keys: &TableKeys) -> Option<Error> {
    let mut missing = keys.columns.iter().filter(|(_, choice)| headings::chosen(headings, choice).is_none());
    missing.find_map(|(role, choice)| {
        let (column, help) = match choice {
            Choice::None => return None,
            Choice::Index(index) => ((index + 1).to_string(), format!("this line has {} columns", headings.len())),
            Choice::Heading(heading) => (quote(heading), suggest::hint(heading, headings.iter().copied())),
        };
        Some(Error::new(format!("columns.{}: the table has no column {column}", role.name())).with_help(help))
    })
}

/// An error, and the line that it is about, from 0.
pub type Refusal = (usize, Error);
