//! `lansim view`.

use super::Outcome;
use crate::{Error, Result};

/// Draw a log as an interactive space-time diagram
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`view` is not built yet"))
}
