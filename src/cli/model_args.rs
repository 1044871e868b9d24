//! The arguments of every command that takes a model.

use std::path::PathBuf;

use crate::{Error, Model, Result};

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The model file
    pub model: PathBuf,
    /// Change one key of the model, such as network.office.rate="16 Mb/s"
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Use this seed instead of the model's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl ModelArgs {
    pub fn load(&self) -> Result<Model> {
        Err(Error::new("models cannot be read yet"))
    }
}
