//! The axes of a sweep: a key, and the values that it takes.

use std::str::FromStr;

use super::limits;
use super::source::Origin;
use super::suggest::quote;
use super::tree::{Node, Table, Value, split_commas};
use super::units::{self, Decimal, Dimension, Number};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct Axis {
    pub key: String,
    /// Not empty. Each is text that `Draft::set` takes.
    pub values: Vec<String>,
    /// Of each value, or one for them all.
    origins: Vec<Origin>,
}

impl Axis {
    /// The axes of a `[sweep]` table.
    pub(super) fn all_in(sweep: &Node) -> Result<Vec<Self>> {
        let mut axes = Vec::new();
        let not_a_table = || sweep.origin.blame(Error::new("`sweep` must be a table of keys and their values"));
        collect(sweep.as_table().ok_or_else(not_a_table)?, "", &mut axes)?;
        Ok(axes)
    }

    fn new(key: &str, node: &Node) -> Result<Self> {
        let blame = |error: Error| node.origin.blame(error.about(format_args!("the sweep over {key}")));
        let mut origins = vec![node.origin.clone()];
        let values = match &node.value {
            Value::List(items) => {
                origins = items.iter().map(|item| item.origin.clone()).collect();
                items.iter().map(Node::to_string).collect()
            }
            Value::Table(table) => range_in_table(table).map_err(blame)?,
            Value::Scalar(text) => values_in_text(text).map_err(blame)?,
        };
        if values.is_empty() {
            return Err(blame(Error::new("there are no values")));
        }
        Ok(Self { key: key.to_owned(), values, origins })
    }

    /// A value as a number in its base unit, with that unit: `s`, `bit`, `b/s`, `m`, or none.
    pub fn magnitude(value: &str) -> Option<(f64, &'static str)> {
        let bases = [
            (Dimension::Time, -12, "s"),
            (Dimension::Size, 0, "bit"),
            (Dimension::Rate, 0, "b/s"),
            (Dimension::Length, 0, "m"),
        ];
        let measured =
            |(dimension, shift, unit)| Some((units::quantity(value, dimension).ok()?.shifted(shift).to_f64(), unit));
        units::fraction(value).ok().map(|number| (number, "")).or_else(|| bases.into_iter().find_map(measured))
    }

    pub(super) fn node(&self, index: usize) -> Node {
        Node::from_setting(&self.values[index], self.origins.get(index).unwrap_or(&self.origins[0]))
    }
}

/// Reads `KEY=A,B,C` or `KEY=FROM..TO:STEP`.
impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (key, values) = text.split_once('=').ok_or_else(|| {
            Error::new(format!("{} gives no values", quote(text))).with_help("write KEY=A,B,C or KEY=FROM..TO:STEP")
        })?;
        let origin = Origin::Setting(text.into());
        let is_one_value = split_commas(values).len() == 1;
        let node = if is_one_value { Node::from_setting(values, &origin) } else { Node::scalar(values, origin) };
        Self::new(key.trim(), &node)
    }
}

/// Keys written without quotes arrive as nested tables.
fn collect(table: &Table, prefix: &str, axes: &mut Vec<Axis>) -> Result<()> {
    let is_range = |table: &Table| {
        ["from", "to", "step"].iter().filter(|end| table.get(**end).and_then(Node::as_scalar).is_some()).count() >= 2
    };
    for (name, node) in table {
        let key = format!("{prefix}{name}");
        match node.as_table() {
            Some(inner) if !is_range(inner) && !inner.is_empty() => collect(inner, &format!("{key}."), axes)?,
            _ => axes.push(Axis::new(&key, node)?),
        }
    }
    Ok(())
}

fn range_in_table(table: &Table) -> Result<Vec<String>> {
    let part = |name: &str| table.get(name).and_then(Node::as_scalar);
    match (part("from"), part("to"), part("step"), table.len()) {
        (Some(from), Some(to), Some(step), 3) => range(from, to, step),
        (Some(from), Some(to), None, 2) => range(from, to, unit_step(from, to)?),
        _ => Err(Error::new("a range has the keys `from`, `to` and `step`")
            .with_help("write, for example, { from = 0.1, to = 0.9, step = 0.1 }")),
    }
}

fn values_in_text(text: &str) -> Result<Vec<String>> {
    let mut values = Vec::new();
    for item in split_commas(text) {
        match item.split_once("..").filter(|(from, _)| Decimal::split(from).is_some()) {
            Some((from, rest)) => {
                let stepped = rest.split_once(':').or_else(|| rest.split_once("step"));
                let (to, step) = stepped.map_or_else(|| unit_step(from, rest).map(|step| (rest, step)), Ok)?;
                values.extend(range(from, to, step)?);
            }
            None if item.is_empty() => return Err(Error::new("a value between two commas is missing")),
            None => {
                refuse_misspelt_range(item)?;
                values.push(Node::from_setting(item, &Origin::Unknown).to_string());
            }
        }
        if values.len() > limits::SWEEP_POINTS {
            return Err(too_many());
        }
    }
    Ok(values)
}

/// Refuses a range as other programs write it, such as `0.1:0.9:0.2`, and shows the spelling here.
fn refuse_misspelt_range(item: &str) -> Result<()> {
    for separator in [":", " to ", "-", "–", "…"] {
        let parts: Vec<_> = item.split(separator).map(str::trim).collect();
        let sizes: Option<Vec<_>> = parts.iter().map(|part| Some(Axis::magnitude(part)?.0)).collect();
        let meant = match (&parts[..], sizes.as_deref()) {
            // MATLAB and Julia put the step in the middle.
            ([from, step, to], Some([_, middle, last])) if middle < last => format!("{from}..{to}:{step}"),
            ([from, to, step], Some(_)) => format!("{from}..{to}:{step}"),
            ([from, to], Some(_)) if unit_step(from, to).is_ok() => format!("{from}..{to}"),
            ([from, to], Some(_)) => format!("{from}..{to}:STEP"),
            _ => continue,
        };
        return Err(Error::new(format!("{} is neither a value nor a range", quote(item)))
            .with_help(format!("a range is FROM..TO:STEP; did you mean {}?", quote(&meant))));
    }
    Ok(())
}

/// Only a range of whole numbers may leave its step out.
fn unit_step(from: &str, to: &str) -> Result<&'static str> {
    match [from, to].map(|end| Number::parse(end).and_then(Number::whole)) {
        [Some(_), Some(_)] => Ok("1"),
        _ => Err(Error::new("this range needs a step")
            .with_help("write FROM..TO:STEP, or { from = FROM, to = TO, step = STEP }")),
    }
}

fn too_many() -> Error {
    Error::new(format!("there are more values than the limit of {} points", limits::SWEEP_POINTS))
}

/// The values from one end to the other, both included, in the finest of the three units.
fn range(from: &str, to: &str, step: &str) -> Result<Vec<String>> {
    let (numbers, unit) = in_one_unit([units::split(from)?, units::split(to)?, units::split(step)?])?;
    let (numbers, divisor) =
        over_one_divisor(numbers).ok_or_else(|| Error::new("these fractions have too many digits"))?;
    let exponent = numbers.iter().map(|number| number.exponent).min().unwrap_or(0);
    let [Some(from), Some(to), Some(step)] = numbers.map(|number| number.shifted(-exponent).whole()) else {
        return Err(Error::new("the ends and the step are too far apart in size"));
    };
    if exponent.abs() > 40 {
        return Err(Error::new("these numbers are too large or too small"));
    }
    if step == 0 {
        return Err(Error::new("the step is zero"));
    }
    let steps = (to - from).abs() / step;
    if steps >= limits::SWEEP_POINTS as i128 {
        return Err(too_many());
    }
    let space = if matches!(unit.as_str(), "" | "%") { "" } else { " " };
    let value = |index| Number { decimal: Decimal::new(from + (to - from).signum() * step * index, exponent), divisor };
    Ok((0..=steps).map(|index| format!("{}{space}{unit}", value(index))).collect())
}

fn over_one_divisor(numbers: [Number; 3]) -> Option<([Decimal; 3], i128)> {
    let widen = |common: i128, next: &Number| match common % next.divisor {
        0 => Some(common),
        _ => common.checked_mul(next.divisor),
    };
    let common = numbers.iter().try_fold(1, widen)?;
    let [from, to, step] = numbers.map(|number| number.decimal.times(Decimal::new(common / number.divisor, 0)));
    Some(([from?, to?, step?], common))
}

fn in_one_unit(parts: [(Number, String); 3]) -> Result<([Number; 3], String)> {
    // One unit may stand for all three: `1..10 ms:1`.
    let named = parts.iter().map(|(_, unit)| unit.as_str()).find(|unit| !unit.is_empty()).unwrap_or_default();
    if parts.iter().all(|(_, unit)| unit.is_empty() || unit == named) {
        return Ok((parts.each_ref().map(|(number, _)| *number), named.to_owned()));
    }
    let convert = |dimension: Dimension| {
        let worth = |index: usize| dimension.worth(&parts[index].1).ok()??.ratio();
        let worths = [worth(0)?, worth(1)?, worth(2)?];
        let finest = (0..3).min_by_key(|index| worths[*index])?;
        let number = |index: usize| {
            let factor = Some(worths[index] / worths[finest]).filter(units::Exact::is_integer)?;
            parts[index].0.times(Decimal::new(factor.to_integer().try_into().ok()?, 0))
        };
        Some(([number(0)?, number(1)?, number(2)?], parts[finest].1.clone()))
    };
    Dimension::ALL.into_iter().find_map(convert).ok_or_else(|| {
        Error::new("the units of this range do not go together").with_help("give both ends and the step one unit")
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Draft;

    fn values(text: &str) -> Vec<String> {
        format!("key={text}").parse::<Axis>().unwrap().values
    }

    #[test]
    fn ranges_step_exactly() {
        assert_eq!(values("0.1..0.4:0.1"), ["0.1", "0.2", "0.3", "0.4"]);
        assert_eq!(values("3..1, 10"), ["3", "2", "1", "10"]);
        assert_eq!(values("0%..10% step 4%"), ["0%", "4%", "8%"]);
        assert_eq!(values("500 us..1.5 ms:0.5 ms"), ["500 us", "1000 us", "1500 us"]);
        assert_eq!(values("1..2 km:0.5"), ["1 km", "1.5 km", "2 km"]);
        assert_eq!(values("1/6..1/2:1/6"), ["1/6", "2/6", "3/6"]);
        assert_eq!(values("10^3..2*10^3:500, 1e-3"), ["1000", "1500", "2000", "1e-3"]);
    }

    #[test]
    fn commas_within_a_value_do_not_split_it() {
        assert_eq!(values("uniform(1 B, 2 B),64 B"), ["uniform(1 B, 2 B)", "64 B"]);
        assert_eq!(values(r#"[["a", "b"], "c"]"#), [r#"["a", "b"]"#, "c"]);
        assert_eq!(values("../a.csv,../b.csv"), ["../a.csv", "../b.csv"]);
    }

    #[test]
    fn ranges_without_an_end_or_a_meaning_are_refused() {
        let cases = [
            ("0..1:0", "step is zero"),
            ("0.1..0.9", "needs a step"),
            ("0..1:1e-9", "limit"),
            ("1 s..2 m:1 s", "units"),
            ("[]", "no values"),
        ];
        for (text, cause) in cases {
            assert!(format!("key={text}").parse::<Axis>().unwrap_err().message().contains(cause), "{text}");
        }
    }

    #[test]
    fn a_range_in_another_programs_spelling_is_shown_in_ours() {
        let cases = [
            ("0.1:0.9:0.2", "`0.1..0.9:0.2`"),
            ("0.1:0.2:0.9", "`0.1..0.9:0.2`"),
            ("1 ms:5 ms:500 us", "`1 ms..5 ms:500 us`"),
            ("2-12", "`2..12`"),
            ("0.1 to 0.9", "`0.1..0.9:STEP`"),
        ];
        for (text, meant) in cases {
            assert!(format!("key={text}").parse::<Axis>().unwrap_err().to_string().contains(meant), "{text}");
        }
    }

    #[test]
    fn a_sweep_table_keeps_its_order_with_or_without_quotes() {
        let text = "[sweep]\n'run.seed' = { from = 1, to = 2 }\ntraffic.t.from = ['a']\ntraffic.t.to = [{ a = 1 }]";
        let axes = Draft::parse(text).unwrap().axes().unwrap();
        let axes: Vec<_> = axes.iter().map(|axis| format!("{}: {}", axis.key, axis.values.join(" "))).collect();
        assert_eq!(axes, ["run.seed: 1 2", "traffic.t.from: a", "traffic.t.to: { a = 1 }"]);
    }
}
