//! `lansim new`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use dialoguer::{Confirm, Input};

use super::escape::escaped;
use super::outcome::Outcome;
use super::{console, output_name};
use crate::model::paths::is_same_file;
use crate::model::starter::{Starter, kinds_in_words};
use crate::model::suggest::shell_path;
use crate::{Error, Result, output};

/// Write a first model, from a few questions or from flags
#[derive(clap::Args)]
#[command(after_help = "On a terminal it asks for whatever the flags leave open. Elsewhere those take their defaults.

Examples:
  lansim new
  lansim new ring.toml --kind token-ring --stations 50 --load 0.5 --yes
  lansim new office.toml --traffic office.pcap --yes")]
pub struct Args {
    /// The file to write, or - for standard output
    #[arg(default_value = "model.toml")]
    file: PathBuf,
    #[arg(long, help = format!("{} [default: {}]", kinds_in_words(), Starter::default().default_of("kind").unwrap_or_default()))]
    kind: Option<String>,
    /// How many stations [default: 20]
    #[arg(long, value_name = "N")]
    stations: Option<String>,
    /// The bit rate [default: 10 Mb/s; on a ring, 4 Mb/s]
    #[arg(long)]
    rate: Option<String>,
    /// The cable's length [default: 1 km]
    #[arg(long)]
    length: Option<String>,
    /// A capture or a table to play, instead of random traffic
    #[arg(long, value_name = "FILE", conflicts_with_all = ["load", "size"])]
    traffic: Option<String>,
    /// The offered load, as a share of the rate: 0.5 or 50% [default: 0.3]
    #[arg(long)]
    load: Option<String>,
    /// The size of frames, or its distribution, such as "exponential(500 B)"
    #[arg(long)]
    size: Option<String>,
    /// Ask nothing, and take the defaults
    #[arg(short, long)]
    yes: bool,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

type Answer = fn(&mut Starter) -> &mut Option<String>;

const QUESTIONS: [(&str, &str, Answer); 7] = [
    ("kind", "Kind of network", |starter| &mut starter.kind),
    ("stations", "Stations", |starter| &mut starter.stations),
    ("rate", "Bit rate", |starter| &mut starter.rate),
    ("length", "Length of the cable", |starter| &mut starter.length),
    ("traffic", "A capture or table to play, or nothing for random traffic", |starter| &mut starter.traffic),
    ("load", "Offered load, as a share of the rate", |starter| &mut starter.load),
    ("size", "Size of frames", |starter| &mut starter.size),
];

pub fn main(args: Args) -> Result<Outcome> {
    let Args { file, kind, stations, rate, length, traffic, load, size, yes, force } = args;
    let asks = !yes && io::stdin().is_terminal() && io::stderr().is_terminal();
    let to_stdout = output_name::is_stdout(&file);
    output_name::require_plain(&file)?;
    if !to_stdout {
        output::refuse_protected(&file)?;
    }
    if !to_stdout && !force {
        check_free(&file, asks)?;
    }
    let mut starter = Starter { path: file.clone(), kind, stations, rate, length, traffic, load, size };
    let mut text = checked(&starter)?;
    if asks {
        interview(&mut starter)?;
        text = checked(&starter)?;
    }
    starter.warning().into_iter().for_each(console::warn);
    if to_stdout {
        return console::print(text).map(|()| Outcome::Done);
    }
    output::write_bytes(&file, text.as_bytes())?;
    console::note(format!("wrote {}; simulate it with `lansim run {}`", file.display(), shell_path(&file)));
    Ok(Outcome::Done)
}

fn check_free(file: &Path, asks: bool) -> Result<()> {
    let confirm = || {
        Confirm::new()
            .with_prompt(escaped(&format!("Replace {}?", file.display()), false))
            .default(false)
            .wait_for_newline(true)
            .interact()
    };
    if file.symlink_metadata().is_err() || (asks && confirm().map_err(no_answer)?) {
        return Ok(());
    }
    Err(Error::new(format!("{} exists already", file.display()))
        .with_help("name another file, or replace it with --force"))
}

fn checked(starter: &Starter) -> Result<String> {
    if starter.traffic.as_ref().is_some_and(|traffic| is_same_file(traffic.as_ref(), &starter.path)) {
        return Err(
            Error::new("the model would replace its own traffic file").with_help("name another file for the model")
        );
    }
    starter.checked_text()
}

/// Asks for each value that applies and is still open, until the model builds with the answer.
fn interview(starter: &mut Starter) -> Result<()> {
    for (key, question, answer) in QUESTIONS {
        let default = match key {
            "traffic" => (starter.load.is_none() && starter.size.is_none()).then_some(""),
            _ => starter.default_of(key),
        };
        let (Some(default), None) = (default, answer(starter)) else { continue };
        let question = if key == "kind" { format!("{question}: {}", kinds_in_words()) } else { question.to_owned() };
        loop {
            let input = Input::<String>::new().with_prompt(&question).default(default.to_owned());
            let given = input.show_default(!default.is_empty()).interact().map_err(no_answer)?;
            // A path that is dragged onto a terminal comes in quotes.
            let given = given.trim().trim_matches(['"', '\'']);
            *answer(starter) = (!given.is_empty()).then(|| given.to_owned());
            match checked(starter) {
                Ok(_) => break,
                Err(error) => console::error(error),
            }
        }
    }
    Ok(())
}

fn no_answer(cause: dialoguer::Error) -> Error {
    Error::new(format!("cannot read the answer: {cause}")).with_help("give flags and --yes instead")
}
