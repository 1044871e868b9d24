//! Self-contained pages and plots.

mod graph;
mod page;
mod plot;
mod run;
mod sweep;
pub(crate) mod view;

pub(crate) use run::run_page;
pub(crate) use sweep::sweep_files;
