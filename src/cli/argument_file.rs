//! `lansim @FILE`, for more arguments than the system lets a command line hold.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::{Error, Result};

/// The process's arguments. `@FILE`, in place of the command, stands for the JSON list of strings in that file.
pub fn arguments() -> Result<Vec<OsString>> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if let Some(path) = arguments.get(1).and_then(|first| first.to_str()?.strip_prefix('@')).map(Path::new) {
        let text = fs::read(path).map_err(|cause| Error::io("read", path, &cause))?;
        let listed: Vec<String> = serde_json::from_slice(&text).map_err(|cause| {
            Error::new(format!("{} is no list of arguments: {cause}", path.display()))
                .with_help(r#"write them as JSON, such as ["run", "model.toml"]"#)
        })?;
        arguments.splice(1..2, listed.into_iter().map(OsString::from));
    }
    Ok(arguments)
}
