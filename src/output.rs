//! Writing a user's file whole or not at all.

#[cfg(feature = "cli")]
pub(crate) mod interrupt;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::model::paths;
use crate::{Error, Result};

/// Writes `path` through a temporary file beside it, so that a failure or Ctrl-C leaves what was there.
/// A device or a pipe is written in place.
pub(crate) fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let failed = |cause: io::Error| Error::io("write", path, &cause);
    let write = |file: &File| {
        let mut out = BufWriter::new(file);
        fill(&mut out)?;
        out.flush().map_err(failed)
    };
    refuse_protected(path)?;
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return write(&File::create(path).map_err(failed)?);
    }
    let (temporary, target) = stand_in(path).map_err(failed)?;
    write(temporary.as_file())?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions()).map_err(failed)?;
    }
    temporary.persist(target).map(drop).map_err(|refusal| failed(refusal.error))
}

/// Writes bytes that are already in memory, as [`write_whole`] does.
pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_whole(path, |out| out.write_all(bytes).map_err(|cause| Error::io("write", path, &cause)))
}

/// Fails now if [`write_whole`] is bound to fail later, and changes nothing.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    refuse_protected(path)?;
    let tried = match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(metadata) if !metadata.is_file() => Ok(()),
        _ => stand_in(path).map(drop),
    };
    tried.map_err(|cause| Error::io("write", path, &cause))
}

/// Renaming over a file needs no right to write it, and the superuser needs none at all.
pub(crate) fn refuse_protected(path: &Path) -> Result<()> {
    let Some(metadata) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else { return Ok(()) };
    #[cfg(unix)]
    let is_marked = std::os::unix::fs::MetadataExt::mode(&metadata) & 0o200 == 0;
    #[cfg(not(unix))]
    let is_marked = metadata.permissions().readonly();
    let is_denied = |cause: io::Error| cause.kind() == io::ErrorKind::PermissionDenied;
    if !is_marked && !File::options().write(true).open(path).is_err_and(is_denied) {
        return Ok(());
    }
    Err(Error::new(format!("cannot write {}: it is write-protected", path.display()))
        .with_help("give the output another name, or make the file writable"))
}

/// A new file beside the one that `path` leads to, through any link, and that file's own path.
fn stand_in(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = paths::real(path)?;
    let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
    #[cfg(feature = "cli")]
    let mut temporaries = interrupt::temporaries();
    // Opened as any new file is, so that it gets the usual permissions.
    let temporary = tempfile::Builder::new().prefix(".lansim-").make_in(folder, |name| File::create_new(name))?;
    #[cfg(feature = "cli")]
    temporaries.push(temporary.path().to_owned());
    Ok((temporary, target))
}
