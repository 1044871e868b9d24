//! No legal run raises a false alarm, and every story of it adds up.

use lansim::trace::check::Checker;
use lansim::trace::why::{Explainer, Outcome, Part};
use lansim::{Duration, Event, Model, Record, Simulation, Time};

use crate::random_models;

/// `LANSIM_SEEDS=100000 cargo test` searches harder.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("LANSIM_SEEDS").map_or(300, |count| count.parse().unwrap())
}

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

fn all_pass(kind: &str) {
    seeds().for_each(|seed| passes(random_models::model(seed, &[kind])));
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
    seeds().for_each(|seed| passes(random_models::bridged(seed)));
}
