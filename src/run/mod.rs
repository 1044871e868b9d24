//! One run, and the studies that are made of many.

pub(crate) mod debugger;
pub(crate) mod replay;
pub mod study;
pub mod sweep;
pub(crate) mod validate;
