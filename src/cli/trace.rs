//! `lansim trace`.

use super::Outcome;
use crate::{Error, Result};

/// Print each event of a run as it happens
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`trace` is not built yet"))
}
