//! `lansim theory`.

use super::Outcome;
use crate::{Error, Result};

/// Give the exact results that a model has
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`theory` is not built yet"))
}
