//! Bringing a model's faults about. One process keeps their times, and tells media and stations what has changed.

pub(crate) mod clock;
pub(crate) mod injector;
pub(crate) mod strike;
