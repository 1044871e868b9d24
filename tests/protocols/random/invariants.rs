//! What holds of every run, tried on random bridged models of all kinds.

use std::collections::BTreeSet;

use lansim::{Event, Record, Simulation, Time};

use super::for_all;
use super::strategies::{any_method, bridged_networks};
use crate::{model, records_of};

#[test]
fn frames_are_conserved_at_every_instant() {
    for_all(300, bridged_networks(any_method()), |case| {
        let mut simulation = Simulation::builder(&model(&format!("{case:?}"))).statistics(false).build().unwrap();
        let records = records_of(&mut simulation.clone());
        let mut in_flight = BTreeSet::new();
        for instant in records.chunk_by(|one, next| one.time() == next.time()) {
            for record in instant {
                let is_in_order = match (record.event(), record.frame()) {
                    (Event::Arrive { .. }, Some(frame)) => in_flight.insert(frame),
                    (Event::Deliver | Event::Drop { .. }, Some(frame)) => in_flight.remove(&frame),
                    _ => true,
                };
                assert!(is_in_order, "{record:?} repeats an arrival or an end");
            }
            simulation.run_until(instant[0].time()).unwrap();
            assert_eq!(simulation.frames_held(), in_flight.len() as u64, "at {}", instant[0].time());
        }
        assert!(in_flight.is_empty(), "frames {in_flight:?} never end");
        Ok(())
    });
}

#[test]
fn records_are_numbered_in_order_of_time_and_follow_their_causes() {
    for_all(200, bridged_networks(any_method()), |case| {
        let records = records_of(&mut Simulation::new(&model(&format!("{case:?}"))).unwrap());
        assert!(records.is_sorted_by_key(Record::time));
        for (seq, record) in (0..).zip(&records) {
            assert_eq!(record.seq(), seq);
            assert!(record.cause() < Some(seq), "{record:?}");
        }
        let arrivals = records.iter().filter(|record| matches!(record.event(), Event::Arrive { .. }));
        assert!((0..).zip(arrivals).all(|(number, record)| record.frame() == Some(number)));
        Ok(())
    });
}

#[test]
fn stepping_cloning_and_running_straight_are_one_run() {
    for_all(200, bridged_networks(any_method()), |case| {
        let fresh = || Simulation::new(&model(&format!("{case:?}"))).unwrap();
        let mut straight = fresh();
        straight.run().unwrap();

        let mut stepped = fresh();
        let cut = u64::from(case.seed) % straight.records();
        stepped.run_for(cut).unwrap();
        let mut clone = stepped.clone();
        records_of(&mut stepped);
        clone.run().unwrap();

        let mut by_time = fresh();
        by_time.run_until(Time::from_ps(straight.now().as_ps() / 2)).unwrap();
        while !by_time.run_for(3).unwrap() {}

        for other in [stepped, clone, by_time] {
            assert_eq!(other.fingerprint(), straight.fingerprint());
            assert_eq!(other.results().to_json(), straight.results().to_json());
        }
        Ok(())
    });
}
