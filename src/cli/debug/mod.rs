//! `lansim debug`.

mod breakpoints;
mod command;
mod prompt;
mod session;
mod views;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use command::Command;
use prompt::Prompt;
use session::Session;

use super::console;
use super::model_args::ModelArgs;
use super::outcome::Outcome;
use crate::run::debugger::{Moment, Timeline};
use crate::run::replay::comparison::LogComparison;
use crate::run::replay::rerun::rerun;
use crate::trace::log::{Reader, is_log};
use crate::trace::text::Lines;
use crate::{Error, Model, Result, Simulation};

/// How many records are shown before a difference from the log.
const CONTEXT: usize = 4;

/// Step through a run, forwards and back
///
/// Type `help` at the prompt for the commands. They can also come from standard input, one a line.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lansim debug lan.jsonl.zst\n  \
                        printf 'break collision\\ncontinue\\ncauses\\n' | lansim debug lan.toml")]
pub struct Args {
    /// A log or a model file
    #[arg(value_name = "LOG|MODEL")]
    file: PathBuf,
    /// Change one key of a model, such as network.office.rate="16 Mb/s"
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Use this seed instead of a model's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Show times to the picosecond
    #[arg(long)]
    exact: bool,
}

pub fn main(args: Args) -> Result<Outcome> {
    let (exact, file) = (args.exact, args.file.clone());
    let (simulation, comparison) = open(args)?;
    simulation.warnings().iter().for_each(console::warn);
    let prompt = io::stdin().is_terminal().then(|| Prompt::new(&simulation)).transpose()?;
    if prompt.is_some() {
        let model = simulation.topology().model();
        console::print(format_args!("{}, seed {}. Type `help` for the commands.\n", model.name(), model.seed()))?;
    }
    let interrupt = console::catch_interrupt();
    let has_log = comparison.is_some();
    let start = |simulation: Simulation| {
        let lines = Lines::new(simulation.topology()).exact(exact).coloured(console::colour());
        Moment::start(simulation, lines)
    };
    let restart = |model| if has_log { rerun(&Reader::open(&file)?, model) } else { bare_run(&model) }.map(start);
    let mut session = Session::new(Timeline::new(start(simulation), comparison, interrupt), &restart);
    let outcome = match prompt {
        Some(prompt) => converse(&mut session, prompt, interrupt).map(|()| Outcome::Done)?,
        None => follow_script(&mut session, has_log, interrupt)?,
    };
    Ok(if session.has_differed { Outcome::CheckFailed } else { outcome })
}

fn open(Args { file, set, seed, .. }: Args) -> Result<(Simulation, Option<LogComparison>)> {
    if !is_log(&file) {
        let model = without_precision(ModelArgs { model: file, set, seed }.load()?);
        return Ok((bare_run(&model)?, None));
    }
    if !set.is_empty() || seed.is_some() {
        return Err(Error::new("a log fixes its model and seed").with_help("--set and --seed are for a model file"));
    }
    let log = Reader::open(&file)?;
    let mut model = log.topology().model().clone();
    if let Some(slice) = log.as_a_slice() {
        let simulation = rerun(&log, without_precision(model))?;
        let first = Reader::open(&file)?.next().transpose()?;
        let way = first.map_or(String::new(), |first| format!("; `goto {}` leads to its first record", first.seq()));
        console::note(format_args!("{slice}, and the debugger runs the whole model{way}"));
        return Ok((simulation, Some(LogComparison::new(log, CONTEXT, console::colour()))));
    }
    if model.run.precision.take().is_some() {
        // The log knows where that precision was reached.
        model.run.events = Some(Reader::open(&file)?.count() as u64);
    }
    Ok((rerun(&log, model)?, Some(LogComparison::new(log, CONTEXT, console::colour()))))
}

fn bare_run(model: &Model) -> Result<Simulation> {
    Simulation::builder(model).statistics(false).tracing(false).build()
}

/// Watching `precision` would put all the statistics into every snapshot.
fn without_precision(mut model: Model) -> Model {
    if model.run.precision.take().is_some() {
        console::note("the debugger keeps no statistics, so this run goes on past its `precision`");
    }
    model
}

fn converse(session: &mut Session, mut prompt: Prompt, interrupt: &AtomicBool) -> Result<()> {
    let mut last = None;
    while !console::reader_left()
        && let Some(line) = prompt.read()?
    {
        let command = if line.trim().is_empty() { Ok(last.take()) } else { Command::parse(&line) };
        last = command.as_ref().ok().cloned().flatten().filter(Command::repeats);
        let answer = match command {
            Ok(None) => continue,
            Ok(Some(Command::Quit)) => break,
            Ok(Some(command)) => session.execute(&command),
            Err(error) => Err(error),
        };
        interrupt.store(false, Ordering::Relaxed);
        match answer {
            Ok(text) => console::print(text)?,
            Err(error) => console::error(error),
        }
    }
    Ok(())
}

/// Echoes each command, so that the output reads as a session does. A mistake ends the script.
fn follow_script(session: &mut Session, has_log: bool, interrupt: &AtomicBool) -> Result<Outcome> {
    // With nobody reading, a later command may still decide the exit status, but the script may be endless.
    const MOST_UNREAD: u32 = 1000;
    let (mut outcome, mut unread) = (Outcome::Done, 0);
    for (number, line) in (1..).zip(io::stdin().lines()) {
        let place = |error: Error| error.at(format!("standard input, line {number}"));
        let line = line.map_err(|cause| place(Error::new(format!("cannot read a command: {cause}"))))?;
        let line = line.trim_start_matches('\u{feff}').trim();
        match Command::parse(line).map_err(place)? {
            None => continue,
            Some(Command::Quit) => break,
            Some(command) => {
                console::print(format_args!("(lansim) {line}\n"))?;
                console::print(session.execute(&command).map_err(place)?)?;
            }
        }
        if interrupt.swap(false, Ordering::Relaxed) {
            outcome = Outcome::Interrupted;
        }
        unread += u32::from(console::reader_left());
        if unread > 0 && (!has_log || session.has_differed || unread > MOST_UNREAD) {
            break;
        }
    }
    Ok(outcome)
}
