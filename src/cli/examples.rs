//! `lansim examples`.

use super::Outcome;
use crate::{Error, Result};

/// List or print the shipped models
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`examples` is not built yet"))
}
