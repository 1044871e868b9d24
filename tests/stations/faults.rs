//! What faults do to stations on the public interface, which have no code for them.

use lansim::station::{Input, Listen, Logic, Nic, TokenBits};
use lansim::testkit::{Fault, Script};
use lansim::{Event, Time};

use crate::token_ring::RingStation;
use crate::{eager, us};

/// Notes each octet that it hears, and each error.
async fn listener(nic: Nic) {
    nic.listen(Listen::OCTETS);
    loop {
        match nic.input().await {
            Input::Octet(octet) => nic.note(format_args!("{octet:02x}")),
            Input::ReceiveError => nic.note("error"),
            _ => {}
        }
    }
}

/// What lan.1 hears of these octets from lan.0, each of which lasts 10 µs.
fn heard(octets: Vec<u8>, change: impl FnOnce(Script) -> Script) -> Vec<String> {
    let talker = move |nic: Nic| {
        let octets = octets.clone();
        async move { _ = nic.send_octets(octets).await }
    };
    let script = Script::serial(2).set("rate", "1 Mb/s").set("length", "0 m").set("run.duration", "1 s");
    let mut lan = change(script.stations("lan.0", talker).stations("lan.1", listener)).start();
    let notes = lan.collect("lan.1 note");
    let text = |event: &Event| {
        if let Event::Note { text, .. } = event { lan.simulation().topology().text(*text) } else { None }
    };
    notes.iter().filter_map(|note| text(note.event())).collect()
}

#[test]
fn damage_flips_the_bits_that_it_lists_or_else_one() {
    let with = |fault: Fault| heard(vec![0x00, 0xFF, 0x55], |script| script.fault("f", fault));
    assert_eq!(with(Fault::new("damage", "lan").flip([0, 9, 15])), ["01", "7d", "55"]);
    let wrong = |(heard, sent): (&String, u8)| (u8::from_str_radix(heard, 16).unwrap() ^ sent).count_ones();
    assert_eq!(with(Fault::new("damage", "lan.0")).iter().zip([0x00, 0xFF, 0x55]).map(wrong).sum::<u32>(), 1);
}

#[test]
fn noise_changes_the_octets_that_it_touches_and_an_outage_breaks_them() {
    let with = |kind, target| {
        heard(vec![7; 5], |script| script.fault("f", Fault::new(kind, target).at("15 us").until("35 us")))
    };
    let noisy = with("noise", "lan");
    assert_eq!(noisy.iter().map(|octet| octet == "07").collect::<Vec<_>>(), [true, false, false, false, true]);
    assert!(!noisy.contains(&"error".to_owned()));
    for (kind, target) in [("mute", "lan.0"), ("cut", "lan.0"), ("deaf", "lan.1"), ("unplug", "lan.1")] {
        assert_eq!(with(kind, target), ["07", "error", "error", "07"], "{kind}");
    }
}

#[test]
fn bit_errors_fall_evenly_on_data_and_framing_bits() {
    const OCTETS: usize = 20_000;
    let octets = heard(vec![0; OCTETS], |script| script.set("bit_error_rate", 0.01));
    assert_eq!(octets.len(), OCTETS);
    // Two of an octet's ten bits frame it.
    let (framed, clean) = (0.99f64.powi(2), 0.99f64.powi(10));
    for (text, chance) in [("error", 1.0 - framed), ("00", clean), ("80", clean / 99.0), ("01", clean / 99.0)] {
        let (count, expected) = (octets.iter().filter(|octet| *octet == text).count() as f64, OCTETS as f64 * chance);
        assert!((count - expected).abs() < 4.0 * (expected * (1.0 - chance)).sqrt(), "{text}: {count}, not {expected}");
    }
}

#[test]
fn a_station_that_has_been_off_is_made_afresh() {
    async fn counter(mut nic: Nic) {
        let draw = nic.random().below(1 << 40);
        nic.note_with("born", draw);
        for count in 0.. {
            nic.set_state(count);
            nic.sleep(us(100)).await;
        }
    }
    let script = Script::bus(2).set("run.duration", "1 ms").stations("lan", counter);
    let mut lan = script.fault("f", Fault::new("off", "lan.1").at("250 us").until("620 us")).start();
    let first = lan.expect("lan.1 note");
    lan.expect_at("200 us", "lan.1 state state=2");
    lan.expect_none_before("620 us", "lan.1 state");
    assert_ne!(lan.expect_at("620 us", "lan.1 note").event(), first.event());
    lan.expect_next("lan.1 state state=0");
}

#[test]
fn a_clone_of_a_run_meets_its_faults_alike() {
    let script = Script::bus(3)
        .stations("lan", eager)
        .send("0 us", "lan.0", "lan.1", "500 B")
        .send("1 ms", "lan.0", "lan.1", "64 B");
    let mut lan = script.send("2 ms", "lan.0", "lan.2", "64 B").start();
    lan.expect("tx_start");
    lan.inject(Fault::new("off", "lan.0").lasting("500 us"));
    lan.expect("lan.0 tx_start frame=1");
    let mut clone = lan.simulation().clone();
    clone.run().unwrap();
    assert_eq!(lan.finish().frames.delivered, 2);
    assert_eq!(clone.fingerprint(), lan.simulation().fingerprint());
}

#[test]
fn a_drifting_station_has_a_clock_of_its_own() {
    async fn ticker(nic: Nic) {
        for tick in 1.. {
            nic.sleep_until(Time::ZERO + us(1000 * tick)).await;
            nic.note(nic.now());
        }
    }
    let script = Script::bus(1).set("run.duration", "5 ms").stations("lan", ticker);
    let mut lan = script.fault("f", Fault::new("drift", "lan").ppm(250_000.0).at("500 us").until("2100 us")).start();
    // It gains 0.4 ms in all, and keeps that.
    for (time, reading) in [("900 us", "1 ms"), ("1700 us", "2 ms"), ("2600 us", "3 ms")] {
        lan.expect_at(time, &format!("note text='{reading}'"));
    }
}

#[test]
fn a_station_is_told_that_it_is_unplugged_but_not_that_it_is_mute() {
    async fn careful(nic: Nic) {
        loop {
            let frame = nic.next_frame().await;
            nic.plugged_is(true).await;
            nic.send(&frame).await;
        }
    }
    let script = Script::bus(2).stations("lan", careful).send("10 us", "lan.0", "lan.1", "64 B");
    let with = |kind| script.clone().fault("f", Fault::new(kind, "lan.0").until("1 ms")).start();
    with("unplug").expect_at("1056.2 us", "deliver");
    with("mute").expect_at("66.2 us", "drop reason=damaged");
}

#[test]
fn aloha_waits_while_it_is_unplugged() {
    let script = Script::lan("aloha", 2).set("rate", "1 Mb/s").send("0 us", "lan.0", "lan.1", "100 bit");
    let mut lan = script.fault("f", Fault::new("unplug", "lan.0").at("50 us").until("1 ms")).start();
    lan.expect_at("50 us", "abort");
    lan.expect_at("1100 us", "deliver");
}

/// Sends one frame a visit, notes what it learns, and as lan.0 replaces a token that stays away for 1 ms.
async fn ring_station(nic: Nic) {
    nic.listen(Listen::TOKEN | Listen::SIGNAL | Listen::RETURNS);
    loop {
        match nic.within(us(1000), nic.input()).await {
            Some(Input::Token(bits)) if nic.head().is_some() => {
                nic.strip();
                nic.send_head().await;
                nic.release_token(bits);
            }
            Some(Input::Signal(is_there)) => nic.note(format_args!("signal {is_there}")),
            Some(Input::Returned(_, status)) => {
                nic.note(format_args!("{} {} {}", status.recognised, status.copied, status.damaged))
            }
            None if nic.index() == 0 => nic.release_token(TokenBits::default()),
            _ => {}
        }
    }
}

/// Each walk takes 6 µs.
fn ring() -> Script {
    Script::ring(3)
        .set("rate", "1 Mb/s")
        .set("length", "3 km")
        .set("run.duration", "3 ms")
        .stations("lan", ring_station)
}

#[test]
fn a_users_own_recovery_replaces_a_lost_token() {
    let script = ring().send("100 us", "lan.1", "lan.2", "100 bit");
    let mut lan = script.fault("f", Fault::new("lose-token", "lan").at("40 us")).start();
    lan.expect_at("1036 us", "lan.0 token_release");
    lan.expect_at("1148 us", "lan.2 deliver");
    lan.expect_at("1160 us", "lan.1 note text='true true false'");
}

#[test]
fn a_users_ring_station_learns_of_its_signal_and_reads_a_and_c() {
    let script = ring().send("0 us", "lan.0", "lan.2", "100 bit");
    let with = |fault| script.clone().fault("f", fault).start();
    with(Fault::new("damage", "lan")).expect("lan.0 note text='true false true'");
    with(Fault::new("off", "lan.2")).expect("lan.0 note text='false false false'");
    let mut lan = with(Fault::new("cut", "lan.0").at("500 us").until("600 us"));
    lan.expect_at("500 us", "lan.1 note text='signal false'");
    lan.expect_at("600 us", "lan.1 note text='signal true'");
}

#[test]
fn our_monitor_recovers_a_ring_that_a_users_station_shares() {
    let script =
        Script::lan("ieee802.5", 4).set("maintenance", true).stations("lan.2", Logic::handler(RingStation::new));
    let mut lan =
        script.send("2 ms", "lan.2", "lan.1", "100 B").fault("f", Fault::new("lose-token", "lan").at("1 ms")).start();
    lan.expect("lan.0 control type=purge");
    lan.expect("lan.1 deliver");
}
