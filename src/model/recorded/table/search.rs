//! Finding a table's delimiter, header and first row among its first lines.

use super::layout::{Layout, Refusal, missing_column};
use super::lines::{self, SPACES, cells, filled, is_content, is_numeric, is_value};
use super::{headings, notes};
use crate::model::recorded::table_keys::{Choice, Role, TableKeys};
use crate::model::suggest::quote;
use crate::{Error, Result};

const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];

pub fn layout(sample: &[String], keys: &TableKeys) -> Result<Layout, Refusal> {
    let mut layout = search(sample, keys)?;
    let rows = (layout.first_row..sample.len()).find(|index| is_content(&sample[*index])).unwrap_or(sample.len());
    // Where columns go by number, what was taken for their header may be a note.
    let may_be_a_note = |line: &str| !numbered(keys).is_empty() && (layout.delimiter == SPACES || !is_content(line));
    let is_note = |(index, line): &(usize, &String)| {
        let is_unit_row = layout.header.is_some() && *index + 1 == layout.first_row;
        if layout.header.as_ref() == Some(line) { may_be_a_note(line) } else { !is_unit_row }
    };
    let above: Vec<_> = sample[..rows].iter().enumerate().filter(is_note).collect();
    let below: Vec<_> = sample.iter().enumerate().skip(rows).filter(|(_, line)| lines::is_comment(line)).collect();
    notes::take_units(&above, &below, sample.get(rows).map_or("", String::as_str), &mut layout)?;
    layout.warn_of_unread_addresses(&sample[rows..], keys);
    Ok(layout)
}

fn search(sample: &[String], keys: &TableKeys) -> Result<Layout, Refusal> {
    for (index, line) in sample.iter().enumerate().filter(|(_, line)| !lines::is_empty(line)) {
        for delimiter in DELIMITERS {
            if let Some(layout) = headed(sample, index, delimiter, keys).map_err(|error| (index, error))? {
                return Ok(layout);
            }
        }
        if let Some(layout) = DELIMITERS.into_iter().find_map(|delimiter| by_position(line, delimiter, keys)) {
            return headless(&sample[..index], layout.map_err(|error| (index, error))?, keys);
        }
    }
    let first_row = sample.iter().position(|line| is_numeric(line.trim().trim_start_matches('"')));
    let likeliest = sample[..first_row.unwrap_or(0)].iter().rposition(|line| is_content(line));
    let Some(index) = likeliest.or_else(|| sample.iter().position(|line| is_content(line))) else {
        return Err((0, Error::new("the traffic file holds no frames")));
    };
    let readings = DELIMITERS.map(|delimiter| cells(&sample[index], delimiter));
    let headings = readings.iter().find(|cells| cells.len() > 1).unwrap_or(&readings[0]);
    Err((index, missing_column(headings, keys).unwrap_or_else(|| unknown_columns(&sample[index]))))
}

/// The columns that the model gives by number for the timing, and for the size or service time.
fn numbered(keys: &TableKeys) -> Vec<usize> {
    let index = |(role, choice): &(Role, Choice)| match choice {
        Choice::Index(index) => role.rival().map(|_| *index),
        _ => None,
    };
    keys.columns.iter().filter_map(index).collect()
}

/// The layout, if the line at `index` is a header with this delimiter.
fn headed(sample: &[String], index: usize, delimiter: u8, keys: &TableKeys) -> Result<Option<Layout>> {
    let mut below = (index + 1..sample.len()).filter(|below| is_content(&sample[*below])).peekable();
    let units = below.next_if(|below| is_units(&sample[*below], delimiter));
    let rows: Vec<_> = below.take(2).map(|row| sample[row].as_str()).collect();
    if rows.first().is_some_and(|row| !is_like_a_row(row, delimiter)) {
        return Ok(None);
    }
    let (line, first_cells) = (&sample[index], rows.first().map_or(vec!["0"; 2], |row| cells(row, delimiter)));
    let width = first_cells.len();
    let headings = with_row_names(line, &rows, delimiter).unwrap_or_else(|| headings::split(line, delimiter, width));
    let mut headings: Vec<_> = headings.into_iter().map(str::to_owned).collect();
    let unit_cells = units.map_or(Vec::new(), |units| cells(&sample[units], delimiter));
    if delimiter == SPACES && units.is_some() && unit_cells.len() != headings.len() {
        return Ok(None);
    }
    for (heading, unit) in headings.iter_mut().zip(unit_cells).filter(|(_, unit)| !unit.is_empty()) {
        *heading += &format!(" ({})", unit.trim_matches(['(', ')', '[', ']']));
    }
    let headings: Vec<_> = headings.iter().map(String::as_str).collect();
    let first_row = units.unwrap_or(index) + 1;
    // Any line has a column of some number, so a header must show by its words above numbers.
    let numbered = numbered(keys);
    let heads_numbers = |column: &usize| {
        headings.get(*column).is_some_and(|heading| !is_value(heading))
            && first_cells.get(*column).is_some_and(|cell| is_value(cell) || lines::is_missing(cell))
    };
    if !numbered.iter().all(heads_numbers) || (delimiter == SPACES && !numbered.is_empty() && headings.len() != width) {
        return Ok(None);
    }
    let mut layout = Layout::new(&headings, keys, delimiter, first_row)?;
    if let (None, [_], Some(keys)) = (&layout, &numbered[..], completed(&headings, keys)) {
        layout = Layout::new(&headings, &keys, delimiter, first_row)?;
    }
    let is_header =
        |layout: &Layout| !is_value(headings[layout.timing.index]) && !is_value(headings[layout.work.index]);
    Ok(layout.filter(is_header).map(|mut layout| {
        layout.header = Some(line.clone());
        layout
    }))
}

/// The headings of a table whose rows begin with a name that has no heading, as R and pandas write it.
fn with_row_names<'a>(header: &'a str, rows: &[&str], delimiter: u8) -> Option<Vec<&'a str>> {
    let (first, mut raw) = (rows.first()?, Vec::new());
    lines::split(first, delimiter, &mut raw);
    let is_quoted = |cell: &std::ops::Range<usize>| first[cell.clone()].starts_with('"');
    let is_written = header.starts_with('"') && is_quoted(raw.first()?) && !raw.iter().all(is_quoted);
    let counts_from =
        |start: u8| (start..).zip(rows).all(|(number, row)| row.split_whitespace().next() == Some(&number.to_string()));
    let indent = header.len() - header.trim_start().len();
    let is_printed = delimiter == SPACES && indent >= raw.first()?.end && (counts_from(0) || counts_from(1));
    let headings = (is_written || is_printed).then(|| headings::split(header, delimiter, raw.len() - 1))?;
    (headings.len() + 1 == raw.len()).then(|| [vec![""], headings].concat())
}

/// The keys with a time and a size where they give none, if just so many filled cells are left.
fn completed(cells: &[&str], keys: &TableKeys) -> Option<TableKeys> {
    let is_taken = |index: usize| keys.columns.iter().any(|(_, choice)| *choice == Choice::Index(index));
    let left: Vec<_> = (0..cells.len()).filter(|index| !cells[*index].is_empty() && !is_taken(*index)).collect();
    let is_open = |role: &Role| keys.choice(*role).or(role.rival().and_then(|rival| keys.choice(rival))).is_none();
    let open: Vec<_> = [Role::Time, Role::Size].into_iter().filter(is_open).collect();
    (open.is_empty() || open.len() == left.len()).then(|| {
        let mut keys = keys.clone();
        keys.columns.extend(open.into_iter().zip(left.into_iter().map(Choice::Index)));
        keys
    })
}

/// The layout, if a line is the first row of a table with no header.
fn by_position(line: &str, delimiter: u8, keys: &TableKeys) -> Option<Result<Layout>> {
    if keys.columns.iter().any(|(_, choice)| matches!(choice, Choice::Heading(_))) {
        return None;
    }
    let cells = if keys.columns.is_empty() { filled(line, delimiter) } else { cells(line, delimiter) };
    let completed = completed(&cells, keys)?;
    // Split at its comma, `0,5 64` would seem to be two numbers as well.
    let splits_a_number =
        |cell: &str| delimiter == b',' && cell.contains(' ') && !line.contains(", ") && !line.contains('"');
    let holds_its_value = |index: usize| {
        let is_gap = completed.choice(Role::Gap) == Some(&Choice::Index(index));
        let fits = |cell: &&str| is_value(cell) && (cell.contains(':') || !splits_a_number(cell) || index == 0);
        cells.get(index).is_some_and(|cell| fits(cell) || (is_gap && lines::is_missing(cell)))
    };
    if !is_content(line) || !numbered(&completed).into_iter().all(holds_its_value) {
        return None;
    }
    Layout::new(&vec![""; cells.len()], &completed, delimiter, 0).transpose()
}

/// Checks the lines above a table with no header, which may yet name its columns.
fn headless(above: &[String], mut layout: Layout, keys: &TableKeys) -> Result<Layout, Refusal> {
    // What looks like a comment just above the rows may be one of them.
    layout.first_row = above.iter().rposition(|line| is_content(line)).map_or(0, |last| last + 1);
    let (delimiter, is_guessed) = (layout.delimiter, numbered(keys).is_empty());
    layout.assumes_times = keys.choice(Role::Time).or(keys.choice(Role::Gap)).is_none();
    for (index, line) in above.iter().enumerate().rev() {
        if !is_guessed {
            let cells = cells(line, delimiter);
            let has_value =
                [&layout.timing, &layout.work].map(|column| cells.get(column.index).is_some_and(|cell| is_value(cell)));
            if is_content(line) && cells.len() == layout.width() && has_value.contains(&true) {
                let error = Error::new(format!("{} could be a title or a damaged row", quote(line.trim())));
                return Err((index, error.with_help("mend the row, or begin the title with `# `")));
            }
            continue;
        }
        // A note may name the columns, with another delimiter than theirs.
        let readings = DELIMITERS.map(|its_own| headings::split(line, its_own, 2));
        for headings in readings.iter().filter(|headings| headings.len() == 2) {
            let named = Layout::new(headings, keys, delimiter, layout.first_row).map_err(|error| (index, error))?;
            if let Some(named) = named {
                return Ok(named);
            }
        }
        // What has the rows' shape is a header or a row, not a title.
        let headings = headings::split(line, delimiter, layout.width());
        let has_shape = is_numeric(line.trim()) || headings.iter().filter(|heading| !heading.is_empty()).count() == 2;
        let leaves_units_open = keys.units.is_empty() && notes::other_unit(line).is_some();
        if (is_content(line) && has_shape) || headings::speaks_of_columns(line) || leaves_units_open {
            return Err((index, unknown_columns(line)));
        }
    }
    Ok(layout)
}

/// Whether a line could stand below a header. A title may speak of time and size too.
fn is_like_a_row(line: &str, delimiter: u8) -> bool {
    let mut cells = Vec::new();
    let goes_on = !lines::split(line, delimiter, &mut cells);
    (goes_on && !cells.is_empty()) || (cells.len() >= 2 && line.contains(|letter: char| letter.is_ascii_digit()))
}

/// Whether a line holds the units of the headings above it.
fn is_units(line: &str, delimiter: u8) -> bool {
    let is_unit = |cell: &&str| super::numbers::is_unit(cell.trim_matches(['(', ')', '[', ']']));
    !line.contains(|letter: char| letter.is_ascii_digit()) && cells(line, delimiter).iter().any(is_unit)
}

fn unknown_columns(line: &str) -> Error {
    Error::new(format!("cannot tell from {} which columns hold the time and the size", quote(line.trim()))).with_help(
        "say so under the traffic, by heading or by number: `columns = { time = 2, size = 3 }`, with \
         `units = { time = \"us\", size = \"B\" }` unless they are seconds and bytes; or head them `time` and `size`",
    )
}
