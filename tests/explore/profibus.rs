//! A real stack, unchanged: a release with a known panic, and one that has mended it.

use lansim::Event;
use lansim::station::Logic;
use lansim::testkit::{Dialogue, Script};

use crate::{assert_has, effort, only_failure};

const ADDRESSES: [u8; 3] = [2, 5, 9];

macro_rules! release {
    ($module:ident, $stack:ident) => {
        mod $module {
            use $stack as profirust;

            pub fn masters() -> lansim::station::Logic {
                adapter::masters(|nic| {
                    let address = super::ADDRESSES[nic.index() as usize];
                    let mut parameters = profirust::fdl::ParametersBuilder::new(address, profirust::Baudrate::B19200);
                    parameters.highest_station_address(12).slot_bits(300).build()
                })
            }

            mod adapter {
                include!("../stations/profibus/adapter.rs");
            }
        }
    };
}
release!(old, profirust_0_4);
release!(mended, profirust);

fn bus(masters: Logic, duration: &str) -> Script {
    Script::serial(3).set("octet_bits", 11).set("run.duration", duration).stations("lan", masters)
}

#[test]
fn damage_to_a_token_panics_0_4_0() {
    let failure = only_failure(bus(old::masters(), "3 s").explore().faults(["damage"]).until_failure().run());
    assert_eq!((&*failure.rule, failure.faults, failure.frames), ("panic", 1, 0), "{failure}");
    assert_has(&failure.to_string(), &["it panicked", "out of bounds", "profirust::fdl::"]);
    // A token is three octets: its start, its destination and its source. No address has its top bit set.
    assert!(["flip = [15]", "flip = [23]"].iter().any(|flip| failure.model.contains(flip)), "{failure}");
}

#[test]
fn it_does_not_panic_0_6_0() {
    let search = bus(mended::masters(), "3 s").explore().faults(["damage"]).cases(effort("LANSIM_CASES", 150));
    let findings = search.run().unwrap();
    assert!(findings.failures.is_empty() && findings.faults > findings.cases, "{findings}");
}

/// The last tokens go round all the masters in order.
fn ends_as_one_ring(lan: &mut Dialogue) {
    let tokens = lan.collect("control type=token wire_bits=33");
    let topology = lan.simulation().topology();
    let pass = |token: &lansim::Record| {
        let Event::Control { bytes: Some(bytes), .. } = *token.event() else { panic!("it has bytes") };
        topology.bytes(bytes).map(|bytes| [bytes[2], bytes[1]]).unwrap()
    };
    let ring = &ADDRESSES[..topology.stations().len()];
    let wanted: Vec<_> = (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]]).collect();
    let last: Vec<_> = tokens.iter().rev().take(12).map(pass).collect();
    let is_one_ring = last.iter().all(|pass| wanted.contains(pass)) && wanted.iter().all(|pass| last.contains(pass));
    assert!(is_one_ring, "the ring has not formed again: the last passes, latest first, are {last:?}");
}

#[test]
fn after_noise_0_6_0_can_be_left_as_two_rings_of_one() {
    let script = bus(mended::masters(), "2 s").set("explore.then", "8 s").set("explore.longest", "2 s");
    let search = script.explore().faults(["noise"]).assert_each(ends_as_one_ring);
    let failure = only_failure(search.until_failure().run());
    println!("{failure}");
    assert_eq!((&*failure.rule, failure.faults), ("assertion", 1), "{failure}");
    assert_has(&failure.message, &["the ring has not formed again"]);
}

#[test]
#[ignore]
fn tmp_share() {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
    static N: [AtomicU64; 4] = [const { AtomicU64::new(0) }; 4];
    let script = bus(mended::masters(), "6 s").set("explore.then", "8 s").set("explore.longest", "5 s");
    let f = script
        .explore()
        .faults(["noise"])
        .cases(300)
        .assert_each(|lan| {
            let m = lan.simulation().topology().model().resolved();
            let long = m["fault"].as_object().is_some_and(|f| {
                f.values().any(|f| {
                    f["lasting"].as_str().unwrap().parse::<lansim::Duration>().unwrap()
                        > lansim::Duration::from_millis(150)
                })
            });
            let bad = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| ends_as_one_ring(lan))).is_err();
            N[usize::from(long) * 2 + usize::from(bad)].fetch_add(1, Relaxed);
        })
        .run()
        .unwrap();
    println!("{N:?} {f}");
    let s = Script::serial(2).set("octet_bits", 11).set("run.duration", "12 s").stations("lan", mended::masters());
    s.fault("n", lansim::testkit::Fault::new("noise", "lan").lasting("1 s")).log("/tmp/x/prof.jsonl").start().finish();
}
