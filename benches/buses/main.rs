//! What MS/TP and 10BASE-T1S cost. `cargo bench --bench buses`

mod mstp;
mod plca;
#[path = "../support/mod.rs"]
mod support;
#[path = "../support/workloads.rs"]
mod workloads;

fn main() {
    mstp::measure();
    plca::measure();
}
