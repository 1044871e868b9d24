//! The processes that run code on the public interface.

pub(crate) mod application;
pub(crate) mod station;
