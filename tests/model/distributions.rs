//! Distributions, batches and on-off sources: what is drawn, and what theory makes of it.

use std::f64::consts::PI;

use lansim::Model;
use lansim::run::study::Study;
use lansim::theory::{Scope, Theory};

use crate::support::{LAN, MS, changed, run};

const QUEUE: &str = "network.q = { kind = 'queue', rate = '1 Mb/s' }\ntraffic.t = { load = 0.5, size = '1000 bit' }";
/// φ(1)/Φ(1), from tables of the normal distribution.
const MILLS: f64 = 0.241_970_725 / 0.841_344_746;

/// Sizes, with their means and second moments in kilobits.
const LAWS: &[(&str, f64, f64)] = &[
    ("erlang(1 kbit, 2)", 1.0, 1.5),
    ("gamma(1 kbit, 0.5)", 1.0, 3.0),
    ("weibull(1 kbit, 2)", 1.0, 4.0 / PI),
    ("lognormal(1 kbit, 500 bit)", 1.0, 1.25),
    ("normal(1 kbit, 1 kbit)", 1.0 + MILLS, 2.0 + MILLS),
    ("triangular(0 bit, 500 bit, 2500 bit)", 1.0, 1.0 + 5.25 / 18.0),
    ("hyperexponential(500 bit: 0.8, 3 kbit: 20%)", 1.0, 4.0),
];

fn queue(settings: &[&str]) -> Model {
    changed(QUEUE, settings).unwrap()
}

fn exact(model: &Model, metric: &str) -> Option<f64> {
    Theory::of(model).exact(Scope::Network, "q", metric)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, allowed: f64, case: &str) {
    assert!((found - expected).abs() <= allowed, "{case}: {found}, not {expected} ± {allowed}");
}

#[test]
fn each_distribution_offers_its_load_and_has_its_pollaczek_khinchine_wait() {
    const FRAMES: f64 = 10_000.0;
    for (law, mean, square) in LAWS {
        let model = queue(&[&format!("traffic.t.size={law}"), &format!("run.frames={FRAMES}")]);
        let wait = square / (2.0 * mean) * 1e-3;
        assert_near(exact(&model, "wait_s").expect(law), wait, 1e-5 * wait, law);
        let arrivals = run(&model).unwrap().arrivals;
        let kilobits = arrivals.iter().map(|it| it.bits as f64).sum::<f64>() / 1e3 / FRAMES;
        assert_near(kilobits, *mean, 4.0 * ((square - mean * mean) / FRAMES).sqrt(), law);
        let gap = (arrivals.last().unwrap().ps / MS) as f64 / FRAMES;
        assert_near(gap, 2.0 * mean, 4.0 * 2.0 * mean / FRAMES.sqrt(), law);
    }
}

#[test]
fn gaps_of_two_phases_wait_as_the_root_of_their_transform_says() {
    let erlang = |s: f64| (1.0 + s).powi(-2);
    let hyperexponential = |s: f64| 0.999 / (1.0 + s) + 0.001 / (1.0 + 1001.0 * s);
    let transforms: [(_, &dyn Fn(f64) -> f64); 2] =
        [("erlang(2 s, 2)", &erlang), ("hyperexponential(1 s: 0.999, 1001 s: 0.001)", &hyperexponential)];
    for (law, transform) in transforms {
        let root = (0..100_000).fold(0.0, |root, _| transform(1.0 - root));
        let model = queue(&[&format!("traffic.t.gap={law}"), "traffic.t.service_time=exponential(1 s)"]);
        assert_near(exact(&model, "wait_s").unwrap() * (1.0 - root) / root, 1.0, 1e-6, law);
    }
}

#[test]
fn a_distribution_at_the_edge_of_its_family_is_the_simpler_one() {
    let sizes = |law: &str| run(&queue(&[&format!("traffic.t.size={law}"), "run.frames=20"])).unwrap().arrivals;
    for law in ["erlang(1 kB, 1)", "gamma(1 kB, 1)", "weibull(1 kB, 1)", "hyperexponential(1 kB: 1)"] {
        assert_eq!(sizes(law), sizes("exponential(1 kB)"), "{law}");
    }
    for law in ["normal(1 kB, 0 B)", "lognormal(1 kB, 0 B)", "triangular(1 kB, 1 kB, 1 kB)"] {
        assert_eq!(sizes(law), sizes("1 kB"), "{law}");
    }
}

#[test]
fn theory_counts_the_rounding_of_small_sizes_or_keeps_silent() {
    // 1, 2 and 3 bits have the chances 1/8, 3/4 and 1/8, and a frame comes every 4 µs.
    let few = queue(&["traffic.t.size=triangular(1 bit, 2 bit, 3 bit)"]);
    assert_near(exact(&few, "wait_s").unwrap(), 0.25 * 4.25 * 1e-6, 1e-15, "three sizes");
    // Over a third of these round to no bits, and are raised to one.
    assert_eq!(exact(&queue(&["traffic.t.size=gamma(1 kbit, 0.1)"]), "wait_s"), None);
}

#[test]
fn importance_sampling_finds_the_loss_of_the_embedded_chain_unless_the_tail_is_heavy() {
    let rare = |keys: &[&str]| {
        let common = ["network.q.capacity=30", "run.importance_sampling=true", "run.frames=2000", "run.precision=5%"];
        let model = queue(&[&common, keys].concat());
        (Study::new(&model).jobs(1).run().unwrap(), exact(&model, "loss").unwrap())
    };
    let gaps = ["traffic.t.gap=lognormal(2 ms, 1 ms)", "traffic.t.size=exponential(1 kbit)"];
    for keys in [&["traffic.t.size=erlang(1 kbit, 2)"][..], &["traffic.t.size=weibull(1 kbit, 3)"], &gaps] {
        let (results, loss) = rare(keys);
        assert!(loss < 1e-9);
        // Twice the half-width that was asked for is four standard errors.
        assert_near(results.variance_reduction[0].reduced.mean.unwrap() / loss, 1.0, 0.1, keys[0]);
    }
    let (results, _) = rare(&["traffic.t.size=lognormal(1 kbit, 500 bit)"]);
    assert!(results.warnings.iter().any(|warning| warning.contains("heavy tail")), "{:?}", results.warnings);
}

#[test]
fn a_constant_batch_comes_whole_at_the_stated_rate() {
    let times = |batch: &str| {
        let keys = [&format!("traffic.t.batch={batch}"), "traffic.t.arrivals=constant", "traffic.t.count=7"];
        run(&queue(&keys)).unwrap().arrivals.iter().map(|it| it.ps / MS).collect::<Vec<_>>()
    };
    assert_eq!(times("3"), [6, 6, 6, 12, 12, 12, 18]);
    assert_eq!(times("constant(3)"), times("3"));
    assert_eq!(times("1"), [2, 4, 6, 8, 10, 12, 14]);
}

#[test]
fn an_on_off_source_sends_evenly_between_pareto_pauses() {
    // It is on a quarter of the time, so 250 frames a second come 1 ms apart, and 10 to a spell.
    let keys = ["traffic.t.per_second=250", "traffic.t.arrivals=on-off(10 ms, 30 ms, 3)", "traffic.t.count=40000"];
    let arrivals = run(&queue(&keys)).unwrap().arrivals;
    let gaps: Vec<_> = arrivals.windows(2).map(|pair| pair[1].ps - pair[0].ps).collect();
    let pauses: Vec<_> = gaps.iter().filter(|gap| **gap != MS).map(|gap| (gap - MS) as f64 / MS as f64).collect();
    let count = pauses.len() as f64;
    // A spell's standard deviation is its mean over √3, and the shortest is two thirds of the mean.
    let allowed = 4.0 / (3.0 * count).sqrt();
    assert_near(gaps.len() as f64 / count, 10.0, 10.0 * allowed, "frames in a spell");
    assert_near(pauses.iter().sum::<f64>() / count, 30.0, 30.0 * allowed, "pause");
    assert_near(pauses.iter().copied().fold(f64::INFINITY, f64::min), 20.05, 0.05, "shortest pause");
    let long = pauses.iter().filter(|pause| **pause > 40.0).count() as f64;
    assert_near(long / count, 0.125, 4.0 * (0.125 * 0.875 / count).sqrt(), "pauses of twice the shortest");
}

#[test]
fn on_off_senders_offer_their_load_from_the_start_however_heavy_the_tail() {
    let keys = [
        "network.lan={ kind = 'token-ring', rate = '1 Gb/s', stations = 3000 }",
        "traffic.data.per_second=25",
        "traffic.data.arrivals=on-off(100 ms, 300 ms, 1.05)",
        "run.duration=80 ms",
    ];
    let frames = run(&changed(LAN, &keys).unwrap()).unwrap().arrivals.len() as f64;
    // A sender makes from 0 to 8 frames, with a mean of 2, and so a variance of 12 at most.
    assert_near(frames / 3000.0, 2.0, 4.0 * f64::sqrt(12.0 / 3000.0), "frames of each sender");
}

#[test]
fn spells_too_short_for_a_burst_draw_a_warning() {
    let warnings = |spells: &str| queue(&[&format!("traffic.t.arrivals=on-off({spells}, 1.5)")]).warnings().to_vec();
    assert!(warnings("0.5 ms, 0.5 ms")[0].contains("holds 0.50 arrivals"));
    assert!(warnings("1 ms, 1 ms").is_empty());
}
