//! What a table's headings mean, and where one ends and the next begins.

use std::ops::Range;

use super::lines::{self, SPACES};
use crate::model::recorded::table_keys::{Choice, Role, Unit};
use crate::model::suggest::quote;
use crate::model::tree::normal_name;
use crate::model::units::Dimension;
use crate::{Error, Result};

// Headings without case or separators. Where a table has several, the earliest here is used.
const TIME: &[&str] = &[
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
    "wscoltime",
    "wscolclstime",
    "timeofarrival",
    "arrivals",
    "arrivaltimes",
    "reltime",
    "relativetime",
    "unixtime",
];
const SIZE: &[&str] = &[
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
    "wscollength",
    "wscolpacketlength",
    "packetlen",
    "pktlength",
    "wirelen",
    "origlen",
];
const GAP: &[&str] = &[
    "gap",
    "interarrival",
    "interarrivaltime",
    "interarrivaltimes",
    "timebetweenarrivals",
    "timesincelastarrival",
    "iat",
    "interval",
    "frametimedeltadisplayed",
    "frametimedelta",
    "deltatime",
    "timedelta",
    "deltat",
    "delta",
    "wscoldeltatime",
];
const SERVICE_TIME: &[&str] =
    &["servicetime", "servicetimes", "serviceduration", "processingtime", "bursttime", "service"];
const FROM: &[&str] = &["from", "sender", "source", "src", "ethsrc", "ipsrc", "sa", "saddr", "sip", "smac", "wlansa"];
const TO: &[&str] =
    &["to", "receiver", "destination", "dest", "dst", "ethdst", "ipdst", "da", "daddr", "dip", "dmac", "wlanda"];
const PRIORITY: &[&str] = &["priority", "prio", "vlanpriority"];
const DATE: &[&str] = &["date"];

/// Words that may go with a sender's or a receiver's name, as in `src_ip`; where one word begins
/// another, the longer is first. A column with a word of an earlier group is preferred.
const ADDRESS_WORDS: [&[&str]; 3] = [
    &["mac", "ethernet", "ether", "eth", "hardware", "hw"],
    &["ipv4", "ip4", "ipv6", "ip6", "ip"],
    &["address", "addr", "hostname", "host", "node", "station", "resolved", "wscol", "def", "res", "unres", "net"],
];

fn names(role: Role) -> &'static [&'static str] {
    match role {
        Role::Time => TIME,
        Role::Gap => GAP,
        Role::Size => SIZE,
        Role::ServiceTime => SERVICE_TIME,
        Role::From => FROM,
        Role::To => TO,
        Role::Priority => PRIORITY,
        Role::Date => DATE,
    }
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
    Role::ALL.into_iter().any(|role| read_heading(heading, role).is_some() || address_rank(heading, role).is_some())
}

/// Whether a word of a note is a heading of this role, or its plural.
pub fn speaks_of(word: &str, role: Role) -> bool {
    [word, word.trim_end_matches('s')].into_iter().any(|word| read_heading(word, role).is_some())
}

/// Whether a line names both a timing and a size.
pub fn speaks_of_columns(line: &str) -> bool {
    let names = |role| line.split(|letter: char| !letter.is_alphanumeric()).any(|word| speaks_of(word, role));
    names(Role::Time) && names(Role::Size)
}

/// Whether a heading is the role's own name.
pub fn is_usual(heading: &str, role: Role) -> bool {
    read_heading(heading, role).is_some_and(|(rank, _)| rank == 0)
}

pub fn is_info(heading: &str) -> bool {
    ["info", "_ws.col.info"].iter().any(|info| info.eq_ignore_ascii_case(heading))
}

/// The runs of neighbouring columns such as `ip.src` and `ip.dst`, of one protocol each.
pub fn address_runs(headings: &[&str]) -> Vec<Range<usize>> {
    let protocol = |index: &usize| headings[*index].strip_suffix(".src").or(headings[*index].strip_suffix(".dst"));
    let indices: Vec<_> = (0..headings.len()).filter(|index| protocol(index).is_some()).collect();
    let runs = indices.chunk_by(|one, next| one + 1 == *next && protocol(one) == protocol(next));
    runs.map(|run| run[0]..run[0] + run.len()).collect()
}

/// The column that the model means. A heading may be given in any case, and without its unit.
pub fn chosen(headings: &[&str], choice: &Choice) -> Option<usize> {
    match choice {
        Choice::None => None,
        Choice::Index(index) => Some(*index).filter(|index| *index < headings.len()),
        Choice::Heading(wanted) => {
            let plain = |text: &str| normal_name(text.trim()).to_lowercase();
            let without_unit = |heading: &&str| plain(heading.split(['(', '[']).next().unwrap_or_default());
            (headings.iter().position(|heading| heading == wanted))
                .or_else(|| headings.iter().position(|heading| plain(heading) == plain(wanted)))
                .or_else(|| headings.iter().position(|heading| without_unit(heading) == plain(wanted)))
        }
    }
}

/// The column whose heading gives it this role.
pub fn find(headings: &[&str], role: Role) -> Result<Option<usize>> {
    let ranked = |rank: &dyn Fn(&str) -> Option<usize>| {
        let mut found: Vec<_> = (0..headings.len()).filter_map(|index| Some((rank(headings[index])?, index))).collect();
        found.sort_unstable();
        found
    };
    match ranked(&|heading| Some(read_heading(heading, role)?.0))[..] {
        [] => Ok(ranked(&|heading| address_rank(heading, role)).first().map(|(_, index)| *index)),
        [(rank, one), (same, other), ..] if rank == same => {
            let (name, number) = (role.name(), one + 1);
            let (one, other) = (quote(headings[one]), quote(headings[other]));
            Err(Error::new(format!("both {one} and {other} could be the `{name}` column"))
                .with_help(format!("say which under the traffic, as in `columns = {{ {name} = {number} }}`")))
        }
        [(_, index), ..] => Ok(Some(index)),
    }
}

/// How good a sender's or receiver's column a heading such as `src_ip` or `MAC destination` makes.
fn address_rank(heading: &str, role: Role) -> Option<usize> {
    let (sides, zeek): (&[&str], _) = match role {
        Role::From => (&["source", "src", "sender", "from"], "idorigh"),
        Role::To => (&["destination", "dest", "dst", "receiver", "target", "to"], "idresph"),
        _ => return None,
    };
    let name = letters(heading).to_lowercase();
    if name == zeek {
        return Some(1);
    }
    let mut rest = &*sides.iter().find(|side| name.contains(**side)).map(|side| name.replacen(side, "", 1))?;
    let mut best = None;
    while !rest.is_empty() {
        let mut words = (0..).zip(ADDRESS_WORDS).flat_map(|(rank, group)| group.iter().map(move |word| (rank, word)));
        let (rank, after) = words.find_map(|(rank, word)| Some((rank, rest.strip_prefix(word)?)))?;
        (best, rest) = (Some(rank.min(best.unwrap_or(rank))), after);
    }
    best
}

/// The unit that a heading gives. One that lansim does not know may end in a unit too.
pub fn unit(heading: &str, dimension: Dimension) -> Result<Option<Unit>> {
    let mut roles = Role::ALL.into_iter().filter(|role| role.dimension() == Some(dimension));
    match roles.find_map(|role| read_heading(heading, role).map(|(rank, unit)| (names(role)[rank], unit))) {
        Some((_, unit)) if !unit.is_empty() => Unit::named(&unit, dimension).map(Some),
        Some((name, _)) => (name == "bits").then(|| Unit::named(name, dimension)).transpose(),
        None => {
            let last = heading.rsplit(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty());
            // A lone letter, as in `pos_y`, is a unit only in brackets.
            let is_plain = |word: &&str| word.len() > 1 || heading.ends_with([')', ']']);
            Ok(last.filter(is_plain).and_then(|word| Unit::named(word, dimension).ok()))
        }
    }
}

fn letters(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

/// Which of a role's names a heading is, and its unit: `Time (ms)`, `time_ms`, `size in bytes`.
fn read_heading(heading: &str, role: Role) -> Option<(usize, String)> {
    let (names, dimension) = (names(role), role.dimension());
    let (name, bracketed) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    // A number makes it no unit, and the refusal should quote it as it stands.
    let has_number = bracketed.contains(|letter: char| letter.is_ascii_digit());
    let mut bracketed = if has_number { bracketed.trim_end_matches([')', ']']).to_owned() } else { letters(bracketed) };
    let name = letters(name);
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
