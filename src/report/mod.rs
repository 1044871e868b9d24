//! Results as tables, JSON, CSV and pages.

#[cfg(feature = "cli")]
pub(crate) mod html;
#[cfg(feature = "cli")]
pub(crate) mod sweep;
pub(crate) mod text;
