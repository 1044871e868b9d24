//! Random arrivals are drawn ahead by one source. Its frames must be those that each sender's own
//! source would make, which a traffic gets when it asks for batches of one.

use lansim::{Duration, Event, Simulation, Time};

use crate::{model, records_of};

const NETWORKS: &str = "
    network.bus = { kind = 'csma-cd', stations = 7 }
    network.desk = { kind = 'queue', rate = '1 Mb/s', buffer = 3 }
    network.ring = { kind = 'ieee802.5', stations = 300 }
    bridge.east.between = ['bus', 'ring']
";

/// Runs the traffics merged and apart, and returns the frames generated.
fn agree(run: &str, traffics: &[&str]) -> u64 {
    let [mut merged, mut apart] = ["", ", batch = 'uniform(1, 1)'"].map(|batch| {
        let traffics = traffics.iter().enumerate().map(|(nth, keys)| format!("traffic.t{nth} = {{ {keys}{batch} }}\n"));
        Simulation::new(&model(&format!("run = {{ {run} }}{NETWORKS}{}", traffics.collect::<String>()))).unwrap()
    });
    let sources = |run: &Simulation| run.processes().iter().filter(|process| process.name.contains('@')).count();
    assert!(sources(&merged) == 1 && sources(&apart) > 1);
    let (records, expected) = (records_of(&mut merged), records_of(&mut apart));
    assert_eq!(records.iter().zip(&expected).find(|(record, expected)| record != expected), None);
    assert_eq!((records.len(), merged.now()), (expected.len(), apart.now()));
    merged.results().frames.generated
}

#[test]
fn endless_senders_make_the_same_frames() {
    let traffics = [
        "from = 'bus', to = { bus = 3, ring = 1 }, load = 0.3, size = 'exponential(4000 bit)'",
        "from = 'ring', load = 0.3, arrivals = 'pareto(1.4)', size = 'pmf(64 B: 0.5, 500 B: 0.5)', priority = 2",
        "from = 'ring.5', gap = 'pareto(1 s, 1.001)', size = '100 B'",
        "from = 'bus.1-3', gap = 'uniform(0 ms, 30 ms)', size = 'pareto(200 B, 2)'",
        "from = 'desk', gap = 'exponential(2 ms)', service_time = 'uniform(1 ms, 2 ms)'",
    ];
    for run in ["frames = 9000", "frames = 3000, seed = 2, antithetic = true, replications = 2", "duration = '1 s'"] {
        assert!(agree(run, &traffics) > 2000);
    }
}

#[test]
fn senders_that_start_and_end_make_the_same_frames() {
    let counted = [
        "from = 'ring', per_second = 2, count = 3, size = '100 B'",
        "from = 'bus', per_second = 0.001, count = 2, size = '100 B'",
        // Far faster than those before it, after a long quiet.
        "from = 'desk', per_second = 1e6, start = '500 s', count = 1000, size = '1 B'",
    ];
    assert_eq!(agree("seed = 1", &counted), 300 * 3 + 7 * 2 + 1000);
    let timed = [
        "from = 'bus', per_second = 100, start = '1 s', stop = '2 s', size = '100 B'",
        "from = 'ring', per_second = 1, start = '1.5 s', stop = '4 s', size = '100 B'",
        "from = 'desk', per_second = 0.001, start = '9 s', stop = '9.001 s', size = '1 B'",
    ];
    // 700 and 750 are expected, with a standard deviation of 38 together.
    assert!(agree("seed = 1", &timed).abs_diff(1450) < 160);
}

#[test]
fn many_brief_traffics_over_a_slow_one_make_the_same_frames() {
    let brief = |nth: u32| {
        let end =
            if nth.is_multiple_of(2) { format!("count = {}", 1 + nth * 7) } else { format!("stop = '{nth}.002 s'") };
        format!("from = 'bus.{}', per_second = 5000, start = '{nth} s', {end}, size = '64 B'", nth % 7)
    };
    let slow = "from = 'ring', per_second = 0.01, stop = '50 s', size = '100 B'".to_owned();
    let traffics: Vec<_> = (0..60).map(brief).chain([slow]).collect();
    // The counted ones alone make 30 + 7 × (0 + 2 + … + 58).
    assert!(agree("seed = 1", &traffics.iter().map(String::as_str).collect::<Vec<_>>()) > 6120);
}

#[test]
fn only_an_arrival_that_the_run_needs_overflows_the_clock() {
    // A gap of ten years: some 240 fit the clock, so the frames drawn ahead reach past its end.
    let run = |frames: u64| {
        let text = "network.q.kind = 'queue'\ntraffic.t = { gap = 'exponential(10 years)', service_time = '1 s' }";
        let mut simulation = Simulation::new(&model(&format!("run.frames = {frames}\n{text}"))).unwrap();
        (simulation.run().map_err(|error| error.to_string()), simulation.now())
    };
    assert_eq!(run(150).0, Ok(()));
    let (outcome, now) = run(400);
    let error = outcome.unwrap_err();
    assert!(error.contains("t@q.0 stopped the run") && error.contains("clock overflow"), "{error}");
    assert!(now + Duration::from_secs(200 * 365 * 86_400) > Time::MAX);
}

/// An unwatched run fetches stations ahead, and stops only where the statistics need it to.
#[test]
fn a_run_is_the_same_whether_or_not_it_is_stepped() {
    let large = "
        network.bus = { kind = 'csma-cd', stations = 1000 }
        network.ring = { kind = 'token-ring', stations = 1000, rate = '10 Mb/s' }
        bridge.east.between = ['bus', 'ring']
        traffic.t = { from = ['bus', 'ring'], to = ['bus', 'ring'], per_second = 1, size = '100 B' }";
    let queue = "
        network.q = { kind = 'queue', observer_rate = 3 }
        traffic.t = { per_second = 1, service_time = 'exponential(0.8 s)' }";
    for (run, networks) in [
        ("frames = 5000", large),
        ("frames = 5000, warmup = '0.5 s'", large),
        ("frames = 5000, warmup = '10%'", queue),
        ("events = 20000, warmup = '10%'", queue),
        ("duration = '4000 s', warmup = '10%', tick = '0.5 s'", queue),
        ("frames = 5000, method = 'regenerative'", queue),
    ] {
        let mut whole = Simulation::new(&model(&format!("run = {{ {run} }}{networks}"))).unwrap();
        let mut stepped = whole.clone();
        whole.run().unwrap();
        let arrivals =
            records_of(&mut stepped).iter().filter(|record| matches!(record.event(), Event::Arrive { .. })).count();
        assert_eq!(whole.results().frames.generated, arrivals as u64);
        let [whole, stepped] = [whole, stepped].map(|run| serde_json::to_string(&run.results()).unwrap());
        assert!(whole == stepped, "{run}");
    }
}
