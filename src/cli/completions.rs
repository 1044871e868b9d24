//! `lansim completions`.

use clap_complete::Shell;

use super::console;
use super::outcome::Outcome;
use crate::Result;

/// Print a script that completes lansim's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(lansim completions bash)
  lansim completions fish > ~/.config/fish/completions/lansim.fish")]
pub struct Args {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn main(args: Args, mut lansim: clap::Command) -> Result<Outcome> {
    // Through memory, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut lansim, "lansim", &mut script);
    console::print(String::from_utf8_lossy(&script)).map(|()| Outcome::Done)
}
