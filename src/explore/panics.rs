//! Catching panics without a word. A search meets the same one hundreds of times, and reports it once.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::station::runner::panic_message;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static LAST_PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// The work's result or its panic's message, and where the last panic within it was raised.
pub fn quietly<T>(work: impl FnOnce() -> T) -> (Result<T, String>, Option<String>) {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match IS_QUIET.get() {
            true => LAST_PLACE.set(panic.location().map(|place| format!("{}:{}", place.file(), place.line()))),
            false => usual(panic),
        }));
    });
    let was_quiet = IS_QUIET.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(was_quiet);
    (outcome.map_err(|panic| panic_message(&*panic).unwrap_or("it panicked").to_owned()), LAST_PLACE.take())
}
