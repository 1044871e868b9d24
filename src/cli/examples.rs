//! `lansim examples`.

use super::console;
use super::outcome::Outcome;
use crate::Result;
use crate::model::suggest::shell_path;
use crate::model::{Draft, shipped};

/// List the example models, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:
  lansim examples campus > campus.toml
  lansim run campus.toml")]
pub struct Args {
    /// The model to print, or a table that a model reads
    name: Option<String>,
}

pub fn main(args: Args) -> Result<Outcome> {
    let Some(name) = args.name else { return console::print(list()).map(|()| Outcome::Done) };
    let text = shipped::text(&name)?;
    console::print(text)?;
    if let Ok(model) = Draft::parse(text).and_then(|draft| draft.build()) {
        for file in model.traffic_files().map(shell_path) {
            console::note(format!("this model reads {file}; save it alongside with `lansim examples {file} > {file}`"));
        }
    }
    Ok(Outcome::Done)
}

/// Each name, beside the comment that opens its model.
fn list() -> String {
    let width = shipped::models().map(|(name, _)| name.len()).max().unwrap_or(0);
    let line = |(name, text): (&str, &str)| {
        let summary = text.lines().next().and_then(|line| line.strip_prefix('#')).unwrap_or_default();
        format!("{name:width$}  {}\n", summary.trim())
    };
    shipped::models().map(line).collect()
}
