//! Where `continue` and `reverse` stop.

use std::collections::BTreeMap;

use crate::model::Topology;
use crate::model::suggest::{closest, quote};
use crate::records::field::Key;
use crate::records::{Event, Record};
use crate::trace::pattern::Pattern;
use crate::trace::text::{Filter, stations_named};
use crate::{Error, Result};

#[derive(Default)]
pub struct Breakpoints {
    /// By number, each as it was typed.
    set: BTreeMap<u64, (String, Condition)>,
    last_number: u64,
}

struct Condition {
    /// Events, entities and frames, of which there may be several each.
    filter: Filter,
    fields: Pattern,
}

impl Condition {
    #[inline]
    fn holds(&self, record: &Record, topology: &Topology) -> bool {
        self.filter.passes(record) && self.fields.matches(record, topology)
    }
}

impl Breakpoints {
    /// Returns the new breakpoint in words.
    pub fn add(&mut self, conditions: &str, topology: &Topology) -> Result<String> {
        let condition = parse(conditions, topology)?;
        self.last_number += 1;
        self.set.insert(self.last_number, (conditions.to_owned(), condition));
        Ok(describe(self.last_number, conditions))
    }

    /// Deletes one, or all.
    pub fn delete(&mut self, number: Option<u64>) -> Result<()> {
        match number {
            Some(number) if self.set.remove(&number).is_none() => {
                return Err(Error::new(format!("there is no breakpoint {number}")).with_help("`breaks` lists them"));
            }
            Some(_) => {}
            None => self.set.clear(),
        }
        Ok(())
    }

    pub fn list(&self) -> String {
        let list: String = self.set.iter().map(|(number, (conditions, _))| describe(*number, conditions)).collect();
        if list.is_empty() { "no breakpoints\n".to_owned() } else { list }
    }

    #[inline]
    pub fn stop_at(&self, record: &Record, topology: &Topology) -> bool {
        self.set.values().any(|(_, condition)| condition.holds(record, topology))
    }

    /// Those that stop at this record, in words.
    pub fn hit_by(&self, record: &Record, topology: &Topology) -> String {
        let hit = self.set.iter().filter(|(_, (_, condition))| condition.holds(record, topology));
        hit.map(|(number, (conditions, _))| describe(*number, conditions)).collect()
    }
}

fn describe(number: u64, conditions: &str) -> String {
    format!("breakpoint {number}: {conditions}\n")
}

/// Reads words such as `collision lan.3 frame 7 late=true`. `event` or `entity` may say what follows,
/// and quotes hold a name with spaces together.
fn parse(conditions: &str, topology: &Topology) -> Result<Condition> {
    let mut words = words(conditions).peekable();
    words.peek().ok_or_else(|| Error::new("this breakpoint has no condition"))?;
    let (mut filter, mut events, mut fields) = (Filter::default(), Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let has_value = words.next_if_eq(&"=").is_some();
        let mut value = || words.next().ok_or_else(|| Error::new(format!("nothing follows `{word}`")));
        match word {
            "event" => events.push(value()?),
            "entity" => filter.add_entity(topology, value()?)?,
            "frame" => filter.add_frames(value()?)?,
            _ if has_value && Key::named(word).is_some() => fields.push(format!("{word}={}", value()?)),
            _ if Event::NAMES.contains(&word) => events.push(word),
            _ if word.contains('.') || stations_named(topology, word).is_ok() => filter.add_entity(topology, word)?,
            // The pattern refuses it, and suggests a field.
            _ if has_value => fields.push(format!("{word}={}", value()?)),
            _ => return Err(unknown(word, topology)),
        }
    }
    events.iter().try_for_each(|event| filter.add_event(event))?;
    if filter.names_wire_event() {
        return Err(Error::new("token hops and carrier edges are no records, so a run cannot stop at them"));
    }
    // Given the event, the pattern refuses a field that it lacks.
    let event = events.first().copied().filter(|event| events.len() == 1 && Event::NAMES.contains(event));
    let fields = Pattern::of_words(conditions, event.into_iter().chain(fields.iter().map(String::as_str)), topology)?;
    Ok(Condition { filter, fields })
}

/// An equals sign is a word of its own.
fn words(conditions: &str) -> impl Iterator<Item = &str> {
    let pieces = conditions.split('"').enumerate().flat_map(|(index, piece)| {
        let is_quoted = index % 2 == 1;
        let words = piece.split(move |it: char| !is_quoted && (it.is_whitespace() || it == ','));
        words.flat_map(move |word| word.split(move |it| !is_quoted && it == '=').flat_map(|part| ["=", part]).skip(1))
    });
    pieces.filter(|word| !word.is_empty())
}

fn unknown(word: &str, topology: &Topology) -> Error {
    let networks = topology.model().networks.iter().map(|network| network.name.as_str());
    let help = match closest(word, Event::NAMES.iter().copied().chain(networks)) {
        _ if word.parse::<u64>().is_ok() => format!("write `break frame {word}`, or `goto {word}` for that record"),
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the events are {}", Event::NAMES.join(", ")),
    };
    Error::new(format!("{} is neither an event nor an entity", quote(word))).with_help(help)
}
