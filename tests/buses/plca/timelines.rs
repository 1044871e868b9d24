//! Worked by hand. A beacon lasts 2 µs, an unused opportunity 3.2 µs, the gap 9.6 µs, and a frame of 64 B 58.4 µs.

use lansim::station::Nic;
use lansim::testkit::Script;
use lansim::{Duration, Model, Simulation};

use super::segment;

#[test]
fn a_held_frame_goes_as_its_opportunity_opens() {
    let mut lan = segment(4).send("1 us", "lan.2", "lan.0", "10 B").start();
    lan.never("control");
    lan.expect_at("1 us", "lan.2 state state=held");
    lan.expect_at("8.4 us", "lan.2 tx_start wire_bits=584 attempt=1");
    lan.expect_at("66.8 us", "lan.2 tx_end");
    lan.expect_at("66.8 us", "lan.0 deliver");
}

#[test]
fn a_frame_that_is_a_picosecond_late_waits_for_the_next_cycle() {
    segment(4).send("8.4 us", "lan.2", "lan.0", "64 B").start().expect_at("8.4 us", "tx_start");
    segment(4).send("8.400001 us", "lan.2", "lan.0", "64 B").start().expect_at("23.2 us", "tx_start");
}

#[test]
fn a_frame_that_outlasts_the_delay_line_collides_and_is_committed() {
    // Opportunity 1 opens at 5.2 µs, and then every 66 µs.
    let mut lan = segment(2).set("network.lan.node_count", 20).send("6 us", "lan.1", "lan.0", "64 B").start();
    lan.never("collision");
    lan.expect_at("46 us", "lan.1 state state=collided");
    lan.expect_at("49.2 us", "lan.1 state state=blind");
    lan.expect_at("100.4 us", "lan.1 state state=pending");
    lan.expect_at("137.2 us", "lan.1 state state=committed");
    lan.expect_at("146.8 us", "lan.1 tx_start");
}

#[test]
fn a_burst_keeps_the_opportunity_for_so_many_frames() {
    let script =
        (0..3).fold(segment(3).set("network.lan.burst_count", 1), |it, _| it.send("0 us", "lan.1", "lan.0", "64 B"));
    let mut lan = script.send("20 us", "lan.2", "lan.0", "64 B").start();
    lan.expect_at("5.2 us", "lan.1 tx_start");
    lan.expect_at("73.2 us", "lan.1 tx_start");
    // lan.2 starts with it and jams for 9.6 µs, so it is blind until 134 µs, and yields at 131.6 µs.
    lan.expect_at("134 us", "lan.2 state state=pending");
    // After the beacon at 134.8 µs, lan.1 is still in its gap at 140 µs.
    lan.expect_at("143.2 us", "lan.2 state state=committed");
    lan.expect_at("152.8 us", "lan.2 tx_start");
    // A lone frame is followed by the whole burst timer.
    lan.expect_at("211.2 us", "lan.2 state state=bursting");
    lan.expect_at("224 us", "lan.2 state state=idle");
    lan.expect_at("238.8 us", "lan.1 tx_start");
}

#[test]
fn transceivers_delay_a_signal_at_both_ends() {
    let script = segment(2).set("network.lan.phy_delay", r#"["100 ns", "3 bit"]"#);
    let mut lan = script.send("0 us", "lan.1", "lan.0", "64 B").start();
    lan.expect_at("5.6 us", "lan.1 tx_start");
    lan.expect_at("64.4 us", "lan.0 deliver");
}

#[test]
fn years_of_idle_cycles_take_no_time_and_lose_none() {
    // 10^13 cycles of 27.6 µs. Opportunity 3 opens 11.6 µs into each.
    let script = segment(8).send("276000000 s", "lan.3", "lan.0", "64 B");
    script.start().expect_at("276000000.0000116 s", "lan.3 tx_start");
    let idle: Model =
        "run.duration = '1e9 s'\nnetwork.lan = { kind = 'plca', stations = 8, ids = [0, 1, 2, 3, 4, 5, 9, 255] }"
            .parse()
            .unwrap();
    let mut simulation = Simulation::new(&idle).unwrap();
    simulation.run().unwrap();
    assert_eq!(simulation.records(), 0);
}

#[test]
fn a_frame_that_comes_during_anothers_can_wait_longer_than_one_cycle() {
    let script = segment(8).send("17.9 us", "lan.6", "lan.0", "64 B").send("18 us", "lan.5", "lan.0", "1518 B");
    let script = script.send("18.000001 us", "lan.7", "lan.0", "64 B");
    let mut lan = (0..7).fold(script, |it, node| it.send("1 ms", &format!("lan.{node}"), "lan.7", "1518 B")).start();
    lan.expect_at("1239.6 us", "lan.6 state state=committed");
    // Its gap ends as the short frame starts. That ends at 1307.6 µs, while lan.7 is blind.
    lan.expect_at("1249.2 us", "lan.7 state state=collided");
    lan.expect_at("1310 us", "lan.7 state state=pending");
    // Its unused opportunity, the beacon, seven turns of 1231.2 µs, and its gap.
    let start = lan.expect_at("9940.8 us", "lan.7 tx_start");
    let wait = start.time().since_start() - Duration::from_ps(18_000_001);
    assert!(Duration::from_nanos(8_633_200) < wait && wait < Duration::from_nanos(9_958_800));
}

#[test]
fn no_time_on_the_wire_depends_on_a_backoff() {
    let model = r#"network.lan = { kind = "plca", stations = 5 }
                   traffic.data = { gap = "sequence(3 us, 50 us, 400 us, 10 us, 700 us)", size = "64 B" }"#;
    let times = |seed, pattern| {
        Script::new(model).seed(seed).start().collect(pattern).iter().map(|it| it.time()).collect::<Vec<_>>()
    };
    assert_eq!(times(1, "tx_start").len(), 25);
    assert_eq!(times(1, "tx_start"), times(2, "tx_start"));
    assert_ne!(times(1, "backoff slots=1"), times(2, "backoff slots=1"));
}

#[test]
fn a_bridges_port_takes_the_lowest_free_id() {
    let model = r#"network.lan = { kind = "plca", stations = 2, length = "0 m", ids = [1, 2] }
                   network.far = { kind = "csma-cd", stations = 1, length = "0 m" }
                   bridge.gateway = { between = ["lan", "far"] }"#;
    // The port is the coordinator. It has the frame at 57.6 µs, and opportunity 0 opens at 2 µs and every 11.6 µs.
    Script::new(model).send("0 us", "far.0", "lan.1", "64 B").start().expect_at("60 us", "lan.2 tx_start");
}

#[test]
fn a_plain_node_defers_to_beacons_and_its_frame_counts_as_an_opportunity() {
    let script = segment(3).set("network.lan.ids", "[0, 1, 255]").set("network.lan.node_count", 8);
    let mut lan = script.send("28 us", "lan.2", "lan.0", "64 B").send("50 us", "lan.1", "lan.0", "64 B").start();
    // The second beacon ends at 29.6 µs, so it starts as opportunity 3 opens.
    lan.expect_at("39.2 us", "lan.2 tx_start");
    // From its end at 97.6 µs: four opportunities, the beacon, and opportunity 0.
    lan.expect_at("115.6 us", "lan.1 tx_start");
}

#[test]
fn a_users_station_senses_beacons_as_carrier() {
    async fn watch(nic: Nic) {
        nic.sleep(Duration::from_micros(841)).await;
        nic.note(nic.carrier());
        nic.carrier_is(false).await;
        nic.carrier_is(true).await;
        nic.note("next");
    }
    let mut lan = segment(2).set("run.duration", "1 ms").stations("lan.1", watch).start();
    lan.expect_at("841 us", "note text=true");
    lan.expect_at("848.4 us", "note text=next");
}
