//! CSMA/CD's timelines, and its invariants under load.

use super::trial::{Step, Trial, Verdict, under_loads};
use crate::records::{Event, Record};
use crate::station::{Logic, Nic};
use crate::testkit::Rule::{Deference, FrameDuration, Jam};
use crate::testkit::Script;
use crate::{Duration, Time};

pub const SLOT: Duration = Duration::from_nanos(51_200);
pub const GAP: Duration = Duration::from_nanos(9_600);

/// The most slots of a backoff after so many collisions.
pub fn most_slots(collisions: u32) -> u64 {
    (1 << collisions.min(10)) - 1
}

/// The station is lan.0. Its rival is 10 µs away, and a frame of 64 B takes 57.6 µs.
struct Timeline {
    title: &'static str,
    /// When each arrives, in microseconds, and its size.
    frames: &'static [(u64, &'static str)],
    /// When each of the rival's signals starts and ends, in microseconds.
    rival: &'static [(u64, u64)],
    steps: &'static [Step],
}

const fn start(nanoseconds: u64) -> Step {
    (nanoseconds, "tx_start", Deference)
}

const fn end(nanoseconds: u64) -> Step {
    (nanoseconds, "tx_end", FrameDuration)
}

const fn jam_end(nanoseconds: u64) -> Step {
    (nanoseconds, "jam_end", Jam)
}

/// After a collision the rival goes on for longer than any first backoff, so the retry is certain too.
#[rustfmt::skip]
const TIMELINES: &[Timeline] = &[
    Timeline { title: "a silent wire", frames: &[(5, "64 B")], rival: &[], steps: &[start(5_000), end(62_600)] },
    Timeline { title: "a short frame is padded", frames: &[(0, "10 B")], rival: &[], steps: &[start(0), end(57_600)] },
    Timeline {
        title: "a gap between its own frames", frames: &[(0, "64 B"), (0, "64 B")], rival: &[],
        steps: &[start(0), end(57_600), start(67_200), end(124_800)],
    },
    Timeline { title: "a frame comes under carrier", frames: &[(20, "64 B")], rival: &[(0, 50)], steps: &[start(69_600), end(127_200)] },
    Timeline { title: "a frame comes within the gap", frames: &[(65, "64 B")], rival: &[(0, 50)], steps: &[start(69_600), end(127_200)] },
    Timeline { title: "a frame comes after the gap", frames: &[(70, "64 B")], rival: &[(0, 50)], steps: &[start(70_000), end(127_600)] },
    Timeline { title: "the longest carrier", frames: &[(20, "64 B")], rival: &[(0, 1221)], steps: &[start(1_240_600), end(1_298_200)] },
    Timeline {
        title: "a collision after the preamble", frames: &[(0, "64 B")], rival: &[(20, 190)],
        steps: &[start(0), jam_end(33_200), start(209_600), end(267_200)],
    },
    Timeline {
        title: "a collision within the preamble", frames: &[(8, "64 B")], rival: &[(0, 190)],
        steps: &[start(8_000), jam_end(17_600), start(209_600), end(267_200)],
    },
    Timeline {
        title: "a late collision", frames: &[(0, "1000 B")], rival: &[(90, 290)],
        steps: &[start(0), jam_end(103_200), start(309_600), end(1_116_000)],
    },
    Timeline {
        title: "carrier comes at the end of the gap", frames: &[(20, "64 B")], rival: &[(0, 50), (58, 190)],
        steps: &[start(69_600), jam_end(79_200), start(209_600), end(267_200)],
    },
];

pub fn timelines(station: &Logic) -> Verdict {
    TIMELINES.iter().try_for_each(|Timeline { title, frames, rival, steps }| {
        let at = |microseconds: u64| Time::ZERO + Duration::from_micros(microseconds);
        let rival = move |nic: Nic| async move {
            for (start, end) in *rival {
                nic.sleep_until(at(*start)).await;
                nic.jam(at(*end) - at(*start)).await;
            }
            std::future::pending().await
        };
        let script = Script::lan("csma-cd", 2).set("length", "2 km").set("run.duration", "2 ms");
        let script = script.stations("lan.0", station.clone()).stations("lan.1", rival);
        let script = frames.iter().fold(script, |script, (time, size)| script.send(at(*time), "lan.0", "lan.1", size));
        Trial::run(*title, &script).follows(0, steps)
    })
}

pub fn under_load(station: &Logic) -> Verdict {
    let loads = [
        (2, "100 m", "saturated = true, size = '64 B'"),
        (5, "2500 m", "load = 0.6, size = 'uniform(1 B, 400 B)'"),
        (12, "1 km", "load = 0.9, size = '100 B', batch = 'geometric(3)'"),
        (4, "500 m", "load = 0.5, size = 'uniform(1000 B, 4000 B)'"),
        (6, "12 km", "load = 0.5, size = '64 B'"),
        (8, "0 m", "gap = '1 ms', size = '64 B'"),
    ];
    let base = Script::lan("csma-cd", 2).set("run.duration", "40 ms");
    under_loads(station, &base, &loads, |trial| {
        let mut attempts = vec![0; trial.topology().stations().len()];
        trial.keeps_the_rules(|record, later| {
            let attempts = &mut attempts[record.entity().index()];
            match *record.event() {
                Event::TxStart { attempt, .. } => *attempts = attempt,
                Event::JamEnd => return implied_backoff(record, *attempts, later),
                _ => {}
            }
            None
        })
    })
}

/// If a station has not recorded its backoff, the longest that it can have been. A shorter one could only have
/// given the station an earlier chance.
fn implied_backoff(jam_end: &Record, collisions: u32, later: &[Record]) -> Option<Record> {
    let is_step = |record: &&Record| {
        let step =
            matches!(record.event(), Event::Backoff { .. } | Event::Drop { .. } | Event::Defer | Event::TxStart { .. });
        step && record.frame() == jam_end.frame() && record.entity() == jam_end.entity()
    };
    let waited = match later.iter().find(is_step) {
        Some(next) if matches!(next.event(), Event::Backoff { .. } | Event::Drop { .. }) => return None,
        Some(next) => ((next.time() - jam_end.time()).as_ps() / SLOT.as_ps()) as u64,
        None => u64::MAX,
    };
    let backoff = Event::Backoff { slots: waited.min(most_slots(collisions)), busy: false };
    Some(
        Record::new(jam_end.seq(), jam_end.time(), jam_end.entity(), backoff)
            .with_frame(jam_end.frame(), jam_end.fragment()),
    )
}
