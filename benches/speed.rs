//! Benchmark.

fn main() {}
mod support;
