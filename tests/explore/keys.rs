//! The keys with which a case is written out, and those of `[explore]`.

use lansim::testkit::Script;

use crate::{Scratch, assert_has};

const TWO_KM: &str = "network.lan = { kind = 'csma-cd', stations = 3, length = '2 km' }\n";

#[test]
fn listed_frames_come_in_order_of_time() {
    let model = format!(
        "{TWO_KM}[traffic.data]\nstart = '1 ms'\npriority = 2\nsends = [
            {{ at = '2 ms', from = 'lan.2', broadcast = true, size = '100 B', priority = 5 }},
            {{ at = '0 s', from = 'lan.0', to = 'lan.1', size = '64 B' }},
        ]"
    );
    let mut lan = Script::new(&model).start();
    lan.expect_at("1 ms", "lan.0 arrive to=lan.1 bits=512 priority=2");
    lan.expect_at("1.0626 ms", "lan.1 deliver");
    lan.expect_at("3 ms", "lan.2 arrive broadcast=true bits=800 priority=5");
    lan.expect_at("3.0964 ms", "lan.0 deliver");
    assert_eq!(lan.finish().frames.generated, 2);

    let scratch = Scratch::new(&model);
    scratch.lansim(0, "run model.toml --check --log run.jsonl --html run.html");
    ["replay run.jsonl", "check run.jsonl", "theory model.toml"]
        .iter()
        .for_each(|command| _ = scratch.lansim(0, command));
}

#[test]
fn a_queue_takes_listed_service_times() {
    let mut desk = Script::new(
        "network.desk.kind = 'queue'
        traffic.jobs.sends = [{ at = '1 s', from = 'desk', service_time = '3 s' }, { at = '2 s', from = 'desk', service_time = '1 s' }]",
    )
    .start();
    desk.expect_at("5 s", "deliver frame=1");
}

#[test]
fn forced_backoffs_come_first() {
    let script = Script::new(TWO_KM).send("0 us", "lan.0", "lan.2", "64 B").send("0 us", "lan.2", "lan.0", "64 B");
    // TOML reads a name without quotes as a table within a table.
    let mut lan = script.set("backoffs", "{ 'lan.0' = [1, 3, 0], lan.2 = [1, 3, 7] }").start();
    let draws: Vec<_> = lan
        .collect("backoff")
        .iter()
        .map(|record| format!("{} {:?}", record.entity().index(), record.event()))
        .collect();
    let of = |station: char| {
        draws.iter().filter(move |draw| draw.starts_with(station)).cloned().collect::<Vec<_>>().join("")
    };
    assert_has(&of('0'), &["slots: 1, busy: false }0 Backoff { slots: 3, busy: false }0 Backoff { slots: 0"]);
    assert_has(&of('2'), &["slots: 1, busy: false }2 Backoff { slots: 3, busy: false }2 Backoff { slots: 7"]);
}

#[test]
fn mistakes_are_refused_with_their_line() {
    let send = |keys: &str| format!("traffic.list.sends = [{{ {keys} }}]");
    let backoffs = |draws: &str| format!("network.two = {{ kind = 'csma-cd', stations = 2, backoffs = {draws} }}");
    for (line, complaint) in [
        (send("at = '1 ms', from = 'lan.0', size = '64 B'"), "`to` is missing"),
        (send("at = '1 ms', from = 'lan.0', to = 'lan.0', size = '64 B'"), "own sender"),
        (send("at = '1 ms', from = 'lan', to = 'lan.0', size = '64 B'"), "is 3 stations"),
        (send("at = '1 ms', from = 'lan.1', to = 'lan.0', size = '0 B'"), "no frame"),
        (send("at = '1 ms', from = 'lan.1', to = 'lan.0', service_time = '1 s'"), "not a queue"),
        (send("time = '1 ms', from = 'lan.1', to = 'lan.0', size = '64 B'"), "did you mean `at`?"),
        ("traffic.list.sends = []".into(), "no frame"),
        ("traffic.list.sends = ['1 ms']".into(), "is not a table"),
        ("traffic.list = { size = '64 B', sends = [] }".into(), "cannot go with"),
        (backoffs("{ 'two.2' = [0] }"), "two.0 to two.1"),
        (backoffs("{ 'lan.0' = [0] }"), "two.0 to two.1"),
        (backoffs("{ 'two.0' = [1, 4] }"), "draw 2 of two.0 can be 0 to 3 slots"),
        (backoffs("[0, 1]"), "is not a table"),
        ("explore.faults = ['nois']".into(), "did you mean `noise`?"),
        ("explore.faults = ['lose-token']".into(), "nothing that a fault of kind `lose-token` can strike"),
        ("explore = { faults = 'noise', targets = 'lan.1' }".into(), "nothing that a fault of kind `noise` can strike"),
        ("explore = { faults = 'off', targets = 'lan.7' }".into(), "lan.0 to lan.2"),
        ("explore = { faults = 'all', targets = [] }".into(), "names nothing"),
        ("explore.most_faults = 0".into(), "most_faults"),
        ("explore.vary = { 'network.lan.statons' = '2..4' }".into(), "did you mean `stations`?"),
        ("explore.vary = { 'network.lan.stations' = '0..4' }".into(), "network.lan.stations=0"),
    ] {
        let scratch =
            Scratch::new(&format!("{TWO_KM}traffic.data = {{ from = 'lan', load = 0.1, size = '64 B' }}\n{line}"));
        assert_has(&scratch.lansim(2, "explore model.toml --out cases").1, &[complaint, "model.toml:3:"]);
    }
}
