//! A token ring's timelines, its stripping, and its invariants under load.

use super::trial::{Named, Step, Trial, Verdict, under_loads};
use crate::records::Event;
use crate::station::{Input, Listen, Logic, Nic};
use crate::testkit::Rule::{FrameDuration, TokenHolding, TokenRelease, TokenTravel};
use crate::testkit::Script;

const STRIPPING: Named =
    Named("stripping", "A frame goes round once: every other station repeats it, and its sender strips it.");

/// Four stations are 1.5 µs apart at 4 Mb/s, so a lap takes 6 µs and a frame of 64 B takes 128.
struct Timeline {
    title: &'static str,
    /// When each arrives, in microseconds, its sender and its size.
    frames: &'static [(u64, u32, &'static str)],
    /// Those of lan.2.
    steps: &'static [Step],
}

const fn capture(nanoseconds: u64) -> Step {
    (nanoseconds, "token_capture", TokenTravel)
}

const fn start(nanoseconds: u64) -> Step {
    (nanoseconds, "tx_start", TokenHolding)
}

const fn end(nanoseconds: u64) -> Step {
    (nanoseconds, "tx_end", FrameDuration)
}

const fn release(nanoseconds: u64) -> Step {
    (nanoseconds, "token_release", TokenRelease)
}

#[rustfmt::skip]
const TIMELINES: &[Timeline] = &[
    Timeline { title: "one frame", frames: &[(0, 2, "64 B")], steps: &[capture(3_000), start(3_000), end(131_000), release(131_000)] },
    Timeline { title: "a frame shorter than the ring", frames: &[(0, 2, "1 B")], steps: &[capture(3_000), start(3_000), end(5_000), release(9_000)] },
    Timeline { title: "a frame just behind the token", frames: &[(4, 2, "64 B")], steps: &[capture(9_000), start(9_000), end(137_000), release(137_000)] },
    Timeline {
        title: "two frames in one visit", frames: &[(0, 2, "64 B"), (100, 2, "64 B")],
        steps: &[capture(3_000), start(3_000), end(131_000), start(131_000), end(259_000), release(259_000)],
    },
    Timeline {
        title: "a station upstream goes first", frames: &[(0, 2, "64 B"), (0, 1, "64 B")],
        steps: &[capture(131_000), start(131_000), end(259_000), release(259_000)],
    },
    Timeline {
        title: "the holding time runs out", frames: &[(0, 2, "2500 B"), (0, 2, "2500 B"), (0, 2, "64 B")],
        steps: &[
            capture(3_000), start(3_000), end(5_003_000), start(5_003_000), end(10_003_000), release(10_003_000),
            capture(10_009_000), start(10_009_000), end(10_137_000), release(10_137_000),
        ],
    },
];

#[track_caller]
pub fn all(station: &Logic, keys: &[(&str, &str)]) -> Verdict {
    let standard = [("rate", "4 Mb/s"), ("service", "timed(10 ms)"), ("release", "header"), ("run.duration", "60 ms")];
    let mut base = Script::lan("token-ring", 4);
    for (key, value) in standard.iter().chain(keys) {
        base = base.set(key, value);
    }
    goes_round_once(station, &base)?;
    for Timeline { title, frames, steps } in TIMELINES {
        let send = |script: Script, (at, from, size): &(u64, u32, &str)| {
            script.send(format!("{at} us"), &format!("lan.{from}"), "lan.0", size)
        };
        let trial = Trial::run(*title, &frames.iter().fold(base.clone().stations("lan", station.clone()), send));
        trial.keeps_the_rules(|_, _| None)?;
        // Under other keys the invariants alone say when, and they too say it exactly.
        trial.follows(2, if keys.is_empty() { steps } else { &[] })?;
    }
    let loads = [
        (3, "1 km", "saturated = true, size = '500 B'"),
        (8, "2 km", "load = 0.7, size = 'exponential(100 B)'"),
        (5, "50 km", "load = 0.2, size = 'uniform(1 B, 80 B)'"),
        (6, "1 km", "load = 0.8, size = '1000 B', batch = 'uniform(1, 9)'"),
    ];
    let urgent = |priority: u8| format!("{{ load = 0.05, size = '50 B', priority = {priority} }}");
    let base = base.set("traffic.urgent", urgent(3)).set("traffic.critical", urgent(6));
    under_loads(station, &base, &loads, |trial| trial.keeps_the_rules(|_, _| None))
}

/// The invariants follow a frame only as far as its receiver, so a monitor watches the rest of its way.
#[track_caller]
fn goes_round_once(station: &Logic, base: &Script) -> Verdict {
    async fn monitor(nic: Nic) {
        nic.listen(Listen::PASSING);
        loop {
            if let Input::Passing(_) = nic.input().await {
                nic.note("a frame passes");
            }
        }
    }
    let script =
        base.clone().set("run.duration", "500 us").stations("lan.1-3", station.clone()).stations("lan.0", monitor);
    // It is shorter than the ring: a sender cannot repeat what comes back while it still sends.
    let trial =
        Trial::run("a frame of lan.1 passes lan.2, lan.3 and a monitor", &script.send("0 us", "lan.1", "lan.2", "1 B"));
    let of = |is_it: fn(&Event) -> bool| trial.records.iter().filter(move |record| is_it(record.event()));
    let sent = of(|event| matches!(event, Event::TxStart { .. } | Event::Control { .. })).count();
    let seen: Vec<_> =
        of(|event| matches!(event, Event::Note { .. })).filter(|note| note.entity().index() == 0).collect();
    match seen.len().cmp(&sent) {
        std::cmp::Ordering::Equal => trial.has_run(),
        std::cmp::Ordering::Greater => {
            Err(trial.broken(STRIPPING, "lan.1 lets its own frame go round again", Some(seen[sent])))
        }
        // A station that sends out of turn cuts a frame off too, which the invariants will name better.
        std::cmp::Ordering::Less if sent > 1 => Ok(()),
        std::cmp::Ordering::Less => {
            trial.has_run().and(Err(trial.broken(STRIPPING, "lan.2 or lan.3 strips the frame", None)))
        }
    }
}
