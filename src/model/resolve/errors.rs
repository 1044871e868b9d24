//! A network's `bit_error_rate` and `error_bursts`.

use super::section::Section;
use crate::model::fault::{BitErrors, Bursts};
use crate::model::rate::Rate;
use crate::model::suggest::quote;
use crate::model::{keys, units};
use crate::{Error, Result};

/// `None` if no bit can be wrong.
pub fn bit_errors(section: &Section, rate: Rate) -> Result<Option<BitErrors>> {
    let errors =
        BitErrors { rate: section.optional("bit_error_rate", chance)?.unwrap_or(0.0), bursts: bursts(section, rate)? };
    Ok(Some(errors).filter(|errors| errors.rate > 0.0 || errors.bursts.is_some_and(|bursts| bursts.rate > 0.0)))
}

fn bursts(section: &Section, rate: Rate) -> Result<Option<Bursts>> {
    let Some(table) = section.get("error_bursts") else { return Ok(None) };
    let entries = section.entries("error_bursts", keys::BURSTS, |_| None)?;
    let entry = |index: usize| {
        let missing = || {
            let help = r#"write, for example, { good = "1 s", bad = "1 ms", bit_error_rate = 0.01 }"#;
            table.error(Error::new(format!("`{}` is missing", keys::BURSTS[index])).with_help(help))
        };
        entries.iter().find(|(place, _)| *place == index).map(|(_, field)| field).ok_or_else(missing)
    };
    let spell = |text: &str| match units::delay(text, rate)? {
        mean if mean < rate.time_of(1) || mean.is_zero() => {
            Err(Error::new(format!("spells of {mean} are shorter than a bit")).with_help("use `bit_error_rate` alone"))
        }
        mean => Ok(mean),
    };
    Ok(Some(Bursts { good: entry(0)?.read(spell)?, bad: entry(1)?.read(spell)?, rate: entry(2)?.read(chance)? }))
}

fn chance(text: &str) -> Result<f64> {
    Some(units::fraction(text)?).filter(|chance| *chance <= 1.0).ok_or_else(|| {
        Error::new(format!("{} is not a chance from 0 to 1", quote(text))).with_help("write, for example, 1e-6")
    })
}
