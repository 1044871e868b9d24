//! `lansim merge`.

use super::Outcome;
use crate::{Error, Result};

/// Join the shards of a sweep
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`merge` is not built yet"))
}
