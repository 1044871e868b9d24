//! Words that describe a record, such as `lan.1 collision with=lan.0`.

use std::fmt;
use std::ops::RangeInclusive;

use crate::model::{StationId, Topology, suggest};
use crate::records::field::{Key, Value};
use crate::records::speller::Speller;
use crate::records::{DropReason, Event, Record};
use crate::trace::text::stations_named;
use crate::{Duration, Error, Result};

pub struct Pattern {
    text: String,
    event: Option<&'static str>,
    stations: Option<Vec<StationId>>,
    fields: Vec<(Key, Wanted)>,
}

/// What a field must be.
enum Wanted {
    Exactly(Value<'static>),
    /// A number, or picoseconds. It is not empty.
    Within(RangeInclusive<u128>),
}

impl Wanted {
    fn new(key: Key, sign: &str, value: Value<'static>) -> Result<Self> {
        let range = match (sign, magnitude(&value)) {
            ("=", None) => return Ok(Self::Exactly(value)),
            (_, None) => {
                return Err(Error::new(format!("`{}` is no number or time, so it takes only `=`", key.name())));
            }
            ("=", Some(value)) => value..=value,
            ("<", Some(0)) => return Err(Error::new(format!("`{}` is never below zero", key.name()))),
            ("<", Some(value)) => 0..=value - 1,
            ("<=", Some(value)) => 0..=value,
            (">", Some(value)) => value + 1..=u128::MAX,
            (_, Some(value)) => value..=u128::MAX,
        };
        Ok(Self::Within(range))
    }

    fn is_met_by(&self, value: &Value) -> bool {
        match self {
            Self::Exactly(wanted) => wanted == value,
            Self::Within(range) => magnitude(value).is_some_and(|value| range.contains(&value)),
        }
    }

    fn excludes(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Within(one), Self::Within(other)) => one.start().max(other.start()) > one.end().min(other.end()),
            (Self::Exactly(value), wanted) | (wanted, Self::Exactly(value)) => !wanted.is_met_by(value),
        }
    }
}

fn magnitude(value: &Value) -> Option<u128> {
    match *value {
        Value::Number(number) => Some(number.into()),
        Value::Picoseconds(picoseconds) => Some(picoseconds),
        _ => None,
    }
}

impl Pattern {
    pub fn parse(text: &str, topology: &Topology) -> Result<Self> {
        Self::of_words(text, words(text)?.iter().map(String::as_str), topology)
    }

    /// From words that the caller has taken out of `text`. They may hold spaces.
    pub fn of_words<'a>(text: &str, mut words: impl Iterator<Item = &'a str>, topology: &Topology) -> Result<Self> {
        let mut pattern = Self { text: text.into(), event: None, stations: None, fields: Vec::new() };
        let read = words.try_for_each(|word| pattern.add(word, topology));
        read.and_then(|()| pattern.check_fields()).map_err(|error| error.at(format!("the pattern `{text}`")))?;
        Ok(pattern)
    }

    fn add(&mut self, word: &str, topology: &Topology) -> Result<()> {
        let twice = |what: &str| Error::new(format!("`{word}` is a second {what}, and a record has only one"));
        if let Some(place) = word.find(['=', '<', '>']) {
            let (name, rest) = word.split_at(place);
            let (sign, value) = rest.split_at(if rest.starts_with("<=") || rest.starts_with(">=") { 2 } else { 1 });
            if name.is_empty() {
                return Err(Error::new(format!("`{word}` has no field before it"))
                    .with_help("write a condition as one word, such as slots>3 or t<5ms"));
            }
            let key = Key::named(name).ok_or_else(|| unknown("field", name, Key::ALL.map(Key::name)))?;
            let wanted = Wanted::new(key, sign, value_of(key, value, topology)?)?;
            if self.fields.iter().any(|earlier| earlier.0 == key && earlier.1.excludes(&wanted)) {
                return Err(Error::new(format!("`{word}` rules out what comes before it, so no record can match")));
            }
            self.fields.push((key, wanted));
        } else if let Some(event) = Event::NAMES.iter().copied().find(|event| *event == word) {
            self.event.replace(event).map_or(Ok(()), |_| Err(twice("event")))?;
        } else {
            let not_found = |error| {
                if word.contains('.') { error } else { unknown("event or network", word, Event::NAMES.iter().copied()) }
            };
            let stations = stations_named(topology, word).map_err(not_found)?;
            self.stations.replace(stations).map_or(Ok(()), |_| Err(twice("place")))?;
        }
        Ok(())
    }

    /// Refuses a field that the event lacks, which could match nothing.
    fn check_fields(&self) -> Result<()> {
        let Some(event) = self.event else { return Ok(()) };
        let lacking = self.fields.iter().find(|(key, _)| !key.is_common() && !Event::has_field(event, *key));
        lacking.map_or(Ok(()), |(key, _)| Err(Error::new(format!("`{event}` has no field `{}`", key.name()))))
    }

    pub fn matches(&self, record: &Record, topology: &Topology) -> bool {
        let mut unmatched = self.fields.len();
        if !self.resembles(record)
            || self.stations.as_ref().is_some_and(|stations| !stations.contains(&record.entity()))
        {
            return false;
        }
        if unmatched > 0 {
            let mut meet = |key, value| {
                unmatched -= self.fields.iter().filter(|wanted| wanted.0 == key && wanted.1.is_met_by(&value)).count()
            };
            // A log leaves these out when they are false.
            let mut absent = [Key::Broadcast, Key::Unsent].map(Some);
            let mut speller = Speller::default();
            speller.spell(topology, record, |key, value| {
                absent.iter_mut().for_each(|it| _ = it.take_if(|it| *it == key));
                meet(key, value);
            });
            let own = absent.into_iter().flatten().filter(|key| Event::has_field(record.event().name(), *key));
            own.for_each(|key| meet(key, Value::Flag(false)));
        }
        unmatched == 0
    }

    /// Its event, if it names one.
    pub fn event(&self) -> Option<&str> {
        self.event.or_else(|| self.text_of(Key::Event))
    }

    /// The stations that it names, if any.
    pub fn stations(&self) -> Option<&[StationId]> {
        self.stations.as_deref()
    }

    /// The text that it wants in a field.
    pub fn text_of(&self, key: Key) -> Option<&str> {
        self.fields.iter().find_map(|field| match field {
            (own, Wanted::Exactly(Value::Text(text))) if *own == key => Some(&**text),
            _ => None,
        })
    }

    /// Whether records of this event have every field that it names.
    pub fn suits(&self, event: &str) -> bool {
        let has_fields = self.fields.iter().all(|(key, _)| key.is_common() || Event::has_field(event, *key));
        has_fields && self.event().is_none_or(|own| own == event)
    }

    /// Whether the record is of the pattern's event, if nothing else.
    pub fn resembles(&self, record: &Record) -> bool {
        self.event.is_none_or(|event| event == record.event().name())
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.text)
    }
}

/// The words of a pattern. Single quotes hold spaces.
fn words(text: &str) -> Result<Vec<String>> {
    let mut is_quoted = false;
    let words = text.split(|letter: char| {
        is_quoted ^= letter == '\'';
        letter.is_whitespace() && !is_quoted
    });
    let words = words.filter(|word| !word.is_empty()).map(|word| word.replace('\'', "")).collect();
    if is_quoted { Err(Error::new(format!("a quote is left open in the pattern `{text}`"))) } else { Ok(words) }
}

/// A record as the pattern that would match it.
pub fn spelt(record: &Record, topology: &Topology) -> String {
    let mut words = Vec::new();
    Speller::default().spell(topology, record, |key, value| match (key, value) {
        (Key::Seq | Key::T | Key::Cause, _) | (_, Value::Null | Value::Other) => {}
        (Key::Entity | Key::Event, Value::Text(text)) => words.push(text.into_owned()),
        (_, Value::Text(text)) if text.contains(' ') => words.push(format!("{}='{text}'", key.name())),
        (_, Value::Text(text)) => words.push(format!("{}={text}", key.name())),
        (_, Value::Number(number)) => words.push(format!("{}={number}", key.name())),
        (_, Value::Flag(flag)) => words.push(format!("{}={flag}", key.name())),
        (_, Value::Picoseconds(ps)) => words.push(format!("{}={}", key.name(), Duration::from_ps(ps)).replace(' ', "")),
    });
    words.join(" ")
}

fn unknown<'a>(what: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    Error::new(format!("there is no {what} {}", suggest::quote(word))).with_help(suggest::hint(word, known))
}

fn value_of(key: Key, text: &str, topology: &Topology) -> Result<Value<'static>> {
    let model = topology.model();
    let one_of = |what: &str, names: Vec<&str>| match names.contains(&text) {
        true => Ok(Value::Text(text.to_owned().into())),
        false => Err(unknown(what, text, names)),
    };
    let takes = |what: &str| Error::new(format!("`{}` takes {what}, not {}", key.name(), suggest::quote(text)));
    match key {
        Key::Entity | Key::To | Key::With => topology
            .station(text)
            .map(|station| Value::Text(topology.station_name(station).into()))
            .ok_or_else(|| takes("a station of the model")),
        Key::Event => one_of("event", Event::NAMES.into()),
        Key::Traffic => one_of("traffic", model.traffic.iter().map(|traffic| &*traffic.name).collect()),
        Key::Onto => one_of("network", model.networks.iter().map(|network| &*network.name).collect()),
        Key::Reason => one_of(
            "reason",
            DropReason::ALL
                .iter()
                .filter(|reason| **reason != DropReason::Foreign)
                .map(|reason| reason.name())
                .collect(),
        ),
        Key::T | Key::Service | Key::RoundTrip => Ok(Value::Picoseconds(text.parse::<Duration>()?.as_ps())),
        Key::Type | Key::State | Key::Text | Key::Fields => Ok(Value::Text(text.to_owned().into())),
        Key::Bytes => hex::decode(text)
            .map(|bytes| Value::Text(hex::encode(bytes).into()))
            .map_err(|_| takes("pairs of hexadecimal digits")),
        Key::Fault => one_of("fault", model.faults.iter().map(|fault| fault.name.as_str()).collect()),
        Key::Target => Ok(Value::Text(text.to_owned().into())),
        Key::More | Key::Late | Key::Busy | Key::Broadcast | Key::Unsent | Key::Active | Key::Recognised => {
            text.parse().map(Value::Flag).map_err(|_| takes("`true` or `false`"))
        }
        _ => text.parse().map(Value::Number).map_err(|_| takes("a whole number")),
    }
}
