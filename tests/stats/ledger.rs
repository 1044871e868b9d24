//! The figures under random faults, against a plain ledger of what each frame was doing.

use std::collections::{BTreeMap, BTreeSet};

use lansim::{Event, Record, Simulation};

use crate::model;

const SECONDS: f64 = 0.2;
const RATE: f64 = 4e6;

/// One network's frames, and its sums so far.
#[derive(Default)]
struct Ledger {
    now: f64,
    held: BTreeSet<u64>,
    sending: BTreeSet<u64>,
    bits: BTreeMap<u64, u64>,
    /// The record of each frame's latest start.
    starts: BTreeMap<u64, u64>,
    held_s: f64,
    busy_s: f64,
    carried: u64,
    drops: BTreeMap<&'static str, u64>,
    /// Each fault's last record, and the recovery since.
    faults: BTreeMap<String, (Record, Option<f64>)>,
}

impl Ledger {
    fn pass(&mut self, until: f64, servers: usize) {
        self.held_s += self.held.len() as f64 * (until - self.now);
        self.busy_s += self.sending.len().min(servers) as f64 / servers as f64 * (until - self.now);
        self.now = until;
    }

    fn enter(&mut self, record: &Record, frame: u64) {
        match *record.event() {
            Event::Arrive { bits, .. } => {
                self.held.insert(frame);
                self.bits.insert(frame, bits);
            }
            Event::TxStart { .. } => {
                self.sending.insert(frame);
                self.starts.insert(frame, record.seq());
            }
            Event::TxEnd { .. } => {
                self.carried += self.bits[&frame];
                self.held.remove(&frame);
                self.sending.remove(&frame);
            }
            Event::Abort | Event::TxAbort | Event::TxFail | Event::JamEnd | Event::AwaitHeader => {
                self.sending.remove(&frame);
            }
            Event::Drop { reason, .. } => {
                *self.drops.entry(reason.name()).or_default() += 1;
                self.sending.remove(&frame);
                if !self.held.remove(&frame) {
                    self.carried -= self.bits[&frame];
                }
            }
            Event::Deliver => {
                for (edge, recovery) in self.faults.values_mut().filter(|(edge, _)| edge.seq() < self.starts[&frame]) {
                    recovery.get_or_insert((record.time() - edge.time()).as_secs_f64());
                }
            }
            _ => {}
        }
    }
}

/// Twelve faults of these kinds, at times that the seed scatters.
fn faults(kinds: &[&str], stations: u64, seed: u64) -> String {
    let fault = |index: u64| {
        let draw =
            |salt: u64| (seed * 12 + index + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_mul(2 * salt + 1) >> 40;
        let kind = kinds[index as usize % kinds.len()];
        let target = if kind == "noise" { "n".to_owned() } else { format!("n.{}", draw(1) % stations) };
        let (at, lasting) = (draw(2) % 190_000, 1 + draw(3) % 8000);
        format!(
            "fault.f{index} = {{ kind = '{kind}', target = '{target}', at = '{at} us', lasting = '{lasting} us' }}\n"
        )
    };
    (0..12).map(fault).collect()
}

#[track_caller]
fn agrees(network: &str, (stations, servers): (u64, usize), kinds: &[&str]) {
    let mut lost = 0;
    for seed in 0..8 {
        let text = format!(
            "run = {{ duration = '{SECONDS} s', warmup = 'none', seed = {seed} }}
             network.n = {{ rate = '{RATE} b/s', {network} }}
             traffic.t = {{ load = 0.6, size = 'uniform(100 B, 500 B)' }}\n{}",
            faults(kinds, stations, seed)
        );
        let (mut simulation, mut ledger) = (Simulation::new(&model(&text)).unwrap(), Ledger::default());
        while let Some(record) = simulation.step().unwrap() {
            ledger.pass(record.time().as_secs_f64(), servers);
            if let Event::FaultStart { fault, .. } | Event::FaultEnd { fault, .. } = *record.event() {
                ledger.faults.insert(simulation.topology().fault_name(fault).unwrap().to_owned(), (record, None));
            }
            record.frame().into_iter().for_each(|frame| ledger.enter(&record, frame));
        }
        ledger.pass(SECONDS, servers);

        let results = crate::run(&text);
        let network = &results.networks["n"];
        let found = [network.in_system, network.utilization, network.throughput].map(|it| it.mean.unwrap() * SECONDS);
        let expected = [ledger.held_s, ledger.busy_s, ledger.carried as f64 / RATE];
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}, not {expected:?}\n{text}");
        let causes = ["damaged", "off"].map(|cause| ledger.drops.get(cause).copied().unwrap_or(0));
        assert_eq!([network.dropped.damaged, network.dropped.off], causes, "{text}");
        assert_eq!(network.dropped.total(), results.frames.dropped, "{text}");
        for (name, (_, recovery)) in &ledger.faults {
            assert_eq!(results.faults[name].recovery_s, *recovery, "{name} of {text}");
        }
        lost += causes.iter().sum::<u64>();
    }
    assert!(lost > 20);
}

#[test]
fn a_queue_with_several_servers() {
    agrees("kind = 'queue', servers = 3", (1, 3), &["off"]);
}

#[test]
fn a_bus() {
    let kinds = ["off", "unplug", "off", "deaf", "mute", "jabber", "cut", "noise", "damage"];
    agrees("kind = 'csma-cd', stations = 4, bit_error_rate = 1e-5", (4, 1), &kinds);
    agrees("kind = 'aloha', stations = 4", (4, 1), &kinds);
}

#[test]
fn a_ring() {
    let kinds = ["damage", "off", "damage", "unplug"];
    for kind in ["'token-ring'", "'ieee802.5'", "'ring-bus', priorities = 2, length = '200 km'"] {
        agrees(&format!("stations = 6, bit_error_rate = 1e-5, kind = {kind}"), (6, 1), &kinds);
    }
}
