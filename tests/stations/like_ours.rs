//! The example stations, alone and beside ours, give our stations' timelines on random models.

use lansim::kernel::{Seeds, Stream};
use lansim::station::Logic;
use lansim::trace::check::Checker;
use lansim::{Event, Model, Simulation, Time};

use crate::csma_cd::csma_cd;
use crate::token_ring::RingStation;

fn cases() -> u64 {
    std::env::var("LANSIM_CASES").map_or(150, |cases| cases.parse().unwrap())
}

fn pick<'a>(random: &mut Stream, choices: &[&'a str]) -> &'a str {
    choices[random.below(choices.len() as u64) as usize]
}

/// Round numbers make ties, and random ones everything else.
fn model(random: &mut Stream, keys: &[(&str, &[&str])]) -> (String, u64) {
    let stations = 2 + random.below(7);
    let mut text =
        format!("run = {{ seed = {}, duration = '8 ms' }}\n[network.lan]\nstations = {stations}\n", random.below(1000));
    let common: [(&str, &[&str]); 6] = [
        ("rate", &["10 Mb/s", "3 Mb/s"]),
        ("placement", &["even", "random"]),
        ("discipline", &["priority", "fifo", "lifo"]),
        ("buffer", &["unlimited", "1", "3"]),
        ("max_frame", &["1518 B", "100 B"]),
        ("overhead", &["0 B", "18 B"]),
    ];
    for (key, choices) in common.iter().chain(keys) {
        text += &format!("{key} = '{}'\n", pick(random, choices));
    }
    for traffic in 0..1 + random.below(3) {
        let timing =
            ["load = 0.2", "load = 0.6", "gap = '400 us'", "saturated = true", "load = 0.3\nbatch = 'geometric(3)'"];
        let size = ["64 B", "10 B", "uniform(1 B, 300 B)"];
        let (timing, size, priority) = (pick(random, &timing), pick(random, &size), random.below(8));
        text += &format!("[traffic.t{traffic}]\n{timing}\nsize = '{size}'\npriority = {priority}\n");
        text += pick(random, &["", "", "", "broadcast = true\n"]);
    }
    (text, stations)
}

/// What happened where and when. Within an instant the order is free, and with it frames' numbers and who is
/// named for a collision with several.
fn timeline(mut simulation: Simulation) -> Vec<(Time, usize, String)> {
    let (mut checker, mut events) = (Checker::new(simulation.topology()), Vec::new());
    while let Some(record) = simulation.step().unwrap() {
        checker.check(&record).unwrap();
        let what = match record.event() {
            Event::State { .. } => continue,
            Event::Collision { late, .. } => format!("collision, late: {late}"),
            event => format!("{event:?} of {:?}", record.fragment()),
        };
        events.push((record.time(), record.entity().index(), what));
    }
    checker.finish(simulation.now(), simulation.frames_held()).unwrap();
    events.sort();
    events
}

#[track_caller]
fn assert_alike(text: &str, stations: &str, logic: Logic) -> Vec<(Time, usize, String)> {
    let model: Model = text.parse().unwrap();
    println!("with the example at {stations} in\n{text}");
    let ours = timeline(Simulation::new(&model).unwrap());
    let theirs = timeline(Simulation::builder(&model).stations(stations, logic).build().unwrap());
    let same = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    let around = |all: &[_]| {
        all[same.saturating_sub(6)..all.len().min(same + 4)]
            .iter()
            .map(|event| format!("{event:?}\n"))
            .collect::<String>()
    };
    assert!(ours == theirs, "ours:\n{}\nthe example's:\n{}", around(&ours), around(&theirs));
    ours
}

fn count(timeline: &[(Time, usize, String)], what: &str) -> usize {
    timeline.iter().filter(|event| event.2.contains(what)).count()
}

#[test]
fn the_csma_cd_example_is_our_station() {
    let keys: [(&str, &[&str]); 9] = [
        ("kind", &["csma-cd"]),
        ("length", &["0 m", "200 m", "2 km", "12 km"]),
        ("stubs", &["0 m", "0 m", "100 m"]),
        ("gap", &["96 bit", "96 bit", "0 bit", "400 bit"]),
        ("preamble", &["64 bit", "0 bit"]),
        ("jam", &["32 bit", "1 bit", "200 bit"]),
        ("min_frame", &["64 B", "1 B"]),
        ("attempt_limit", &["16", "3"]),
        ("backoff_limit", &["10", "1"]),
    ];
    let mut seen = [0; 4];
    for case in 0..cases() {
        let random = &mut Seeds::new(case, 0).stream("bus");
        let (text, stations) = model(random, &keys);
        let some = format!("lan.0-{}", random.below(stations));
        let timeline = assert_alike(&text, pick(random, &["lan", &some]), csma_cd.into());
        let kinds = ["late: true", "Garbled", "Attempts", "Deliver"];
        seen.iter_mut().zip(kinds).for_each(|(seen, what)| *seen += count(&timeline, what));
    }
    assert!(seen.iter().all(|seen| *seen > 50), "{seen:?}");
}

const SERVICES: (&str, &[&str]) = ("service", &["exhaustive", "gated", "limited(1)", "limited(3)", "timed(300 us)"]);
const RELEASES: (&str, &[&str]) = ("release", &["early", "header", "frame"]);

#[test]
fn the_token_ring_example_is_our_station() {
    let mut delivered = 0;
    for case in 0..cases() {
        let random = &mut Seeds::new(case, 0).stream("ring");
        let lengths = ("length", &["1 m", "1 km", "40 km"][..]);
        let keys = [("kind", &["token-ring"][..]), lengths, ("station_delay", &["1 bit", "0 bit"]), SERVICES, RELEASES];
        let (text, stations) = model(random, &keys);
        let some = format!("lan.0-{}", random.below(stations));
        delivered +=
            count(&assert_alike(&text, pick(random, &["lan", &some]), Logic::handler(RingStation::new)), "Deliver");
    }
    assert!(delivered > 1000);
}

/// The station of the user's own has no traffic, and only repeats.
#[test]
fn our_priorities_work_alike_on_a_ring_that_is_shared() {
    let mut seen = [0; 3];
    for case in 0..cases() {
        let random = &mut Seeds::new(case, 0).stream("802.5");
        let (text, stations) =
            model(random, &[("kind", &["ieee802.5"]), ("length", &["0 m", "1 km", "40 km"]), SERVICES, RELEASES]);
        let text = text.replace("\nsize", &format!("\nfrom = 'lan.0-{}'\nsize", stations - 2));
        let timeline = assert_alike(&text, &format!("lan.{}", stations - 1), Logic::handler(RingStation::new));
        let kinds = ["Reserve", "PriorityRaise", "PriorityLower"];
        seen.iter_mut().zip(kinds).for_each(|(seen, what)| *seen += count(&timeline, what));
    }
    assert!(seen.iter().all(|seen| *seen > 50), "{seen:?}");
}

#[test]
fn each_example_is_under_150_lines() {
    for text in [include_str!("../../examples/csma_cd.rs"), include_str!("../../examples/token_ring.rs")] {
        assert!(text.lines().count() < 150);
    }
}
