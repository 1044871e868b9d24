//! The protocol invariants.
