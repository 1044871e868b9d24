//! The command line: one file for each command.

mod argument_file;
mod check;
mod completions;
mod console;
mod debug;
mod diff;
mod escape;
mod examples;
mod explore;
mod jobs;
mod merge;
mod model_args;
mod new;
mod outcome;
mod output_name;
mod replay;
mod run;
mod schema;
mod show;
mod sweep;
mod theory;
mod trace;
mod usage;
mod validate;
mod view;
mod why;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// An exact, explainable and fast simulator of queues, token rings, Ethernets and bridges
#[derive(Parser)]
#[command(name = "lansim", version, arg_required_else_help = true)]
#[command(after_help = "Example:\n  lansim examples campus > campus.toml\n  lansim run campus.toml")]
enum Command {
    Run(run::Args),
    Trace(trace::Args),
    Show(show::Args),
    Replay(replay::Args),
    Diff(diff::Args),
    Check(check::Args),
    Explore(explore::Args),
    Why(why::Args),
    Debug(debug::Args),
    View(view::Args),
    Sweep(sweep::Args),
    Merge(merge::Args),
    Theory(theory::Args),
    Validate(validate::Args),
    New(new::Args),
    Examples(examples::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

/// The whole command line, as the process's arguments say. Call it from your own `main`, once you have
/// [registered](crate::station::register) your kinds.
pub fn main() -> ExitCode {
    let command = match argument_file::arguments().map(Command::try_parse_from) {
        Ok(Ok(command)) => command,
        Ok(Err(refusal)) => return usage::report(&refusal, &Command::command()),
        Err(error) => {
            console::error(&error);
            return ExitCode::from(2);
        }
    };
    let outcome = match command {
        Command::Run(args) => run::main(args),
        Command::Trace(args) => trace::main(args),
        Command::Show(args) => show::main(args),
        Command::Replay(args) => replay::main(args),
        Command::Diff(args) => diff::main(args),
        Command::Check(args) => check::main(args),
        Command::Explore(args) => explore::main(args),
        Command::Why(args) => why::main(args),
        Command::Debug(args) => debug::main(args),
        Command::View(args) => view::main(args),
        Command::Sweep(args) => sweep::main(args),
        Command::Merge(args) => merge::main(args),
        Command::Theory(args) => theory::main(args),
        Command::Validate(args) => validate::main(args),
        Command::New(args) => new::main(args),
        Command::Examples(args) => examples::main(args),
        Command::Schema(args) => schema::main(args),
        Command::Completions(args) => completions::main(args, Command::command()),
    };
    match outcome {
        Ok(outcome) => ExitCode::from(outcome as u8),
        Err(_) if console::was_cut_short() => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            ExitCode::from(2)
        }
    }
}
