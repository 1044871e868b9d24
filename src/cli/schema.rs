//! `lansim schema`.

use super::console;
use super::outcome::Outcome;
use crate::Result;

/// Print a JSON Schema of model files, for editors
#[derive(clap::Args)]
#[command(after_help = "Example:
  lansim schema > lansim.schema.json
Editors built on Taplo then check and complete a model that begins with this line:
  #:schema ./lansim.schema.json")]
pub struct Args {}

pub fn main(_: Args) -> Result<Outcome> {
    console::print(format_args!("{:#}\n", crate::model::schema::schema())).map(|()| Outcome::Done)
}
