//! Records for people: chosen, and put into words.

#[cfg(feature = "cli")]
mod filter;
mod lines;
mod names;

#[cfg(feature = "cli")]
pub use filter::Filter;
pub use lines::Lines;
pub use names::stations_named;

pub use crate::records::words::counted;
