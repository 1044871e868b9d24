//! An exact, explainable and fast simulator of local networks: queues, token rings, CSMA/CD
//! Ethernet, ALOHA, your own stations, and the bridges between them.
//!
//! A [`Model`] comes from a file, from text or from [`Model::builder`]. A [`Simulation`] runs it,
//! one [`Record`] at a time or to the end, and gives [`Results`].
//!
//! ```
//! use lansim::{Event, Model, Simulation};
//!
//! let model: Model = r#"
//!     run.frames = 20_000
//!     network.lan = { kind = "csma-cd", stations = 20 }
//!     traffic.data = { load = 0.3, size = "500 B" }
//! "#.parse()?;
//! let mut simulation = Simulation::new(&model)?;
//!
//! // Stop at the first collision, and keep a snapshot.
//! let collision = simulation.run_until_record(|record| matches!(record.event(), Event::Collision { .. }))?;
//! let station = simulation.topology().station_name(collision.unwrap().entity());
//! println!("{station} collides at {}", simulation.now());
//! let mut snapshot = simulation.clone();
//!
//! simulation.run()?;
//! println!("{}", simulation.results());
//!
//! // However a run is driven, it is the same run.
//! while snapshot.step()?.is_some() {}
//! assert_eq!(snapshot.fingerprint(), simulation.fingerprint());
//! # Ok::<(), lansim::Error>(())
//! ```
//!
//! Time is whole picoseconds. Events are ordered by time, then by a phase that settles the
//! protocols' ties, then by the order in which they were scheduled; see [`kernel`].
//!
//! | to | use |
//! |---|---|
//! | test protocol logic | [`testkit`] |
//! | find the smallest case that breaks it | [`explore`] |
//! | run your own stations and applications | [`station`] |
//! | vary our stations' decisions, or plug in sources | [`net`], [`Simulation::builder`] |
//! | run replications on all cores | [`run::study`] |
//! | write, read, check or explain logs | [`trace`] |
//! | get exact results | [`theory`] |
//!
//! The default feature `cli` builds the command line. Turn it off for a lighter library.

// clippy.toml says why.
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
pub mod explore;
mod input;
pub mod kernel;
mod methods;
pub mod model;
pub mod net;
mod output;
mod records;
mod report;
pub mod run;
pub mod station;
pub mod stats;
pub mod testkit;
pub mod theory;
pub mod trace;

#[cfg(feature = "cli")]
#[doc(inline)]
pub use cli::main;
pub use error::{Error, Result};
pub use kernel::{Duration, Time};
pub use model::Model;
pub use net::{Event, Record};
pub use run::Simulation;
pub use stats::Results;

/// The manual's Rust examples.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/explore.md")]
    struct Explore;
    #[doc = include_str!("../docs/faults.md")]
    struct Faults;
    #[doc = include_str!("../docs/stations.md")]
    struct Stations;
    #[doc = include_str!("../docs/tutorial-station.md")]
    struct FirstStation;
    #[doc = include_str!("../docs/tutorial-testing.md")]
    struct Testing;
}
