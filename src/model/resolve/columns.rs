//! A traffic's `columns` and `units`.

use super::section::{Field, Section};
use crate::model::recorded::{Choice, Role, TableKeys, Unit};
use crate::model::suggest::{self, quote};
use crate::model::units::{self, Dimension};
use crate::model::{keys, limits};
use crate::{Error, Result};

pub fn table_keys(section: &Section) -> Result<TableKeys> {
    let mut table = TableKeys::default();
    for (index, field) in entries(section, "columns", keys::COLUMNS)? {
        let role = Role::ALL[index];
        let choice = field.read(|text| choice(text, role))?;
        for (other, taken) in &table.columns {
            let fault = match (role.rival() == Some(*other), *taken == choice && choice != Choice::None) {
                (true, _) => "cannot both be given",
                (_, true) => "name the same column",
                _ => continue,
            };
            let error = Error::new(format!("`{}` and `{}` {fault}", other.name(), role.name()));
            return Err(field.error(error.with_help("keep one of them")));
        }
        table.columns.push((role, choice));
    }
    for (index, field) in entries(section, "units", keys::UNITS)? {
        let dimension = [Dimension::Time, Dimension::Size][index];
        table.units.push((dimension, field.read(|text| Unit::named(text.trim(), dimension))?));
    }
    Ok(table)
}

/// The entries of a key's table, each with its place among `names`.
fn entries<'a>(section: &'a Section, key: &str, names: &[&str]) -> Result<Vec<(usize, Field<'a>)>> {
    let Some(field) = section.get(key) else { return Ok(Vec::new()) };
    let mut entries = Vec::new();
    for (name, node) in field.table()? {
        let entry = field.within(node);
        let Some(index) = names.iter().position(|known| known == name) else {
            let help = match name.as_str() {
                "gap" | "service_time" => "`time` covers gaps and service times".to_owned(),
                _ => suggest::hint(name, names.iter().copied()),
            };
            let error = Error::new(format!("unknown key {}", quote(name))).with_help(help);
            return Err(node.origin.blame_key(entry.error(error)));
        };
        entries.push((index, entry));
    }
    Ok(entries)
}

fn choice(text: &str, role: Role) -> Result<Choice> {
    let text = text.trim();
    if text.is_empty() {
        return Err(Error::new("the heading is empty").with_help("give the column's number, from 1"));
    }
    if text.parse::<f64>().is_ok_and(f64::is_finite) {
        let number = units::whole(text, 1..=limits::ROW_BYTES as u64);
        let number = number.map_err(|error| error.with_help("columns are numbered from 1"))?;
        return Ok(Choice::Index(number as usize - 1));
    }
    let is_optional = role.rival().is_none();
    Ok(if is_optional && text.eq_ignore_ascii_case("none") { Choice::None } else { Choice::Heading(text.to_owned()) })
}
