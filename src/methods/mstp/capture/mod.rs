//! A real trunk's capture, as something to judge and as the records of a log.

mod packets;
mod records;
mod survey;

pub use packets::Capture;
pub use survey::Survey;
