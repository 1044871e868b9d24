//! Random damage to the logs of random models: it is noticed, and nothing panics.

use lansim::kernel::{Seeds, Stream};
use lansim::testkit::Script;
use lansim::trace::log::Reader;
use lansim::trace::why::{Explainer, Part};
use lansim::{Duration, Simulation, Time};
use serde_json::{Value, json};

use crate::forgery::{Forgery, picoseconds};
use crate::random_faults::Dice;
use crate::random_models::{self, KINDS};

fn logs() -> impl Iterator<Item = (Forgery, Stream, String)> {
    random_models::seeds(60).map(|seed| {
        let (model, text) = match KINDS.get(seed as usize % 6) {
            Some(kind) => random_models::model(seed, &[kind]),
            None => random_models::bridged(seed),
        };
        let mut log = Forgery::of(Simulation::builder(&model).statistics(false).build().unwrap());
        log.records.truncate(300);
        (log, Seeds::new(seed, 0).stream("damage"), text)
    })
}

/// Logs with faults in their first 300 records.
fn logs_with_faults() -> impl Iterator<Item = (Forgery, Stream, String)> {
    random_models::seeds(24).map(|seed| {
        let mut dice = Dice::new(seed);
        let mut text = match KINDS.get(seed as usize % 6) {
            Some(kind) => random_models::model(seed, &[kind]).1,
            None => dice.maintained_ring(seed),
        };
        dice.add_errors_replies_and_broadcasts(&mut text);
        let script = |text: &str| Script::new(text).set("run.events", 300);
        let mut plain = script(&text).simulation();
        let times = std::iter::from_fn(|| plain.step().unwrap()).map(|record| record.time().since_start());
        let times: Vec<_> = times.chain([Duration::ZERO]).collect();
        (0..3).for_each(|_| dice.add_fault(&mut text, &times));
        (Forgery::of(script(&text).simulation()), Seeds::new(seed, 0).stream("damage"), text)
    })
}

#[test]
fn under_faults_no_frame_can_be_made_to_vanish_or_to_end_twice() {
    let mut tried = 0;
    for (log, mut random, text) in logs_with_faults() {
        // Where walks are not known, a frame is overdue only after the longest that they can be.
        let Some(end) = log.records.last().map(|last| picoseconds(last) - 200_000_000) else { continue };
        let is_an_end =
            |record: &Value| ["deliver", "drop"].iter().any(|end| record["event"] == *end) && picoseconds(record) < end;
        let ends: Vec<_> = (0..log.records.len()).filter(|at| is_an_end(&log.records[*at])).collect();
        for damage in (0..6).filter(|_| !ends.is_empty()) {
            let (mut forged, at) = (log.clone(), ends[random.below(ends.len() as u64) as usize]);
            if damage % 2 == 0 {
                forged.remove(at)
            } else {
                forged.repeat(at)
            }
            assert!(
                !forged.violations().unwrap().is_empty(),
                "damage {damage} to {} is missed\n{text}",
                log.records[at]
            );
            tried += 1;
        }
    }
    assert!(tried > 60);
}

#[test]
fn scrambled_logs_with_faults_are_checked_to_their_end() {
    let mut violations = 0;
    for (mut log, mut random, _) in logs_with_faults().filter(|(log, ..)| !log.records.is_empty()) {
        for _ in 0..15 {
            let mut worse = log.clone();
            (0..2).for_each(|_| scramble(&mut worse, &mut random));
            let Ok(found) = worse.violations() else { continue };
            (log, violations) = (worse, violations + found.len());
        }
    }
    assert!(violations > 200);
}

#[test]
fn a_record_that_is_moved_by_a_picosecond_removed_or_repeated_is_noticed() {
    let mut tried = 0;
    for (log, mut random, text) in logs() {
        let Some(end) = log.records.last().map(picoseconds) else { continue };
        // Arrivals and observers come when they like, and neither deferring nor a busy backoff of 0
        // slots changes anything.
        let is_bound = |record: &Value| {
            let is_idle_backoff = record["busy"] == true && record["slots"] == 0;
            !is_idle_backoff && ["arrive", "observe", "defer"].iter().all(|free| record["event"] != *free)
        };
        let inside = |record: &Value| (1..end - 1).contains(&picoseconds(record));
        let bound: Vec<_> =
            (0..log.records.len()).filter(|at| is_bound(&log.records[*at]) && inside(&log.records[*at])).collect();
        for damage in (0..12).filter(|_| !bound.is_empty()) {
            let (mut forged, at) = (log.clone(), bound[random.below(bound.len() as u64) as usize]);
            match damage % 4 {
                0 => forged.shift(at, 1),
                1 => forged.shift(at, -1),
                2 => forged.remove(at),
                _ => forged.repeat(at),
            }
            assert!(
                !forged.violations().unwrap().is_empty(),
                "damage {damage} to {} is missed\n{text}",
                log.records[at]
            );
            tried += 1;
        }
    }
    assert!(tried > 500);
}

/// Gives a field of one record the value that it has in another, or an extreme one.
fn scramble(log: &mut Forgery, random: &mut Stream) {
    let [at, other] = [(); 2].map(|()| random.below(log.records.len() as u64) as usize);
    let keys: Vec<_> = log.records[at].as_object().unwrap().keys().cloned().collect();
    let key = &keys[random.below(keys.len() as u64) as usize];
    match (random.below(8), log.records[other].get(key).cloned()) {
        (0, _) => log.records.swap(at, other),
        (1, _) => log.records[at] = log.records[other].clone(),
        (2, _) if key == "t" => log.set(at, key, "70000000000.000000000000"),
        (2 | 3, _) if log.records[at][key].is_u64() => {
            log.set(
                at,
                key,
                json!([0, 255, u32::MAX as u64 - 1, (1 << 53) - 1, u64::MAX - 1][random.below(5) as usize]),
            );
        }
        (_, Some(value)) => log.set(at, key, value),
        (_, None) => {}
    }
}

#[test]
fn scrambled_logs_are_checked_and_explained_to_their_end() {
    let mut violations = 0;
    for (mut log, mut random, text) in logs().filter(|(log, ..)| !log.records.is_empty()) {
        for _ in 0..15 {
            let mut worse = log.clone();
            (0..2).for_each(|_| scramble(&mut worse, &mut random));
            let Ok(found) = worse.violations() else { continue };
            violations += found.iter().filter(|violation| !violation.to_string().is_empty()).count();
            log = worse;
        }
        let file = log.file();
        let reader = Reader::open(&file).unwrap();
        let mut explainer = Explainer::of_window(reader.topology(), Time::ZERO, Time::MAX);
        let stories: Vec<_> = reader.filter_map(|record| explainer.observe(&record.unwrap())).collect();
        for story in stories.into_iter().chain(explainer.finish()) {
            assert_eq!(story.parts().iter().map(Part::duration).sum::<Duration>(), story.latency(), "{text}\n{story}");
            assert!(story.to_string().starts_with("Frame ") && serde_json::to_string(&story).is_ok());
        }
    }
    assert!(violations > 500);
}
