//! Where `continue` and `reverse` stop.

use std::collections::BTreeMap;

use crate::model::suggest::{closest, quote};
use crate::net::{Record, Topology};
use crate::trace::text::{EVENTS, Filter, stations_named};
use crate::{Error, Result};

#[derive(Default)]
pub struct Breakpoints {
    /// By number, each as it was typed.
    set: BTreeMap<u64, (String, Filter)>,
    last_number: u64,
}

impl Breakpoints {
    /// Returns the new breakpoint in words.
    pub fn add(&mut self, conditions: &str, topology: &Topology) -> Result<String> {
        let filter = parse(conditions, topology)?;
        self.last_number += 1;
        self.set.insert(self.last_number, (conditions.to_owned(), filter));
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
    pub fn stop_at(&self, record: &Record) -> bool {
        self.set.values().any(|(_, filter)| filter.passes(record))
    }

    /// Those that stop at this record, in words.
    pub fn hit_by(&self, record: &Record) -> String {
        let hit = self.set.iter().filter(|(_, (_, filter))| filter.passes(record));
        hit.map(|(number, (conditions, _))| describe(*number, conditions)).collect()
    }
}

fn describe(number: u64, conditions: &str) -> String {
    format!("breakpoint {number}: {conditions}\n")
}

/// Reads words such as `collision lan.3 frame 7`. `event` or `entity` may say what follows, and
/// quotes hold a name with spaces together.
fn parse(conditions: &str, topology: &Topology) -> Result<Filter> {
    let words = conditions.split('"').enumerate().flat_map(|(index, piece)| {
        let is_quoted = index % 2 == 1;
        piece.split(move |it: char| !is_quoted && (it.is_whitespace() || it == '=' || it == ','))
    });
    let mut words = words.filter(|word| !word.is_empty()).peekable();
    words.peek().ok_or_else(|| Error::new("this breakpoint has no condition"))?;
    let mut filter = Filter::default();
    while let Some(word) = words.next() {
        let mut named = || words.next().ok_or_else(|| Error::new(format!("nothing follows `{word}`")));
        match word {
            "event" => filter.add_event(named()?)?,
            "entity" => filter.add_entity(topology, named()?)?,
            "frame" => filter.add_frames(named()?)?,
            _ if EVENTS.contains(&word) => filter.add_event(word)?,
            _ if word.contains('.') || stations_named(topology, word).is_ok() => filter.add_entity(topology, word)?,
            _ => return Err(unknown(word, topology)),
        }
    }
    if filter.names_wire_event() {
        return Err(Error::new("token hops and carrier edges are no records, so a run cannot stop at them"));
    }
    Ok(filter)
}

fn unknown(word: &str, topology: &Topology) -> Error {
    let networks = topology.model().networks.iter().map(|network| network.name.as_str());
    let help = match closest(word, EVENTS.into_iter().chain(networks)) {
        _ if word.parse::<u64>().is_ok() => format!("write `break frame {word}`, or `goto {word}` for that record"),
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the events are {}", EVENTS.join(", ")),
    };
    Error::new(format!("{} is neither an event nor an entity", quote(word))).with_help(help)
}
