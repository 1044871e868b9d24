//! The arguments of every command that takes a model.

use std::path::{Path, PathBuf};

use crate::model::suggest::shell_path;
use crate::model::{Draft, shipped};
use crate::{Error, Model, Result};

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The model file, or - for standard input
    pub model: PathBuf,
    /// Change one key of the model, such as network.office.rate="16 Mb/s"; KEY= removes it
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Use this seed instead of the model's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl ModelArgs {
    /// The model file with the settings applied, not yet checked.
    pub fn draft(&self) -> Result<Draft> {
        let mut draft = match self.model.to_str() {
            Some("-") => Draft::read(std::io::stdin(), "standard input")?,
            _ => Draft::load(&self.model).map_err(|error| self.with_hint(error))?,
        };
        self.set.iter().try_for_each(|setting| draft.apply(setting))?;
        if let Some(seed) = self.seed {
            draft.set("run.seed", &seed.to_string())?;
        }
        Ok(draft)
    }

    /// Adds what may have been meant by a name that is no file.
    fn with_hint(&self, error: Error) -> Error {
        if self.model.exists() && !self.model.is_dir() {
            return error;
        }
        let command = std::env::args_os().nth(1).unwrap_or_default();
        let (command, mut with_ending) = (command.to_string_lossy(), self.model.clone());
        with_ending.as_mut_os_string().push(".toml");
        let beside =
            with_ending.is_file().then(|| format!("did you mean `lansim {command} {}`?", shell_path(&with_ending)));
        match beside.or_else(|| shipped::hint_for_trace(&self.model)).or_else(|| shipped::hint(&self.model, &command)) {
            Some(hint) => error.with_help(hint),
            None => error,
        }
    }

    /// A path to whatever the model is read from, which may be a file behind standard input.
    pub fn input(&self) -> &Path {
        if self.model == Path::new("-") { Path::new("/dev/stdin") } else { &self.model }
    }

    pub fn load(&self) -> Result<Model> {
        self.draft()?.build()
    }
}
