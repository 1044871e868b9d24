//! Model files, units and recorded traffic, as users meet them.

mod builder;
mod captures;
#[cfg(feature = "cli")]
mod commands;
mod damage;
mod files;
mod refusals;
mod settings;
mod support;
mod tables;
mod units;
