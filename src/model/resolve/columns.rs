//! A traffic's `columns` and `units`.

use super::section::Section;
use crate::model::recorded::{Choice, Role, TableKeys, Unit};
use crate::model::units::{self, Dimension};
use crate::model::{keys, limits};
use crate::{Error, Result};

pub fn table_keys(section: &Section) -> Result<TableKeys> {
    let mut table = TableKeys::default();
    let hint = |name: &str| matches!(name, "gap" | "service_time").then_some("`time` covers gaps and service times");
    for (index, field) in section.entries("columns", keys::COLUMNS, hint)? {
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
    for (index, field) in section.entries("units", keys::UNITS, hint)? {
        let dimension = [Dimension::Time, Dimension::Size][index];
        table.units.push((dimension, field.read(|text| Unit::named(text.trim(), dimension))?));
    }
    Ok(table)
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
