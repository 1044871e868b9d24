//! The JSON Schema of model files. It checks keys and the shapes of values; units are left to lansim.

use serde_json::{Map, Value as Json, json};

use super::keys::{self, Form, Key, Kinds};
use super::source::Origin;
use super::tree::Node;

pub fn schema() -> Json {
    let named =
        |about: &str, section: Json| json!({ "description": about, "type": "object", "additionalProperties": section });
    let mut network = section(keys::NETWORK, &["kind"]);
    network["allOf"] = (0..keys::KINDS.len()).map(|bit| kind_rule(1 << bit)).collect();
    let mut traffic = section(keys::TRAFFIC, &[]);
    traffic["anyOf"] = keys::TIMINGS.iter().map(|key| json!({ "required": [key] })).collect();
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "lansim model",
        "type": "object",
        "required": ["network", "traffic"],
        "additionalProperties": false,
        "properties": {
            "name": { "description": "The name in reports. The file's name by default.", "type": "string" },
            "run": section(keys::RUN, &[]),
            "network": named("The networks, by name.", network),
            "bridge": named("The bridges, by name.", section(keys::BRIDGE, &["between"])),
            "route": { "description": "Paths to take instead of the fewest hops.", "type": "array", "items": section(keys::ROUTE, &["path"]) },
            "traffic": named("The traffic, by name.", traffic),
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
    let mut shape = match key.form {
        Form::Whole => json!({ "type": "integer", "minimum": 0 }),
        Form::Number => json!({ "type": ["number", "string"] }),
        Form::Flag => json!({ "type": "boolean" }),
        Form::Text => json!({ "type": "string" }),
        // The list is what an editor offers; the pattern also takes other spellings, and arguments.
        Form::Choice(choices) => {
            json!({ "type": "string", "anyOf": [{ "enum": choices }, { "pattern": pattern(choices) }] })
        }
        Form::List => json!({ "type": ["array", "string", "integer"], "items": { "type": ["string", "integer"] } }),
        Form::Weights => json!({ "type": ["array", "string", "object"] }),
        Form::Table(names) => {
            let entry = |name: &&str| ((*name).to_owned(), json!({ "type": ["string", "integer"] }));
            let properties: Map<_, _> = names.iter().map(entry).collect();
            json!({ "type": "object", "additionalProperties": false, "properties": properties })
        }
    };
    if let Some(off) = key.off {
        shape = json!({ "anyOf": [shape, { "const": off }] });
    }
    shape["description"] = key.about.into();
    shape["examples"] = json!([value(key.example)]);
    if let (Some(default), [] | [(keys::ANY, _)]) = (key.default_for(keys::ANY), key.defaults) {
        shape["default"] = value(default);
    }
    shape
}

/// Matches the choices as [`keys::choose`] does. JSON Schema has no flag for ignoring case.
fn pattern(choices: &[&'static str]) -> String {
    let letter = |letter: char| match letter {
        '.' => "\\.".to_owned(),
        _ => format!("[{letter}{}]", letter.to_ascii_uppercase()),
    };
    let word = |word: String| word.chars().map(letter).collect::<Vec<_>>().join("[-_/ ]?");
    let words: Vec<_> = choices.iter().flat_map(|choice| keys::spellings(choice)).map(word).collect();
    format!("^({}) *(\\(.*\\))?$", words.join("|"))
}

/// A network of this kind has only its own keys, and those that it has no default for.
fn kind_rule(kind: Kinds) -> Json {
    let own: Vec<_> = keys::NETWORK.iter().filter(|key| key.kinds & kind != 0).collect();
    let is_needed =
        |key: &&&Key| kind != keys::QUEUE && matches!(key.name, "rate" | "stations") && key.default_for(kind).is_none();
    json!({
        "if": { "required": ["kind"], "properties": { "kind": { "pattern": pattern(&keys::kind_names(kind)) } } },
        "then": {
            "required": own.iter().filter(is_needed).map(|key| key.name).collect::<Vec<_>>(),
            "propertyNames": { "enum": own.iter().map(|key| key.name).collect::<Vec<_>>() },
        },
    })
}
