//! A store-and-forward bridge. Its queues are its ports, which are ordinary station processes.

mod learner;
mod process;
mod processor;
mod table;
mod tree;

pub(crate) use process::Bridge;
