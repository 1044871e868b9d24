//! The invariants, `why`, the testkit and the example programs.

mod broken;
#[cfg(feature = "cli")]
mod commands;
mod damaged;
mod examples;
mod forgery;
mod general_rules;
mod legal;
mod once;
#[path = "../common/own_stations.rs"]
mod own_stations;
mod random_models;
mod testkit;
mod why;
