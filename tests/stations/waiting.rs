//! Waits that race, are given up or outlive their run, and frames that go a second time.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use lansim::Time;
use lansim::station::{App, Control, Input, Listen, Nic};
use lansim::testkit::Script;

use crate::{eager, us};

/// Waits for either, and says whether it was the second.
async fn race(first: impl Future, second: impl Future) -> bool {
    let (mut first, mut second) = (pin!(first), pin!(second));
    poll_fn(|cx| match first.as_mut().poll(cx) {
        Poll::Ready(_) => Poll::Ready(false),
        Poll::Pending => second.as_mut().poll(cx).map(|_| true),
    })
    .await
}

#[test]
fn a_wait_for_a_frame_leaves_the_token_to_its_rival() {
    async fn station(nic: Nic) {
        if race(nic.receive(), nic.token()).await {
            nic.note("a token");
        }
    }
    // Four stations are 1.5 µs apart.
    Script::ring(4).stations("lan", station).set("run.duration", "5 us").start().expect_at("3 us", "lan.2 note");
}

#[test]
fn a_wait_that_is_given_up_leaves_no_timer() {
    async fn station(nic: Nic) {
        race(nic.sleep(us(5)), nic.sleep(us(1))).await;
        nic.within(us(1), nic.within(us(5), nic.receive())).await;
        let limited = nic.within(us(10), nic.input());
        nic.sleep(us(1)).await;
        assert_eq!(limited.await, None);
        nic.note("nothing came");
        nic.within(Time::MAX.since_start(), nic.input()).await;
    }
    let mut lan = Script::bus(2).stations("lan", station).set("run.duration", "1 ms").start();
    lan.expect_at("12 us", "lan.0 note");
    lan.finish();
}

#[test]
fn a_destructor_may_use_its_handle_as_the_run_is_dropped() {
    static LEFT: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    struct Leaving(Nic);
    impl Drop for Leaving {
        fn drop(&mut self) {
            self.0.note("goodbye");
            LEFT.fetch_add(1, std::sync::atomic::Ordering::SeqCst);
        }
    }
    async fn station(nic: Nic) {
        let leaving = Leaving(nic);
        leaving.0.next_frame().await;
    }
    Script::bus(2).stations("lan", station).set("run.duration", "1 ms").start().never("note");
    assert_eq!(LEFT.load(std::sync::atomic::Ordering::SeqCst), 2);
}

#[test]
fn a_fragment_that_has_gone_goes_again_as_a_copy() {
    async fn twice(nic: Nic) {
        loop {
            let frame = nic.next_frame().await;
            nic.send(&frame).await;
            nic.send(&frame).await;
        }
    }
    async fn greets(app: App) {
        app.send_bytes(app.peer(1), b"hello");
    }
    let script = Script::bus(2).set("overhead", "2 B").set("max_frame", "5 B").stations("lan", twice);
    let mut lan = script.application("lan.0", greets).start();
    for step in ["tx_start wire_bits=40", "control wire_bits=40", "tx_start wire_bits=32", "control wire_bits=32"] {
        lan.expect(step);
    }
    assert_eq!(lan.finish().frames.delivered, 1);
}

#[test]
fn a_token_that_a_station_passes_to_itself_is_no_broadcast() {
    async fn alone(nic: Nic) {
        nic.send_control(Control::new("token").to(nic.id()).bits(24)).await;
    }
    async fn overhears(nic: Nic) {
        nic.listen(Listen::ALL_FRAMES);
        if let Input::Received(packet) = nic.input().await {
            assert_eq!(packet.to(), Some(packet.from()));
            nic.note("overheard");
        }
    }
    let script = Script::bus(3).stations("lan.0", alone).stations("lan.1", overhears).stations("lan.2", eager);
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("token.jsonl");
    let mut lan = script.set("run.duration", "1 ms").log(&log).start();
    lan.expect("lan.0 control to=lan.0 broadcast=false");
    lan.expect_at("4.9 us", "lan.1 note");
    drop(lan);
    assert_eq!(lansim::trace::log::Reader::open(log).unwrap().map(Result::unwrap).count(), 2);
}
