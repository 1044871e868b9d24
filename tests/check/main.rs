//! The invariants, `why`, the testkit and the example programs.

mod broken;
#[cfg(feature = "cli")]
mod commands;
mod damaged;
mod examples;
mod forgery;
mod legal;
mod once;
mod random_models;
mod testkit;
mod why;
