//! Stepping a run forwards and back.
