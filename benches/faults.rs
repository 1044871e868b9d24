//! What maintenance and bit errors cost a run. `cargo bench --bench faults`

mod support;
#[path = "support/workloads.rs"]
mod workloads;

use support::{at_most, on_first_core, side_by_side};
use workloads::{Run, ethernet, priority_ring};

fn main() {
    let within = |most: f64| move |what: &str, ratio| at_most(what, ratio, most, "times");
    println!("IEEE 802.5 with maintenance, over the same ring without");
    for (what, model) in [
        ("6 stations, load 0.5", ring(6, 0.5)),
        ("100 stations, load 0.1", ring(100, 0.1)),
        ("100 stations, load 0.5", ring(100, 0.5)),
        ("250 stations, load 0.9", ring(250, 0.9)),
        ("100 stations, 8 priorities", priority_ring()),
    ] {
        let maintained = model.replacen("stations =", "maintenance = true, stations =", 1);
        side_by_side(what, [&|| cpu_s(&maintained, 1_000_000), &|| cpu_s(&model, 1_000_000)], within(1.25));
    }

    // A thousand times as many laps, and as many rounds of notification, before the one frame.
    let idle = |length| {
        format!(
            "[network.lan]\nkind = 'ieee802.5'\nstations = 10\nmaintenance = true\n\
        station_delay = '0 bit'\nmonitor_delay = '0 bit'\nlength = '{length}'\n[traffic.late]\nfrom = 'lan.0'\nsize = '64 B'\ngap = '200000 s'"
        )
    };
    let [short, long] = ["100 m", "100 km"].map(idle);
    side_by_side(
        "an idle ring of 100 m, over one of 100 km",
        [&|| cpu_s(&short, 1), &|| cpu_s(&long, 1)],
        within(1.25),
    );

    // One frame in a hundred is damaged in each.
    let noisy = |size, rate| {
        ethernet(100).replace("1000 B", size).replacen(
            "stations =",
            &format!("max_frame = 'none', bit_error_rate = {rate}, stations ="),
            1,
        )
    };
    let [long, short] =
        [noisy("100000 B", 1.25e-8), noisy("1000 B", 1.25e-6)].map(|model| model.replace("0.5", "0.01"));
    side_by_side(
        "bit errors: frames of 100 kB, over 1 kB",
        [&|| cpu_s(&long, 500_000), &|| cpu_s(&short, 500_000)],
        within(1.25),
    );
}

fn ring(stations: u32, load: f64) -> String {
    format!(
        "network.lan = {{ kind = 'ieee802.5', stations = {stations} }}\ntraffic.data = {{ load = {load}, size = '500 B' }}"
    )
}

fn cpu_s(model: &str, frames: u64) -> f64 {
    Run::by(on_first_core(env!("CARGO_BIN_EXE_lansim")), model, frames).cost.cpu_s
}
