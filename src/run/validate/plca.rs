//! 10BASE-T1S with PLCA.

use super::check::{Check, exact_time, plain};
use super::{Case, Runner};
use crate::stats::Estimate;
use crate::{Duration, Event, Result, Simulation, Time};

const INET: &str = "INET's TenBaseT1S example";
const SEPARATE: &str = "a separate program of the rules";

/// The coordinator is at the cable's end, and four nodes hang on stubs.
const INET_NETWORK: &str = r#"
    [network.lan]
    kind = "10base-t1s"
    stations = 5
    length = "4 m"
    stubs = ["0 m", "0.5 m", "0.5 m", "0.5 m", "0.5 m"]
    burst_count = 1
"#;

pub fn cases() -> Vec<Case> {
    vec![
        Case::new("a frame just misses its turn", INET, worst_case),
        Case::new("every frame just meets its turn", INET, best_case),
        Case::new("idle cycles", "the rules' timers", idle_cycles),
        Case::new("eight saturated nodes", SEPARATE, eight_saturated),
        Case::new("two saturated nodes", SEPARATE, two_saturated),
        Case::new("a wait of over one cycle", SEPARATE, over_one_cycle),
    ]
}

/// One frame of a run.
struct Sent {
    station: usize,
    arrival: Time,
    start: Time,
}

/// Each sender has a station, its frames' gaps in µs, and their size in bytes. Station 0 gets all but its own.
fn sent(runner: Runner, network: &str, senders: &[(usize, &str, u32)]) -> Result<Vec<Sent>> {
    let traffic = senders.iter().enumerate().map(|(index, (station, gaps, size))| {
        let (to, gaps) = (u8::from(*station == 0), gaps.replace(',', " us,"));
        format!("[traffic.t{index}]\nfrom = 'lan.{station}'\nto = 'lan.{to}'\ngap = 'sequence({gaps} us)'\nsize = '{size} B'\n")
    });
    starts(runner, &format!("{network}\n{}", traffic.collect::<String>()))
}

/// In order of start.
fn starts(runner: Runner, model: &str) -> Result<Vec<Sent>> {
    let mut simulation = Simulation::new(&runner.model(model, &[])?)?;
    let (mut arrivals, mut sent) = (Vec::new(), Vec::new());
    while let Some(record) = simulation.step()? {
        match (record.event(), record.frame()) {
            (Event::Arrive { .. }, _) => arrivals.push(record.time()),
            (Event::TxStart { .. }, Some(frame)) => sent.push(Sent {
                station: record.entity().index(),
                arrival: arrivals[frame as usize],
                start: record.time(),
            }),
            _ => {}
        }
    }
    Ok(sent)
}

fn of(sent: &[Sent], station: usize) -> impl Iterator<Item = &Sent> {
    sent.iter().filter(move |frame| frame.station == station)
}

fn longest_wait<'a>(frames: impl Iterator<Item = &'a Sent>) -> Option<Duration> {
    frames.map(|frame| frame.start - frame.arrival).max()
}

fn first_start(sent: &[Sent], station: usize) -> Option<Duration> {
    of(sent, station).next().map(|frame| frame.start.since_start())
}

fn worst_case(runner: Runner) -> Result<Vec<Check>> {
    let senders = [(1, "5.207501", 64), (2, "8.4125", 64), (3, "79.6225", 64), (4, "150.8325", 64)];
    let sent = sent(runner, INET_NETWORK, &senders)?;
    let wait = |id, ps| exact_time(format!("wait of id {id}"), longest_wait(of(&sent, id)), Duration::from_ps(ps));
    let start = exact_time("start of id 1", first_start(&sent, 1), Duration::from_ps(236_862_500));
    Ok(vec![wait(1, 231_654_999), start, wait(2, 0), wait(3, 0), wait(4, 0)])
}

fn best_case(runner: Runner) -> Result<Vec<Check>> {
    let gaps = ["5.2075", "76.4175", "147.6275", "218.8375"].map(|first| format!("{first}, 290.06, 290.06, 290.06"));
    let senders: Vec<_> = (1..).zip(&gaps).map(|(id, gaps)| (id, gaps.as_str(), 64)).collect();
    let sent = sent(runner, &format!("run.duration = '1 ms'\n{INET_NETWORK}"), &senders)?;
    Ok(vec![
        exact_time("longest wait", longest_wait(sent.iter()), Duration::ZERO),
        plain("frames in 1 ms", Estimate::point(sent.len() as f64)).equals(14.0),
    ])
}

/// A frame that comes a picosecond after its opportunity has opened shows when that opens next.
fn idle_cycles(runner: Runner) -> Result<Vec<Check>> {
    let cycle = |figure, arrival| {
        let wait = longest_wait(sent(runner, INET_NETWORK, &[(1, arrival, 64)])?.iter());
        Ok(exact_time(figure, wait.map(|wait| wait + Duration::from_ps(1)), Duration::from_micros(18)))
    };
    [cycle("the first", "5.207501"), cycle("after a billion", "18000000005.207501")].into_iter().collect()
}

/// Of the times from one frame of station 0 to its next, once all are under way, the one that is furthest off.
fn period(runner: Runner, figure: &str, (stations, size): (u32, u32), expected: Duration) -> Result<Check> {
    let model = format!(
        "network.lan = {{ kind = '10base-t1s', stations = {stations} }}
         traffic.data = {{ saturated = true, size = '{size} B', count = 12 }}"
    );
    let starts: Vec<_> = of(&starts(runner, &model)?, 0).map(|frame| frame.start).skip(2).take(8).collect();
    let periods = starts.windows(2).map(|pair| pair[1] - pair[0]);
    Ok(exact_time(figure, periods.max_by_key(|period| period.abs_diff(expected)), expected))
}

fn eight_saturated(runner: Runner) -> Result<Vec<Check>> {
    Ok(vec![
        period(runner, "cycle at 1518 B", (8, 1518), Duration::from_nanos(9_851_850))?,
        period(runner, "cycle at 64 B", (8, 64), Duration::from_nanos(546_250))?,
    ])
}

/// Each is still blind when its opportunity comes round again, so every other cycle is idle.
fn two_saturated(runner: Runner) -> Result<Vec<Check>> {
    Ok(vec![period(runner, "a full cycle and an idle one", (2, 64), Duration::from_nanos(138_250 + 8_400))?])
}

fn over_one_cycle(runner: Runner) -> Result<Vec<Check>> {
    let mut senders = vec![(2, "5.1", 64), (1, "5.2", 1518), (3, "5.200001", 64)];
    senders.extend((4..8).map(|id| (id, "5.1", 1518)).chain((0..3).map(|id| (id, "2005.2", 1518))));
    let sent = sent(runner, "network.lan = { kind = '10base-t1s', stations = 8, length = '0 m' }", &senders)?;
    Ok(vec![exact_time("start of id 3", first_start(&sent, 3), Duration::from_micros(9928))])
}
