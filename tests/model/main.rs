//! Model files, units and recorded traffic, as users meet them.

mod broadcasts;
mod builder;
mod captures;
mod columns;
#[cfg(feature = "cli")]
mod commands;
mod damage;
mod distributions;
mod faults;
mod files;
mod packing;
mod refusals;
mod settings;
mod support;
mod tables;
mod units;
#[cfg(feature = "xlsx")]
mod workbooks;
