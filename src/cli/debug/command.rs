//! What can be typed at the debugger's prompt.

use crate::model::suggest::{closest, quote};
use crate::{Error, Result, Time};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Step(u64),
    Back(u64),
    Continue,
    Reverse,
    Goto(Place),
    Break(String),
    Breaks,
    Delete(Option<u64>),
    Where,
    List(u64),
    Record(Option<u64>),
    Causes(Option<u64>),
    Frame(Option<u64>),
    Why(Option<u64>),
    Print(String),
    Processes,
    Pending(u64),
    /// A fault's keys.
    Inject(Vec<(String, String)>),
    Mend(String),
    Help,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Start,
    End,
    Record(u64),
    Time(Time),
}

/// Each command's name, short form, arguments and purpose.
const MANUAL: [[&str; 4]; 21] = [
    ["step", "s", "[N]", "go on by one record, or N"],
    ["back", "b", "[N]", "step back by one record, or N"],
    ["continue", "c", "", "go on to the next breakpoint, or to the end"],
    ["reverse", "r", "", "go back to the previous breakpoint, or to the start"],
    ["goto", "g", "N|TIME|start|end", "go to record N, or to the last record by a time such as 1.5ms"],
    ["break", "b", "CONDITION…", "stop where all conditions hold: an event, an entity, frame N, FIELD=VALUE"],
    ["breaks", "", "", "list the breakpoints"],
    ["delete", "d", "[N]", "delete breakpoint N, or all"],
    ["where", "w", "", "show the present record"],
    ["list", "l", "[N]", "show the last 10 records, or N"],
    ["record", "", "[N]", "show every field of the present record, or of record N"],
    ["causes", "", "[N]", "follow the causes of the present record, or of record N"],
    ["frame", "f", "[N]", "show the records so far of the present frame, or of frame N"],
    ["why", "", "[N]", "tell where the time has gone so far for the present frame, or for frame N"],
    ["print", "p", "[NAME]", "show the state of a process, of a network's, or of the present station"],
    ["processes", "", "", "list the names of the processes"],
    ["pending", "", "[N]", "show the next 20 pending events, or N"],
    ["inject", "", "KIND TARGET […]", "start a fault now, with keys such as lasting=2ms"],
    ["mend", "", "FAULT", "end a fault now"],
    ["help", "h", "", "show this list"],
    ["quit", "q", "", "leave; so does Ctrl-D"],
];

pub fn names() -> impl Iterator<Item = &'static str> {
    MANUAL.iter().map(|[name, ..]| *name)
}

pub fn help() -> String {
    let line = |[name, short, arguments, purpose]: &[&str; 4]| {
        format!("  {short:<2} {:<22} {purpose}\n", format!("{name} {arguments}"))
    };
    MANUAL.iter().map(line).collect::<String>()
        + "For example: break collision lan.3   break drop reason=buffer   break frame 7   goto 250us\n\
           At the prompt, Enter repeats a move, Tab completes, and Ctrl-C stops a long move.\n"
}

impl Command {
    /// `None` for an empty line or a comment.
    pub fn parse(line: &str) -> Result<Option<Self>> {
        let line = line.trim();
        if line.is_empty() || line.starts_with('#') {
            return Ok(None);
        }
        let (word, rest) = split(line);
        // A number of steps is no condition, so `b` can stand for both.
        let word = if word == "b" && !rest.is_empty() && count(rest).is_none() { "break" } else { word };
        let bare = |command| if rest.is_empty() { Ok(command) } else { Err(misuse(word, rest)) };
        let number = |text: &str| match text {
            "" => Ok(None),
            _ => count(text).map(Some).ok_or_else(|| misuse(word, text)),
        };
        Ok(Some(match (full_name(word)?, split(rest)) {
            ("step", ("back", steps)) => Self::Back(number(steps)?.unwrap_or(1)),
            ("continue", ("back", "")) => Self::Reverse,
            ("step", _) => Self::Step(number(rest)?.unwrap_or(1)),
            ("back", _) => Self::Back(number(rest)?.unwrap_or(1)),
            ("continue", _) => bare(Self::Continue)?,
            ("reverse", _) => bare(Self::Reverse)?,
            ("goto", ("", _)) => return Err(misuse(word, rest)),
            ("goto", _) => Self::Goto(place(rest)?),
            ("break", ("", _)) => Self::Breaks,
            ("break", _) => Self::Break(rest.to_owned()),
            ("breaks", _) => bare(Self::Breaks)?,
            ("delete", _) => Self::Delete(number(rest)?),
            ("where", _) => bare(Self::Where)?,
            ("list", _) => Self::List(number(rest)?.unwrap_or(10)),
            ("record", _) => Self::Record(number(rest)?),
            ("causes", _) => Self::Causes(number(rest)?),
            ("frame", _) => Self::Frame(number(rest)?),
            ("why", _) => Self::Why(number(rest)?),
            ("print", _) => Self::Print(rest.to_owned()),
            ("processes", _) => bare(Self::Processes)?,
            ("pending", _) => Self::Pending(number(rest)?.unwrap_or(20)),
            ("inject", (_, "")) | ("mend", ("", _)) => return Err(misuse(word, "")),
            ("inject", (kind, more)) => Self::Inject(fault_keys(kind, more).ok_or_else(|| misuse(word, more))?),
            ("mend", _) => Self::Mend(rest.to_owned()),
            ("quit", _) => Self::Quit,
            _ => Self::Help,
        }))
    }

    /// Whether Enter alone does it again.
    pub fn repeats(&self) -> bool {
        matches!(self, Self::Step(_) | Self::Back(_) | Self::Continue | Self::Reverse)
    }
}

fn split(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(first, rest)| (first, rest.trim_start()))
}

/// `more` is the target, and then any KEY=VALUE. A value may hold spaces.
fn fault_keys(kind: &str, more: &str) -> Option<Vec<(String, String)>> {
    let mut keys = vec![("kind".to_owned(), kind.to_owned()), ("target".to_owned(), String::new())];
    for word in more.split_whitespace() {
        match word.split_once('=') {
            Some((key, value)) => keys.push((key.to_owned(), value.to_owned())),
            None => keys.last_mut()?.1 += &format!(" {word}"),
        }
    }
    keys.iter().all(|(key, value)| !key.is_empty() && !value.is_empty()).then_some(keys)
}

fn count(text: &str) -> Option<u64> {
    text.replace(['_', ','], "").parse().ok()
}

fn place(text: &str) -> Result<Place> {
    Ok(match (text, count(text)) {
        ("start", _) => Place::Start,
        ("end", _) => Place::End,
        (_, Some(seq)) => Place::Record(seq),
        _ => Place::Time(text.parse()?),
    })
}

fn entry(word: &str) -> Option<&'static [&'static str; 4]> {
    // What those who know other debuggers will try.
    let word = match word {
        "next" | "n" => "step",
        "reverse-step" | "rs" => "back",
        "reverse-continue" | "rc" => "reverse",
        "backtrace" | "bt" | "cause" => "causes",
        "exit" => "quit",
        "?" => "help",
        other => other,
    };
    MANUAL.iter().find(|[name, short, ..]| word == *name || word == *short)
}

fn full_name(word: &str) -> Result<&'static str> {
    entry(word).map(|[name, ..]| *name).ok_or_else(|| {
        let meant = closest(word, names()).map(|meant| format!("did you mean `{meant}`?"));
        Error::new(format!("there is no command {}", quote(word)))
            .with_help(meant.unwrap_or("`help` lists them".into()))
    })
}

fn misuse(word: &str, rest: &str) -> Error {
    let [name, _, arguments, purpose] = entry(word).unwrap_or(&[""; 4]);
    let fault = if rest.is_empty() { "needs more".to_owned() } else { format!("does not take {}", quote(rest)) };
    Error::new(format!("`{name}` {fault}"))
        .with_help(format!("{}: {purpose}", format!("{name} {arguments}").trim_end()))
}
