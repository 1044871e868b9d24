//! `lansim show`.

use super::Outcome;
use crate::{Error, Result};

/// Print or convert a log
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`show` is not built yet"))
}
