//! Runs short enough to work out by hand.

use super::check::{Check, exact_time, plain, time};
use super::{Case, Runner};
use crate::{Duration, Model, Record, Result, Simulation};

const BY_HAND: &str = "worked by hand";

pub fn cases() -> Vec<Case> {
    vec![
        Case::new("ten frames in a queue", BY_HAND, ten_frames),
        Case::new("a collision over 2 km", BY_HAND, collision),
        Case::new("two stations 245 bit times apart", BY_HAND, textbook_collision),
        Case::new("one saturated sender, 64 B", "IEEE 802.3", back_to_back),
        Case::new("16 million bits at 16 Mb/s", BY_HAND, one_second),
    ]
}

pub(super) fn records(model: &Model) -> Result<Vec<Record>> {
    let mut simulation = Simulation::new(model)?;
    std::iter::from_fn(|| simulation.step().transpose()).collect()
}

pub(super) fn named<'a>(records: &'a [Record], event: &'a str) -> impl Iterator<Item = &'a Record> {
    records.iter().filter(move |record| record.event().name() == event)
}

/// When a station has an event for the `nth` time, from 0.
pub(super) fn time_of(records: &[Record], event: &str, station: usize, nth: usize) -> Option<Duration> {
    Some(named(records, event).filter(|record| record.entity().index() == station).nth(nth)?.time().since_start())
}

fn ten_frames(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        network.queue.kind = "queue"
        traffic.data.gap = "sequence(0 s, 2 s, 4 s, 1 s, 6 s, 7 s, 2 s, 1 s, 3 s, 5 s)"
        traffic.data.service_time = "sequence(5 s, 4 s, 1 s, 1 s, 3 s, 1 s, 1 s, 4 s, 3 s, 2 s)"
    "#;
    let records = records(&runner.model(MODEL, &[])?)?;
    let when = |event, frame| Some(named(&records, event).find(|record| record.frame() == Some(frame))?.time());
    let wait = |(frame, seconds)| {
        let waited = when("tx_start", frame).zip(when("arrive", frame)).map(|(started, arrived)| started - arrived);
        exact_time(format!("wait of frame {frame}"), waited, Duration::from_secs(seconds))
    };
    let mut checks: Vec<_> = (0..).zip([0, 3, 3, 3, 0, 0, 0, 0, 1, 0]).map(wait).collect();
    let whole = &runner.run(MODEL, &[])?.networks["queue"];
    let first_part = &runner.run(MODEL, &[("run.duration", &"16 s")])?.networks["queue"];
    checks.extend([
        time("wait", whole.wait_s.estimate()).equals(1.0),
        time("latency", whole.latency_s.estimate()).equals(3.5),
        plain("utilization to 16 s", first_part.utilization).equals(0.875),
    ]);
    Ok(checks)
}

fn collision(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        network.lan = { kind = "csma-cd", stations = 2, length = "2 km" }
        traffic.a = { from = "lan.0", gap = "sequence(0 us)", size = "64 B" }
        traffic.b = { from = "lan.1", gap = "sequence(2 us)", size = "64 B" }
    "#;
    let records = records(&runner.model(MODEL, &[])?)?;
    let check = |(figure, event, station, nanos)| {
        exact_time(figure, time_of(&records, event, station, 0), Duration::from_nanos(nanos))
    };
    let expected = [
        ("B detects", "collision", 1, 10_000),
        ("B ends its jam", "jam_end", 1, 13_200),
        ("A detects", "collision", 0, 12_000),
        ("A ends its jam", "jam_end", 0, 15_200),
    ];
    Ok(expected.map(check).into())
}

fn textbook_collision(runner: Runner) -> Result<Vec<Check>> {
    let records = records(&runner.model(include_str!("../../../models/textbook-collision.toml"), &[])?)?;
    let check = |(figure, event, station, nth, bits)| {
        exact_time(figure, time_of(&records, event, station, nth), Duration::from_micros(bits))
    };
    let expected = [
        ("A detects", "collision", 0, 0, 245),
        ("B detects", "collision", 1, 0, 245),
        ("A falls silent", "jam_end", 0, 0, 293),
        ("B falls silent", "jam_end", 1, 0, 293),
        ("A sends again", "tx_start", 0, 1, 634),
    ];
    Ok(expected.map(check).into())
}

fn back_to_back(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        network.lan = { kind = "csma-cd", stations = 2 }
        traffic.data = { from = "lan.0", saturated = true, size = "64 B", count = 1000 }
    "#;
    let period = Duration::from_nanos(67_200);
    let check = |length: &str| {
        let records = records(&runner.model(MODEL, &[("network.lan.length", &length)])?)?;
        let starts: Vec<_> = named(&records, "tx_start").map(Record::time).collect();
        let worst =
            starts.windows(2).map(|pair| pair[1] - pair[0]).max_by_key(|gap| gap.as_ps().abs_diff(period.as_ps()));
        Ok(exact_time(format!("every period, {length}"), worst, period))
    };
    ["1 m", "500 m", "2500 m"].into_iter().map(check).collect()
}

fn one_second(runner: Runner) -> Result<Vec<Check>> {
    const MODEL: &str = r#"
        network.link = { kind = "queue", rate = "16 Mb/s" }
        traffic.data.saturated = true
    "#;
    let check = |frames: u64| {
        let size = format!("{} bit", 16_000_000 / frames);
        let records = records(&runner.model(MODEL, &[("traffic.data.size", &size), ("traffic.data.count", &frames)])?)?;
        let end = named(&records, "tx_end").last().map(|record| record.time().since_start());
        Ok(exact_time(format!("{frames} × {size}"), end, Duration::from_secs(1)))
    };
    [1, 128_000].into_iter().map(check).collect()
}
