//! `lansim check`.

use super::Outcome;
use crate::{Error, Result};

/// Apply the protocol invariants to a log
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`check` is not built yet"))
}
