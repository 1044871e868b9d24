//! A model's keys and values as written, each with its origin.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value as Json;
use unicode_normalization::UnicodeNormalization;

use super::source::{Origin, Source};
use crate::{Error, Result};

pub type Table = IndexMap<String, Node>;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
    /// Whether a setting put it here after the model was read.
    pub is_setting: bool,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// Text, a number or a truth value. Numbers stay text until they are parsed exactly.
    Scalar(String),
    List(Vec<Node>),
    Table(Table),
}

/// One spelling for a name, however a keyboard composed its accents.
pub fn normal_name(name: &str) -> String {
    if name.is_ascii() { name.to_owned() } else { name.nfc().collect() }
}

impl Node {
    pub fn new(value: Value, origin: Origin) -> Self {
        Self { value, origin, is_setting: false }
    }

    /// What stands in for a section that is left out.
    pub fn blank() -> Self {
        Self::new(Value::Table(Table::new()), Origin::Unknown)
    }

    pub fn scalar(text: impl Into<String>, origin: Origin) -> Self {
        Self::new(Value::Scalar(text.into()), origin)
    }

    pub fn as_scalar(&self) -> Option<&str> {
        if let Value::Scalar(text) = &self.value { Some(text) } else { None }
    }

    pub fn as_table(&self) -> Option<&Table> {
        if let Value::Table(table) = &self.value { Some(table) } else { None }
    }

    /// Reads a whole TOML document.
    pub fn from_toml(source: &Arc<Source>) -> Result<Self> {
        let document = toml_edit::Document::parse(source.text.as_str()).map_err(|fault| {
            let span = fault.span().unwrap_or(0..0);
            let error =
                Error::new(format!("this is not valid TOML: {}", fault.message().trim())).at(source.place(&span));
            match super::repair::advice(&source.text, span.start) {
                Some(advice) => error.with_help(advice),
                None => error,
            }
        })?;
        let origin = |key, value| Origin::File { source: source.clone(), key, value };
        Ok(TomlReader { text: &source.text, origin: &origin }.item(document.as_item(), 0..0))
    }

    /// Reads the value of a setting: TOML where it is that, or else plain text, so that a shell
    /// needs no second pair of quotes.
    pub fn from_setting(text: &str, origin: &Origin) -> Self {
        let text = text.trim();
        let line = format!("value = {text}");
        let document = text.starts_with(['[', '{', '"', '\'']).then(|| toml_edit::Document::parse(line.as_str()));
        if let Some(Ok(document)) = document
            && document.as_table().len() == 1
        {
            return TomlReader { text: &line, origin: &|_, _| origin.clone() }.item(&document["value"], 0..0);
        }
        let within = |open, close| text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        // Settings are one level deep, so these parts are not taken apart again.
        let part = |part: &str| Self::scalar(part.trim().trim_matches(['"', '\'']), origin.clone());
        let entry = |entry: &str| entry.split_once('=').map(|(key, value)| (part(key).to_string(), part(value)));
        let value = if let Some(items) = within('[', ']') {
            Value::List(split_commas(items).into_iter().map(part).collect())
        } else if let Some(table) = within('{', '}').and_then(|all| split_commas(all).into_iter().map(entry).collect())
        {
            Value::Table(table)
        } else {
            Value::Scalar(within('"', '"').unwrap_or(text).to_owned())
        };
        Self::new(value, origin.clone())
    }

    /// Reads JSON, in which a null is a key left out.
    pub fn from_json(json: &Json) -> Self {
        let value = match json {
            Json::String(text) => Value::Scalar(text.clone()),
            Json::Array(items) => Value::List(items.iter().map(Self::from_json).collect()),
            Json::Object(entries) => {
                let given = entries.iter().filter(|(_, value)| !value.is_null());
                Value::Table(given.map(|(key, value)| (normal_name(key), Self::from_json(value))).collect())
            }
            Json::Null => Value::Scalar("none".to_owned()),
            other => Value::Scalar(other.to_string()),
        };
        Self::new(value, Origin::Unknown)
    }

    /// As JSON, with a number wherever one reads back as the very same text.
    pub fn to_json(&self) -> Json {
        match &self.value {
            Value::Scalar(text) => scalar_json(text),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Table(table) => table.iter().map(|(key, node)| (key.clone(), node.to_json())).collect(),
        }
    }

    pub fn to_toml(&self) -> toml_edit::Value {
        match &self.value {
            Value::Scalar(text) if scalar_json(text).is_string() => text.into(),
            Value::Scalar(text) => text.parse().unwrap_or_else(|_| text.into()),
            Value::List(items) => items.iter().map(Self::to_toml).collect(),
            Value::Table(table) => table.iter().map(|(key, node)| (key, node.to_toml())).collect(),
        }
    }
}

/// A model's sections as TOML, each under its header.
pub fn to_document(root: &Table) -> toml_edit::DocumentMut {
    fn headed(table: &Table, levels: impl Fn(&str) -> u8) -> toml_edit::Table {
        let mut out: toml_edit::Table = table.iter().map(|(key, node)| (key, item(node, levels(key)))).collect();
        out.set_implicit(!table.is_empty());
        out
    }
    fn item(node: &Node, levels: u8) -> toml_edit::Item {
        match &node.value {
            Value::Table(table) if levels > 0 => headed(table, |_| levels - 1).into(),
            Value::List(items)
                if levels > 0 && !items.is_empty() && items.iter().all(|item| item.as_table().is_some()) =>
            {
                let tables = items.iter().filter_map(Node::as_table).map(|table| headed(table, |_| 0));
                toml_edit::Item::ArrayOfTables(tables.collect())
            }
            _ => one_table_a_line(node.to_toml()).into(),
        }
    }
    fn one_table_a_line(mut value: toml_edit::Value) -> toml_edit::Value {
        if let Some(list) = value.as_array_mut().filter(|list| list.iter().any(toml_edit::Value::is_inline_table)) {
            list.iter_mut().for_each(|table| table.decor_mut().set_prefix("\n    "));
            list.set_trailing_comma(true);
            list.set_trailing("\n");
        }
        value
    }
    headed(root, |section| if super::keys::UNNAMED.contains(&section) { 1 } else { 2 }).into()
}

/// As a setting would give it.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_scalar() {
            Some(text) => f.write_str(text),
            None => self.to_toml().fmt(f),
        }
    }
}

fn scalar_json(text: &str) -> Json {
    let number = text.parse::<serde_json::Number>().ok().filter(|number| number.to_string() == text);
    number.map(Json::Number).or_else(|| text.parse().ok().map(Json::Bool)).unwrap_or_else(|| text.into())
}

/// Splits at the commas that lie outside all brackets and quotes.
pub fn split_commas(text: &str) -> Vec<&str> {
    let (mut depth, mut quoted) = (0_usize, false);
    let is_separator = |character: char| {
        match character {
            '"' => quoted = !quoted,
            '(' | '[' | '{' if !quoted => depth += 1,
            ')' | ']' | '}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0 && !quoted
    };
    let mut parts: Vec<_> = text.split(is_separator).map(str::trim).collect();
    parts.pop_if(|last| last.is_empty());
    parts
}

struct TomlReader<'a> {
    text: &'a str,
    /// From the spans of a key and its value.
    origin: &'a dyn Fn(Range<usize>, Range<usize>) -> Origin,
}

impl TomlReader<'_> {
    fn item(&self, item: &toml_edit::Item, key: Range<usize>) -> Node {
        let value = match item {
            toml_edit::Item::Value(value) => return self.value(value, key),
            toml_edit::Item::Table(table) => self.table(table),
            toml_edit::Item::ArrayOfTables(tables) => {
                let header = |table: &toml_edit::Table| table.span().unwrap_or(key.clone());
                let node = |table: &toml_edit::Table| {
                    Node::new(self.table(table), (self.origin)(header(table), header(table)))
                };
                Value::List(tables.iter().map(node).collect())
            }
            toml_edit::Item::None => Value::Table(Table::new()),
        };
        Node::new(value, (self.origin)(key.clone(), key))
    }

    fn table(&self, table: &dyn toml_edit::TableLike) -> Value {
        let span = |name| table.key(name).and_then(toml_edit::Key::span).unwrap_or(0..0);
        Value::Table(table.iter().map(|(name, item)| (normal_name(name), self.item(item, span(name)))).collect())
    }

    fn value(&self, value: &toml_edit::Value, key: Range<usize>) -> Node {
        let span = value.span().unwrap_or(key.clone());
        let value = match value {
            toml_edit::Value::String(text) => Value::Scalar(text.value().clone()),
            toml_edit::Value::Integer(number) => Value::Scalar(number.value().to_string()),
            toml_edit::Value::Array(items) => {
                Value::List(items.iter().map(|item| self.value(item, key.clone())).collect())
            }
            toml_edit::Value::InlineTable(table) => self.table(table),
            _ => Value::Scalar(self.text[span.clone()].replace('_', "")),
        };
        Node::new(value, (self.origin)(key, span))
    }
}
