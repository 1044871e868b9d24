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
    // Noise that outlasts their timeouts has both claim a token. If they then keep in step, neither hears the other.
    let script =
        bus(mended::masters(), "1 s").set("stations", 2).set("explore.then", "8 s").set("explore.longest", "2 s");
    let failure = only_failure(script.explore().faults(["noise"]).assert_each(ends_as_one_ring).until_failure().run());
    assert_eq!((&*failure.rule, failure.stations, failure.faults), ("assertion", 2, 1), "{failure}");
    assert_has(&failure.message, &["the ring has not formed again", "[2, 2]", "[5, 5]"]);
}
