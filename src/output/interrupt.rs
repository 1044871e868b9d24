//! Ctrl-C, which must leave no half-written file behind.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

pub(crate) const EXIT_STATUS: u8 = 130;

static IS_CAUGHT: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on Ctrl-C raises the returned flag, for the command to wind up. A second one kills.
pub(crate) fn catch() -> &'static AtomicBool {
    IS_CAUGHT.store(true, Ordering::Relaxed);
    // The handler may be there already. Without one, Ctrl-C just ends the process.
    let _ = ctrlc::set_handler(handle);
    &INTERRUPTED
}

/// The files to remove if Ctrl-C ends the process, which it cannot while the list is held.
pub(super) fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    static HANDLER: Once = Once::new();
    // A process that was told to ignore a signal, as by `nohup`, goes on doing so.
    HANDLER.call_once(|| drop(ctrlc::try_set_handler(handle)));
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn handle() {
    if !IS_CAUGHT.load(Ordering::Relaxed) || INTERRUPTED.swap(true, Ordering::Relaxed) {
        let temporaries = temporaries();
        // Those that were finished are gone from under these names.
        temporaries.iter().for_each(|path| drop(fs::remove_file(path)));
        std::process::exit(EXIT_STATUS.into());
    }
}
