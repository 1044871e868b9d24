//! M/M/1 by Lindley's recursion, with no events at all. Run: lindley PACKETS
use peers::*;
use std::hint::black_box;

fn main() {
    let n = arg(1);
    let (mut random, mut wait, mut total) = (rng(1), 0.0_f64, 0.0);
    let cpu = timed(|| {
        for _ in 0..n {
            total += wait;
            wait = (wait + (exp(&mut random, 1.0) - exp(&mut random, 0.9))).max(0.0);
        }
        black_box(total);
    });
    report_mm1(n, cpu, total);
}
