//! `lansim diff`.

use super::Outcome;
use crate::{Error, Result};

/// Find the first difference between two logs
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`diff` is not built yet"))
}
