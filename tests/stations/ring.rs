//! Hand-worked timelines on a bare ring. At 4 Mb/s its four stations are 1.5 µs apart, and 100 B take 200 µs.

use lansim::station::{Control, Input, Listen, Nic, TokenBits};
use lansim::testkit::Script;

use crate::{eager, us};

/// Sends one frame for each token.
async fn plain(nic: Nic) {
    loop {
        let frame = nic.next_frame().await;
        nic.token().await;
        nic.strip();
        nic.send(&frame).await;
        nic.release_token(TokenBits::default());
    }
}

fn ring() -> Script {
    Script::ring(4).stations("lan", plain)
}

#[test]
fn a_monitor_replaces_a_token_that_a_station_has_swallowed() {
    async fn monitor(nic: Nic) {
        loop {
            if nic.within(us(1000), nic.token()).await.is_none() {
                nic.set_state("purging");
                nic.send_control(Control::new("purge").bytes([0; 10])).await;
                nic.release_token(TokenBits::default());
                nic.set_state("watching");
            }
        }
    }
    async fn swallows_once(nic: Nic) {
        nic.token().await;
        nic.strip();
        plain(nic).await
    }
    let script = ring().stations("lan.0", monitor).stations("lan.1", swallows_once);
    let mut lan = script.send("0 us", "lan.2", "lan.3", "100 B").start();
    lan.expect_at("1.5 us", "lan.1 token_capture");
    lan.expect_at("1 ms", "lan.0 control type=purge");
    lan.expect_at("1020 us", "lan.0 token_release");
    lan.expect_at("1023 us", "lan.2 tx_start");
    lan.expect_at("1224.5 us", "lan.3 deliver");
}

#[test]
fn an_idle_token_costs_nothing_and_keeps_its_place() {
    // A day is 14,400,000,000 laps, so the token is back at lan.0 then.
    let mut lan = ring().send("86400.000002 s", "lan.1", "lan.2", "100 B").start();
    lan.expect_at("86400.0000075 s", "lan.1 token_capture");
}

#[test]
fn a_frame_that_is_stripped_on_its_way_is_lost_but_not_one_stripped_beyond_its_receiver() {
    async fn thief(nic: Nic) {
        nic.listen(Listen::PASSING);
        while let Input::Passing(_) = nic.input().await {
            nic.strip();
        }
    }
    let script = ring().stations("lan.2", thief).send("0 us", "lan.0", "lan.3", "100 B");
    let mut lan = script.send("0 us", "lan.0", "lan.1", "100 B").start();
    lan.expect_at("204.5 us", "lan.3 drop frame=0 reason=discarded");
    lan.expect_at("407.5 us", "lan.1 deliver frame=1");
}

#[test]
fn what_a_station_changes_is_what_those_after_it_see() {
    async fn meddler(nic: Nic) {
        nic.listen(Listen::PASSING);
        while let Input::Passing(packet) = nic.input().await {
            nic.rewrite([packet.bytes()[0] + 1]);
            nic.change(TokenBits::new(0, nic.index() as u8));
        }
    }
    async fn counter(nic: Nic) {
        nic.listen(Listen::PASSING);
        nic.send_control(Control::new("count").bytes([10]));
        loop {
            if let Input::Passing(back) = nic.input().await {
                nic.note(format_args!("{:?}/{}", back.bytes(), back.access().reservation));
            }
        }
    }
    async fn reader(nic: Nic) {
        nic.note(format_args!("{:?}", nic.receive().await.bytes()));
    }
    let script = Script::ring(4).set("run.duration", "1 ms").stations("lan", meddler).stations("lan.0", counter);
    let mut lan = script.stations("lan.2", reader).start();
    lan.expect_at("5 us", "lan.2 note text=[11]");
    lan.expect_at("6 us", "lan.0 note text=[12]/3");
    assert!(lan.collect("note").is_empty(), "its sender has stripped it");
}

#[test]
fn a_station_that_sends_out_of_turn_cuts_off_what_it_should_repeat() {
    let script = ring().stations("lan.1", eager).send("0 us", "lan.0", "lan.2", "100 B");
    let mut lan = script.send("150 us", "lan.1", "lan.3", "100 B").start();
    // The token follows the frame into lan.1, which is still sending.
    lan.expect_at("201.5 us", "lan.1 token_capture");
    lan.expect_at("203 us", "lan.2 drop frame=0 reason=garbled");
    lan.expect_at("353 us", "lan.3 deliver frame=1");
}
