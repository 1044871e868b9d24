//! Records for people: chosen, and put into words.

mod filter;
mod lines;
mod sentence;

pub use filter::{EVENTS, Filter, stations_named};
pub use lines::Lines;
pub use sentence::{counted, sentence};
