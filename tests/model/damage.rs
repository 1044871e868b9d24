//! Damaged input gets an error or a result: never a panic or a hang.

use lansim::model::Draft;
use lansim::{Duration, Model, Result, Simulation};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::captures::{Order, header};
use crate::support::{PLAYER, with_files};

const MODEL: &str = r#"name = "all"
[run]
frames = 50
warmup = "10%"
confidence = "90%"
[network.a]
kind = "csma-cd"
stations = 3
placement = ["0 m", "5 m", "1 km"]
persistence = 0.5
[network.b]
kind = "ring-bus"
rate = "4 Mb/s"
stations = 2
priorities = 2
service = "timed(900 bit)"
[network.c]
kind = "queue"
rate = "1e6 b/s"
capacity = 5
[bridge.x]
between = ["a", "b"]
at = ["1 m", "auto"]
priority = "keep"
[bridge.y]
between = ["b", "c"]
[[route]]
path = ["a", "b", "c"]
[traffic.t]
from = ["a.0-1", "b"]
to = { a = 1, "c.0" = 0.5 }
load = 0.2
size = "pmf(64 B: 0.5, 2 kB: 0.5)"
batch = "uniform(1, 3)"
[traffic.u]
from = "c"
gap = "pareto(1 ms, 1.5)"
service_time = "sequence(1 ms, 2 ms)"
"#;

const TABLES: [&str; 4] = [
    "time,size,from,to,priority\n0.5,64,lan.0,lan.1,3\n1.5,\"1,500\",2,10.0.0.1,\n",
    "Title\nTime (ms);Length;Source\n1.000,5;64;host\n2,5e3;1 500;02:00:00:00:00:01\n",
    "2024-01-31T23:59:59.5+01:00 64\n2024-02-01T00:00:01Z 64\n",
    "date\ttime\tsize\n1/31/2024\t11:59:59 PM\t64\n2/1/2024\t12:00:00 AM\t64\n",
];

#[rustfmt::skip]
const SCRAPS: &[&str] = &[
    "", "0", "1", "-", "9", "99999999999999999999999999999999999999999", "e99", "e-99", "e32767", ".", ",", ":", ";", "(", ")",
    "[", "]", "{", "}", "\"", "'", "\\", "=", "#", "%", "/", "*", " ", "\n", "\r", "\t", "\0", "µ", "é", "\u{feff}", "nan", "inf",
];

#[rustfmt::skip]
const VALUES: &[&str] = &[
    "0", "1", "2", "255", "256", "0.5", "1e-300", "1e308", "18446744073709551615", "true", "none", "non", "keep", "a", "c", "a.0",
    "0 s", "1 ps", "2000 years", "0 bit", "1 bit", "1e12 bit", "0 m", "1e20 m", "1e-30 m", "1 Tb/s", "1e-6 b/s", "3.333333333 b/s",
    "0 s/m", "1e-20 c", "99.9999999999999999999%", "[]", "[0 m, 0 m]", "[[1]]", "{}", "{ a = 1e308, b = 1e308 }", "queue", "802.5",
    "token-ring", "drop", "uniform(0 s, 1 ps)", "exponential(1 bit)", "pareto(1 s, 1.0000001)", "bernoulli(1 ps)", "geometric(9)",
];

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() }
}

/// A few stretches of the input, each replaced by a scrap of syntax or by random bytes.
fn damaged(input: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let scrap = select(SCRAPS).prop_map(|scrap| scrap.as_bytes().to_vec());
    let patch = prop_oneof![3 => scrap, 1 => prop::collection::vec(any::<u8>(), 1..5)];
    prop::collection::vec((any::<Index>(), prop::option::of(0..4_usize), patch), 1..4).prop_map(move |edits| {
        let mut bytes = input.clone();
        for (at, length, patch) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..(start + length.unwrap_or(patch.len())).min(bytes.len()), patch);
        }
        bytes
    })
}

/// Whatever is accepted must read back the same, and start.
fn exercise(model: &Model) -> Result<()> {
    let resolved = model.resolved();
    assert_eq!(Model::from_resolved(&resolved).unwrap().resolved(), resolved);
    Simulation::builder(model).statistics(false).build()?.run_for(200).map(drop)
}

fn assert_explained(outcome: Result<()>) {
    if let Err(error) = outcome {
        let text = error.to_string();
        assert!(text.len() > 10 && text.len() < 2000 && !text.replace('\n', "").contains(char::is_control), "{text:?}");
    }
}

/// Every key of a section of the model, those that are not given included.
fn keys() -> Vec<String> {
    let resolved = MODEL.parse::<Model>().unwrap().resolved();
    let sections = ["run", "network.a", "network.b", "network.c", "bridge.x", "route.0", "traffic.t", "traffic.u"];
    let keys_of = |section: &str| {
        let keys = resolved.pointer(&format!("/{}", section.replace('.', "/"))).unwrap().as_object().unwrap().keys();
        keys.map(|key| format!("{section}.{key}")).collect::<Vec<_>>()
    };
    let others =
        ["network.a.spacing", "traffic.t.saturated", "traffic.u.saturated", "traffic.u.per_second", "name", "route"];
    sections.into_iter().flat_map(keys_of).chain(others.map(String::from)).collect()
}

fn captures() -> Vec<Vec<u8>> {
    let (order, data) = (Order { big: false }, header(1, 2));
    let blocks =
        [order.section(), order.interface(1, 9, 0), order.packet(0, 5, 64, &data), order.packet(0, 9, 99, &data)];
    vec![order.pcap(false, 1, &[(1, 2, 64, &data), (3, 4, 1500, &data)]), blocks.concat()]
}

proptest! {
    #![proptest_config(config(800))]

    #[test]
    fn damaged_models(bytes in damaged(MODEL.into())) {
        assert_explained(with_files(bytes, b"", exercise));
    }

    #[test]
    fn extreme_values(settings in prop::collection::vec((select(keys()), select(VALUES)), 1..30)) {
        // Each setting that is accepted stays, so that the extremes meet.
        let mut draft = Draft::parse(MODEL).unwrap();
        for (key, value) in settings {
            let mut next = draft.clone();
            match next.set(&key, value).and_then(|()| next.build()) {
                Ok(_) => draft = next,
                Err(error) => assert_explained(Err(error)),
            }
        }
        assert_explained(exercise(&draft.build().unwrap()));
    }

    #[test]
    fn damaged_units(key in select(keys()), bytes in select(VALUES).prop_flat_map(|value| damaged(format!("{value}          ").into()))) {
        let mut draft = Draft::parse(MODEL).unwrap();
        assert_explained(draft.set(&key, &String::from_utf8_lossy(&bytes)).and_then(|()| draft.build()).map(drop));
    }

    #[test]
    fn damaged_tables(bytes in select(&TABLES).prop_flat_map(|table| damaged(table.into()))) {
        assert_explained(with_files(PLAYER, &bytes, exercise));
    }

    #[test]
    fn damaged_captures(bytes in select(captures()).prop_flat_map(damaged)) {
        assert_explained(with_files(PLAYER, &bytes, exercise));
    }

    #[test]
    fn a_printed_time_reads_back(ps in any::<u128>(), shift in 52..128_u32) {
        let time = Duration::from_ps(ps >> shift);
        prop_assert_eq!(time.to_string().parse::<Duration>().unwrap(), time);
    }
}

#[test]
fn the_undamaged_inputs_are_accepted() {
    with_files(MODEL, b"", exercise).unwrap();
    for traffic in TABLES.map(Vec::from).into_iter().chain(captures()) {
        with_files(PLAYER, &traffic, exercise).unwrap();
    }
}
