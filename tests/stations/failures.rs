//! A station that goes wrong is named, with the time and the last records.

use lansim::station::{App, Control, Input, Kind, Listen, Logic, Nic, Station, TokenBits, register};
use lansim::testkit::Script;
use lansim::{Duration, Model, Simulation};

use crate::{assert_has, eager, error_of, panic_of, us};

/// lan.1 has a frame at 10 µs.
fn with(station: impl Into<Logic>) -> Script {
    Script::bus(2).stations("lan.0", eager).stations("lan.1", station).send("10 us", "lan.1", "lan.0", "1000 bit")
}

/// A station that does this once it has a frame.
fn doing(deed: fn(&Nic)) -> Logic {
    Logic::body(move |nic: Nic| async move {
        nic.next_frame().await;
        deed(&nic);
    })
}

#[test]
fn a_panic_names_the_station_the_time_and_the_last_records() {
    let script = with(doing(|nic| {
        nic.note("about to divide");
        panic!("address {} is out of range", 200);
    }));
    let expected = [
        "lan.1 stopped the run at 10 µs",
        "panicked: address 200 is out of range",
        "frame 0 arrives",
        "about to divide",
    ];
    assert_has(&error_of(script.clone()), &expected);
    assert_has(&panic_of(|| drop(script.start().finish())), &expected);
}

#[test]
fn a_maker_that_panics_is_named_too() {
    struct Never;
    impl Station for Never {
        fn on(&mut self, _: Input, _: &mut Nic) {}
    }
    let maker = Logic::handler(|_| -> Never { panic!("no such port") });
    assert_has(&error_of(with(maker)), &["lan.1 stopped the run at 0 s", "no such port"]);
}

#[test]
fn each_misuse_is_told_with_its_line() {
    type Deed = fn(&Nic);
    let misuses: [(Deed, &str); 13] = [
        (|nic| _ = nic.send_control(Control::new("poll").bits(u64::MAX)), "but the limit is"),
        (|nic| _ = nic.jam(Duration::from_secs(u64::MAX)), "but the limit is"),
        (|nic| _ = [nic.send_head(), nic.send_head()], "starts to send while it is still sending"),
        (|nic| _ = [nic.send_head(), nic.send_octets([1])], "starts to send while it is still sending"),
        (|nic| _ = nic.send_control(Control::new("poll")), "sends poll with no bits"),
        (|nic| _ = nic.send_octets([]), "no bits"),
        (|nic| _ = (nic.send_head(), nic.give_up(&nic.head().unwrap())), "gives up frame 0 while it sends it"),
        (|nic| nic.listen(Listen::OCTETS), "takes a serial bus, but `lan` is bare-bus"),
        (|nic| nic.release_token(TokenBits::default()), "takes a ring"),
        (|nic| nic.strip(), "but nothing does"),
        (|nic| _ = nic.peer(2), "its network has 0 to 1"),
        (|nic| _ = nic.setting::<Duration>("guard"), "which kind `bare-bus` does not have"),
        (|nic| _ = nic.setting::<bool>("slot"), "cannot read a setting"),
    ];
    for (deed, complaint) in misuses {
        assert_has(&error_of(with(doing(deed))), &["lan.1 stopped the run at 10 µs", complaint, "failures.rs:"]);
    }
}

#[test]
fn every_way_of_spinning_ends_in_an_error() {
    async fn never_sends(nic: Nic) {
        loop {
            nic.next_frame().await;
        }
    }
    async fn sleeps_for_nothing(nic: Nic) {
        nic.next_frame().await;
        loop {
            nic.sleep(Duration::ZERO).await;
        }
    }
    let busy_waits = doing(|nic| while nic.now().since_start() < us(20) {});
    for station in [never_sends.into(), sleeps_for_nothing.into(), busy_waits] {
        assert_has(&error_of(with(station)), &["lan.1 stopped the run at 10 µs", "it spins"]);
    }
}

#[test]
fn so_does_giving_saturated_traffic_up_or_retrying_with_no_backoff() {
    async fn gives_up(nic: Nic) {
        loop {
            nic.give_up(&nic.next_frame().await);
        }
    }
    async fn retries(nic: Nic) {
        loop {
            if nic.send(&nic.next_frame().await).or_collision().await.overlapped() {
                nic.abort();
            }
        }
    }
    let saturated = with(gives_up).set("traffic.data", "{ from = 'lan.1', saturated = true, size = '8 B' }");
    assert_has(&error_of(saturated.set("run.duration", "1 ms")), &["lan.1 stopped the run at 0 s", "it spins"]);
    let under_carrier = with(retries).send("0 us", "lan.0", "lan.1", "1000 bit");
    assert_has(&error_of(under_carrier), &["lan.1 stopped the run at 10 µs", "it spins"]);
}

#[test]
fn a_future_that_needs_a_runtime_is_refused() {
    async fn yields(nic: Nic) {
        nic.next_frame().await;
        std::future::poll_fn(|cx| {
            cx.waker().wake_by_ref();
            std::task::Poll::Pending
        })
        .await
    }
    async fn keeps_the_waker(nic: Nic) {
        nic.next_frame().await;
        let mut kept = Vec::new();
        std::future::poll_fn(|cx| {
            kept.push(cx.waker().clone());
            std::task::Poll::Pending
        })
        .await
    }
    for station in [Logic::from(yields), keeps_the_waker.into()] {
        assert_has(&error_of(with(station)), &["lan.1 stopped the run at 10 µs", "needs an async runtime"]);
    }
}

#[test]
fn a_test_cannot_look_beyond_a_run_that_was_ended_for_want_of_frames() {
    async fn ticks(nic: Nic) {
        nic.send(&nic.next_frame().await).await;
        while nic.now().since_start() < us(5000) {
            nic.sleep(us(1)).await;
        }
        nic.note("late");
    }
    // The frame is delivered at 115 µs, and a thousand ticks later the run is ended.
    with(ticks).start().expect_none_before("1 ms", "note");
    let hint = ["ended at 1.11", "set `run.duration`"];
    assert_has(&panic_of(|| with(ticks).start().expect_none_before("10 ms", "note")), &hint);
    assert_has(&panic_of(|| with(ticks).start().run_to("10 ms")), &hint);
    assert_has(&panic_of(|| _ = with(ticks).start().expect("note")), &hint);
    with(ticks).set("run.duration", "10 ms").start().expect_at("5 ms", "note");
}

#[test]
fn an_application_whose_timers_go_on_for_ever_says_so() {
    async fn idles(app: App) {
        while app.within(us(1000), app.receive()).await.is_none() {}
    }
    let script = with(eager).application("lan.1", idles);
    assert_has(&error_of(script), &["would never end", "an application's timers go on", "`duration`"]);
}

#[test]
fn a_run_whose_frames_are_stuck_behind_endless_timers_says_so() {
    async fn dithers(nic: Nic) {
        loop {
            nic.sleep(us(1)).await;
        }
    }
    assert_has(&error_of(with(dithers)), &["would never end", "lan.1 holds the most", "`duration`"]);
}

#[test]
fn a_mistake_in_setting_a_run_up_is_named() {
    let built = |script: Script| panic_of(|| drop(script.send("0 us", "lan.0", "lan.1", "64 B").simulation()));
    assert_has(&built(Script::bus(3).stations("lan.0-1", eager)), &["lan.2 has no code to run"]);
    assert_has(&built(Script::bus(3).stations("lan.3", eager)), &["lan.0 to lan.2"]);
    assert_has(
        &built(Script::lan("csma-cd", 2).stations("lan", eager).backoffs("lan.0", [1])),
        &["lan.0 cannot have both"],
    );
    let preempting = Script::lan("ring-bus", 2).set("rate", "1 Mb/s").set("priorities", 2);
    assert_has(&built(preempting.stations("lan.0", eager)), &["pre-empts"]);
    let queue: Model = "network.q.kind = 'queue'\ntraffic.t = { gap = '1 s', service_time = '1 s' }".parse().unwrap();
    assert_has(Simulation::builder(&queue).stations("q", eager).build().unwrap_err().message(), &["`q` is a queue"]);

    assert_has(&panic_of(|| register(Kind::bus("Ethernet", eager))), &["one of lansim's own"]);
    assert_has(
        &panic_of(|| register(Kind::bus("mine", eager).key::<u8>("rate", "1", ""))),
        &["has the key `rate` already"],
    );
    assert_has(&panic_of(|| register(Kind::bus("mine", eager).default("rat", "1 Mb/s"))), &["has no key `rat`"]);
}
