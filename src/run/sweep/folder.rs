//! A study's folder, which holds one study and overwrites nothing else.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use super::Identity;
use crate::{Error, Result, output};

pub const CSV: &str = "results.csv";
pub const JSON: &str = "results.json";
pub const PAGE: &str = "report.html";
const PLOTS: &str = "plots";
/// Says whose folder it is.
const MARK: &str = "study.json";

/// Makes the folder this study's, unless it is another's or results would overwrite files in it.
pub fn claim(folder: &Path, identity: &Identity) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("create the folder", folder, &cause))?;
    let mark = folder.join(MARK);
    let text = match fs::read(&mark) {
        Ok(text) => text,
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            if let Some(name) =
                [CSV, JSON, PAGE, PLOTS].into_iter().find(|name| folder.join(name).symlink_metadata().is_ok())
            {
                return Err(in_the_way(&folder.join(name)));
            }
            return output::write_bytes(&mark, format!("{:#}\n", serde_json::json!(identity)).as_bytes());
        }
        Err(cause) => return Err(Error::io("read", &mark, &cause)),
    };
    let held = Identity::from_json(serde_json::from_slice(&text).unwrap_or_default(), &mark)?;
    require_same(identity, &held.ok_or_else(|| in_the_way(&mark))?, folder)
}

pub fn require_same(ours: &Identity, held: &Identity, place: &Path) -> Result<()> {
    ours.difference(held).map_or(Ok(()), |difference| {
        Err(Error::new(format!("{} holds another study: {difference}", place.display()))
            .with_help("give another folder to --out, or delete this one"))
    })
}

pub fn in_the_way(path: &Path) -> Error {
    Error::new(format!("{} is not from this study, and would be overwritten", path.display()))
        .with_help("give another folder to --out, or move it away")
}
