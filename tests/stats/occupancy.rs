//! The share that waits, the number in system and each station's details.

use std::collections::BTreeMap;

use lansim::theory::Scope;
use lansim::{Event, Results, Simulation};

use crate::exact::ten_frames;
use crate::report::rows;
use crate::{assert_exact, assert_near, mm1, model, run};

#[test]
fn a_scripted_queue_has_exact_shares() {
    // One frame is there over 0-2, 5-6, 10-11, 13-16, 20-21, 22-26, 27-30 and 31-33 s; two over 2-5, 6-7, 9-10 and
    // 26-27 s; and three over 7-9 s.
    let results = run(&ten_frames(""));
    let queue = &results.networks["q"];
    assert_eq!(queue.in_system_pmf, [8.0, 17.0, 6.0, 2.0].map(|seconds| seconds / 33.0));
    assert_eq!((queue.waited.mean, queue.waited.ci), (Some(0.4), None));
    assert_exact(queue.stations[0].wait_stddev_s, 2.0_f64.sqrt());
    assert!(rows(&results.to_string(), "q ").contains(&"q 0.4 0.242 0.515 0.182 0.061".to_owned()), "{results}");

    let cut = run(&ten_frames("warmup = '8 s'"));
    assert_eq!(cut.networks["q"].in_system_pmf, [8.0, 14.0, 2.0, 1.0].map(|seconds| seconds / 25.0));
}

#[test]
fn the_last_share_holds_all_that_lie_beyond_it() {
    // 5,000 frames at once leave one a second.
    let queue = "network.q.kind = 'queue'\ntraffic.t = { gap = '0 s', count = 5000, service_time = '1 s' }";
    let shares = &run(queue).networks["q"].in_system_pmf;
    assert_eq!((shares.len(), shares[0], shares[4095], shares[4096]), (4097, 0.0, 1.0 / 5000.0, 905.0 / 5000.0));
}

#[test]
fn the_distribution_has_the_mean_and_the_idle_share_of_the_same_time() {
    for keys in ["frames = 12_000", "frames = 3000, replications = 3", "frames = 3000, warmup = '30%'"] {
        let results = run(&mm1(0.9, &keys.replace(", ", "\n"), ""));
        let (queue, shares) = (&results.networks["q"], &results.networks["q"].in_system_pmf);
        assert!(results.warmup_s > 0.0 || results.replications > 1);
        assert_near(queue.in_system.mean, shares.iter().zip(0..).map(|(share, n)| share * f64::from(n)).sum(), 1e-12);
        assert_near(queue.idle.mean, shares[0], 1e-12);
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_page_plots_it_beside_theory() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.toml"), mm1(0.8, "frames = 5000", "capacity = 5")).unwrap();
    let mut lansim = assert_cmd::Command::new(env!("CARGO_BIN_EXE_lansim"));
    lansim.current_dir(&folder).args(["run", "m.toml", "--html", "m.html"]).assert().success();
    let page = std::fs::read_to_string(folder.path().join("m.html")).unwrap();
    let section = |id| page.split("<section id=").find(|section| section.starts_with(id)).unwrap();
    assert!(["simulated", "theory", "had to wait"].iter().all(|words| section("\"in-system\"").contains(words)));
    assert!(section("\"burstiness\"").contains("The Hurst parameter H is about 0."));
}

/// The queues' own formulas share no code with the collector.
#[test]
fn each_queue_with_a_formula_meets_it() {
    let exponential = "service_time = 'exponential(1 s)'";
    let second = "}\ntraffic.u = { load = 0.2, service_time = 'uniform(1 s, 5 s)'";
    for (queue, traffic) in [
        ("servers = 3, buffer = 2", format!("load = 1.2, {exponential}")),
        ("servers = 2, buffer = 0", "load = 0.8, service_time = '1 s'".to_owned()),
        ("discipline = 'lifo'", format!("load = 0.4, service_time = '1 s' {second}")),
        ("capacity = 4", "load = 1.1, service_time = 'uniform(0 s, 2 s)'".to_owned()),
        ("servers = 1", format!("load = 0.6, arrivals = 'constant', {exponential}")),
        ("capacity = 3", format!("load = 1.3, arrivals = 'pareto(3)', {exponential}")),
        ("servers = 3", "load = 0.55, arrivals = 'constant', service_time = '1 s'".to_owned()),
    ] {
        let results = run(&format!(
            "run = {{ frames = 60_000, confidence = '99.99%' }}
             network.q = {{ kind = 'queue', {queue} }}\ntraffic.t = {{ {traffic} }}"
        ));
        let (found, exact) = (&results.networks["q"], &results.theory.in_system_pmf["q"]);
        assert_near(Some(exact.iter().sum()), 1.0, 2e-6);
        let mean = exact.iter().zip(0..).map(|(share, frames)| share * f64::from(frames)).sum();
        assert_near(results.theory.exact(Scope::Network, "q", "in_system"), mean, 1e-4);
        // Some 10,000 independent looks give a share a standard error of 0.005 at most.
        let worst = exact.iter().zip(&found.in_system_pmf).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(worst < 0.015, "{queue}, {traffic}: {:?} is not {exact:?}", found.in_system_pmf);
        let waited = results.theory.exact(Scope::Network, "q", "waited").unwrap();
        assert!(found.waited.covers(waited) || found.waited.mean == Some(waited), "{queue}: {:?}", found.waited);
    }
}

#[derive(Default)]
struct Station {
    collisions: u64,
    dropped: u64,
    /// Each with its priority.
    waits: Vec<(u8, f64)>,
}

/// By name, from the records that follow the frames of the warm-up.
fn stations_by_hand(text: &str, warmup_frames: u64) -> BTreeMap<String, Station> {
    let (mut simulation, mut stations) = (Simulation::new(&model(text)).unwrap(), BTreeMap::<_, Station>::new());
    let mut frames = BTreeMap::new();
    while let Some(record) = simulation.step().unwrap() {
        let Some(frame) = record.frame() else { continue };
        match *record.event() {
            Event::Arrive { priority, .. } | Event::Forward { priority, .. } => {
                if frame == warmup_frames && !frames.contains_key(&frame) {
                    stations.clear();
                }
                frames.insert(frame, (record.entity(), priority, record.time(), record.time()));
            }
            Event::TxStart { .. } => frames.get_mut(&frame).unwrap().3 = record.time(),
            _ => {}
        }
        let (sender, priority, joined, started) = frames[&frame];
        let station = stations.entry(simulation.topology().station_name(sender)).or_default();
        match record.event() {
            Event::Collision { .. } => station.collisions += 1,
            Event::Drop { .. } => station.dropped += 1,
            Event::Deliver | Event::Receive => station.waits.push((priority, (started - joined).as_secs_f64())),
            _ => {}
        }
    }
    stations
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

const BRIDGED: &str = "run.frames = 12_000
    network.a = { kind = 'csma-cd', stations = 3, buffer = 3, attempt_limit = 3, bit_error_rate = 1e-6 }
    network.b = { kind = 'queue', rate = '10 Mb/s' }
    bridge.x = { between = ['a', 'b'], priority = 'keep', buffer = 1 }
    traffic.low = { from = 'a', to = 'b', load = 0.4, size = 'uniform(100 B, 900 B)' }
    traffic.high = { from = 'a.1', to = 'b', load = 0.1, size = '200 B', priority = 3 }
    traffic.back = { from = 'b', to = 'a', load = 0.2, size = '900 B', priority = 5 }";

#[test]
fn stations_agree_with_their_records() {
    let results = run(BRIDGED);
    let by_hand = stations_by_hand(BRIDGED, results.warmup_frames);
    assert!(results.warmup_frames > 0 && by_hand["a.1"].collisions > 100 && by_hand["b.1"].dropped > 10);
    for network in results.networks.values() {
        for station in &network.stations {
            let Station { collisions, dropped, waits } = &by_hand[&station.name];
            assert_eq!((station.collisions, station.dropped), (Some(*collisions), Some(*dropped)), "{}", station.name);
            let (all, count) = (waits.iter().map(|(_, wait)| *wait), waits.len() as f64);
            let middle = mean(all.clone());
            let variance = mean(all.map(|wait| (wait - middle).powi(2))) * count / (count - 1.0);
            assert_near(station.wait_stddev_s, variance.sqrt(), 1e-9);
            let mut levels = BTreeMap::<_, Vec<_>>::new();
            waits.iter().for_each(|(priority, wait)| levels.entry(*priority).or_default().push(*wait));
            assert!(station.priorities.iter().map(|level| &level.priority).eq(levels.keys()), "{station:?}");
            for (level, waits) in station.priorities.iter().zip(levels.into_values()) {
                assert_near(level.wait_s.mean, mean(waits.into_iter()), 1e-9);
                assert!(level.wait_s.ci.is_some(), "{station:?}");
            }
        }
        let waits = network.stations.iter().flat_map(|station| &by_hand[&station.name].waits);
        assert_exact(network.waited.mean, mean(waits.map(|(_, wait)| f64::from(*wait > 0.0))));
    }
}

#[test]
fn replications_add_up_at_each_station_and_json_reads_back() {
    let results = run(&BRIDGED.replace("run.frames = 12_000", "run = { frames = 1000, replications = 3 }"));
    let (bus, queue) = (&results.networks["a"], &results.networks["b"]);
    assert_eq!(bus.stations.iter().map(|station| station.collisions).sum::<Option<_>>(), Some(bus.collisions));
    assert_eq!(bus.stations.iter().map(|station| station.dropped).sum::<Option<_>>(), Some(bus.dropped.total()));
    // Only `a.1` sends priority 3.
    assert_exact(bus.stations[1].priorities[1].wait_s.mean, bus.priorities[&3].wait_s.mean.unwrap());
    assert_near(queue.stations[0].wait_stddev_s, queue.wait_s.stddev.unwrap(), 1e-9);

    let json: serde_json::Value = serde_json::from_str(&results.to_json()).unwrap();
    let station = &json["networks"]["a"]["stations"][1];
    assert_eq!(station["wait_s"]["stddev"].as_f64(), bus.stations[1].wait_stddev_s);
    assert_eq!(station["priorities"]["3"]["wait_s"]["mean"].as_f64(), bus.stations[1].priorities[1].wait_s.mean);
    assert_eq!(serde_json::from_value::<Results>(json).unwrap(), results);
    let figure = results.figures().into_iter().find(|figure| figure.name == "a.1/3").unwrap();
    assert_eq!((figure.scope, figure.estimate), (Scope::Station, bus.stations[1].priorities[1].wait_s));
}
