//! Every value that theory calls exact, against the simulator, which shares no code with it.

use lansim::run::study::Study;

use crate::{BUS, QUEUE, RING, model};

/// The intervals are wide enough that all the several hundred figures should lie within them.
const RUN: &str = "run.frames=200000; run.confidence=99.99%";

fn agree(text: &str, cases: &[&str]) {
    for settings in cases {
        let results = Study::new(&model(text, &format!("{RUN}; {settings}"))).run().unwrap();
        let mut compared = 0;
        for figure in results.figures() {
            let Some(exact) = results.theory.exact(figure.scope, &figure.name, figure.metric) else { continue };
            let mean = figure.estimate.mean.unwrap();
            // Percentiles and saturated figures have no interval. A median of zero can land on the least waits.
            let rough = if figure.metric.contains("_s_p") { 0.1 * exact.max(1e-3) } else { 0.03 * exact };
            let allowed = figure.estimate.half_width().unwrap_or(rough);
            assert!((mean - exact).abs() <= allowed + 1e-9, "{settings}: {figure:?} is not {exact}");
            compared +=
                usize::from(exact > 0.0 && allowed <= 0.1 * exact && ["wait_s", "throughput"].contains(&figure.metric));
        }
        let needed = if settings.contains("saturated") { 1 } else { 2 };
        assert!(compared >= needed, "{settings}: too little was compared: {:?}", results.theory.unsolved);
    }
}

#[test]
fn queues_agree() {
    agree(
        QUEUE,
        &[
            "n.observer_rate=500",
            "n.discipline=lifo; n.overhead=100 bit",
            "a.size=exponential(2 bit)",
            "n.servers=3; n.buffer=2; a.load=1.1",
            "a.size=uniform(100 bit, 1900 bit); n.buffer=3; a.load=0.9",
            "a.arrivals=pareto(3)",
            "a.arrivals=pareto(3); n.buffer=2; a.load=1.2",
            "a.arrivals=bernoulli(1 ms)",
            "a.gap=pmf(0 ms: 0.5, 4 ms: 0.5)",
            r#"a.load=0.3; n.servers=2; traffic.b={ load = 0.3, size = "exponential(1000 bit)", priority = 1 }"#,
            r#"a.load=0.3; a.batch=uniform(1, 4); traffic.b={ load = 0.2, size = "500 bit", priority = 1, batch = "geometric(2)" }"#,
            r#"a.load=0.3; a.batch=uniform(1, 4); n.discipline=fifo; traffic.b={ load = 0.2, size = "500 bit", priority = 1 }"#,
        ],
    );
}

#[test]
fn rings_agree() {
    agree(
        RING,
        &[
            "n.service=gated; n.discipline=lifo",
            r#"n.service=gated; n.placement=["3 km", "90 km", "1 km", "2 km"]; a.load=0.2; traffic.b={ from = "n.2", load = 0.4, size = "4000 bit" }"#,
            r#"n.placement=random; a.from=n.0-1; a.load=0.2; traffic.b={ from = "n.3", load = 0.4, size = "4000 bit" }"#,
            r#"a.load=0.3; traffic.b={ load = 0.2, size = "exponential(1000 bit)", priority = 1 }"#,
            "n.service=limited(1); n.stations=6; a.from=n.0-2; a.load=0.4",
            "n.service=limited(1); n.release=frame; a.load=0.25",
            "n.service=limited(1); n.release=header; a.size=pmf(500 bit: 0.5, 1500 bit: 0.5); a.load=0.4",
            "n.kind=ieee802.5; n.service=exhaustive; n.monitor_delay=500 bit; a.size=2000 bit",
            "n.service=timed(1.5 ms); a.size=1000 bit",
            "n.service=limited(3); a.saturated=true",
        ],
    );
}

#[test]
fn a_lone_ethernet_sender_agrees() {
    agree(BUS, &["a.from=n.3; a.size=pmf(10 B: 0.5, 100 B: 0.5); a.load=0.3", "a.from=n.3; a.saturated=true"]);
}
