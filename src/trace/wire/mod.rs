//! What passes each station between records, worked out from the geometry and the faults.
//!
//! A run skips idle stations, so its records hold no token hop and no carrier edge. They are made
//! here one at a time, on demand: an idle token can make billions. Nor does a record say where a
//! signal was lost, which [`Hazards`] works out.

mod cable;
#[cfg(feature = "cli")]
mod carrier;
mod circuit;
#[cfg(feature = "cli")]
mod detail;
#[cfg(feature = "cli")]
mod follower;
pub mod free_tokens;
mod harm;
mod hazards;
#[cfg(feature = "cli")]
mod line_signals;
mod passage;
#[cfg(feature = "cli")]
mod token;

pub use cable::Cable;
#[cfg(feature = "cli")]
pub use circuit::Circuit;
#[cfg(feature = "cli")]
pub use detail::{Carried, Detail, Passing};
#[cfg(feature = "cli")]
pub use follower::Wire;
pub use harm::{Harm, LastingFaults, Phase, blame};
pub use hazards::{Hazards, Sent};
#[cfg(feature = "cli")]
pub use line_signals::{LineEdge, LineSignals, LineTurn};
