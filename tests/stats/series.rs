//! Queues with their own service times, alone and in series.

use lansim::theory::{Scope, Theory};
use lansim::{Event, Model, Results, Simulation};

use crate::{assert_exact, assert_near, assert_warns, model, run};

const EXPONENTIAL: &str = "service_time = 'exponential(1 s)'";

/// Jobs go from `a` to `b`.
fn tandem(run: &str, [a, b]: [&str; 2], bridge: &str, jobs: &str) -> String {
    format!(
        "[run]\n{run}\n[network.a]\nkind = 'queue'\n{a}\n[network.b]\nkind = 'queue'\n{b}
         [bridge.x]\nbetween = ['a', 'b']\n{bridge}\n[traffic.jobs]\nfrom = 'a'\nto = 'b'\n{jobs}\n"
    )
}

fn alone(run: &str, queue: &str, traffic: &str) -> String {
    format!("[run]\n{run}\n[network.q]\nkind = 'queue'\n{queue}\n[traffic.t]\n{traffic}\n")
}

/// The second at which each frame is delivered.
fn deliveries(text: &str) -> lansim::Result<Vec<(u64, f64)>> {
    let (mut simulation, mut deliveries) = (Simulation::new(&model(text))?, Vec::new());
    while let Some(record) = simulation.step()? {
        if *record.event() == Event::Deliver {
            deliveries.push((record.frame().unwrap(), record.time().as_secs_f64()));
        }
    }
    Ok(deliveries)
}

#[test]
fn times_are_drawn_in_the_order_of_service_and_a_frame_keeps_its_own() {
    // Frames come at 0, 1 and 2 s. `a` serves 0 until 3 s, then 2 until 4 s, then 1 until 6 s. `b` takes their own
    // 2, 1 and 4 s: 0 until 5 s, 2 until 9 s and 1 until 10 s.
    let first = "discipline = 'lifo'\nservice_time = 'sequence(3 s, 1 s, 2 s)'";
    let text = tandem("", [first, ""], "", "gap = 'sequence(0 s, 1 s, 1 s)'\nservice_time = 'sequence(2 s, 1 s, 4 s)'");
    assert_eq!(deliveries(&text).unwrap(), [(0, 5.0), (2, 9.0), (1, 10.0)]);
    let results = run(&text);
    for (name, work) in [("a", 0.6), ("b", 0.7)] {
        let queue = &results.networks[name];
        for share in [queue.offered_load, queue.throughput.mean, queue.utilization.mean] {
            assert_exact(share, work);
        }
    }
    let error = deliveries(&text.replace("3 s, 1 s, 2 s", "3 s, 1 s")).unwrap_err().to_string();
    assert!(error.contains("`a` has none left for frame 1; lengthen"), "{error}");
}

#[test]
fn a_frame_with_a_size_takes_the_queues_time_and_then_the_wires() {
    let text = "network.q = { kind = 'queue', service_time = '2 s' }
        network.wire = { kind = 'queue', rate = '100 b/s' }
        bridge.x.between = ['q', 'wire']
        traffic.t = { from = 'q', to = 'wire', gap = '1 s', count = 2, size = '50 bit' }";
    assert_eq!(deliveries(text).unwrap(), [(0, 3.5), (1, 5.5)]);
}

/// Holds each mean to its formula, and gives how many there were.
#[track_caller]
fn agreeing_figures(results: &Results) -> usize {
    let figures = results.figures().into_iter().filter(|figure| figure.estimate.ci.is_some());
    let pairs = figures.filter_map(|it| Some((results.theory.exact(it.scope, &it.name, it.metric)?, it)));
    pairs.inspect(|(exact, figure)| assert!(figure.estimate.covers(*exact), "{figure:?} is not {exact}")).count()
}

const LONG: &str = "frames = 50_000\nconfidence = '99.99%'";

#[test]
fn two_exponential_queues_of_a_second_at_load_four_fifths_take_ten() {
    let theory = Theory::of(&model(&tandem("", [EXPONENTIAL; 2], "", "load = 0.8")));
    assert_near(theory.exact(Scope::Flow, "a>b", "latency_s"), 10.0, 1e-12);
    assert_near(theory.exact(Scope::Bridge, "x>b", "wait_s"), 4.0, 1e-12);
}

#[test]
fn a_queue_after_m_m_c_has_poisson_arrivals() {
    // M/M/2 waits ρ²/(1 − ρ²) services, and M/D/1 ρ/2(1 − ρ).
    let queues = ["servers = 2\nservice_time = 'exponential(2 s)'", "service_time = '1 s'"];
    let results = run(&tandem(LONG, queues, "delay = '3 s'", "load = 0.5"));
    assert_near(results.theory.exact(Scope::Traffic, "jobs", "latency_s"), 2.0 / 3.0 + 2.0 + 3.0 + 0.5 + 1.0, 1e-12);
    assert!(agreeing_figures(&results) >= 20);

    // The port's two places and the server make M/M/1/3, which at load 1 loses a quarter.
    let queues = ["service_time = 'exponential(0.5 s)'", EXPONENTIAL];
    let lossy = run(&tandem(LONG, queues, "buffer = 2", "per_second = 1"));
    assert_near(lossy.theory.exact(Scope::Flow, "a>b", "loss"), 0.25, 1e-12);
    assert_eq!(lossy.theory.get(Scope::Flow, "a>b", "latency_s"), None);
    assert!(agreeing_figures(&lossy) >= 20);
}

#[test]
fn a_network_with_a_loop_has_the_product_form() {
    // `a` has 0.4 + 0.2 frames a second, `b` 0.3 + 0.2, and `c` 0.2 + 0.2.
    let queues = ["a", "b", "c"].map(|name| format!("network.{name} = {{ kind = 'queue', {EXPONENTIAL} }}\n"));
    let results = run(&format!(
        "{}bridge.x.between = ['a', 'b']\nbridge.y.between = ['b', 'c']
         traffic.out = {{ from = 'a', to = {{ a = 1, b = 1, c = 2 }}, per_second = 0.4 }}
         traffic.back = {{ from = 'c', to = 'a', gap = 'exponential(5 s)' }}\n[run]\n{LONG}",
        queues.concat()
    ));
    let [a, b, c] = [0.6, 0.5, 0.4].map(|load| 1.0 / (1.0 - load));
    assert_near(results.theory.exact(Scope::Flow, "c>a", "latency_s"), a + b + c, 1e-12);
    assert_near(results.theory.exact(Scope::Traffic, "out", "latency_s"), a + 0.75 * b + 0.5 * c, 1e-12);
    assert!(agreeing_figures(&results) >= 50);
}

#[test]
fn no_formula_is_given_where_departures_are_not_poisson() {
    let urgent = "load = 0.3\n[traffic.urgent]\nfrom = 'a'\nload = 0.3\npriority = 1";
    let broken = "load = 0.5\n[fault.f]\nkind = 'off'\ntarget = 'a.0'\nat = '9 s'";
    for (first, jobs, reason) in [
        ("service_time = '1 s'", "load = 0.5", "from `a`"),
        (&format!("{EXPONENTIAL}\nbuffer = 5"), "load = 0.5", "from `a`"),
        (EXPONENTIAL, "load = 1.1", "from `a`"),
        (EXPONENTIAL, urgent, "from `a`"),
        (EXPONENTIAL, broken, "from `a`"),
        (EXPONENTIAL, "load = 0.5\nbatch = 2", "`jobs` is no steady Poisson"),
    ] {
        let theory = Theory::of(&model(&tandem("", [first, "service_time = 'exponential(0.1 s)'"], "", jobs)));
        assert!(theory.unsolved.iter().any(|it| it.network == "b" && it.reason.contains(reason)), "{theory:?}");
        assert!(theory.values.iter().all(|value| !value.name.ends_with('b') && value.name != "jobs"), "{theory:?}");
    }
}

#[test]
fn load_and_warnings_follow_the_queues_time_and_not_the_frames() {
    let results =
        run(&alone("frames = 20_000", "servers = 2\nservice_time = '4 s'", "load = 0.5\nservice_time = '9 s'"));
    assert_near(results.networks["q"].offered_load, 0.5, 0.03);
    assert_near(Some(results.simulated_s), 80_000.0, 0.03);
    assert_eq!(results.warnings, [""; 0]);

    let overloaded = tandem("frames = 3000", [EXPONENTIAL, "service_time = '3 s'"], "", "per_second = 0.5");
    assert_warns(&run(&overloaded), "network b is overloaded, at a load of 1.500");
    let heavy = |shape| run(&alone("frames = 3000", &format!("service_time = 'pareto(1 s, {shape})'"), "load = 0.5"));
    assert_warns(&heavy(1.5), "infinite, with service times of Pareto shape 1.5");
    assert_warns(&heavy(3.0), "network q has heavy-tailed service times");
    let full = alone("frames = 3000", EXPONENTIAL, "load = 1\narrivals = 'constant'");
    assert_warns(&run(&full), "overloaded, at a load of 1.000");
    assert_warns(
        &run(&alone("frames = 9", "rate = '1 b/s'\nservice_time = '1 s'", "load = 0.5")),
        "`rate` changes nothing",
    );
}

#[test]
fn variance_reduction_knows_the_queues_time() {
    let controlled =
        run(&alone("frames = 30_000\nconfidence = '99.9%'\ncontrol_variates = true", EXPONENTIAL, "load = 0.5"));
    assert!(
        controlled.variance_reduction[0].gain > Some(1.2) && controlled.networks["q"].wait_s.estimate().covers(1.0)
    );
    let keys = "frames = 1000\nimportance_sampling = true\nprecision = '5%'";
    let rare = run(&alone(keys, &format!("{EXPONENTIAL}\ncapacity = 20"), "load = 0.5"));
    assert_near(rare.networks["q"].loss.mean, 0.5_f64.powi(21) / (1.0 - 0.5_f64.powi(21)), 0.15);
}

#[test]
fn what_cannot_be_served_is_refused_at_its_line() {
    for (text, words) in [
        (alone("", "service_time = '0 s'", "load = 0.5"), ["service_time = '0 s'", "above zero"]),
        (alone("", "service_time = '100 B'", "load = 0.5"), ["service_time = '100 B'", "time"]),
        (
            alone("", "service_time = '1 s'\nmax_frame = '9 B'", "load = 0.5"),
            ["max_frame = '9 B'", "remove `max_frame`"],
        ),
        (tandem("", [EXPONENTIAL, ""], "", "load = 0.5"), ["[traffic.jobs]", "`size` is missing"]),
    ] {
        let error = text.parse::<Model>().unwrap_err().to_string();
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn its_logs_are_checked_replayed_and_explained() {
    let folder = tempfile::tempdir().unwrap();
    let lansim = |words: &str, status| {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_lansim"));
        let output = command.current_dir(&folder).args(words.split(' ')).assert().code(status).get_output().clone();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    let queues = ["service_time = '2 s'", "servers = 2\nservice_time = 'pmf(0 s: 0.5, 7 s: 0.5)'"];
    let fault = "load = 0.9\n[fault.f]\nkind = 'off'\ntarget = 'b.0'\nat = '200 s'\nlasting = '20 s'";
    std::fs::write(folder.path().join("m.toml"), tandem("frames = 300\ntick = '0.3 s'", queues, "", fault)).unwrap();
    lansim("run m.toml --check", 0);
    lansim("run m.toml --set run.tick= --log m.jsonl", 0);
    lansim("check m.jsonl", 0);
    lansim("replay m.jsonl", 0);
    assert!(lansim("show m.jsonl --frame 0", 0).contains("frame 0 starts service, for 2 s"));
    let story = lansim("why m.jsonl --frame 0", 0);
    let served = story.lines().find(|line| line.ends_with("is served")).unwrap();
    assert_eq!(served.split_whitespace().nth(2).unwrap().parse(), Ok(2.0), "{story}");

    let log = std::fs::read_to_string(folder.path().join("m.jsonl")).unwrap();
    for (was, forged, complaint) in [("2.0", "3.0", "draws 3 s"), ("7.0", "0.0", "does not end frame")] {
        let [was, forged] = [was, forged].map(|time| format!("\"service\":\"{time}"));
        std::fs::write(folder.path().join("forged.jsonl"), log.replacen(&was, &forged, 1)).unwrap();
        assert!(lansim("check forged.jsonl", 1).contains(complaint));
    }
}
