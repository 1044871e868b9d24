//! A real stack on the wire.

mod adapter;

use lansim::Event;
use lansim::testkit::Script;
use profirust::fdl::ParametersBuilder;
use profirust::{self, Baudrate};

use crate::at;

const ADDRESSES: [u8; 3] = [2, 5, 9];

#[test]
fn three_masters_form_their_token_ring() {
    let masters = adapter::masters(|nic| {
        let mut parameters = ParametersBuilder::new(ADDRESSES[nic.index() as usize], Baudrate::B19200);
        parameters.highest_station_address(12).slot_bits(300).build()
    });
    let script = Script::serial(3).set("rate", "19200 b/s").set("octet_bits", 11).set("run.duration", "18 s");
    let mut lan = script.stations("lan", masters).start();

    // The lowest address has the shortest timeout, of 6 + 2 × 2 slots, and claims the token first.
    let claim = lan.expect("control");
    assert!(claim.entity().index() == 0 && (at(156_250)..at(157_000)).contains(&claim.time()), "{claim:?}");

    // A token is its start octet, its destination and its source.
    let tokens = lan.collect("control type=token wire_bits=33");
    let passes = tokens.iter().map(|token| {
        let Event::Control { bytes: Some(bytes), .. } = *token.event() else { panic!("it has bytes") };
        let bytes = lan.simulation().topology().bytes(bytes).unwrap();
        assert_eq!(bytes[2], ADDRESSES[token.entity().index()]);
        (token.time(), [bytes[2], bytes[1]])
    });
    let passes: Vec<_> = passes.collect();
    // A master takes the token from a new predecessor only at its second try, so the ring has formed after that.
    let goes_round =
        |pair: &[(_, [u8; 2])]| [[2, 5], [5, 9], [9, 2]].contains(&pair[1].1) && pair[0].1[1] == pair[1].1[0];
    let formed = 1 + passes.windows(2).rposition(|pair| !goes_round(pair)).unwrap();
    println!("the ring has formed at {}, and the token then passes {} times", passes[formed].0, passes.len() - formed);
    assert!(passes[formed].0 < at(9_000_000) && passes.len() - formed > 300);
}

#[test]
fn the_adapter_is_under_80_lines() {
    assert!(include_str!("adapter.rs").lines().count() < 80);
}
