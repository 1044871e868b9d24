//! The JSON Schema of model files. It checks keys and the shapes of values; units are left to lansim.
//!
//! It is made from the tables of keys that the reader uses, so an editor and lansim cannot disagree.
//! `schemars` derives a schema from Rust types, and would need every key declared a second time.

use serde_json::{Map, Value as Json, json};

use super::keys::{self, Form, Key, Named};
use super::profile::Shape;
use super::source::Origin;
use super::tree::Node;
use crate::methods::kinds::{self, Listed};
use crate::methods::method::Kind;

pub fn schema() -> Json {
    let named =
        |about: &str, section: Json| json!({ "description": about, "type": "object", "additionalProperties": section });
    let mut network = section(kinds::keys(), &["kind"]);
    let names: Vec<_> = kinds::all().iter().map(|listed| (listed.kind.name, listed.kind.aliases)).collect();
    network["properties"]["kind"]["anyOf"] = one_of(&names)["anyOf"].take();
    network["allOf"] = kinds::all().iter().map(kind_rule).collect();
    let mut traffic = section(keys::TRAFFIC, &[]);
    traffic["anyOf"] = keys::TIMINGS.iter().map(|key| json!({ "required": [key] })).collect();
    let mut require = section(keys::REQUIRE, &[]);
    require["oneOf"] = keys::DEMANDS.iter().map(|key| json!({ "required": [key] })).collect();
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "lansim model",
        "type": "object",
        "required": ["network"],
        "anyOf": [{ "required": ["traffic"] }, { "required": ["fault"] }, { "required": ["run"], "properties": { "run": { "required": ["duration"] } } }],
        "additionalProperties": false,
        "properties": {
            "name": { "description": "The name in reports. The file's name by default.", "type": "string" },
            "run": section(keys::RUN, &[]),
            "network": named("The networks, by name.", network),
            "bridge": named("The bridges, by name.", section(keys::BRIDGE, &["between"])),
            "route": { "description": "Paths to take instead of the fewest hops.", "type": "array", "items": section(keys::ROUTE, &["path"]) },
            "traffic": named("The traffic, by name.", traffic),
            "fault": named("What goes wrong, by name.", section(keys::FAULT, &["kind", "target"])),
            "require": named("What must hold, by name.", require),
            "explore": section(keys::EXPLORE, &[]),
            "sweep": named(
                "For `lansim sweep`: dotted keys, each with a list of values or a range { from, to, step }.",
                json!({ "type": ["array", "object", "string", "number"] }),
            ),
        },
    })
}

fn section(keys: &[Key], required: &[&str]) -> Json {
    let properties: Map<_, _> = keys.iter().map(|key| (key.name.to_owned(), property(key))).collect();
    json!({ "type": "object", "required": required, "additionalProperties": false, "properties": properties })
}

fn property(key: &Key) -> Json {
    let value = |text| Node::from_setting(text, &Origin::Unknown).to_json();
    let choice = |choices: &[&str]| one_of(&choices.iter().copied().map(keys::with_aliases).collect::<Vec<_>>());
    let mut shape = match key.form {
        Form::Whole => json!({ "type": "integer", "minimum": 0 }),
        Form::Number => json!({ "type": ["number", "string"] }),
        Form::Flag => json!({ "type": "boolean" }),
        Form::FlagOr(words) => json!({ "anyOf": [{ "type": "boolean" }, { "enum": words }] }),
        Form::Text => json!({ "type": "string" }),
        Form::Choice(choices) => choice(choices),
        Form::WholeOr(choices) => json!({ "anyOf": [{ "type": "integer", "minimum": 0 }, choice(choices)] }),
        Form::List => json!({ "type": ["array", "string", "integer"], "items": { "type": ["string", "integer"] } }),
        Form::Each => {
            json!({ "type": ["array", "string", "number", "boolean"], "items": { "type": ["string", "number", "boolean"] } })
        }
        Form::Nested => json!({ "type": ["array", "string", "object"] }),
        Form::Table(names) => {
            let entry = |name: &&str| ((*name).to_owned(), json!({ "type": ["string", "number"] }));
            let properties: Map<_, _> = names.iter().map(entry).collect();
            json!({ "type": "object", "additionalProperties": false, "properties": properties })
        }
    };
    if let Some(off) = key.off {
        shape = json!({ "anyOf": [shape, { "const": off }] });
    }
    shape["description"] = key.about.into();
    shape["examples"] = json!([value(key.example)]);
    if let Some(default) = key.default {
        shape["default"] = value(default);
    }
    shape
}

/// The list is what an editor offers; the pattern also takes other spellings, and arguments.
fn one_of(choices: &[Named]) -> Json {
    let names: Vec<_> = choices.iter().map(|(name, _)| name).collect();
    json!({ "type": "string", "anyOf": [{ "enum": names }, { "pattern": pattern(choices) }] })
}

/// Matches the choices as [`keys::choose`] does. JSON Schema has no flag for ignoring case.
fn pattern(choices: &[Named]) -> String {
    let letter = |letter: char| match letter {
        '.' => "\\.".to_owned(),
        _ => format!("[{letter}{}]", letter.to_ascii_uppercase()),
    };
    let word = |word: String| word.chars().map(letter).collect::<Vec<_>>().join("[-_/ ]?");
    let words: Vec<_> = choices.iter().flat_map(|choice| keys::spellings(*choice)).map(word).collect();
    format!("^({}) *(\\(.*\\))?$", words.join("|"))
}

/// A network of this kind has only its own keys, and those that it has no default for.
fn kind_rule(listed: &Listed) -> Json {
    let Kind { name, aliases, shape, .. } = *listed.kind;
    let is_needed =
        |key: &&Key| shape != Shape::Servers && matches!(key.name, "rate" | "stations") && key.default.is_none();
    json!({
        "if": { "required": ["kind"], "properties": { "kind": { "pattern": pattern(&[(name, aliases)]) } } },
        "then": {
            "required": listed.keys.iter().filter(is_needed).map(|key| key.name).collect::<Vec<_>>(),
            "propertyNames": { "enum": listed.keys.iter().map(|key| key.name).collect::<Vec<_>>() },
        },
    })
}
