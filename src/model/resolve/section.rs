//! One table of a model, checked against its keys and with its defaults filled in.

use std::ops::RangeInclusive;

use serde_json::Value as Json;

use crate::model::keys::{self, Form, Key};
use crate::model::suggest::{self, quote};
use crate::model::tree::{Node, Table, Value};
use crate::model::units;
use crate::{Error, Result};

pub struct Section<'a> {
    /// Such as `network.lan`.
    path: String,
    node: &'a Node,
    keys: &'static [Key],
    defaults: Vec<(&'static str, Node)>,
}

impl<'a> Section<'a> {
    /// Refuses a key that is unknown, in the words that `unknown` gives, or cannot stand beside an earlier one.
    pub fn new(path: String, node: &'a Node, keys: &'static [Key], unknown: impl Fn(&str) -> Error) -> Result<Self> {
        let mut section = Self { path, node, keys, defaults: Vec::new() };
        let table = node.as_table().ok_or_else(|| {
            section.error(
                Error::new("this must be a table of keys").with_help(format!("begin it with [{}]", section.path)),
            )
        })?;
        let mut given: Vec<&str> = Vec::new();
        for (name, node) in table {
            let blame = |error: Error| node.origin.blame_key(error.about(&section.path));
            let key = keys.iter().find(|key| key.name == name).ok_or_else(|| blame(unknown(name)))?;
            if node.as_scalar().is_some_and(|text| key.is_off(text)) {
                continue;
            }
            if let Some(rival) = given.iter().find(|rival| keys::exclude_each_other(rival, name)) {
                let error = Error::new(format!("`{name}` cannot go with `{rival}`"));
                return Err(blame(error.with_help(keys::way_out_of_clash(name, rival))));
            }
            given.push(name);
        }
        let open = |key: &&Key| {
            let displaced = given.iter().any(|rival| keys::exclude_each_other(rival, key.name));
            !table.contains_key(key.name) && !displaced
        };
        let default = |key: &Key| Some((key.name, Node::from_setting(key.default?, &node.origin)));
        section.defaults = keys.iter().filter(open).filter_map(default).collect();
        Ok(section)
    }

    /// Such as `network.lan`.
    pub fn path(&self) -> &str {
        &self.path
    }

    fn node(&self, name: &str) -> Option<&Node> {
        let given = self.node.as_table().and_then(|table| table.get(name));
        given.or_else(|| self.defaults.iter().find(|(key, _)| *key == name).map(|(_, node)| node))
    }

    fn key(&self, name: &str) -> &'static Key {
        self.keys.iter().find(|key| key.name == name).expect("the code reads only keys that the table lists")
    }

    /// A key's value or default, unless it has neither or is switched off.
    pub fn get(&self, name: &str) -> Option<Field<'_>> {
        let (key, node) = (self.key(name), self.node(name)?);
        (!node.as_scalar().is_some_and(|text| key.is_off(text))).then_some(Field { path: &self.path, key, node })
    }

    /// Whether the model has the key, if only to switch it off.
    pub fn gives(&self, name: &str) -> bool {
        self.node.as_table().is_some_and(|table| table.contains_key(name))
    }

    /// Whether the section's kind has such a key at all.
    pub fn has_key(&self, name: &str) -> bool {
        self.keys.iter().any(|key| key.name == name)
    }

    pub fn need(&self, name: &str) -> Result<Field<'_>> {
        self.get(name).ok_or_else(|| {
            let help = format!("add a line such as {name} = {}", self.key(name).example);
            self.error(Error::new(format!("`{name}` is missing")).with_help(help))
        })
    }

    pub fn read<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        self.need(name)?.read(parse)
    }

    pub fn optional<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.get(name).map(|field| field.read(parse)).transpose()
    }

    pub fn whole(&self, name: &str, range: RangeInclusive<u64>) -> Result<u64> {
        self.read(name, |text| units::whole(text, range))
    }

    pub fn optional_whole(&self, name: &str, range: RangeInclusive<u64>) -> Result<Option<u64>> {
        self.optional(name, |text| units::whole(text, range))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.optional(name, |text| keys::choose(text, &["true", "false"]))? == Some("true"))
    }

    /// The one of `values` that stands where the chosen word does in `words`.
    pub fn pick<T: Copy>(&self, name: &str, words: &[&'static str], values: &[T]) -> Result<T> {
        let word = self.read(name, |text| keys::choose(text, words))?;
        Ok(values[words.iter().take_while(|known| **known != word).count()])
    }

    /// The entries of a key's table, each with its place among `names`. `hint` may say what to do about any other.
    pub fn entries(
        &self,
        key: &str,
        names: &[&str],
        hint: fn(&str) -> Option<&'static str>,
    ) -> Result<Vec<(usize, Field<'_>)>> {
        let Some(field) = self.get(key) else { return Ok(Vec::new()) };
        let mut entries = Vec::new();
        for (name, node) in field.table()? {
            let entry = field.within(node);
            let Some(index) = names.iter().position(|known| known == name) else {
                let help = hint(name).map_or_else(|| suggest::hint(name, names.iter().copied()), str::to_owned);
                let error = Error::new(format!("unknown key {}", quote(name))).with_help(help);
                return Err(node.origin.blame_key(entry.error(error)));
            };
            entries.push((index, entry));
        }
        Ok(entries)
    }

    /// Points an error at the section's header.
    pub fn error(&self, error: Error) -> Error {
        self.node.origin.blame_key(error.about(&self.path))
    }

    /// Points an error at a key, or at the header if the key is not there.
    pub fn error_at(&self, name: &str, error: Error) -> Error {
        let switched_off =
            || Some(Field { path: &self.path, key: self.key(name), node: self.node.as_table()?.get(name)? });
        match self.get(name).or_else(switched_off) {
            Some(field) => field.error(error),
            None => self.error(error),
        }
    }

    /// Every key that applies, in the table's order, with choices in their one spelling.
    pub fn to_json(&self) -> Json {
        let entry = |key: &Key| {
            let node = self.node(key.name)?;
            let spelled = match (key.form, node.as_scalar()) {
                (Form::Choice(words), Some(text)) => keys::choose(text, words).ok().map(Json::from),
                (Form::Text, Some(text)) => Some(text.into()),
                _ => None,
            };
            Some((key.name.to_owned(), spelled.unwrap_or_else(|| node.to_json())))
        };
        self.keys.iter().filter_map(entry).collect()
    }
}

/// Sections in order of name.
pub type Named<'a> = Vec<(&'a str, Section<'a>)>;

/// A key's value, or one item of it.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    path: &'a str,
    key: &'static Key,
    pub node: &'a Node,
}

impl<'a> Field<'a> {
    pub fn error(&self, error: Error) -> Error {
        self.node.origin.blame(error.about(format_args!("{}.{}", self.path, self.key.name)))
    }

    pub fn read<T>(&self, parse: impl FnOnce(&'a str) -> Result<T>) -> Result<T> {
        let text = self.node.as_scalar().ok_or_else(|| self.is_not("a single value"));
        text.and_then(parse).map_err(|error| self.error(error))
    }

    pub fn table(&self) -> Result<&'a Table> {
        self.node.as_table().ok_or_else(|| self.error(self.is_not("a table")))
    }

    fn is_not(&self, shape: &str) -> Error {
        Error::new(format!("{} is not {shape}", quote(&self.node.to_string())))
            .with_help(format!("write, for example, {} = {}", self.key.name, self.key.example))
    }

    /// The items of a list. Anything else is a list of one.
    pub fn items(&self) -> Vec<Self> {
        match &self.node.value {
            Value::List(items) => items.iter().map(|node| self.within(node)).collect(),
            _ => vec![*self],
        }
    }

    /// The items of a key that takes one value for all stations, or a list with one for each.
    pub fn each<T>(&self, stations: u32, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let items = self.items();
        if matches!(self.node.value, Value::List(_)) && items.len() != stations as usize {
            let error = Error::new(format!("the list has {} values, but `stations` is {stations}", items.len()));
            return Err(self.error(error.with_help("give one value for all, or one for each ordinary station")));
        }
        items.iter().map(|item| item.read(&parse)).collect()
    }

    pub fn within(&self, node: &'a Node) -> Self {
        Self { node, ..*self }
    }
}
