//! Fall-back and the like, worked by hand. An idle cycle of four nodes lasts 14.8 µs.

use lansim::testkit::{Fault, Script};

use super::segment;

/// The last beacon ends at 150 µs.
fn without_coordinator(until: Option<&str>) -> Script {
    let script = segment(4).fault("death", Fault::new("off", "lan.0")).set("fault.death.at", "151 us");
    until.into_iter().fold(script, |script, until| script.set("fault.death.until", until))
}

#[test]
fn followers_have_one_last_opportunity_and_then_wait_for_the_fall_back() {
    let mut lan = without_coordinator(None).send("160 us", "lan.3", "lan.1", "64 B").start();
    lan.expect_at("13975 us", "lan.3 state state=fallback");
    lan.expect_at("13984.6 us", "lan.3 tx_start");

    let mut lan = without_coordinator(None).send("159 us", "lan.3", "lan.1", "64 B").start();
    lan.expect_at("159.6 us", "lan.3 tx_start");
    // Its frame took the place of an unused opportunity.
    lan.expect_at("14030.2 us", "lan.2 state state=fallback");
}

#[test]
fn nodes_that_have_fallen_back_collide_on_the_wire() {
    let script =
        without_coordinator(None).send("20 ms", "lan.1", "lan.3", "64 B").send("20 ms", "lan.2", "lan.3", "64 B");
    let mut lan = script.start();
    lan.expect_at("20 ms", "lan.1 collision");
    lan.expect_at("20009.6 us", "lan.1 jam_end");
    assert_eq!(lan.collect("deliver").len(), 2);
}

#[test]
fn a_coordinator_that_returns_counts_one_cycle_and_its_beacon_brings_plca_back() {
    let mut lan = without_coordinator(Some("20 ms")).send("20013 us", "lan.2", "lan.1", "64 B").start();
    lan.expect_at("20012.8 us", "lan.2 state state=idle");
    lan.expect_at("20021.2 us", "lan.2 tx_start");
}

#[test]
fn a_short_loss_of_the_coordinator_causes_no_fall_back() {
    let mut lan = without_coordinator(Some("13 ms")).send("1 ms", "lan.1", "lan.2", "64 B").start();
    lan.never("state state=fallback");
    lan.expect_at("13027.6 us", "lan.1 tx_start");
    lan.finish();
}

#[test]
fn with_no_coordinator_at_the_start_a_follower_is_plain_csma_cd() {
    let late = segment(3).fault("late", Fault::new("off", "lan.0"));
    for script in [late, segment(3).set("network.lan.ids", "[1, 2, 3]")] {
        script.send("0 us", "lan.2", "lan.1", "64 B").start().expect_at("0 us", "lan.2 tx_start");
    }
}

#[test]
fn a_fault_that_is_injected_into_idle_cycles_finds_them_in_step() {
    let mut lan = segment(4).set("run.duration", "2 s").start();
    // 100,000 cycles, and the beacon.
    lan.run_to("1480003 us");
    lan.inject(Fault::new("cut", "lan.1"));
    lan.never("lan.1 state state=fallback");
    lan.expect_at("1493827 us", "lan.2 state state=fallback");
    lan.finish();
}

#[test]
fn a_slow_coordinator_stretches_the_silence_but_not_the_beacon() {
    // At 0.8 of the true rate, its four opportunities take 16 µs.
    let script = segment(4).fault("slow", Fault::new("drift", "lan.0")).set("fault.slow.ppm", -200_000);
    script.send("18 s", "lan.1", "lan.0", "64 B").start().expect_at("18.0000052 s", "lan.1 tx_start");
}

#[test]
fn damage_passes_beacons_by_and_strikes_the_next_frame() {
    let mut lan = segment(4).fault("hit", Fault::new("damage", "lan")).send("148 us", "lan.1", "lan.0", "64 B").start();
    lan.expect_at("153.2 us", "lan.1 tx_start");
    lan.expect("lan.0 drop reason=damaged");
}

#[test]
fn a_beacon_under_noise_is_trusted_for_the_first_two_opportunities_alone() {
    let noisy = segment(4)
        .fault("hum", Fault::new("noise", "lan"))
        .set("fault.hum.at", "14 us")
        .set("fault.hum.until", "77 us");
    // The frame is pending from 74.8 µs. The last beacon under noise ends at 76 µs, and the next at 90.8 µs.
    noisy.clone().send("14 us", "lan.1", "lan.0", "64 B").start().expect_at("79.2 us", "state state=committed");
    noisy.send("14 us", "lan.2", "lan.0", "64 B").start().expect_at("97.2 us", "state state=committed");
}
