//! `lansim replay`.

use super::Outcome;
use crate::{Error, Result};

/// Run a log again and compare every record
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`replay` is not built yet"))
}
