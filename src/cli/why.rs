//! `lansim why`.

use super::Outcome;
use crate::{Error, Result};

/// Tell why a frame was late or lost
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`why` is not built yet"))
}
