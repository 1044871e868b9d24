//! Mistakes on the command line that the argument parser cannot explain by itself.

use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};

use super::console;
use crate::Error;
use crate::model::catalog::key_meant;
use crate::model::suggest::{quote, shell_word};

/// Prints the parser's refusal, or the help or version that was asked for.
pub fn report(refusal: &clap::Error, lansim: &clap::Command) -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    match key_as_argument(refusal, lansim, &words) {
        Some(error) => console::error(error),
        // The parser repeats arguments as they came.
        None if refusal.use_stderr() && console::arguments_steer() => {
            console::error(refusal.render().to_string().trim_start_matches("error: ").trim_end());
        }
        None => refusal.exit(),
    }
    ExitCode::from(2)
}

/// Explains `--frames 3000`, `--run.frames=3000`, `frames=3000` and the like.
fn key_as_argument(refusal: &clap::Error, lansim: &clap::Command, words: &[String]) -> Option<Error> {
    let unknown = refusal.get(ContextKind::InvalidArg).filter(|_| refusal.kind() == ErrorKind::UnknownArgument)?;
    let unknown = unknown.to_string();
    let name = unknown.split('=').next()?;
    let (key, example) = key_meant(name.trim_start_matches('-'))?;
    let at = words.iter().position(|word| word.split('=').next() == Some(name))?;
    let following = words.get(at + 1).map(String::as_str).filter(|word| !word.starts_with("--"));
    // The word after a switch is not its value.
    let following = following.filter(|word| example.parse::<bool>().is_err() || word.parse::<bool>().is_ok());
    let value = words[at].split_once('=').map(|(_, value)| value).or(following).unwrap_or(example);
    let setting = shell_word(&format!("{key}={value}"));

    let command = lansim.find_subcommand(words.first()?)?;
    let takes = |flag| command.get_arguments().any(|argument| argument.get_long() == Some(flag));
    let help = match command.get_name() {
        _ if takes("vary") && (value.contains("..") || value.contains(',') && !value.contains(['(', '[', '{'])) => {
            format!("write --vary {setting}")
        }
        _ if takes("set") => format!("write --set {setting}"),
        "new" => format!("change it in the file that `new` writes, or run that with --set {setting}"),
        _ => return None,
    };
    let help = match refusal.get(ContextKind::SuggestedArg) {
        Some(flag) => format!("{help}; or did you mean {flag}?"),
        None => help,
    };
    let fault = format!("{} is no option of `lansim {}`, but a key of the model", quote(name), command.get_name());
    Some(Error::new(fault).with_help(help))
}
