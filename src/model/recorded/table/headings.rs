//! What a table's headings mean, and where one ends and the next begins.

use std::ops::Range;

use super::lines::{self, SPACES};
use crate::model::suggest::quote;
use crate::model::units::{Decimal, Dimension};
use crate::{Error, Result};

// Headings without case or separators. Where a table has several, the earliest here is used.
pub const TIME: &[&str] = &[
    "time",
    "timestamp",
    "arrivaltime",
    "arrival",
    "frametimeepoch",
    "frametimerelative",
    "frametime",
    "datetime",
    "epochtime",
    "epoch",
    "stamp",
    "ts",
    "t",
    "seconds",
];
pub const SIZE: &[&str] = &[
    "size",
    "length",
    "framesize",
    "packetsize",
    "framelength",
    "packetlength",
    "pktsize",
    "pktlen",
    "framelen",
    "len",
    "bytes",
    "octets",
    "bits",
];
pub const FROM: &[&str] = &["from", "sender", "source", "src", "ethsrc", "ipsrc"];
pub const TO: &[&str] = &["to", "receiver", "destination", "dest", "dst", "ethdst", "ipdst"];
pub const PRIORITY: &[&str] = &["priority", "prio", "vlanpriority"];
pub const DATE: &[&str] = &["date"];

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    /// What its unit is worth, in picoseconds or bits, if the heading gives one.
    pub worth: Option<Decimal>,
    /// Whether its heading is the usual one.
    pub is_standard: bool,
}

/// The headings that a line would give to rows of `width` cells. A header may be written as a comment.
pub fn split(line: &str, delimiter: u8, width: usize) -> Vec<&str> {
    let bare = line.trim_start().trim_start_matches(['#', '%', '/']);
    let is_numbering = delimiter != SPACES && bare.trim_start_matches(' ').as_bytes().first() == Some(&delimiter);
    let line = if lines::is_comment(line) && !is_numbering { bare } else { line };
    if delimiter == SPACES { split_at_spaces(line, width) } else { lines::cells(line, delimiter) }
}

/// A space may lie between headings or within one, so the rows' width decides. Empty if nothing fits.
fn split_at_spaces(line: &str, width: usize) -> Vec<&str> {
    const MOST_WORDS_TO_JOIN: usize = 64;
    let mut words = Vec::new();
    lines::split(line, SPACES, &mut words);
    let text = |words: &[Range<usize>]| lines::unquoted(&line[words[0].start..words[words.len() - 1].end]);
    let single: Vec<_> = words.chunks(1).map(text).collect();
    if words.len() > MOST_WORDS_TO_JOIN || !line.contains(char::is_alphabetic) {
        return if single.len() == width { single } else { Vec::new() };
    }
    let aligned: Vec<_> = words.chunk_by(|one, next| &line[one.end..next.start] == " ").map(text).collect();
    let (mut phrases, mut rest) = (Vec::new(), &words[..]);
    while !rest.is_empty() {
        // A unit in brackets ends its heading.
        let joins = |count: &usize| !text(&rest[..count - 1]).contains(['(', '[']) && is_known(text(&rest[..*count]));
        let count = (2..=rest.len().min(4)).rfind(joins).unwrap_or(1);
        phrases.push(text(&rest[..count]));
        rest = &rest[count..];
    }
    if aligned.len() == width {
        aligned
    } else if single.len() == width && phrases != aligned {
        single
    } else if phrases.len() <= width || phrases.iter().all(|phrase| is_known(phrase)) {
        phrases
    } else {
        Vec::new()
    }
}

fn is_known(heading: &str) -> bool {
    is_time(heading)
        || is_size(heading)
        || [FROM, TO, PRIORITY, DATE].into_iter().any(|names| read_heading(heading, names, None).is_some())
}

fn is_time(heading: &str) -> bool {
    read_heading(heading, TIME, Some(Dimension::Time)).is_some()
}

fn is_size(heading: &str) -> bool {
    read_heading(heading, SIZE, Some(Dimension::Size)).is_some()
}

/// Whether a line names both a time and a size, or a unit that a table with no header would not have.
pub fn speaks_of_columns(line: &str) -> bool {
    let words: Vec<_> = line.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let names = |is_one: fn(&str) -> bool| words.iter().any(|word| is_one(word) || is_one(word.trim_end_matches('s')));
    let is_other_unit = |word: &str| {
        word.eq_ignore_ascii_case("bits") || Dimension::Time.worth(word).ok().flatten().is_some_and(is_below_a_second)
    };
    // After a number, as in `the first 100 ms`, a unit is no column's.
    let follows_number = |at: usize| at > 0 && words[at - 1].ends_with(|last: char| last.is_ascii_digit());
    (names(is_time) && names(is_size)) || (0..words.len()).any(|at| is_other_unit(words[at]) && !follows_number(at))
}

pub fn is_below_a_second(worth: Decimal) -> bool {
    worth.round().is_some_and(|ps| ps < 10_i128.pow(12))
}

/// The column that one of `names` heads. With a dimension, the heading may add a unit.
pub fn column(headings: &[&str], names: &[&str], dimension: Option<Dimension>) -> Result<Option<Column>> {
    let mut found: Vec<_> = headings
        .iter()
        .enumerate()
        .filter_map(|(index, heading)| Some((read_heading(heading, names, dimension)?, index)))
        .collect();
    found.sort_by_key(|((rank, _), _)| *rank);
    match &found[..] {
        [] => Ok(None),
        [((rank, _), one), ((same, _), other), ..] if rank == same => {
            let (one, other) = (quote(headings[*one]), quote(headings[*other]));
            Err(Error::new(format!("both {one} and {other} could be the `{}` column", names[0]))
                .with_help("rename or remove one"))
        }
        [((rank, unit), index), ..] => {
            let unit = if unit.is_empty() && names[*rank] == "bits" { "bits" } else { unit };
            let stated = dimension.filter(|_| !unit.is_empty());
            let worth =
                stated.map(|dimension| dimension.worth(unit)?.ok_or_else(|| dimension.unknown(unit))).transpose();
            let worth = worth.map_err(|error| error.about(format_args!("the column {}", quote(headings[*index]))))?;
            Ok(Some(Column { index: *index, worth, is_standard: *rank == 0 }))
        }
    }
}

/// Which of `names` a heading is, and its unit: `Time (ms)`, `time_ms`, `size in bytes`.
fn read_heading(heading: &str, names: &[&str], dimension: Option<Dimension>) -> Option<(usize, String)> {
    let letters = |text: &str| text.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>();
    let (name, bracketed) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let (name, mut bracketed) = (letters(name), letters(bracketed));
    if ["utc", "gmt", "local", "epoch", "unix"].contains(&bracketed.to_lowercase().as_str()) {
        bracketed.clear();
    }
    if let Some(rank) = names.iter().position(|known| known.eq_ignore_ascii_case(&name)) {
        return Some((rank, bracketed));
    }
    names.iter().enumerate().find_map(|(rank, known)| {
        let (_, rest) = name.split_at_checked(known.len()).filter(|(start, _)| start.eq_ignore_ascii_case(known))?;
        let unit = rest.strip_prefix("in").or(rest.strip_prefix("In")).unwrap_or(rest);
        (!matches!(dimension?.worth(unit), Ok(None))).then(|| (rank, unit.to_owned()))
    })
}
