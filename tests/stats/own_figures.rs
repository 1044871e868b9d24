//! The figures of users' own stations, broadcasts and models with no traffic.

use lansim::Results;
use lansim::station::{Control, Nic};
use lansim::testkit::Script;
use lansim::theory::{Scope, Theory};

use crate::own_stations::{at, polled_bus, unruly_ring};
use crate::{assert_exact, mm1, model, run};

fn results(script: &Script) -> Results {
    let mut simulation = script.simulation();
    simulation.run().unwrap();
    simulation.results()
}

#[test]
fn control_frames_keep_a_bus_busy_but_are_no_attempts() {
    let results = results(&polled_bus());
    let lan = &results.networks["lan"];
    assert_exact(lan.utilization.mean, (100.0 + 200.0 + 150.0 + 30.0 + 100.0 + 100.0) / 2000.0);
    assert_exact(lan.throughput.mean, (200.0 + 100.0) / 2000.0);
    assert_exact(lan.in_system.mean, (330.0 + 720.0 + 100.0 + 100.0) / 2000.0);
    assert_eq!((lan.attempts, lan.sent, lan.collisions, lan.stations[1].max_queue), (5, 3, 1, 1));
    assert_eq!((lan.dropped.abandoned, lan.dropped.discarded, lan.dropped.total()), (1, 1, 2));
    assert_eq!((results.frames.generated, results.frames.delivered), (4, 2));
    assert_exact(lan.latency_s.min, 365e-6);
    assert_exact(lan.latency_s.max, 730e-6);
}

#[test]
fn control_frames_that_overlap_or_are_cut_short_count_for_the_time_that_they_fill() {
    // 0 to 30, aborted; 20 to 60; and 900 to the run's end.
    let station = async |nic: Nic| {
        nic.sleep_until(at([0, 20, 900][nic.index() as usize])).await;
        nic.send_control(Control::new("hello").bits([500, 40, 500][nic.index() as usize]));
        if nic.index() == 0 {
            nic.sleep_until(at(30)).await;
            nic.abort();
        }
        std::future::pending::<()>().await
    };
    let results = results(&Script::bus(3).set("rate", "1 Mb/s").set("run.duration", "1 ms").stations("lan", station));
    assert_exact(results.networks["lan"].utilization.mean, 0.16);
    assert_eq!(results.warnings, [""; 0]);
}

#[test]
fn a_frame_on_a_ring_waits_again_after_an_abort() {
    let results = results(&unruly_ring());
    let lan = &results.networks["lan"];
    assert_exact(lan.utilization.mean, 0.12);
    assert_exact(lan.in_system.mean, (250.0 + 360.0) / 1000.0);
    assert_eq!((lan.attempts, lan.sent, lan.stations[0].max_queue, lan.throughput.mean), (2, 1, 2, Some(0.0)));
    assert_eq!((lan.dropped.garbled, lan.dropped.attempts), (1, 1));
}

#[test]
fn only_own_stations_add_their_reasons_to_tables() {
    let has_figure = |results: &Results| results.figures().iter().any(|figure| figure.metric == "dropped_discarded");
    let (own, plain) = (results(&polled_bus()), run(&mm1(2.0, "frames = 200", "buffer = 1")));
    assert_eq!((has_figure(&own), has_figure(&plain)), (true, false));
    assert!(own.to_string().contains("abandoned") && plain.to_string().contains("buffer full"));
    assert!(!plain.to_string().contains("abandoned"));
}

#[test]
fn results_of_a_kind_of_bus_that_this_build_lacks_keep_their_collisions() {
    let json = results(&polled_bus()).to_json().replace("bare-bus", "home-made");
    let results: Results = serde_json::from_str(&json).unwrap();
    assert!(results.figures().iter().any(|figure| figure.metric == "collisions_per_frame"));
}

#[test]
fn theory_gives_a_broadcast_its_wait_but_no_latency_and_own_stations_nothing() {
    let ring = "network.lan = { kind = 'token-ring', rate = '4 Mb/s', stations = 4 }\n[traffic.t]\nload = 0.5\nsize = '1000 bit'\n";
    let known =
        |theory: &Theory| ["wait_s", "latency_s"].map(|metric| theory.exact(Scope::Network, "lan", metric).is_some());
    assert_eq!(known(&Theory::of(&model(ring))), [true, true]);
    assert_eq!(known(&Theory::of(&model(&format!("{ring}broadcast = true")))), [true, false]);
    let mute = async |_: Nic| std::future::pending::<()>().await;
    assert_eq!(results(&Script::new(ring).set("run.frames", 50).stations("lan.1", mute)).theory.values, []);
}
