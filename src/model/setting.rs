//! Changing one key of a draft.

use super::catalog;
use super::keys::{self, Key};
use super::source::Origin;
use super::suggest::{self, quote};
use super::tree::{Node, Table, Value, normal_name};
use crate::methods::kinds;
use crate::{Error, Result};

/// Sets the key at a dotted path, or removes it.
pub fn apply(root: &mut Table, path: &str, node: Option<&Node>) -> Result<()> {
    let parts = split_path(path);
    let Some((section, rest)) = parts.split_first().filter(|(section, _)| keys::TOP_LEVEL.contains(&section.as_str()))
    else {
        return Err(unknown_path(root, &parts));
    };
    let (Some(known), false) = (catalog::of_section(section), rest.is_empty()) else {
        return put_nested(root, &parts, node);
    };
    let blank = if section == "route" { Value::List(Vec::new()) } else { Value::Table(Table::new()) };
    let holder = root.entry(section.clone()).or_insert(Node::new(blank, Origin::Unknown));
    if keys::UNNAMED.contains(&section.as_str()) {
        return put_key(table_of(holder, section)?, known, rest, node);
    }
    let (name, inner) = (&rest[0], &rest[1..]);
    if inner.is_empty() && section != "route" {
        return put_section(table_of(holder, section)?, section, name, node);
    }
    // These are mostly added to a model that lacks them, key by key.
    if matches!(section.as_str(), "fault" | "require")
        && name != "*"
        && let Some(node) = node
    {
        table_of(holder, section)?
            .entry(name.clone())
            .or_insert(Node::new(Value::Table(Table::new()), node.origin.clone()));
    }
    for target in select(holder, section, name)? {
        put_key(table_of(target, name)?, known, inner, node)?;
    }
    Ok(())
}

/// The parts of a dotted key. A part in quotes may hold dots.
fn split_path(path: &str) -> Vec<String> {
    let mut quoted = false;
    let parts = path.split(|character| {
        quoted ^= character == '"';
        character == '.' && !quoted
    });
    parts.map(|part| normal_name(part.trim().trim_matches('"'))).collect()
}

/// The error for a path that starts with no section, which is most often one that leaves it out.
fn unknown_path(root: &Table, parts: &[String]) -> Error {
    let (first, path) = (&parts[0], parts.join("."));
    let full_path = |section: &str| {
        let is_key = catalog::of_section(section)?.iter().any(|key| key.name == first);
        if section == "run" {
            return is_key.then(|| format!("run.{path}"));
        }
        let names = root.get(section)?.as_table()?;
        if is_key {
            return names.keys().next().map(|name| format!("{section}.{name}.{path}"));
        }
        names.contains_key(first).then(|| format!("{section}.{path}"))
    };
    let error = catalog::unknown_section(first);
    match catalog::KEYED_SECTIONS.into_iter().find_map(full_path) {
        Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
        None => error,
    }
}

fn table_of<'a>(node: &'a mut Node, name: &str) -> Result<&'a mut Table> {
    match &mut node.value {
        Value::Table(table) => Ok(table),
        _ => Err(Error::new(format!("{} is not a table, so it has no keys to set", quote(name)))),
    }
}

/// The sections that a name picks: itself, all for `*`, or a route by its number.
fn select<'a>(holder: &'a mut Node, section: &str, name: &str) -> Result<Vec<&'a mut Node>> {
    let all: Vec<(String, &mut Node)> = match &mut holder.value {
        Value::Table(table) => table.iter_mut().map(|(name, node)| (name.clone(), node)).collect(),
        Value::List(list) => list.iter_mut().enumerate().map(|(index, node)| (index.to_string(), node)).collect(),
        Value::Scalar(_) => Vec::new(),
    };
    let (picked, others): (Vec<_>, Vec<_>) = all.into_iter().partition(|(known, _)| known == name || name == "*");
    if picked.is_empty() {
        return Err(no_such(section, name, others.iter().map(|(known, _)| known.as_str())));
    }
    Ok(picked.into_iter().map(|(_, node)| node).collect())
}

fn no_such<'a>(section: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    Error::new(format!("the model has no {section} {}", quote(name))).with_help(suggest::hint(name, known))
}

/// Adds, replaces or removes a whole network, bridge, traffic or fault.
fn put_section(all: &mut Table, section: &str, name: &str, node: Option<&Node>) -> Result<()> {
    match node {
        Some(node) if node.as_table().is_none() => Err(Error::new(format!("`{section}.{name}` is not a whole key"))
            .with_help(format!("the form is `{section}.NAME.KEY`"))),
        None if !all.contains_key(name) => Err(no_such(section, name, all.keys().map(String::as_str))),
        _ => put_nested(all, &[name.to_owned()], node),
    }
}

fn put_key(table: &mut Table, known: &'static [Key], path: &[String], node: Option<&Node>) -> Result<()> {
    let name = path.first().ok_or_else(|| Error::new("this names a section, not a key in it"))?;
    let key = catalog::find(name, known)?;
    if let Some(node) = node {
        make_way(table, known, key, node);
    }
    // What follows a key is one name, such as the station in `to.lan.3`.
    let inner = (path.len() > 1).then(|| path[1..].join("."));
    put_nested(table, &[name.clone()].into_iter().chain(inner).collect::<Vec<_>>(), node)
}

/// Removes the keys that a new one stands in for.
fn make_way(table: &mut Table, known: &[Key], key: &Key, node: &Node) {
    let text = node.as_scalar().unwrap_or_default();
    // Lifting a buffer's limit lifts it under either name; other keys, switched off, displace nothing.
    if key.is_off(text) && key.off != Some("unlimited") {
        return;
    }
    let kind = if key.name == "kind" { kinds::named(text).ok() } else { None };
    table.retain(|name, other| {
        let rival_stop = keys::STOPS.contains(&key.name) && keys::STOPS.contains(&name.as_str());
        let wrong_kind = kind.is_some_and(|kind| kind.key(name).is_none()) && known.iter().any(|key| key.name == name);
        // Only another such key stands in for the one that says when frames arrive.
        let is_on = !other.as_scalar().is_some_and(|text| text.trim().eq_ignore_ascii_case("false"));
        let is_needed = is_on && keys::TIMINGS.contains(&name.as_str()) && !keys::TIMINGS.contains(&key.name);
        let is_displaced = keys::exclude_each_other(key.name, name) && !is_needed;
        !is_displaced && (other.is_setting || !(rival_stop || wrong_kind))
    });
}

fn put_nested(table: &mut Table, path: &[String], node: Option<&Node>) -> Result<()> {
    match (path, node) {
        ([name], Some(node)) => drop(table.insert(name.clone(), Node { is_setting: true, ..node.clone() })),
        ([name], None) => drop(table.shift_remove(name)),
        ([name, rest @ ..], _) => {
            let origin = node.map(|node| node.origin.clone()).unwrap_or_default();
            let inner = table.entry(name.clone()).or_insert(Node::new(Value::Table(Table::new()), origin));
            put_nested(table_of(inner, name)?, &[rest.join(".")], node)?;
        }
        ([], _) => {}
    }
    Ok(())
}
