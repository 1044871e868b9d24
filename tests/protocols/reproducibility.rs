//! One seed is one run, and a change to one part of a model leaves the others' random draws alone.

use lansim::{Event, Simulation};

use crate::{model, records_of};

const TRAFFIC: &str = "
    run = { seed = 7, duration = '100 ms' }
    traffic.bulk = { from = 'lan', to = 'lan.0-3', per_second = 60, size = 'exponential(4000 bit)' }
    traffic.bursts = { from = 'lan.2', to = 'lan.0-3', per_second = 900, size = 'uniform(64 B, 99 B)', batch = 'geometric(3)' }
";

/// The time, sender, size and destination of each frame from the first ten stations.
fn arrivals(network: &str, more: &str) -> Vec<(lansim::Time, usize, u64, usize)> {
    let text = format!("network.lan = {{ rate = '4 Mb/s', {network} }}{TRAFFIC}{more}");
    let records = records_of(&mut Simulation::new(&model(&text)).unwrap());
    let arrivals = records.iter().filter_map(|record| match *record.event() {
        Event::Arrive { bits, to, .. } => Some((record.time(), record.entity().index(), bits, to.index())),
        _ => None,
    });
    arrivals.filter(|(_, sender, ..)| *sender < 10).collect()
}

#[test]
fn the_access_method_leaves_the_arrivals_as_they_were() {
    let on_a_ring = arrivals("stations = 10, kind = 'token-ring'", "");
    assert!(on_a_ring.len() > 100);
    for kind in [
        "'ieee802.5'",
        "'ring-bus', priorities = 2",
        "'csma-cd'",
        "'csma-cd', persistence = 'non', placement = 'random'",
        "'csma-cd', persistence = 0.3, buffer = 1",
    ] {
        assert!(arrivals(&format!("stations = 10, kind = {kind}"), "") == on_a_ring, "{kind}");
    }
}

#[test]
fn another_station_or_source_leaves_the_arrivals_as_they_were() {
    let before = arrivals("stations = 10, kind = 'csma-cd'", "");
    assert!(arrivals("stations = 11, kind = 'csma-cd'", "") == before);
    let first_by_name = "traffic.alarm = { from = 'lan.10', per_second = 500, size = '64 B' }";
    assert!(arrivals("stations = 11, kind = 'csma-cd'", first_by_name) == before);
}

#[cfg(feature = "cli")]
#[test]
fn two_processes_write_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let bridged = "
        network.lan = { kind = 'csma-cd', stations = 10, placement = 'random' }
        network.ring = { kind = 'ieee802.5', stations = 5 }
        bridge.b = { between = ['lan', 'ring'], priority = 3 }
        traffic.across = { from = ['lan', 'ring'], to = ['lan', 'ring'], per_second = 100, size = '200 B' }
    ";
    std::fs::write(folder.path().join("model.toml"), format!("{bridged}{TRAFFIC}")).unwrap();
    let run = |seed: &str, log: &str| {
        let mut command = assert_cmd::cargo::cargo_bin_cmd!("lansim");
        command.current_dir(&folder).args(["run", "model.toml", "--json", "--seed", seed, "--log", log]);
        (command.assert().success().get_output().stdout.clone(), std::fs::read(folder.path().join(log)).unwrap())
    };
    let (first, second, reseeded) = (run("7", "first.jsonl"), run("7", "second.jsonl"), run("8", "third.jsonl"));
    assert!(first == second);
    assert!(first.0 != reseeded.0 && first.1 != reseeded.1);
}
