//! Units that a title or a comment gives, around a table's rows.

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

/// A line that is no row and no header, with its number from 0.
pub type Note<'a> = (usize, &'a String);

/// Gives the columns that have no unit the one that the notes above the rows state for them. Any other
/// sign of a unit draws a warning.
pub fn take_units(above: &[Note], below: &[Note], first_row: &str, layout: &mut Layout) -> Result<(), Refusal> {
    let cells = layout.cells(first_row);
    let is_bare = |column: &&mut Column| {
        let cell = cells.get(column.index).copied().unwrap_or_default();
        column.unit.is_none() && !cell.contains(':') && !cell.ends_with(char::is_alphabetic)
    };
    for column in [&mut layout.timing, &mut layout.work].into_iter().filter(is_bare) {
        let Some(dimension) = column.role.dimension() else { continue };
        let (role, heading) = (column.role, &layout.headings[column.index]);
        let key = format!("`units = {{ {} = \"…\" }}`", dimension.noun());
        // What is said of this very column overrules what is said of all times.
        for reach in [Reach::ItsName, Reach::AnyTime] {
            let units = above.iter().flat_map(|(index, note)| {
                stated(note, role, heading, reach).units.into_iter().map(move |unit| (*index, unit))
            });
            for (index, unit) in units {
                if let Some(earlier) = column.unit.replace(unit.clone()).filter(|earlier| earlier.worth != unit.worth) {
                    let (role, one, other) = (role.name(), earlier.name, unit.name);
                    let error = Error::new(format!("the notes give the {role} in both {one} and {other}"));
                    return Err((index, error.with_help(format!("say which with {key} under the traffic"))));
                }
            }
            if column.unit.is_some() {
                break;
            }
        }
        let usual = dimension.usual_units()[0];
        let is_unusual = |unit: &Unit| Unit::named(usual, dimension).is_ok_and(|usual| usual.worth != unit.worth);
        let in_a_note = |(index, note): &Note| {
            let said = stated(note, role, heading, Reach::AnyTime);
            let named = said.units.into_iter().find(is_unusual).map(|unit| unit.name);
            let unit = named.or(other_unit_of(note, dimension).map(str::to_owned));
            let unit = unit.or_else(|| said.is_obscure.then(|| "a unit that is not understood".to_owned()))?;
            Some(format!("line {} speaks of {unit}", index + 1))
        };
        let in_a_column = |(heading, cell): (&String, &&str)| {
            let unit = Unit::named(cell, dimension).ok().filter(is_unusual)?;
            heading.to_lowercase().contains("unit").then(|| format!("the column `{heading}` says {}", unit.name))
        };
        let doubt = above.iter().chain(below).find_map(in_a_note);
        let doubt = doubt.or_else(|| layout.headings.iter().zip(&cells).find_map(in_a_column));
        if let (None, Some(doubt)) = (&column.unit, doubt) {
            layout.warnings.push(format!("{doubt}, but the {} was read in {usual}; {key} settles it", role.name()));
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

/// Which words of a note count as naming a column.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    ItsName,
    /// A bare "time" or "times" too, for gaps and service times.
    AnyTime,
}

/// What a note says of one column.
#[derive(Default)]
struct Said {
    units: Vec<Unit>,
    /// Whether it gives the column "in" something else, such as `100 ns` or `words`.
    is_obscure: bool,
}

/// Reads `time in ms`, `Units: ms, bits`, or just `(ms) (bits)`.
fn stated(note: &str, role: Role, heading: &str, reach: Reach) -> Said {
    let mut said = Said::default();
    let Some(dimension) = role.dimension() else { return said };
    let is_among = |list: &[&str], word: &str| list.iter().any(|listed| listed.eq_ignore_ascii_case(word));
    let is_neutral = |word: &str| is_among(&FILLERS, word) || is_among(&EVERY_COLUMN, word);
    let words = words(note);
    let is_about_all = words.iter().all(|(word, _)| is_neutral(word) || is_unit(word));
    // Whether the words since the last unit name this column, whether an `and` has added others, and
    // whether an `in` has promised a unit.
    let (mut is_named, mut is_listing, mut is_promised) = (false, false, false);
    for (at, &(word, is_free)) in words.iter().enumerate() {
        let before_number = words.get(at + 1).is_some_and(|(next, _)| is_numeric(next));
        let before = at.checked_sub(1).map(|before| words[before].0);
        match Unit::named(word, dimension) {
            Ok(unit) if is_named || is_about_all => {
                if is_free && !before_number {
                    said.units.push(unit);
                } else {
                    said.is_obscure |= is_promised;
                }
                (is_named, is_listing, is_promised) = (false, false, false);
            }
            _ if dimension == Dimension::Time && role != Role::Time && is_among(&["time", "times"], word) => {
                let is_bare = before.is_none_or(|before| is_neutral(before) || is_unit(before));
                is_named |= reach == Reach::AnyTime && is_bare;
            }
            _ if word.eq_ignore_ascii_case(heading) || headings::speaks_of(word, role) => {
                // `service time in ms` says nothing of the arrivals.
                is_named |= role == Role::ServiceTime
                    || before.is_none_or(|before| !headings::speaks_of(before, Role::ServiceTime));
            }
            _ if is_neutral(word) => {
                is_listing |= is_named && word.eq_ignore_ascii_case("and");
                // `in the lab` promises none.
                is_promised = is_named && (is_promised || is_among(&["in"], word)) && !is_among(&["the"], word);
            }
            _ if is_listing && Role::ALL.into_iter().any(|other| headings::speaks_of(word, other)) => {}
            _ => {
                said.is_obscure |= is_promised;
                (is_named, is_listing, is_promised) = (false, false, false);
            }
        }
    }
    said
}

/// A unit in a note that a column with none would not have.
pub fn other_unit(note: &str) -> Option<&str> {
    other_unit_of(note, Dimension::Time).or_else(|| other_unit_of(note, Dimension::Size))
}

fn other_unit_of(note: &str, dimension: Dimension) -> Option<&str> {
    let is_other = |word: &str| match dimension {
        Dimension::Size => word.eq_ignore_ascii_case("bits"),
        _ if ["minutes", "hours"].iter().any(|long| long.eq_ignore_ascii_case(word)) => true,
        _ => dimension.worth(word).ok().flatten().is_some_and(super::numbers::is_below_a_second),
    };
    words(note).into_iter().find(|(word, is_free)| *is_free && is_other(word)).map(|(word, _)| word)
}
