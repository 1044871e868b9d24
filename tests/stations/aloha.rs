//! ALOHA's timelines. `lansim validate` holds it to the formulas for open traffic.

use lansim::station::{App, Input, Logic};
use lansim::testkit::Script;
use lansim::{Duration, Event, Model};

use crate::assert_has;

/// A frame of 1,000 bits takes a millisecond.
fn aloha(stations: u32) -> Script {
    Script::lan("aloha", stations).set("rate", "1 Mb/s")
}

#[test]
fn a_pure_attempt_fails_at_its_end_and_backs_off_in_its_own_times() {
    let script = aloha(3).send("0 ms", "lan.0", "lan.2", "1000 bit").send("0.999 ms", "lan.1", "lan.2", "300 bit");
    script.for_seeds(1..=20, |lan| {
        lan.expect_at("1 ms", "lan.0 tx_fail");
        lan.expect_at("1.299 ms", "lan.1 tx_fail");
        let Event::Backoff { slots: slots @ 0..=1, .. } = *lan.expect_next("lan.1 backoff").event() else {
            panic!("0 or 1")
        };
        lan.expect_at(Duration::from_micros(1299 + 300 * slots), "lan.1 tx_start attempt=2 wire_bits=300");
    });
}

#[test]
fn slotted_frames_start_at_multiples_of_the_slot_and_may_touch() {
    let script = aloha(3).set("slot", "1 ms").set("attempt_limit", 1).send("0.2 ms", "lan.0", "lan.2", "1000 bit");
    let script = script.send("1.1 ms", "lan.1", "lan.2", "1000 bit").send("2.5 ms", "lan.0", "lan.2", "1000 bit");
    let mut lan = script.send("3 ms", "lan.1", "lan.2", "10 bit").start();
    lan.expect_at("2 ms", "deliver frame=0");
    lan.expect_at("3 ms", "deliver frame=1");
    lan.expect_at("3.01 ms", "lan.1 drop frame=3 reason=attempts");
    lan.expect_at("4 ms", "lan.0 drop frame=2 reason=attempts");
}

/// Each of N pauses for an exponential time after each frame, at the rate that gives the greatest throughput.
#[test]
fn stations_that_pause_between_frames_reach_the_formula() {
    for (stations, greatest) in [(2, 0.273737), (5, 0.210696), (10, 0.196300), (50, 0.186269)] {
        let rate = (f64::from(stations) / f64::from(stations - 1)).sqrt() - 1.0;
        let pausing = Logic::body(move |mut app: App| async move {
            loop {
                let pause = app.random().exponential() / rate;
                app.sleep(Duration::from_ps((pause * 1e9) as u128)).await;
                app.send(app.peer((app.index() + 1) % app.stations()), 1000);
                while !matches!(app.input().await, Input::Delivered(_) | Input::Dropped(..)) {}
            }
        });
        let script = aloha(stations).set("attempt_limit", 1).set("run.frames", 40_000).set("run.confidence", "99.9%");
        let mut simulation = script.application("lan", pausing).simulation();
        simulation.run().unwrap();
        let [low, high] = simulation.results().networks["lan"].throughput.ci.unwrap();
        assert!((low..high).contains(&greatest) && high - low < 0.02, "{stations} stations: {low} to {high}");
    }
}

#[test]
fn impossible_keys_are_refused_with_their_line() {
    for (line, complaint) in [
        ("slot = '0 s'", "must be above zero"),
        ("slot = ['1 ms', '2 ms']", "not a single value"),
        ("attempt_limit = 0", "must be 1 or more"),
        ("attempt_limit = [1, 2, 3]", "the list has 3 values"),
        ("backoff_limit = 33", "must be 32 or less"),
        ("preamble = '64 bit'", "does not apply"),
    ] {
        let model =
            format!("run.duration = '1 s'\n[network.lan]\nkind = 'aloha'\nstations = 2\nrate = '1 Mb/s'\n{line}");
        assert_has(&model.parse::<Model>().unwrap_err().to_string(), &[complaint, "model:6"]);
    }
}
