//! `lansim schema`.

use super::Outcome;
use crate::{Error, Result};

/// Print a JSON Schema of model files, for editors
#[derive(clap::Args)]
pub struct Args {}

pub fn main(_args: Args) -> Result<Outcome> {
    Err(Error::new("`schema` is not built yet"))
}
