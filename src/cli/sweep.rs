//! `lansim sweep`.

use super::Outcome;
use crate::{Error, Result};

/// Run a model over many settings
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`sweep` is not built yet"))
}
