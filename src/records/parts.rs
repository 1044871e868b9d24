//! The fields of one record as they were found, and reading each as what it should be.

use super::field::{EMPTY_ROW, Key, Row, Value};
use crate::kernel::seconds::parse_seconds;
use crate::model::{StationId, Topology};

/// The largest count in a log: what every JSON reader holds exactly.
pub const LARGEST: u64 = (1 << 53) - 1;

/// What is wrong with a record, in words.
pub type Checked<T> = Result<T, String>;

/// The fields of one record, as they were found.
pub struct Parts<'a> {
    values: Row<'a>,
    pub has_unknown_field: bool,
}

impl<'a> Parts<'a> {
    #[inline]
    pub fn new() -> Self {
        Self { values: EMPTY_ROW, has_unknown_field: false }
    }

    #[inline]
    pub fn set(&mut self, key: Key, value: Value<'a>) {
        self.values[key as usize] = value;
    }

    #[inline]
    pub fn get(&self, key: Key) -> &Value<'a> {
        &self.values[key as usize]
    }

    #[inline]
    pub fn number(&self, key: Key, most: u64) -> Checked<u64> {
        match *self.get(key) {
            Value::Number(number) if number <= most => Ok(number),
            _ => Err(self.wanted(key, format_args!("a whole number from 0 to {most}"))),
        }
    }

    #[inline]
    pub fn optional(&self, key: Key, most: u64) -> Checked<Option<u64>> {
        if matches!(self.get(key), Value::Null) { Ok(None) } else { self.number(key, most).map(Some) }
    }

    #[inline]
    pub fn flag(&self, key: Key) -> Checked<bool> {
        match *self.get(key) {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.wanted(key, format_args!("true or false"))),
        }
    }

    #[inline]
    pub fn text(&self, key: Key) -> Checked<&str> {
        match self.get(key) {
            Value::Text(text) => Ok(text),
            _ => Err(self.wanted(key, format_args!("text"))),
        }
    }

    #[inline]
    pub fn picoseconds(&self, key: Key) -> Checked<u128> {
        let ps = match self.get(key) {
            Value::Picoseconds(ps) => Some(*ps),
            Value::Text(text) => parse_seconds(text),
            _ => None,
        };
        ps.ok_or_else(|| self.wanted(key, format_args!("seconds as text, such as \"0.000012000000\"")))
    }

    #[inline]
    pub fn station(&self, key: Key, topology: &Topology) -> Checked<StationId> {
        self.named(key, "station", |name| topology.station(name))
    }

    #[inline]
    pub fn named<T>(&self, key: Key, kind: &str, find: impl FnOnce(&str) -> Option<T>) -> Checked<T> {
        let name = self.text(key)?;
        find(name).ok_or_else(|| format!("`{}` is {name:.80?}, and the log's model has no such {kind}", key.name()))
    }

    #[cold]
    fn wanted(&self, key: Key, what: std::fmt::Arguments) -> String {
        match self.get(key) {
            Value::Null => format!("`{}` is missing", key.name()),
            _ => format!("`{}` must be {what}", key.name()),
        }
    }
}
