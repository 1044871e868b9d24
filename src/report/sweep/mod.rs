//! A sweep's tidy table and JSON.
