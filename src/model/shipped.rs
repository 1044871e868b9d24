//! The example models and logs that ship inside lansim.

use std::path::Path;

use super::suggest::{self, quote};
use crate::{Error, Result};

/// Each file of `models/` and `traces/`: its path as the manual gives it, and its text.
pub const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

/// Each model's name, which is its path without `models/` and `.toml`, and its text.
pub fn models() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(|(path, text)| Some((path.strip_suffix(".toml")?.trim_start_matches("models/"), *text)))
}

/// The text of a shipped file, by its path. The folder may be left out, and so may a model's ending.
pub fn text(name: &str) -> Result<&'static str> {
    let is_named = |path: &str| {
        let paths = [path, path.split_once('/').map_or(path, |(_, within)| within)];
        paths.iter().flat_map(|path| [path, path.trim_end_matches(".toml")]).any(|it| it.eq_ignore_ascii_case(name))
    };
    let found = FILES.iter().copied().find(|(path, _)| is_named(path));
    found.map(|(_, text)| text).ok_or_else(|| {
        let help = match suggest::closest(name, models().map(|(name, _)| name)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`lansim examples` lists them".to_owned(),
        };
        Error::new(format!("there is no example {}", quote(name))).with_help(help)
    })
}

/// What to tell someone who asks for a file of the tutorials, and has not saved them.
pub fn hint_for_trace(path: &Path) -> Option<String> {
    let is_trace = FILES.iter().any(|(known, _)| known.starts_with("traces/") && path.ends_with(known));
    (is_trace && !path.exists()).then(|| "`lansim examples --out .` saves the tutorials' models and logs".to_owned())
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
