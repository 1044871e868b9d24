//! The proof that the simulator is exact: hand-worked timelines, and seeded random models compared
//! to the picosecond with oracles in which every token, header and carrier edge visits every station.
//!
//! `LANSIM_CASES=100000 cargo test --test protocols` tries more random models than usual.

mod line;
mod merged_source;
mod oracle;
mod random;
mod reproducibility;
mod timelines;

use lansim::{Model, Record, Simulation};

fn model(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Steps a simulation to its end.
fn records_of(simulation: &mut Simulation) -> Vec<Record> {
    std::iter::from_fn(|| simulation.step().unwrap()).collect()
}
