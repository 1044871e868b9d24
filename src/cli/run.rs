//! `lansim run`.

use super::Outcome;
use crate::{Error, Result};

/// Simulate a model and report
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`run` is not built yet"))
}
