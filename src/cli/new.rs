//! `lansim new`.

use super::Outcome;
use crate::{Error, Result};

/// Write a first model
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`new` is not built yet"))
}
