//! The invariants, `why`, the testkit and the example programs.

mod bridging;
mod broken;
mod broken_faults;
#[cfg(feature = "cli")]
mod commands;
mod damaged;
mod examples;
mod forgery;
mod general_rules;
mod legal;
mod legal_faults;
mod once;
#[path = "../common/own_stations.rs"]
mod own_stations;
mod random_faults;
mod random_models;
mod testkit;
mod why;
