//! ALOHA's throughput, with no retries so that all attempts are the arrivals.

use super::check::plain;
use super::{Case, STRICT, Settings};

const ALOHA: &str = r#"
    run.frames = 60_000
    network.lan = { kind = "aloha", rate = "1 Mb/s", attempt_limit = 1 }
    traffic.data.size = "1000 bit"
"#;

fn case(
    name: String,
    source: &'static str,
    (stations, load): (u32, f64),
    [slot, arrivals]: [&'static str; 2],
    expected: f64,
) -> Case {
    Case::new(name, source, move |runner| {
        let settings: &Settings = &[
            ("network.lan.stations", &stations),
            ("network.lan.slot", &slot),
            ("traffic.data.load", &load),
            ("traffic.data.arrivals", &arrivals),
            STRICT,
        ];
        Ok(vec![plain("throughput", runner.run(ALOHA, settings)?.networks["lan"].throughput).in_interval(expected)])
    })
}

pub fn cases() -> Vec<Case> {
    // So many stations stand for infinitely many, to a twentieth of the interval.
    const MANY: u32 = 2000;
    let mut cases = Vec::new();
    for (load, pure, slotted) in
        [(0.25, 0.151633, 0.194700), (0.5, 0.183940, 0.303265), (1.0, 0.135335, 0.367879), (2.0, 0.036631, 0.270671)]
    {
        cases.push(case(format!("pure, G = {load}"), "G e^(-2G)", (MANY, load), ["none", "poisson"], pure));
        cases.push(case(format!("slotted, G = {load}"), "G e^(-G)", (MANY, load), ["1 ms", "poisson"], slotted));
    }
    for (stations, greatest) in [(2, 0.5), (5, 0.4096), (10, 0.387420), (50, 0.371602)] {
        let name = format!("slotted, {stations} stations, q = 1/N");
        cases.push(case(name, "(1 - 1/N)^(N-1)", (stations, 1.0), ["1 ms", "bernoulli(1 ms)"], greatest));
    }
    cases
}
