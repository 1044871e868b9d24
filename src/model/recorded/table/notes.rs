//! Units that a title or a comment gives, above a table's rows.

use super::headings;
use super::layout::{Column, Layout, Refusal};
use super::lines::is_numeric;
use super::numbers::is_unit;
use crate::Error;
use crate::model::recorded::table_keys::{Role, Unit};
use crate::model::units::Dimension;

/// Words that may stand between a column's name and its unit.
const FILLERS: [&str; 16] = [
    "in",
    "is",
    "are",
    "of",
    "the",
    "as",
    "given",
    "measured",
    "expressed",
    "recorded",
    "column",
    "value",
    "values",
    "stamp",
    "stamps",
    "and",
];
/// Words that speak of every column.
const EVERY_COLUMN: [&str; 4] = ["all", "unit", "units", "everything"];

/// Gives the columns that have no unit the one that the notes state for them. A unit that a note
/// mentions in another way draws a warning. Each note comes with its line, from 0.
pub fn take_units(notes: &[(usize, &String)], first_row: &str, layout: &mut Layout) -> Result<(), Refusal> {
    let cells = layout.cells(first_row);
    let is_bare = |column: &&mut Column| {
        let cell = cells.get(column.index).copied().unwrap_or_default();
        column.unit.is_none() && !cell.contains(':') && !cell.ends_with(char::is_alphabetic)
    };
    for column in [&mut layout.timing, &mut layout.work].into_iter().filter(is_bare) {
        let Some(dimension) = column.role.dimension() else { continue };
        let key = format!("`units = {{ {} = \"…\" }}`", dimension.noun());
        for (index, note) in notes {
            for unit in stated(note, column.role, &layout.headings[column.index]) {
                if let Some(earlier) = column.unit.replace(unit.clone()).filter(|earlier| earlier.worth != unit.worth) {
                    let (role, one, other) = (column.role.name(), earlier.name, unit.name);
                    let error = Error::new(format!("the notes give the {role} in both {one} and {other}"));
                    return Err((*index, error.with_help(format!("say which with {key} under the traffic"))));
                }
            }
        }
        let mentioned = notes.iter().find_map(|(index, note)| Some((index + 1, other_unit_of(note, dimension)?)));
        if let (None, Some((line, unit))) = (&column.unit, mentioned) {
            let (role, usual) = (column.role.name(), dimension.usual_units()[0]);
            layout
                .warnings
                .push(format!("line {line} speaks of {unit}, but the {role} was read in {usual}; {key} settles it"));
        }
    }
    Ok(())
}

/// A note's words, each with whether it could be a column's unit. Beside a number, as in `the first
/// 100 ms`, or in a rate, it is not.
fn words(note: &str) -> Vec<(&str, bool)> {
    let words: Vec<_> = note.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_free = |at: usize| {
        let follows_number = at > 0 && words[at - 1].ends_with(|last: char| last.is_ascii_digit());
        let is_per = |at: usize| words.get(at) == Some(&"per");
        let is_over_seconds = words.get(at + 1) == Some(&"s");
        !(follows_number || is_over_seconds || is_per(at + 1) || (at > 0 && is_per(at - 1)))
    };
    (0..words.len()).map(|at| (words[at], is_free(at))).collect()
}

/// The units that a note gives a column: `time in ms`, `Units: ms, bits`, or just `(ms) (bits)`.
fn stated(note: &str, role: Role, heading: &str) -> Vec<Unit> {
    let Some(dimension) = role.dimension() else { return Vec::new() };
    let is_among = |list: &[&str], word: &str| list.iter().any(|listed| listed.eq_ignore_ascii_case(word));
    let is_neutral = |word: &str| is_among(&FILLERS, word) || is_among(&EVERY_COLUMN, word);
    let words = words(note);
    let is_about_all = words.iter().all(|(word, _)| is_neutral(word) || is_unit(word));
    // Whether the words since the last unit name this column, and whether an `and` has added others.
    let (mut units, mut is_named, mut is_listing) = (Vec::new(), false, false);
    for (at, &(word, is_free)) in words.iter().enumerate() {
        let before_number = words.get(at + 1).is_some_and(|(next, _)| is_numeric(next));
        match Unit::named(word, dimension) {
            Ok(unit) if is_named || is_about_all => {
                units.extend((is_free && !before_number).then_some(unit));
                (is_named, is_listing) = (false, false);
            }
            _ if word.eq_ignore_ascii_case(heading) || headings::speaks_of(word, role) => {
                // `service time in ms` says nothing of the arrivals.
                is_named |=
                    role == Role::ServiceTime || at == 0 || !headings::speaks_of(words[at - 1].0, Role::ServiceTime);
            }
            _ if is_neutral(word) => is_listing |= is_named && word.eq_ignore_ascii_case("and"),
            _ if is_listing && Role::ALL.into_iter().any(|other| headings::speaks_of(word, other)) => {}
            _ => (is_named, is_listing) = (false, false),
        }
    }
    units
}

/// A unit in a note that a column with none would not have.
pub fn other_unit(note: &str) -> Option<&str> {
    other_unit_of(note, Dimension::Time).or_else(|| other_unit_of(note, Dimension::Size))
}

fn other_unit_of(note: &str, dimension: Dimension) -> Option<&str> {
    let is_other = |word: &str| match dimension {
        Dimension::Size => word.eq_ignore_ascii_case("bits"),
        _ => dimension.worth(word).ok().flatten().is_some_and(super::numbers::is_below_a_second),
    };
    words(note).into_iter().find(|(word, is_free)| *is_free && is_other(word)).map(|(word, _)| word)
}
