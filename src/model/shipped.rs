//! The example models that ship inside lansim.

use std::path::Path;

use super::suggest::{self, quote};
use crate::{Error, Result};

/// Each model and table of `models/`: its path there, and its text.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

/// Each model's name, which is its path without `.toml`, and its text.
pub fn models() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(|(path, text)| Some((path.strip_suffix(".toml")?, *text)))
}

/// The text of a model, by its name, or of any shipped file, by its path.
pub fn text(name: &str) -> Result<&'static str> {
    let name = name.trim_start_matches("models/");
    let found = models().chain(FILES.iter().copied()).find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|(_, text)| text).ok_or_else(|| {
        let help = match suggest::closest(name, models().map(|(name, _)| name)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`lansim examples` lists them".to_owned(),
        };
        Error::new(format!("there is no example {}", quote(name))).with_help(help)
    })
}

/// What to tell someone who gives `command` a model that is no file, if an example has that name or nearly so.
pub fn hint(path: &Path, command: &str) -> Option<String> {
    let stem = path.file_name()?.to_str()?.trim_end_matches(".toml");
    let name = suggest::closest(stem, models().map(|(name, _)| name))?;
    let file = format!("{}.toml", name.rsplit('/').next()?);
    // Saving the example would replace that file.
    if Path::new(&file).exists() {
        return Some(format!("did you mean `lansim {command} {file}`? `lansim examples {name}` prints the example"));
    }
    Some(format!(
        "there is an example `{name}`: save it with `lansim examples {name} > {file}`, then `lansim {command} {file}`"
    ))
}
