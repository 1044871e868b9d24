//! `lansim examples`.

use std::fs;
use std::path::{Path, PathBuf};

use super::console;
use super::outcome::Outcome;
use crate::model::suggest::shell_path;
use crate::model::{Draft, shipped};
use crate::{Error, Result};

/// List the example models, print one, or save them all
#[derive(clap::Args)]
#[command(after_help = "Example:
  lansim examples campus > campus.toml
  lansim run campus.toml
  lansim examples --out .")]
pub struct Args {
    /// The model to print, or a log or table that goes with one
    name: Option<String>,
    /// Save models/ and traces/, which the manual uses, in this folder. No file is replaced
    #[arg(short, long, value_name = "DIR", conflicts_with = "name")]
    out: Option<PathBuf>,
}

pub fn main(args: Args) -> Result<Outcome> {
    if let Some(folder) = args.out {
        return save(&folder).map(|()| Outcome::Done);
    }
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

fn save(folder: &Path) -> Result<()> {
    let mut saved = 0;
    for (name, text) in shipped::FILES {
        let path = folder.join(name);
        if !path.exists() {
            let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, text));
            written.map_err(|error| Error::io("write", &path, &error))?;
            saved += 1;
        } else if fs::read(&path).ok().as_deref() != Some(text.as_bytes()) {
            console::note(format!("{} differs from the example, and is kept", shell_path(&path)));
        }
    }
    let [models, traces] = ["models", "traces"].map(|name| shell_path(&folder.join(name)));
    console::print(format!("saved {saved} new files in {models} and {traces}\n"))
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
