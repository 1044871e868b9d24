//! Replications, and runs that choose their own length.
