//! Exact results from a model.
