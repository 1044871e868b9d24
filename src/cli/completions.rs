//! `lansim completions`.

use super::Outcome;
use crate::{Error, Result};

/// Print a shell's completion script
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`completions` is not built yet"))
}
