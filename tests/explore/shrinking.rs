//! The smallest case, where it can be worked out by hand.

use lansim::testkit::{Fault, Requirement, Script};

use crate::{Scratch, assert_has, only_failure, panic_of, size_of};

fn ethernet(traffic: &str) -> Script {
    Script::lan("csma-cd", 10).set("traffic.data", format!("{{ {traffic} }}")).set("explore.frames", 100)
}

#[test]
fn a_third_collision_takes_two_frames_and_its_backoffs_are_written_out() {
    let script =
        ethernet("load = 0.5, size = 'uniform(64 B, 1500 B)'").require("few", Requirement::never("tx_start attempt>3"));
    let failure = only_failure(script.explore().until_failure().run());
    assert_eq!(size_of(&failure), ("few", 2, 0, 2), "{failure}");
    assert_has(&failure.model, &["backoffs = { \"lan.0\" = [", "size = \"64 B\""]);
    // With them, no seed matters.
    for seed in 1..20 {
        assert_has(&panic_of(|| script.with_model(&failure.model).seed(seed).start().finish()), &["`few` is broken"]);
    }
}

#[test]
fn bridges_and_networks_that_play_no_part_go() {
    let script = Script::new(
        r#"
        network.a = { kind = "csma-cd", stations = 5, bit_error_rate = 1e-12 }
        network.b = { kind = "token-ring", stations = 5, rate = "4 Mb/s", placement = ["0 m", "1 m", "2 m", "3 m", "4 m"] }
        network.c = { kind = "csma-cd", stations = 5 }
        bridge.ab = { between = ["a", "b"], at = ["auto", "9 m"] }
        bridge.ac.between = ["a", "c"]
        traffic.data = { from = ["a", "b", "c"], to = ["a", "b", "c"], load = 0.1, size = "500 B" }
        explore.frames = 100"#,
    );
    let crossing = only_failure(
        script.clone().require("it", Requirement::never("forward onto=b")).explore().until_failure().run(),
    );
    assert!((crossing.faults, crossing.frames) == (0, 1) && crossing.stations <= 3, "{crossing}");
    let within = only_failure(script.require("it", Requirement::never("c arrive")).explore().until_failure().run());
    assert!(
        within.stations <= 3 && !within.model.contains("[network.b]") || within.model.contains("to = \"b."),
        "{within}"
    );
    assert!(!within.model.contains("bit_error_rate = "), "{within}");
}

#[test]
fn periodic_frames_keep_their_distance_and_their_start() {
    // Alone they never wait. It takes a fault, which no moving of frames may stand in for.
    let script = ethernet("from = 'lan.0', gap = '1 ms', size = '1000 B', start = '1 s'")
        .require("prompt", Requirement::wait_below("100 us"));
    assert!(script.explore().cases(20).run().unwrap().failures.is_empty());
    let failure = only_failure(script.explore().faults(["unplug"]).until_failure().run());
    assert_eq!(size_of(&failure), ("prompt", 2, 1, 1), "{failure}");
    let arrival = script.with_model(&failure.model).simulation().run_until_record(|it| it.frame().is_some()).unwrap();
    assert!(arrival.unwrap().time() >= "1 s".parse().unwrap(), "{failure}");
}

#[test]
fn saturated_and_recorded_frames_are_written_out() {
    let script = ethernet("saturated = true, size = '500 B'").require("calm", Requirement::never("collision"));
    let failure = only_failure(script.explore().until_failure().run());
    assert!(size_of(&failure) == ("calm", 2, 0, 2) && !failure.model.contains("saturated"), "{failure}");

    let scratch = Scratch::new(
        "network.lan = { kind = 'csma-cd', stations = 4 }\ntraffic.data.file = 'frames.csv'\nrequire.short.never = 'arrive bits>8000'",
    );
    scratch.write("frames.csv", "time,size\n0 s,100 B\n1 ms,200 B\n2 ms,1200 B\n3 ms,100 B\n");
    assert_eq!(scratch.json(1, "explore model.toml --out cases --cases 1")["failures"][0]["frames"], 1);
    assert_has(&scratch.read("cases/short.toml"), &["size = \"1200 B\""]);
}

#[test]
fn the_models_own_faults_are_shrunk_too() {
    let script = ethernet("load = 0.3, size = '500 B'")
        .fault("hum", Fault::new("noise", "lan").at("20.123456 s").lasting("1.2345 s"))
        .fault("idle", Fault::new("drift", "lan.0-4").ppm(50.0))
        .require("whole", Requirement::never("drop"));
    let failure = only_failure(script.explore().cases(1).run());
    assert_eq!(size_of(&failure), ("whole", 2, 1, 1), "{failure}");
    assert_has(&failure.model, &["[fault.hum]", "at = \"0 s\""]);
}

#[test]
fn a_failing_test_prints_the_case_itself() {
    let folder = tempfile::tempdir().unwrap();
    let script = ethernet("load = 0.3, size = '500 B'");
    let search = script.explore().faults(["damage"]).cases(10).out(folder.path()).assert_each(|lan| {
        let frames = lan.finish().frames;
        assert!(frames.generated > 0, "there is no frame");
        assert_eq!(frames.delivered, frames.generated, "a frame is missing");
    });
    let report = panic_of(|| search.assert_holds());
    // Taking the last frame away would fail too, but for another reason.
    let parts = [
        "an assertion fails at tests",
        "a frame is missing",
        "2 stations, 1 fault and 1 frame",
        "    [fault.damage]",
        "assertion.html",
    ];
    assert_has(&report, &parts);
}

#[test]
fn a_waived_rule_may_be_broken() {
    #[derive(Clone)]
    struct Eager;
    impl lansim::net::RingLogic for Eager {
        fn send_another(&mut self, _: &lansim::net::Visit, _: bool) -> bool {
            false
        }
    }
    let script = Script::lan("ieee802.5", 4)
        .set("traffic.data", "{ load = 0.7, size = '500 B', count = 20 }")
        .ring_logic("lan", Eager);
    assert_eq!(size_of(&only_failure(script.explore().cases(5).run())), ("token-holding", 2, 0, 2));
    assert!(script.waive(lansim::testkit::Rule::TokenHolding).explore().cases(5).run().unwrap().failures.is_empty());
}
