//! The general rules, on networks of a program's own stations: no station can break one, but a forger can.

use std::collections::BTreeSet;

use lansim::kernel::Seeds;
use lansim::station::{App, Control, Input, Listen, Logic, Nic, Packet, Station, TokenBits};
use lansim::testkit::Script;
use lansim::trace::check::{Checker, Rule};
use lansim::{Duration, Event};

use crate::forgery::Forgery;
use crate::random_models;

fn us(count: u64) -> Duration {
    Duration::from_micros(count)
}

/// Does whatever the interface allows, at random. A bit lasts 1 µs, so ties are common.
#[derive(Clone, Default)]
struct Erratic {
    is_on_ring: bool,
    by_hand: bool,
    undecided: Vec<Packet>,
}

impl Station for Erratic {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        let [choice, amount, toss] = [16, 12, 4].map(|below| nic.random().below(below));
        match input {
            Input::Start => {
                nic.listen(if self.is_on_ring {
                    Listen::FRAMES | Listen::TOKEN | Listen::PASSING
                } else {
                    Listen::FRAMES
                });
                self.by_hand = toss == 0;
                if self.by_hand {
                    nic.deliver_by_hand();
                }
                nic.timer(us(amount));
            }
            Input::Timer(_) => _ = nic.timer(us(1 + amount * toss * toss)),
            Input::Received(packet) if self.by_hand => self.undecided.push(packet),
            Input::Token(_) | Input::Passing(_) if amount < 2 => nic.strip(),
            Input::Token(_) | Input::Passing(_) => return,
            _ => {}
        }
        let (head, bytes) = (nic.head(), vec![7; 1 + amount as usize / 3]);
        match (choice, head, nic.is_sending()) {
            (0..=5, Some(head), false) => _ = nic.send(&head),
            (6, Some(head), false) => _ = nic.send_as(&head, bytes),
            (7, _, false) if toss == 0 => _ = nic.send_octets(bytes),
            (7, _, false) => _ = nic.send_control(Control::new("poll").bits(1 + amount)),
            (8, Some(_), false) if toss == 0 => nic.give_up(&nic.frames().pop().unwrap()),
            (8, Some(_), false) if !self.is_on_ring => nic.defer(),
            (9, _, true) => nic.abort(),
            (10, _, false) if self.is_on_ring && toss == 0 => nic.release_token(TokenBits::default()),
            (10, ..) if !self.is_on_ring => _ = nic.jam(us(1 + amount)),
            (11, ..) => nic.note("hello"),
            (12, ..) => nic.set_state(toss),
            (13.., ..) => match self.undecided.pop() {
                Some(packet) if toss == 0 => nic.discard(&packet),
                Some(packet) => nic.deliver(&packet),
                None => {}
            },
            _ => {}
        }
    }
}

fn is_ring(kind: &str) -> bool {
    kind.contains("ring") || kind == "ieee802.5"
}

/// Erratic stations on a model's `lan`, beside ours if its kind has any.
pub fn erratic(kind: &str, model: &str) -> Script {
    let is_on_ring = is_ring(kind);
    let stations = if kind.starts_with("bare") { "lan" } else { "lan.1-2" };
    Script::new(model).stations(stations, Logic::cloneable(move |_| Erratic { is_on_ring, ..Erratic::default() }))
}

/// A random model for them.
pub fn erratic_model(kind: &str, seed: u64) -> String {
    let mut random = Seeds::new(seed, 0).stream("network");
    let mut pick = |choices: &str| {
        let choices: Vec<_> = choices.split('|').collect();
        choices[random.below(choices.len() as u64) as usize].to_owned()
    };
    let own_keys = match kind {
        "csma-cd" => "slot = '10 bit'\ngap = '2 bit'\npreamble = '1 bit'\njam = '3 bit'\nmin_frame = '4 bit'",
        "ring-bus" => "repeaters = [1]",
        _ => "",
    };
    let keys = [
        pick("length = '0 m'|length = '800 m'|length = '4 km'|length = '24 km'"),
        pick(if is_ring(kind) { "" } else { "||stubs = '200 m'|stubs = ['0 m', '1 km', '200 m', '0 m']" }),
        pick("||placement = 'random'"),
        pick("||buffer = 1|capacity = 2"),
        pick("||discipline = 'lifo'"),
        pick("||max_frame = '16 bit'"),
        pick("|overhead = '2 bit'"),
    ];
    format!(
        "[run]\nseed = {seed}\nduration = '2 ms'\n\
         [network.lan]\nkind = '{kind}'\nrate = '1 Mb/s'\nstations = 4\n{own_keys}\n{}\n\
         [network.far]\nkind = 'queue'\nrate = '1 Mb/s'\n[bridge.b]\nbetween = ['lan', 'far']\n\
         [traffic.data]\nfrom = 'lan'\nto = ['lan', 'far']\ngap = 'pmf(0 us: 0.2, 70 us: 0.8)'\nsize = 'uniform(1 bit, 24 bit)'\n\
         [traffic.news]\nfrom = 'lan'\nbroadcast = true\ngap = 'exponential(200 us)'\nsize = 'uniform(1 bit, 24 bit)'",
        keys.join("\n")
    )
}

/// Each of the events and drop reasons in `expected` must come up, or passing would prove little.
fn never_break_a_rule(kinds: &[&str], expected: &str) {
    let mut seen = BTreeSet::new();
    for (seed, kind) in random_models::seeds(60).zip(kinds.iter().cycle()) {
        let text = erratic_model(kind, seed);
        let mut run = erratic(kind, &text).simulation();
        let (mut checker, mut records) = (Checker::new(run.topology()), Vec::new());
        while let Some(record) = run.step().unwrap_or_else(|error| panic!("{text}\n{error}")) {
            records.push(format!("{record:?}"));
            if let Err(violation) = checker.check(&record) {
                panic!("{text}\n{}\n{violation}", records[records.len().saturating_sub(30)..].join("\n"));
            }
            seen.insert(match record.event() {
                Event::Drop { reason, .. } => reason.name(),
                event => event.name(),
            });
        }
        checker.finish(run.now(), run.frames_held()).unwrap_or_else(|violation| panic!("{text}\n{violation}"));
    }
    let everywhere = "control abort deliver receive garbled discarded abandoned attempts buffer note state";
    for name in everywhere.split(' ').chain(expected.split_whitespace()) {
        assert!(seen.contains(name), "no {name} came up");
    }
}

#[test]
fn erratic_stations_break_no_rule_of_a_bus() {
    never_break_a_rule(&["bare-bus", "csma-cd"], "collision jam_end tx_fail defer backoff");
}

#[test]
fn erratic_stations_break_no_rule_of_a_serial_bus() {
    never_break_a_rule(&["bare-serial"], "");
}

#[test]
fn erratic_stations_break_no_rule_of_a_ring() {
    let kinds = ["bare-ring", "token-ring", "bare-ring", "ieee802.5", "ring-bus"];
    never_break_a_rule(&kinds, "token_capture token_release");
}

#[test]
fn remarks_break_no_rule_on_any_network() {
    async fn chatty(app: App) {
        loop {
            app.note("hello");
            app.set_state(app.now());
            app.sleep(us(10)).await;
        }
    }
    for kind in random_models::KINDS {
        let script = Script::new("run.duration = '5 ms'\ntraffic.data = { load = 1.5, size = '64 B' }\n[network.lan]");
        let script = script.set("kind", kind).set("rate", "10 Mb/s").set("buffer", 1);
        let script = if kind == "queue" { script } else { script.set("stations", 3) };
        let mut log = Forgery::of(script.application("lan.0", chatty).simulation());
        // Even between a frame's arrival and its refusal.
        let (note, refusal) = (log.records[log.first("lan.0 note")].clone(), log.first("lan.0 drop"));
        let time = log.records[refusal]["t"].clone();
        log.insert(refusal, note);
        log.set(refusal, "t", time);
        assert_eq!(format!("{:?}", log.violations().unwrap()), "[]", "{kind}");
    }
}

/// Three stations 5 µs apart, on which a bit lasts 1 µs.
///
/// | from | |
/// |---|---|
/// | 0 µs | lan.0 sends frame 0 whole, as five bytes |
/// | 100 µs | lan.0 sends frame 1, and lan.1 polls into it; lan.0 gives the frame up |
/// | 200 µs | lan.0 sends frame 2, a broadcast, as lan.2 polls for 2 µs: on a bus they meet at lan.1 alone |
/// | 300 µs | lan.0 polls, and breaks off |
async fn scripted(nic: Nic) {
    let at = |time| nic.sleep_until(lansim::Time::ZERO + us(time));
    let poll = |bits| nic.send_control(Control::new("poll").bits(bits));
    match nic.index() {
        0 => {
            nic.send_as(&nic.next_frame().await, [0; 5]).await;
            let frame = nic.next_frame().await;
            if nic.send(&frame).await.overlapped() {
                nic.give_up(&frame);
            }
            nic.send(&nic.next_frame().await).await;
            at(300).await;
            _ = poll(24);
            at(302).await;
            nic.abort();
        }
        1 => {
            at(110).await;
            poll(8).await;
        }
        _ => {
            at(200).await;
            poll(2).await;
        }
    }
}

fn scripted_log(kind: &str) -> Forgery {
    let script = Script::lan(kind, 3).set("rate", "1 Mb/s").set("spacing", "1 km").set("run.duration", "1 ms");
    let script = if kind == "bare-ring" { script.set("station_delay", "0 bit") } else { script };
    let script = script.send("0 us", "lan.0", "lan.2", "4 B").send("100 us", "lan.0", "lan.2", "4 B");
    Forgery::of(script.broadcast("200 us", "lan.0", "4 bit").stations("lan", scripted).simulation())
}

fn turn_into(log: &mut Forgery, at: usize, event: &str, reason: Option<&str>) {
    log.records[at]
        .as_object_mut()
        .unwrap()
        .retain(|key, _| ["seq", "t", "entity", "frame", "cause"].contains(&&**key));
    log.set(at, "event", event);
    reason.into_iter().for_each(|reason| log.set(at, "reason", reason));
}

fn turn_into_tx_end(log: &mut Forgery, at: usize) {
    turn_into(log, at, "tx_end", None);
    log.set(at, "bits", 32);
    log.set(at, "more", false);
}

type Forge = fn(&mut Forgery, usize);

/// The kind, the first record of some event, what becomes of it, and the rule broken with a part of its message.
#[rustfmt::skip]
const FORGERIES: &[(&str, &str, Forge, Rule, &str)] = &[
    ("bare-bus", "lan.1 control", Forgery::repeat, Rule::State, "is already sending a control frame"),
    ("bare-bus", "lan.1 control", |log, at| log.set(at, "entity", "lan.0"), Rule::State, "is already sending frame 1"),
    ("bare-bus", "lan.0 abort", Forgery::repeat, Rule::State, "is not sending a control frame"),
    ("bare-bus", "lan.0 abort", |log, at| log.shift(at, 23_000_000), Rule::State, "is not sending a control frame"),
    ("bare-bus", "lan.0 tx_start", |log, at| log.set(at, "wire_bits", 32), Rule::FrameSize, "sends 32 bits, not 40"),
    ("bare-bus", "lan.1 control", |log, at| log.set(at, "bytes", "0000"), Rule::FrameSize, "sends 8 bits, not 16"),
    ("bare-serial", "lan.0 tx_start", |log, at| log.set(at, "wire_bits", 40), Rule::FrameSize, "sends 40 bits, not 50"),
    ("bare-bus", "lan.0 tx_end", |log, at| log.shift(at, 1), Rule::FrameDuration, "not at 40 µs"),
    ("bare-ring", "lan.0 tx_end", Forgery::remove, Rule::FrameDuration, "does not end frame 0 at 40 µs"),
    ("bare-bus", "lan.0 tx_fail", |log, at| log.shift(at, -1), Rule::FrameDuration, "not at 132 µs"),
    ("bare-bus", "lan.0 tx_fail", turn_into_tx_end, Rule::CollisionDetection, "though it has collided"),
    ("bare-bus", "lan.0 tx_end", |log, at| turn_into(log, at, "tx_fail", None), Rule::CollisionDetection, "no collision"),
    ("bare-bus", "lan.0 tx_end", |log, at| turn_into(log, at, "jam_end", None), Rule::CollisionDetection, "no collision"),
    ("bare-bus", "lan.0 collision", Forgery::remove, Rule::CollisionDetection, "signal of lan.1 at 115 µs"),
    ("bare-bus", "lan.1 collision", Forgery::remove, Rule::CollisionDetection, "signal of lan.0 at 110 µs"),
    ("bare-bus", "lan.0 collision", |log, at| log.shift(at, 1), Rule::CollisionDetection, "signal of lan.1 at 115 µs"),
    ("bare-bus", "lan.0 collision", |log, at| log.shift(at, -1), Rule::CollisionDetection, "is not there"),
    ("bare-bus", "lan.0 collision", Forgery::repeat, Rule::CollisionDetection, "twice"),
    ("bare-bus", "lan.0 collision", |log, at| log.set(at, "cause", 0), Rule::Cause, "another cause"),
    ("bare-bus", "lan.1 control", |log, at| log.set(at, "type", "jam"), Rule::CollisionDetection, "in a jam"),
    ("bare-serial", "lan.1 control", |log, at| {
        log.repeat(at);
        turn_into(log, at + 1, "collision", None);
        log.set(at + 1, "with", "lan.0");
        log.set(at + 1, "late", false);
    }, Rule::CollisionDetection, "on a serial bus"),
    ("bare-bus", "lan.0 drop", |log, at| log.set(at, "reason", "abandoned"), Rule::AttemptLimit, "its failures are 1"),
    ("bare-bus", "lan.0 tx_start", |log, at| turn_into(log, at, "drop", Some("attempts")), Rule::AttemptLimit, "are 0"),
    ("bare-bus", "lan.0 tx_end", |log, at| turn_into(log, at, "drop", Some("attempts")), Rule::State, "while it sends"),
    ("bare-bus", "lan.0 drop", Forgery::remove, Rule::QueueOrder, "sends frame 2 ahead of its first"),
    ("bare-bus", "lan.0 tx_start", |log, at| turn_into(log, at, "drop", Some("buffer")), Rule::Room, "has room"),
    ("bare-bus", "lan.2 deliver", |log, at| log.shift(at, -1), Rule::Propagation, "its last bit comes at 50 µs"),
    ("bare-bus", "lan.2 drop", |log, at| log.shift(at, 1), Rule::Propagation, "whose last bit comes at 214 µs"),
    ("bare-bus", "lan.2 drop", |log, at| turn_into(log, at, "deliver", None), Rule::Overlap, "signal of lan.2"),
    ("bare-bus", "lan.2 drop", |log, at| log.set(at, "reason", "discarded"), Rule::Overlap, "garbled"),
    ("bare-bus", "lan.2 drop", |log, at| log.set(at, "entity", "lan.1"), Rule::Route, "from lan.2"),
    ("bare-bus", "lan.2 control", Forgery::remove, Rule::Overlap, "met no other signal"),
    ("bare-serial", "lan.1 control", Forgery::remove, Rule::Overlap, "met no other signal"),
    ("bare-ring", "lan.2 drop", |log, at| turn_into(log, at, "deliver", None), Rule::Overlap, "signal of lan.1"),
    // It ends as the frame's first bit comes, and touching is no overlap.
    ("bare-ring", "lan.1 control", |log, at| log.shift(at, -13_000_000), Rule::Overlap, "met no other signal"),
    // The token passes lan.1 at 5 µs, and every 15 µs from then on.
    ("bare-ring", "lan.1 control", |log, at| {
        turn_into(log, at, "token_capture", None);
        log.set(at, "priority", 0);
        log.set(at, "reservation", 0);
        log.shift(at, 1);
    }, Rule::TokenTravel, "none is passing"),
];

#[test]
fn forged_records_of_own_stations_are_caught() {
    for (index, (kind, record, forge, rule, words)) in FORGERIES.iter().enumerate() {
        let mut log = scripted_log(kind);
        assert_eq!(format!("{:?}", log.violations().unwrap()), "[]", "{kind}");
        let at = log.first(record);
        forge(&mut log, at);
        let found = log.violations().unwrap_or_else(|error| panic!("forgery {index}: {error}")).into_iter().next();
        let is_caught = found.as_ref().is_some_and(|found| found.rule() == *rule && found.message().contains(words));
        assert!(is_caught, "forgery {index}, of {record} on {kind}: {found:?}");
    }
}

#[test]
fn a_receiver_may_decide_late_or_never() {
    let forgeries: [Forge; 3] =
        [|log, at| log.shift(at, 7), |log, at| turn_into(log, at, "drop", Some("discarded")), Forgery::remove];
    for forge in forgeries {
        let mut log = scripted_log("bare-bus");
        let at = log.first("lan.2 deliver");
        forge(&mut log, at);
        assert_eq!(format!("{:?}", log.violations().unwrap()), "[]");
    }
}
