//! `lansim debug`.

use super::Outcome;
use crate::{Error, Result};

/// Step through a run, forwards and back
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`debug` is not built yet"))
}
