//! The report as tables.

pub(crate) mod format;
mod table;

pub(crate) use table::Table;

use crate::Results;

/// What the report shows, and how.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Lists every station, and every row of a long table.
    pub stations: bool,
    pub colour: bool,
}

/// The whole report but its warnings, which belong on standard error.
pub fn render(results: &Results, _options: Options) -> String {
    results.to_json()
}
