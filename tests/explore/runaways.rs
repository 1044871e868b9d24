//! Cases that would never end, and code that does not do the same twice.

use std::sync::atomic::{AtomicU32, Ordering};

use lansim::Duration;
use lansim::station::{Logic, Nic};
use lansim::testkit::Script;

use crate::{Scratch, assert_has, only_failure, size_of};

/// Stations that send as they should until they are unplugged, and then do this.
fn once_unplugged<F: Future<Output = ()> + Send + 'static>(mischief: fn(Nic) -> F) -> Script {
    let body = move |nic: Nic| async move {
        nic.plugged_is(false).await;
        mischief(nic).await;
    };
    Script::bus(3)
        .set("run.duration", "1 s")
        .set("explore.faults", "unplug")
        .set("explore.most_steps", 20_000)
        .stations("lan", Logic::body(body))
}

#[test]
fn timers_without_end_are_a_flood_or_a_hang() {
    let flood = once_unplugged(|nic| async move {
        loop {
            nic.sleep(Duration::from_nanos(1)).await;
        }
    });
    let failure = only_failure(flood.explore().until_failure().run());
    assert_eq!(size_of(&failure), ("flood", 1, 1, 0), "{failure}");
    assert_has(&failure.message, &["the case floods", "20000 steps", "lan.0", "explore.most_steps"]);

    let hang = once_unplugged(|nic| async move {
        loop {
            nic.sleep(Duration::ZERO).await;
        }
    });
    assert_eq!(size_of(&only_failure(hang.explore().until_failure().run())), ("hang", 1, 1, 0));
}

#[test]
fn code_that_never_returns_is_left_behind() {
    let script = once_unplugged(|_| async {
        loop {
            std::thread::park();
        }
    });
    let findings = script.explore().run().unwrap();
    assert!(!findings.complete);
    let failure = only_failure(Ok(findings));
    assert_has(&failure.to_string(), &["the case hangs: the code of lan.", "without returning", "[fault.unplug]"]);
    assert_eq!(failure.rule, "hang");
}

#[test]
fn retries_that_choke_the_network_are_a_flood() {
    let scratch = Scratch::new(
        "network.lan = { kind = 'csma-cd', stations = 4 }
        traffic.ask = { load = 0.1, size = '64 B', reply = '64 B', timeout = '1 ms' }
        explore = { faults = 'off', frames = 20, then = '100 s', most_steps = 20_000 }",
    );
    let (report, _) = scratch.lansim(1, "explore model.toml --out cases --until-failure");
    assert_has(
        &report,
        &[
            "the case floods",
            "2 stations, 1 fault and 1 frame",
            "repeat   lansim explore model.toml --out cases --cases 0",
        ],
    );
    assert_eq!(scratch.json(1, "explore model.toml --out cases --cases 0")["failures"][0]["file"], "flood.toml");
    scratch.lansim(0, "replay cases/flood.jsonl");
}

#[test]
fn a_failure_that_does_not_come_again_is_reported_as_such() {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let fickle = |_: Nic| async { assert!(CALLS.fetch_add(1, Ordering::Relaxed) != 7, "the eighth time") };
    let failure = only_failure(
        Script::bus(1).set("run.duration", "1 s").stations("lan", fickle).explore().cases(20).jobs(1).run(),
    );
    assert_has(&failure.to_string(), &["the eighth time", "did not fail when it was run again"]);
}
