//! Helpers for protocol tests.
