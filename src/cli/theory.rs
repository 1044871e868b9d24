//! `lansim theory`.

use super::console;
use super::model_args::ModelArgs;
use super::outcome::Outcome;
use crate::Result;
use crate::report::text::{Table, format};
use crate::theory::{Prediction, Scope, Theory};

/// Print what formulas say of a model, without running it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lansim theory models/mm1.toml --set traffic.data.load=0.9")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Print every value as JSON, with times in seconds
    #[arg(long)]
    json: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let model = args.model.load()?;
    let theory = Theory::of(&model);
    if args.json {
        let all = serde_json::json!({ "format": 1, "model": model.name(), "values": theory.values, "unsolved": theory.unsolved, "in_system_pmf": theory.in_system_pmf });
        console::print(format_args!("{all:#}\n"))?;
    } else {
        console::print(as_text(&theory))?;
    }
    Ok(Outcome::Done)
}

fn as_text(theory: &Theory) -> String {
    let mut table =
        Table::new(["scope", "name", "figure", "value", "formula"]).left([0, 1, 2, 4]).bold(console::colour());
    let network = |value: &Prediction| value.name.rsplit_once('.').map(|(network, _)| network.to_owned());
    let alike = |a: &Prediction, b: &Prediction| {
        [a.scope, b.scope] == [Scope::Station; 2] && a.value == b.value && network(a) == network(b) && follows(a, b)
    };
    for run in theory.values.chunk_by(alike) {
        let Prediction { scope, name, metric, value, exact, formula } = &run[0];
        let name = match run {
            [_, .., last] => format!("{name}-{}", index(last).unwrap_or_default()),
            _ => name.clone(),
        };
        let (figure, value) = match metric.strip_suffix("_s").map(|time| (time, "")).or(metric.split_once("_s_")) {
            Some((time, part)) => (format!("{time} {part}").trim_end().to_owned(), format::time(*value)),
            None => (metric.clone(), format::number(*value)),
        };
        let (value, formula) = if *exact {
            (value, formula.clone())
        } else {
            (format!("≈ {value}"), format!("{formula} (approximate)"))
        };
        table.row([scope.name().into(), name, figure.replace('_', " "), value, formula]);
    }
    let reasons = theory.unsolved.iter().map(|gap| format!("No exact wait for {}: {}.\n", gap.network, gap.reason));
    let parts = [if table.is_empty() { String::new() } else { table.to_string() }, reasons.collect()];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// A station's number on its network.
fn index(station: &Prediction) -> Option<u32> {
    station.name.rsplit_once('.')?.1.parse().ok()
}

fn follows(a: &Prediction, b: &Prediction) -> bool {
    index(a).map(|index| index + 1) == index(b)
}
