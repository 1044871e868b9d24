//! Logs: writing, reading, checking and explaining them.

pub mod check;
#[cfg(feature = "cli")]
pub(crate) mod export;
pub mod log;
pub(crate) mod pattern;
pub(crate) mod publish;
pub(crate) mod require;
pub(crate) mod tap;
pub(crate) mod text;
pub mod why;
pub(crate) mod wire;
