//! `lansim validate`.

use super::Outcome;
use crate::{Error, Result};

/// Run the reference cases
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`validate` is not built yet"))
}
