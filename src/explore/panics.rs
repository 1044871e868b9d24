//! Catching panics without a word. A search meets the same one hundreds of times, and reports it once.

use std::backtrace::Backtrace;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::station::runner::panic_message;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static LAST_PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
    /// `Some` while they are wanted, since finding them is slow.
    static CALLERS: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

const MOST_CALLERS: usize = 8;

/// The work's result, and the functions of the user's that its last quiet panic came through, innermost first.
/// A panic's own place is often deep in a library.
pub fn with_callers<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    CALLERS.set(Some(Vec::new()));
    (work(), CALLERS.take().unwrap_or_default())
}

fn callers() -> Vec<String> {
    let trace = Backtrace::force_capture().to_string();
    let numbered =
        trace.lines().filter_map(|line| line.trim().split_once(": ")).filter(|it| it.0.parse::<u32>().is_ok());
    let is_of = |name: &str, crates: &[&str]| crates.iter().any(|it| name.trim_start_matches('<').starts_with(it));
    let is_standard = |name: &&str| is_of(name, &["std", "core", "alloc", "__rust"]);
    // The hook's own frames come first, and then the standard library's.
    let below_hook = numbered.map(|(_, name)| name).skip_while(|name| !name.contains("panicking::"));
    let own = below_hook.filter(|name| !is_standard(name)).take_while(|name| !is_of(name, &["lansim::"]));
    own.take(MOST_CALLERS).map(str::to_owned).collect()
}

/// The work's result or its panic's message, and where the last panic within it was raised.
pub fn quietly<T>(work: impl FnOnce() -> T) -> (Result<T, String>, Option<String>) {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match IS_QUIET.get() {
            true => {
                LAST_PLACE.set(panic.location().map(|place| format!("{}:{}", place.file(), place.line())));
                CALLERS.with_borrow_mut(|wanted| wanted.iter_mut().for_each(|wanted| *wanted = callers()));
            }
            false => usual(panic),
        }));
    });
    let was_quiet = IS_QUIET.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(was_quiet);
    (outcome.map_err(|panic| panic_message(&*panic).unwrap_or("it panicked").to_owned()), LAST_PLACE.take())
}
