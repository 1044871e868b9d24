//! BACnet MS/TP: what a frame of any type costs on a trunk of 32 masters, in frames of our Ethernet.

use lansim::{Event, Model, Simulation};

use crate::support::{self, at_most, on_first_core, side_by_side};
use crate::workloads::{Run, ethernet};

const ETHERNET_FRAMES: u64 = 3_000_000;

/// What fills the trunk, the keys that see to it, and the seconds in which it carries about a million frames.
const LOADS: [(&str, &str, u32); 4] = [
    ("tokens", "network.lan.max_master = 31", 3000),
    ("tokens and polls", "", 4000),
    (
        "requests and replies",
        "traffic.read = { per_second = 1, size = '17 B', reply = '30 B', reply_delay = '2 ms' }",
        6000,
    ),
    ("frames of 480 B", "traffic.bulk = { saturated = true, size = '480 B' }", 60_000),
];

pub fn measure() {
    let binary = || on_first_core(env!("CARGO_BIN_EXE_lansim"));
    let on_ethernet = || Run::by(binary(), &ethernet(100), ETHERNET_FRAMES).rate();
    println!("MS/TP, 32 masters: a frame's cost over one on Ethernet (100 stations, 1000 B, load 0.5)");
    for (name, keys, seconds) in LOADS {
        let model =
            format!("run.duration = '{seconds} s'\nnetwork.lan.kind = 'mstp'\nnetwork.lan.stations = 32\n{keys}");
        let frames = frames_of_any_type(&model.parse().expect("it is a model"));
        let file = tempfile::NamedTempFile::new().expect("a temporary file");
        std::fs::write(&file, model).expect("the model is written");
        let on_trunk = || frames / support::measure(binary().args(["run", "--json"]).arg(file.path())).cpu_s;
        side_by_side(name, [&on_ethernet, &on_trunk], |what, ratio| at_most(what, ratio, 3.0, "times"));
    }
}

fn frames_of_any_type(model: &Model) -> f64 {
    let mut simulation = Simulation::new(model).expect("it builds");
    let records = std::iter::from_fn(|| simulation.step().expect("it runs"));
    records.filter(|record| matches!(record.event(), Event::Control { .. } | Event::TxStart { .. })).count() as f64
}
