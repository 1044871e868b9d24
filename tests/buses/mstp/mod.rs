//! BACnet MS/TP.

mod captures;
mod commands;
mod dozing;
#[path = "../../check/forgery.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod forgery;
mod invariants;
mod mistakes;
mod peer;
mod refusals;
mod timelines;
mod with_peer;

use std::path::Path;
use std::sync::Arc;

use lansim::testkit::Script;
use lansim::trace::check::Checker;
use lansim::{Duration, Event, Results, Time};

const TOKEN: u8 = 0;
const POLL: u8 = 1;
const POLL_REPLY: u8 = 2;
const REQUEST: u8 = 5;
const DATA: u8 = 6;
const POSTPONED: u8 = 7;

/// At 38400 b/s, with no propagation.
fn trunk(addresses: &[u8], duration: &str) -> Script {
    let script = Script::lan("mstp", addresses.len() as u32).set("length", "0 m").set("run.warmup", "none");
    script.set("addresses", format!("{addresses:?}")).set("run.duration", duration)
}

fn off(script: Script, station: &str, at: &str, until: Option<&str>) -> Script {
    let until = until.map_or(String::new(), |until| format!(", until = '{until}'"));
    let name = format!("fault.off{}", station.replace('.', "_"));
    script.set(&name, format!("{{ kind = 'off', target = '{station}', at = '{at}'{until} }}"))
}

/// One request, which the other answers.
fn ask(script: Script, at: &str, [from, to]: [&str; 2], delay: &str) -> Script {
    let keys = format!("from = '{from}', to = '{to}', gap = 'sequence({at})', size = '20 B', reply = '30 B'");
    script.set("traffic.ask", format!("{{ {keys}, reply_delay = '{delay}' }}"))
}

#[derive(Clone, Debug, PartialEq)]
struct Sent {
    start: Time,
    octets: Arc<[u8]>,
}

impl Sent {
    /// Its type, its source and its destination.
    fn is(&self) -> (u8, u8, u8) {
        (self.octets[2], self.octets[4], self.octets[3])
    }

    fn ms(&self) -> f64 {
        self.start.as_secs_f64() * 1e3
    }
}

struct Run {
    frames: Vec<Sent>,
    /// Of each frame of the traffic: when it ended, its number, and how.
    fates: Vec<(Time, u64, Event)>,
    results: Results,
}

impl Run {
    /// Every invariant must hold.
    #[track_caller]
    fn of(script: &Script) -> Self {
        let mut simulation = script.simulation();
        let (mut checker, mut frames, mut fates) = (Checker::new(simulation.topology()), Vec::new(), Vec::new());
        while let Some(record) = simulation.step().unwrap() {
            checker.check(&record).unwrap();
            match *record.event() {
                Event::Control { bytes: Some(bytes), .. } | Event::TxStart { bytes: Some(bytes), .. } => {
                    frames.push(Sent { start: record.time(), octets: simulation.topology().bytes(bytes).unwrap() });
                }
                fate @ (Event::Deliver | Event::Drop { .. }) => {
                    fates.push((record.time(), record.frame().unwrap(), fate))
                }
                _ => {}
            }
        }
        Self { frames, fates, results: simulation.results() }
    }

    fn bus(&self) -> &lansim::stats::TokenBusResults {
        self.results.networks["lan"].token_bus.as_ref().unwrap()
    }

    /// The frames from the first that is this one.
    #[track_caller]
    fn from(&self, first: (u8, u8, u8)) -> &[Sent] {
        &self.frames[self.frames.iter().position(|frame| frame.is() == first).expect("it is sent")..]
    }

    fn after(&self, ms: u64) -> &[Sent] {
        &self.frames[self.frames.partition_point(|frame| frame.start < Time::ZERO + Duration::from_millis(ms))..]
    }
}

/// Some frames must begin with these, each so many milliseconds after `origin`, to the microsecond.
#[track_caller]
fn assert_frames(frames: &[Sent], origin: f64, expected: &[(f64, (u8, u8, u8))]) {
    let rounded = |frame: &Sent| (((frame.ms() - origin) * 1e3).round() / 1e3, frame.is());
    assert_eq!(frames.iter().take(expected.len()).map(rounded).collect::<Vec<_>>(), expected);
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in:\n{text}"));
}

/// What the binary prints, on both streams.
#[track_caller]
fn lansim(folder: &Path, args: &str, code: i32) -> String {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lansim"));
    let output = command.current_dir(folder).args(args.split(' ')).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(code), "{text}");
    text
}
