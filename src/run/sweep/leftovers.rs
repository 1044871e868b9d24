//! The temporary files that a killed sweep or merge leaves in its folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use super::folder::PLOTS;
use crate::Result;

/// The least time for which a file must lie unchanged.
const GRACE: Duration = Duration::from_secs(2);

/// Does `work`, and then removes the temporary files that lay unchanged all the while.
///
/// Another process that began the same work earlier has by then added to its files, or finished
/// them. That holds on cluster file systems too, which may have no locks and clocks of their own.
pub fn clear_after<T>(folder: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (mut unchanged, start) = (temporaries(folder), Instant::now());
    let outcome = work();
    loop {
        unchanged.retain(|(path, was)| state(path) == Some(*was));
        if unchanged.is_empty() || start.elapsed() >= GRACE {
            break;
        }
        thread::sleep(GRACE / 100);
    }
    // One that cannot be removed does the results no harm.
    unchanged.iter().for_each(|(path, _)| drop(fs::remove_file(path)));
    outcome
}

type State = (u64, Option<SystemTime>);

fn state(path: &Path) -> Option<State> {
    let metadata = path.symlink_metadata().ok().filter(fs::Metadata::is_file)?;
    Some((metadata.len(), metadata.modified().ok()))
}

fn temporaries(folder: &Path) -> Vec<(PathBuf, State)> {
    let entries = [folder, &folder.join(PLOTS)].map(fs::read_dir).into_iter().flatten().flatten().flatten();
    let named = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_temporary));
    named.filter_map(|entry| Some((entry.path(), state(&entry.path())?))).collect()
}

/// Whether [`crate::output::write_whole`] gives such names.
fn is_temporary(name: &str) -> bool {
    name.strip_prefix(".lansim-").is_some_and(|rest| rest.len() == 6 && rest.chars().all(|c| c.is_ascii_alphanumeric()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output;

    #[test]
    fn a_file_that_is_being_written_is_seen_and_spared() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.csv");
        let written = output::write_whole(&path, |out| {
            assert_eq!(temporaries(folder.path()).len(), 1);
            clear_after(folder.path(), || {
                out.write_all(b"more").and_then(|()| out.flush()).unwrap();
                Ok(())
            })
        });
        written.unwrap();
        assert_eq!(fs::read(path).unwrap(), b"more");
    }
}
