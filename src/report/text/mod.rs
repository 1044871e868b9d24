//! The report as tables.

pub(crate) mod bridging;
pub(crate) mod faults;
pub(crate) mod format;
pub(crate) mod forwarded;
mod heading;
mod networks;
pub(crate) mod occupancy;
mod paths;
mod section;
mod studies;
mod table;
pub(crate) mod token_buses;

pub(crate) use table::Table;

use crate::Results;
use section::Report;

/// What the report shows, and how.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Lists every station, and every row of a long table.
    pub stations: bool,
    pub colour: bool,
}

/// The whole report but its warnings, which belong on standard error.
pub fn render(results: &Results, options: Options) -> String {
    let report = Report::new(results, options);
    let parts = [
        heading::heading(&report),
        networks::loads(&report),
        networks::delays(&report),
        occupancy::in_system(&report),
        occupancy::rings(&report),
        networks::collisions(&report),
        networks::drops(&report),
        token_buses::tables(&report),
        faults::table(&report),
        networks::observers(&report),
        networks::priorities(&report),
        bridging::outputs(&report),
        bridging::trees(&report),
        bridging::gateways(&report),
        paths::bridges(&report),
        paths::flows(&report),
        paths::traffic(&report),
        occupancy::burstiness(&report),
        paths::requests(&report),
        paths::addresses(&report),
        networks::stations(&report),
        studies::gains(&report),
        studies::stability(&report),
        studies::formulas(&report),
    ];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// The tables that `lansim run` prints.
impl std::fmt::Display for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&render(self, Options::default()))
    }
}
