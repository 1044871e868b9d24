//! A study's folder, which holds one study and overwrites nothing else.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use super::{Identity, leftovers};
use crate::{Error, Result, output};

pub const CSV: &str = "results.csv";
pub const JSON: &str = "results.json";
pub const PAGE: &str = "report.html";
pub const PLOTS: &str = "plots";
/// Says whose folder it is.
const MARK: &str = "study.json";

/// Makes the folder this study's, if [`is_claimed`] has no objection.
pub fn claim(folder: &Path, identity: &Identity) -> Result<()> {
    if is_claimed(folder, identity)? {
        return Ok(());
    }
    fs::create_dir_all(folder).map_err(|cause| Error::io("create the folder", folder, &cause))?;
    let text = format!("{:#}\n", serde_json::json!(identity));
    let written = leftovers::clear_after(folder, || output::write_bytes(&folder.join(MARK), text.as_bytes()));
    // Shards that start together all write it, and Windows and SMB mounts will not replace an open file.
    written.or_else(|error| if is_claimed(folder, identity)? { Ok(()) } else { Err(error) })
}

/// Whether the folder is this study's already. It is an error if it is another's, or if results
/// would overwrite files in it.
pub fn is_claimed(folder: &Path, identity: &Identity) -> Result<bool> {
    let mark = folder.join(MARK);
    let text = match fs::read(&mark) {
        Ok(text) => text,
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            let mut outputs = [CSV, JSON, PAGE, PLOTS].map(|name| folder.join(name)).into_iter();
            return outputs
                .find(|path| path.symlink_metadata().is_ok())
                .map_or(Ok(false), |path| Err(in_the_way(&path)));
        }
        Err(cause) => return Err(Error::io("use the folder", folder, &cause)),
    };
    let held = Identity::from_json(serde_json::from_slice(&text).unwrap_or_default(), &mark)?;
    require_same(identity, &held.ok_or_else(|| in_the_way(&mark))?, folder).map(|()| true)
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
