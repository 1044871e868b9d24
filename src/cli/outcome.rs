//! How a command ends.

/// How a command that could do its work ended. An error is exit status 2.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done = 0,
    /// A divergence, a difference or a violation was found.
    CheckFailed = 1,
    /// Stopped by Ctrl-C, with what was done so far written out.
    Interrupted = crate::output::interrupt::EXIT_STATUS as isize,
}
