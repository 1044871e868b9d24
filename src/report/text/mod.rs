//! Results as tables.
