//! A serial bus. At 10,000 b/s an octet of ten bits takes a millisecond.

use std::sync::{Arc, Mutex};

use lansim::station::{Input, Listen, Logic, Nic};
use lansim::testkit::Script;

use crate::{at, eager};

/// Each station starts its octets at a time in microseconds. Gives what each hears, and when.
fn heard(keys: &[(&str, &str)], talk: &'static [(u64, &'static [u8])]) -> Vec<String> {
    let heard = Arc::new(Mutex::new(vec![Vec::new(); talk.len()]));
    let shared = heard.clone();
    let station = Logic::body(move |nic: Nic| {
        let (heard, (start, octets)) = (shared.clone(), talk[nic.index() as usize]);
        async move {
            nic.listen(Listen::OCTETS);
            nic.timer_at(at(start));
            loop {
                let what = match nic.input().await {
                    Input::Timer(_) if !octets.is_empty() => {
                        nic.send_octets(octets);
                        continue;
                    }
                    Input::Octet(octet) => format!("{octet:02x}"),
                    Input::ReceiveError => "error".to_owned(),
                    _ => continue,
                };
                heard.lock().unwrap()[nic.index() as usize].push(format!("{what} at {}", nic.now()));
            }
        }
    });
    let script =
        Script::serial(talk.len() as u32).set("rate", "10 kb/s").set("length", "0 m").set("run.duration", "1 s");
    keys.iter().fold(script, |script, (key, value)| script.set(key, value)).stations("lan", station).start().finish();
    heard.lock().unwrap().iter().map(|heard| heard.join(", ")).collect()
}

#[test]
fn each_octet_is_heard_as_it_ends_and_a_sender_hears_its_own_only_with_echo() {
    const TALK: &[(u64, &[u8])] = &[(0, &[0x55, 0xff]), (0, &[])];
    assert_eq!(heard(&[("length", "1 km")], TALK), ["", "55 at 1.005 ms, ff at 2.005 ms"]);
    assert_eq!(heard(&[("echo", "true"), ("octet_bits", "11")], TALK), ["55 at 1.1 ms, ff at 2.2 ms"; 2]);
}

#[test]
fn an_octets_end_is_rounded_once_from_the_frames_start() {
    // 10, 20 and 30 bits at 38,400 b/s.
    let expected = "01 at 260.416667 µs, 02 at 520.833333 µs, 03 at 781.25 µs";
    assert_eq!(heard(&[("rate", "38400 b/s")], &[(0, &[1, 2, 3]), (0, &[])])[1], expected);
}

#[test]
fn octets_that_overlap_are_errors_and_a_sender_is_deaf() {
    const TALK: &[(u64, &[u8])] = &[(0, &[1, 2, 3]), (1500, &[7, 8, 9]), (0, &[])];
    let bystander = "01 at 1 ms, error at 2 ms, error at 2.5 ms, error at 3 ms, error at 3.5 ms, 09 at 4.5 ms";
    assert_eq!(heard(&[], TALK), ["09 at 4.5 ms", "01 at 1 ms", bystander]);
    assert_eq!(heard(&[("echo", "true")], TALK), [bystander; 3]);
}

#[test]
fn frames_of_the_traffic_take_whole_octets_and_nobody_detects_their_overlap() {
    let script = Script::serial(3).set("rate", "10 kb/s").set("length", "0 m").stations("lan", eager);
    let script = script.send("0 ms", "lan.0", "lan.2", "20 bit").send("2 ms", "lan.1", "lan.2", "1 B");
    let mut lan = script.send("9 ms", "lan.1", "lan.2", "1 B").start();
    lan.never("collision");
    lan.expect("lan.0 tx_start wire_bits=30");
    lan.expect_at("3 ms", "lan.2 drop frame=0 reason=garbled");
    lan.expect_at("10 ms", "lan.2 deliver frame=2");
}
