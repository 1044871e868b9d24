//! What a suite has found.

use std::fmt;

/// A rule that a station breaks. It prints the trial, what went wrong, and the records that show it.
#[derive(Clone)]
pub struct Nonconformity {
    pub(super) rule: &'static str,
    pub(super) text: String,
}

impl Nonconformity {
    /// The name of an [invariant](crate::testkit::Rule), such as `backoff-range`; or else `backoff-draws`,
    /// `stripping`, or `runs` for a station that panics, spins, stalls or misuses its handle.
    pub fn rule(&self) -> &'static str {
        self.rule
    }
}

impl fmt::Display for Nonconformity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Nonconformity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Nonconformity {}
