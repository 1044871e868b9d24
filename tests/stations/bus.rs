//! Hand-worked timelines on a bare bus. At 10 Mb/s, 1,000 bits take 100 µs; a kilometre takes 5.

use lansim::station::{Control, Input, Listen, Logic, Nic, Station};
use lansim::testkit::Script;
use lansim::{Duration, Time};

use crate::{at, eager, us};

/// Three stations, 5 µs apart.
fn lan() -> Script {
    Script::bus(3).set("length", "2 km").stations("lan", eager)
}

/// Notes every input but its start.
fn listener(listen: Listen) -> Logic {
    Logic::body(move |nic: Nic| async move {
        nic.listen(listen);
        loop {
            match nic.input().await {
                Input::Received(packet) => nic.note(packet.control().unwrap_or("data")),
                input => nic.note(format_args!("{input:?}")),
            }
        }
    })
}

#[derive(Clone)]
struct Tdma {
    is_busy: bool,
}

impl Station for Tdma {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        match input {
            Input::FrameWaiting if !std::mem::replace(&mut self.is_busy, true) => {
                let (own, cycle) = (nic.slot() * nic.index().into(), nic.slot() * nic.stations().into());
                let cycles = (nic.now() - (Time::ZERO + own)).div_ceil(cycle);
                nic.timer_at(Time::ZERO + own + cycle * cycles as u64);
            }
            Input::Timer(_) => _ = nic.send_head(),
            Input::Sent(_) => self.is_busy = false,
            _ => {}
        }
    }
}

#[test]
fn a_tdma_handler_sends_in_its_own_slots() {
    let script = lan().set("slot", "120 us").stations("lan", Logic::cloneable(|_| Tdma { is_busy: false }));
    let script = script.send("0 us", "lan.1", "lan.0", "1000 bit").send("0 us", "lan.1", "lan.2", "1000 bit");
    let mut lan = script.send("10 us", "lan.0", "lan.2", "1000 bit").start();
    lan.never("collision");
    lan.expect_at("225 us", "lan.0 deliver frame=0");
    lan.expect_at("470 us", "lan.2 deliver frame=2");
    lan.expect_at("480 us", "lan.1 tx_start frame=1");
    lan.expect_at("585 us", "lan.2 deliver frame=1");
}

#[test]
fn an_overlapped_frame_fails_at_its_end_and_stays() {
    async fn stubborn(nic: Nic) {
        let frame = nic.next_frame().await;
        assert!(nic.send(&frame).await.overlapped());
        nic.sleep(us(1000) * nic.index().into()).await;
        nic.sleep(us(200)).await;
        eager(nic).await
    }
    let script = lan().stations("lan.0", stubborn).stations("lan.2", stubborn);
    let mut lan = script.send("0 us", "lan.0", "lan.1", "1000 bit").send("30 us", "lan.2", "lan.1", "1000 bit").start();
    lan.expect_at("30 us", "lan.2 collision with=lan.0");
    lan.expect_at("40 us", "lan.0 collision with=lan.2");
    lan.expect_at("100 us", "lan.0 tx_fail");
    lan.expect_at("300 us", "lan.0 tx_start attempt=2");
    lan.expect_at("405 us", "lan.1 deliver frame=0");
    assert_eq!(lan.finish().frames.delivered, 2);
}

#[test]
fn short_frames_that_cross_are_garbled_between_their_senders() {
    let script = lan().send("0 us", "lan.0", "lan.1", "40 bit").send("1 us", "lan.2", "lan.0", "40 bit");
    let mut lan = script.start();
    lan.never("collision");
    lan.expect_at("9 us", "lan.1 drop frame=0 reason=garbled");
    lan.expect_at("15 us", "lan.0 deliver frame=1");
}

#[test]
fn a_listener_is_told_what_it_asks_for_and_no_more() {
    async fn talker(nic: Nic) {
        nic.send_control(Control::new("poll").to(nic.peer(1)).bits(100)).await;
        nic.sleep(us(10)).await;
        nic.send_control(Control::new("poll").to(nic.peer(2)).bits(100)).await;
        nic.send_control(Control::new("beacon").bits(100)).await;
    }
    let heard = |listen| {
        let script = lan().set("run.duration", "1 ms").stations("lan.0", talker).stations("lan.1", listener(listen));
        let mut lan = script.start();
        let notes = lan.collect("note").into_iter().map(|note| {
            let lansim::Event::Note { text, .. } = note.event() else { unreachable!() };
            format!("{} {}", note.time(), lan.simulation().topology().text(*text).unwrap())
        });
        notes.collect::<Vec<_>>().join(", ")
    };
    assert_eq!(heard(Listen::NOTHING), "");
    assert_eq!(heard(Listen::FRAMES), "15 µs poll, 45 µs beacon");
    assert_eq!(heard(Listen::ALL_FRAMES), "15 µs poll, 35 µs poll, 45 µs beacon");
    // The last two touch, and make one run of carrier.
    let edges = "5 µs Carrier(true), 15 µs Carrier(false), 25 µs Carrier(true), 45 µs Carrier(false)";
    assert_eq!(heard(Listen::CARRIER), edges);
}

#[test]
fn an_abort_and_a_jam_spoil_a_frame_for_its_listeners() {
    async fn fickle(nic: Nic) {
        let frame = nic.next_frame().await;
        nic.send(&frame);
        nic.sleep(us(20)).await;
        nic.abort();
        nic.sleep(us(10)).await;
        nic.send(&frame);
        nic.sleep(us(90)).await;
        nic.jam(us(30)).await;
        nic.give_up(&frame);
        eager(nic).await
    }
    let script = lan().stations("lan.0", fickle).stations("lan.1", listener(Listen::FRAMES));
    let mut lan = script.send("0 us", "lan.0", "lan.1", "1000 bit").start();
    lan.expect_at("20 us", "lan.0 abort frame=0");
    lan.expect_at("25 us", "lan.1 note text=ReceiveError");
    lan.expect_at("150 us", "lan.0 abort frame=0");
    lan.expect_next("lan.0 drop reason=attempts");
    lan.expect_at("155 us", "lan.1 note text=ReceiveError");
}

#[test]
fn a_dead_station_sends_nothing_and_discards_what_it_is_sent() {
    async fn dead(_: Nic) {}
    let script = Script::lan("csma-cd", 3).set("length", "2 km").stations("lan.1", dead);
    let script = script.send("0 us", "lan.0", "lan.1", "64 B").send("0 us", "lan.1", "lan.0", "64 B");
    let mut lan = script.send("1 ms", "lan.0", "lan.2", "64 B").start();
    lan.never("lan.1 tx_start");
    lan.expect_at("62.6 us", "lan.1 drop frame=0 reason=discarded");
    lan.expect_at("1067.6 us", "lan.2 deliver");
    assert_eq!(lan.finish().frames.in_flight, 1);
}

#[test]
fn a_receiver_that_delivers_by_hand_takes_its_time_and_its_pick() {
    async fn checker(nic: Nic) {
        nic.deliver_by_hand();
        loop {
            let packet = nic.receive().await;
            nic.sleep(us(7)).await;
            if packet.bytes().ends_with(&[0x7e]) { nic.deliver(&packet) } else { nic.discard(&packet) }
        }
    }
    async fn framer(nic: Nic) {
        for trailer in [0x7e, 0x00] {
            let frame = nic.next_frame().await;
            nic.send_as(&frame, [1, 2, 3, 4, trailer]).await;
        }
    }
    let script = lan().stations("lan.0", framer).stations("lan.1", checker);
    let mut lan = script.send("0 us", "lan.0", "lan.1", "4 B").send("0 us", "lan.0", "lan.1", "4 B").start();
    lan.expect_at("0 us", "tx_start wire_bits=40 bytes=010203047e");
    lan.expect_at("16 us", "lan.1 deliver frame=0");
    // It came at 13 µs, while the body slept, and has kept.
    lan.expect_at("23 us", "lan.1 drop frame=1 reason=discarded");
}

#[test]
fn stop_and_wait_sends_a_copy_when_no_acknowledgement_comes() {
    async fn sender(nic: Nic) {
        let frame = nic.next_frame().await;
        loop {
            nic.send(&frame).await;
            if nic.within(us(50), nic.receive()).await.is_some() {
                return nic.note("acknowledged");
            }
        }
    }
    async fn hard_of_hearing(nic: Nic) {
        nic.receive().await;
        let again = nic.receive().await;
        nic.send_control(Control::new("ack").to(again.from()).bits(10)).await;
    }
    let script = lan().stations("lan.0", sender).stations("lan.1", hard_of_hearing);
    let mut lan = script.send("0 us", "lan.0", "lan.1", "1000 bit").start();
    lan.expect_at("105 us", "lan.1 deliver");
    lan.expect_at("150 us", "lan.0 control type=copy to=lan.1 wire_bits=1000");
    lan.expect_at("255 us", "lan.1 control type=ack broadcast=false");
    lan.expect_at("261 us", "lan.0 note text=acknowledged");
    assert_eq!(lan.finish().frames.delivered, 1);
}

#[test]
fn a_broadcast_reaches_each_listener_in_turn_and_ends_at_the_farthest() {
    let script = lan().set("stubs", "['0 m', '3 km', '0 m']").stations("lan.1-2", listener(Listen::FRAMES));
    let mut lan = script.broadcast("0 us", "lan.0", "1000 bit").start();
    lan.expect_at("110 us", "lan.2 note text=data");
    lan.expect_at("120 us", "lan.1 deliver");
    lan.expect_at("120 us", "lan.1 note text=data");
}

#[test]
fn a_station_of_ones_own_can_be_a_bridges_port() {
    let model = r#"
        network.a = { kind = "bare-bus", stations = 1, length = "1 km" }
        network.b = { kind = "csma-cd", stations = 1, length = "1 km" }
        bridge.ab.between = ["a", "b"]
    "#;
    let script = Script::new(model).stations("a", eager);
    let mut lan = script.send("0 us", "a.0", "b.0", "64 B").send("1 ms", "b.0", "a.0", "64 B").start();
    lan.expect_at("118.8 us", "b.0 deliver");
    lan.expect_at("1118.8 us", "a.0 deliver");
}

#[test]
fn timers_that_never_end_do_not_keep_a_run_going_whose_traffic_has() {
    async fn ticking(nic: Nic) {
        loop {
            nic.sleep(Duration::from_millis(1)).await;
        }
    }
    let mut lan = lan().stations("lan.1", ticking).send("5 s", "lan.0", "lan.2", "64 B").start();
    assert_eq!(lan.finish().frames.delivered, 1);
    assert!(lan.now() < at(7_000_000));
}
