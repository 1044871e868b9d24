//! No legal run raises a false alarm, and every story of it adds up.

use lansim::trace::check::Checker;
use lansim::trace::why::{Explainer, Kind, Outcome, Part};
use lansim::{Duration, Event, Model, Record, Simulation, Time};

use crate::random_models;

fn passes((model, text): (Model, String)) {
    let mut simulation = Simulation::builder(&model).statistics(false).build().unwrap();
    let mut checker = Checker::new(simulation.topology());
    let mut explainer = Explainer::of_window(simulation.topology(), Time::ZERO, Time::MAX);
    let (mut records, mut generated, mut told) = (Vec::<Record>::new(), Vec::new(), 0);
    while let Some(record) = simulation.step().unwrap_or_else(|error| panic!("{text}\n{error}")) {
        records.push(record);
        if let Err(violation) = checker.check(&record) {
            let latest: Vec<_> =
                records[records.len().saturating_sub(25)..].iter().map(|record| format!("{record:?}")).collect();
            panic!("{text}\n{}\n{violation}", latest.join("\n"));
        }
        if matches!(record.event(), Event::Arrive { .. }) {
            generated.push(record.time());
        }
        if let Some(story) = explainer.observe(&record) {
            let sum: Duration = story.parts().iter().map(Part::duration).sum();
            assert_eq!(sum, record.time() - generated[story.frame() as usize], "{text}\n{story}");
            assert_eq!(sum, story.latency());
            let attempts = [
                story.total(Kind::Sending) + story.total(Kind::Header),
                story.total(Kind::Collision),
                story.total(Kind::Preempted),
            ];
            assert_eq!(
                attempts,
                ["tx_end", "jam_end", "tx_abort"].map(|end| attempts_ending_in(end, story.frame(), &records)),
                "{text}\n{story}"
            );

            told += 1;
        }
    }
    checker
        .finish(simulation.now(), simulation.frames_held())
        .unwrap_or_else(|violation| panic!("{text}\n{violation}"));
    for story in explainer.finish() {
        let sum: Duration = story.parts().iter().map(Part::duration).sum();
        assert_eq!(sum, records[records.len() - 1].time() - generated[story.frame() as usize], "{text}\n{story}");
        assert_eq!(story.outcome(), Outcome::InFlight);
        told += 1;
    }
    assert_eq!(told, generated.len(), "every frame has one story\n{text}");
}

/// The time from start to end of those of a frame's attempts that end so.
fn attempts_ending_in(end: &str, frame: u64, records: &[Record]) -> Duration {
    let (mut start, mut total) = (Time::ZERO, Duration::ZERO);
    for record in records.iter().filter(|record| record.frame() == Some(frame)) {
        match record.event().name() {
            "tx_start" => start = record.time(),
            event if event == end => total += record.time() - start,
            _ => {}
        }
    }
    total
}

fn all_pass(kind: &str) {
    random_models::seeds(200).for_each(|seed| passes(random_models::model(seed, &[kind])));
}

#[test]
fn queues() {
    all_pass("queue");
}

#[test]
fn token_rings() {
    all_pass("token-ring");
}

#[test]
fn ieee_802_5_rings() {
    all_pass("ieee802.5");
}

#[test]
fn ring_buses() {
    all_pass("ring-bus");
}

#[test]
fn ethernets() {
    all_pass("csma-cd");
}

#[test]
fn bridged_networks() {
    random_models::seeds(200).for_each(|seed| passes(random_models::bridged(seed)));
}

/// With a gap longer than any frame and never a silence, what a station makes of the wire depends on
/// the whole run so far.
#[test]
fn an_ethernet_that_never_falls_into_step() {
    let text = r#"
        run.frames = 3000
        network.lan = { kind = "csma-cd", stations = 6, length = "20 km", gap = "2000 bit" }
        traffic.ends = { from = ["lan.0", "lan.5"], saturated = true, size = "64 B" }
        traffic.rare = { from = "lan.1-4", per_second = 5, size = "64 B" }
    "#;
    passes((text.parse().unwrap(), text.into()));
}
