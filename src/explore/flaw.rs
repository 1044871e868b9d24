//! What can be wrong with a case, and when two cases have the same thing wrong.

use crate::run::CutOff;
use crate::trace::check::Violation;
use crate::trace::require::Breach;
use crate::{Error, Record, Simulation, Time};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    Invariant(&'static str),
    Requirement(String),
    /// By where it was raised.
    Panic(String),
    /// By where it was raised, and how its message begins.
    Assertion(String),
    /// The run cannot go on, for a reason that begins so.
    Error(String),
    Hang,
    Flood,
}

impl Rule {
    pub fn name(&self) -> &str {
        match self {
            Self::Invariant(name) => name,
            Self::Requirement(name) => name,
            Self::Panic(_) => "panic",
            Self::Assertion(_) => "assertion",
            Self::Error(_) => "error",
            Self::Hang => "hang",
            Self::Flood => "flood",
        }
    }

    /// Whether only a search would cut the run off.
    pub fn is_endless(&self) -> bool {
        matches!(self, Self::Hang | Self::Flood)
    }
}

#[derive(Clone)]
pub struct Flaw {
    pub rule: Rule,
    pub message: String,
    /// Nothing later plays a part in it.
    pub time: Time,
    /// The frame whose story would explain it.
    pub frame: Option<u64>,
}

impl Flaw {
    pub fn of_violation(violation: &Violation, now: Time) -> Self {
        Self { rule: Rule::Invariant(violation.rule().name()), message: violation.to_string(), time: now, frame: None }
    }

    pub fn of_breach(breach: &Breach) -> Self {
        let frame = breach.record.as_ref().and_then(Record::frame).filter(|_| breach.requirement.limit().is_some());
        let rule = Rule::Requirement(breach.requirement.name.clone());
        Self { rule, message: breach.to_string(), time: breach.time, frame }
    }

    /// `place` is where the run's last panic was raised, if it had one.
    pub fn of_error(error: &Error, simulation: &Simulation, place: Option<String>) -> Self {
        let (mut message, time) = (error.to_string(), simulation.last_message().unwrap_or_default());
        let headline = message.lines().next().unwrap_or_default();
        let rule = match (simulation.cut_off(), place) {
            (Some(CutOff::Standing), _) => Rule::Hang,
            (Some(CutOff::Moving), _) => Rule::Flood,
            _ if headline.contains("it spins") => Rule::Hang,
            (_, Some(place)) if headline.contains("it panicked") => {
                message.insert_str(headline.len(), &format!("\n  --> {place}"));
                Rule::Panic(place)
            }
            // What follows the station and the time.
            _ => Rule::Error(gist(headline.split_once(": ").map_or(headline, |(_, reason)| reason))),
        };
        Self { rule, message, time, frame: None }
    }

    /// Outside a station's code: in the user's logic or assertions, or in lansim itself.
    pub fn of_panic(message: &str, place: Option<String>, is_assertion: bool, time: Time) -> Self {
        let place = place.unwrap_or_default();
        let what = if is_assertion { "an assertion fails" } else { "the run panics" };
        let text = format!("{what} at {place}: {}", message.trim_end());
        let rule =
            if is_assertion { Rule::Assertion(format!("{place} {}", gist(message))) } else { Rule::Panic(place) };
        Self { rule, message: text, time, frame: None }
    }
}

/// A message's first few words, less those with a number, which differ from case to case.
fn gist(message: &str) -> String {
    let words = message.lines().next().unwrap_or_default().split_whitespace();
    let words = words.take_while(|word| !word.contains(|letter: char| letter.is_ascii_digit()));
    words.take(4).collect::<Vec<_>>().join(" ")
}
