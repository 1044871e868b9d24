//! The invariants, `why`, the testkit and the example programs.

mod legal;
mod random_models;
