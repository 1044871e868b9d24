//! Line signals on the public interface, apart from PLCA.

use lansim::Duration;
use lansim::station::{Input, Kind, Line, Listen, Nic, register};
use lansim::testkit::Script;

/// Station 0 has a tick of 1 µs repeated every 10 µs from 5 µs. The others rest, and tell what they have missed.
async fn ticks(nic: Nic) {
    let micros = Duration::from_micros;
    if nic.index() == 0 {
        nic.repeat_signal("tick", micros(1), micros(5), micros(9));
        nic.sleep(micros(1_000_001)).await;
        nic.stop_repeating();
        nic.signal("bye", micros(3)).await;
        return;
    }
    nic.listen(Listen::LINE);
    loop {
        nic.rest();
        if let Input::Line(line) = nic.input().await {
            let (count, last) =
                nic.missed().map_or((0, 0), |missed| (missed.count, missed.last.on.as_ps() / 1_000_000));
            nic.note(format_args!("{},{count},{last}", if line == Line::Signal("bye") { "bye" } else { "other" }));
        }
    }
}

#[test]
fn a_station_that_rests_is_told_of_all_repeats_at_once() {
    register(Kind::bus("ticks", ticks).with_line_signals().default("rate", "1 Mb/s").default("length", "200 m"));
    let mut lan = Script::lan("ticks", 2).set("run.duration", "2 s").start();
    lan.expect_at("1000002 us", "lan.1 note text=bye,100000,999996");
    lan.expect_at("1000005 us", "lan.1 note text=other,0,0");
    lan.finish();
    assert_eq!(lan.simulation().records(), 2);
}

#[test]
fn a_kind_must_say_that_it_has_them() {
    let error = Script::bus(2).set("run.duration", "1 s").stations("lan", ticks).simulation().run().unwrap_err();
    super::assert_has(&error.to_string(), "sends a line signal, which takes a kind with line signals");
}
