//! Records for people: chosen, and put into words.

#[cfg(feature = "cli")]
mod filter;
mod lines;
mod names;
mod sentence;

#[cfg(feature = "cli")]
pub use filter::Filter;
pub use lines::Lines;
pub use names::{EVENTS, stations_named};
pub use sentence::{counted, sentence};
