//! Which file a path leads to.

use std::io;
use std::path::{Path, PathBuf};

/// The folder that holds `path`, with no links or dots in its name.
pub(crate) fn real_folder(path: &Path) -> io::Result<PathBuf> {
    Path::new(".").join(path).parent().ok_or(io::ErrorKind::IsADirectory)?.canonicalize()
}

/// The file that writing to `path` would reach through any links, whether or not it exists yet.
pub(crate) fn real(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = real_folder(&path)?;
        match (path.read_link(), path.file_name()) {
            (Ok(target), _) => path = folder.join(target),
            (_, Some(name)) if !path.to_string_lossy().ends_with(std::path::is_separator) => {
                return Ok(folder.join(name));
            }
            _ => return Err(io::ErrorKind::IsADirectory.into()),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// Whether two paths lead to one file, or will once it is written. A device or a pipe is no file.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    match (one.metadata(), other.metadata()) {
        (Ok(found), _) if !found.is_file() => false,
        #[cfg(unix)]
        (Ok(one), Ok(other)) => {
            use std::os::unix::fs::MetadataExt;
            (one.dev(), one.ino()) == (other.dev(), other.ino())
        }
        _ => matches!((real(one), real(other)), (Ok(one), Ok(other)) if one == other),
    }
}
