//! Whether a CSMA/CD station's backoffs are drawn as they should be. No single one can show that.

use super::bus::{GAP, SLOT, most_slots};
use super::trial::{Named, RUNS, Trial, Verdict};
use crate::Duration;
use crate::model::StationId;
use crate::records::{Event, Record};
use crate::station::{Logic, Nic};
use crate::testkit::{Rule, Script};

const DRAWS: Named =
    Named("backoff-draws", "Each backoff is drawn evenly from its whole range, and independently of all others.");
const ATTEMPT_LIMIT: u32 = 16;
/// Frames are watched so many at a time, until every range has shown both its ends.
const FRAMES: usize = 600;
/// In so many times its size in draws a range shows both its ends, but for a chance of 2 in 10 million.
const COVER: u64 = 16;
/// Each other test of chance allows so many standard deviations.
const DEVIATIONS: f64 = 5.5;
/// The most classes that values are counted in.
const CLASSES: u64 = 16;

/// A rival beside the station makes every attempt collide, and is silent in between.
pub fn of_one(station: &Logic) -> Verdict {
    async fn rival(nic: Nic) {
        loop {
            nic.carrier_is(true).await;
            nic.jam(Duration::from_micros(1)).await;
            nic.carrier_is(false).await;
        }
    }
    let traffic = "{ from = 'lan.0', saturated = true, size = '64 B' }";
    let script =
        Script::lan("csma-cd", 2).set("length", "0 m").set("traffic.data", traffic).set("run.duration", "100000 s");
    let mut trial =
        Trial::start("every attempt collides", &script.stations("lan.0", station.clone()).stations("lan.1", rival));
    let mut frames = Vec::new();
    let ranges = loop {
        frames.extend(observe(&mut trial)?);
        let ranges = Range::all(&frames);
        let mut short = ranges.iter().filter(|range| range.ends() != [0, range.most]).peekable();
        if short.peek().is_none() {
            break ranges;
        }
        if let Some(range) = short.find(|range| range.draws.len() as u64 >= COVER * (range.most + 1)) {
            let ([low, high], Range { when, most, draws }) = (range.ends(), range);
            let count = draws.len();
            let what =
                format!("its {count} backoffs after {when} go from {low} to {high} slots, and not from 0 to {most}");
            return Err(trial.broken(DRAWS, what, None));
        }
    };
    for Range { when, most, draws } in ranges {
        let count = draws.len();
        let classes = CLASSES.min(most + 1);
        let is_odd_even = is_even(draws.iter().map(|draw| draw % classes), classes);
        if !(is_odd_even && is_even(draws.iter().map(|draw| draw * classes / (most + 1)), classes)) {
            return Err(trial.broken(
                DRAWS,
                format_args!("its {count} backoffs after {when} favour some values"),
                None,
            ));
        }
    }
    // The low bits of one draw, with those of the next for the same frame, or of the same for the next frame.
    let joint = |one: u64, other: u64| one % 4 * 4 + other % 4;
    let within = frames.iter().flat_map(|draws| draws[1..].chunks_exact(2).map(|pair| joint(pair[0], pair[1])));
    let across = frames.chunks_exact(2).map(|pair| joint(pair[0][1], pair[1][1]));
    match is_even(within, CLASSES) && is_even(across, CLASSES) {
        true => Ok(()),
        false => Err(trial.broken(DRAWS, "one of its backoffs tells something of the next", None)),
    }
}

/// The backoffs that should come from one range.
struct Range {
    when: String,
    most: u64,
    draws: Vec<u64>,
}

impl Range {
    fn all(frames: &[Vec<u64>]) -> Vec<Self> {
        let of = |when: String, collisions: std::ops::Range<usize>| Self {
            when,
            most: most_slots(collisions.start as u32),
            draws: frames.iter().flat_map(|draws| &draws[collisions.start - 1..collisions.end - 1]).copied().collect(),
        };
        let growing = (1..10).map(|collisions| of(format!("collision {collisions}"), collisions..collisions + 1));
        growing.chain([of("collisions 10 to 15".to_owned(), 10..ATTEMPT_LIMIT as usize)]).collect()
    }

    fn ends(&self) -> [u64; 2] {
        [self.draws.iter().min(), self.draws.iter().max()].map(|end| end.copied().unwrap_or(0))
    }
}

/// The backoffs of each of the next frames, in slots, as the wire shows them.
fn observe(trial: &mut Trial) -> Result<Vec<Vec<u64>>, super::Nonconformity> {
    let (mut frames, mut draws, mut jam_end, mut recorded) = (Vec::new(), Vec::new(), None::<Record>, None);
    while frames.len() < FRAMES
        && let Some(record) = trial.step()
    {
        let collisions = draws.len() as u32 + 1;
        let broken = |rule: Rule, what: String| Err(trial.broken(rule, format_args!("lan.0 {what}"), Some(&record)));
        match *record.event() {
            _ if record.entity() != StationId(0) => {}
            Event::JamEnd => (jam_end, recorded) = (Some(record), None),
            Event::Backoff { slots, .. } => recorded = Some(slots),
            Event::Drop { .. } if collisions != ATTEMPT_LIMIT || jam_end.is_none() => {
                return broken(
                    Rule::AttemptLimit,
                    format!("gives its frame up at attempt {collisions}, not {ATTEMPT_LIMIT}"),
                );
            }
            Event::Drop { .. } => {
                frames.push(std::mem::take(&mut draws));
                jam_end = None;
                trial.records.clear();
            }
            Event::TxStart { .. } if let Some(jam_end) = jam_end.take() => {
                let (waited, most) = (record.time() - jam_end.time(), most_slots(collisions));
                let slots = (waited.as_ps() / SLOT.as_ps()) as u64;
                let after = format!("after collision {collisions}");
                if collisions == ATTEMPT_LIMIT {
                    return broken(Rule::AttemptLimit, format!("tries again {after}, when it should give up"));
                } else if waited != GAP.max(SLOT * slots) {
                    return broken(
                        Rule::BackoffTiming,
                        format!("waits {waited} {after}: neither the gap nor whole slots of {SLOT}"),
                    );
                } else if let Some(recorded) = recorded.filter(|recorded| *recorded != slots) {
                    return broken(Rule::BackoffTiming, format!("draws {recorded} slots {after}, but waits {waited}"));
                } else if slots > most {
                    return broken(
                        Rule::BackoffRange,
                        format!("backs off {slots} slots {after}, which allows 0 to {most}"),
                    );
                }
                draws.push(slots);
            }
            _ => {}
        }
    }
    trial.has_run()?;
    match frames.len() {
        FRAMES => Ok(frames),
        _ => Err(trial.broken(RUNS, "lan.0 stalls, with a frame in hand", None)),
    }
}

/// Two stations that start together should part at their first backoff every other time.
pub fn of_two(station: &Logic) -> Verdict {
    const PAIRS: u64 = 400;
    let traffic = format!("{{ gap = '500 ms', size = '64 B', count = {PAIRS} }}");
    let script =
        Script::lan("csma-cd", 2).set("length", "0 m").set("traffic.data", traffic).stations("lan", station.clone());
    let trial = Trial::run("two stations start together", &script);
    trial.has_run()?;
    let is_third = |record: &&Record| {
        record.entity() == StationId(0) && matches!(record.event(), Event::TxStart { attempt: 3, .. })
    };
    let again = trial.records.iter().filter(is_third).count();
    if (again as f64 - PAIRS as f64 / 2.0).abs() <= DEVIATIONS * (PAIRS as f64).sqrt() / 2.0 {
        return Ok(());
    }
    let what =
        format!("they collide again after their first backoff {again} times in {PAIRS}, and not about half as often");
    Err(trial.broken(DRAWS, what, trial.records.iter().find(is_third)))
}

/// Pearson's test, with Wilson and Hilferty's bound on chi-squared.
fn is_even(values: impl Iterator<Item = u64>, classes: u64) -> bool {
    let mut counts = vec![0.0; classes as usize];
    values.for_each(|value| counts[value as usize] += 1.0);
    let (expected, freedom) = (counts.iter().sum::<f64>() / classes as f64, classes as f64 - 1.0);
    let chi_squared: f64 = counts.iter().map(|count| (count - expected) * (count - expected) / expected).sum();
    let variance = 2.0 / (9.0 * freedom);
    libm::cbrt(chi_squared / freedom) <= 1.0 - variance + DEVIATIONS * variance.sqrt()
}
