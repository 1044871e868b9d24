//! CSMA/CD, against ns-2, a course lab and station-by-station programs.

use super::check::{Measured, plain, time};
use super::{Case, Runner, STATION_BY_STATION, Settings};
use crate::Result;
use crate::stats::{Estimate, NetworkResults};

const NS_2: &str = "ns-2 2.35, Mac/802_3";
const ETHERNET: &str = r#"
    network.lan.kind = "csma-cd"
    traffic.data.from = "lan"
"#;

pub fn cases() -> Vec<Case> {
    [ns_2(), waterloo(), station_by_station()].into_iter().flatten().collect()
}

fn lan(runner: Runner, stations: u32, size: &str, frames: u64, rest: &Settings) -> Result<NetworkResults> {
    let shape: &Settings =
        &[("network.lan.stations", &stations), ("traffic.data.size", &size), ("run.frames", &frames)];
    Ok(runner.run(ETHERNET, &[shape, rest].concat())?.networks["lan"].clone())
}

fn collisions(lan: &NetworkResults) -> Measured {
    plain("collisions per frame", Estimate::point(lan.collisions_per_frame()))
}

fn ns_2() -> Vec<Case> {
    let mut cases = vec![Case::new("100 stations, load 0.5", NS_2, |runner| {
        let lan =
            lan(runner, 100, "1000 B", 500_000, &[("network.lan.length", &"800 m"), ("traffic.data.load", &0.5)])?;
        Ok(vec![collisions(&lan).within_percent(3.0, 0.61)])
    })];
    for (size, throughputs) in [("64 B", [0.839, 0.811, 0.758]), ("1500 B", [0.988, 0.969, 0.956])] {
        for (stations, throughput) in [2, 10, 24].into_iter().zip(throughputs) {
            cases.push(Case::new(format!("{stations} saturated, {size}"), NS_2, move |runner| {
                let rest: &Settings = &[
                    ("network.lan.length", &"800 m"),
                    ("network.lan.preamble", &"0 bit"),
                    ("traffic.data.saturated", &true),
                ];
                Ok(vec![
                    plain("throughput", lan(runner, stations, size, 100_000, rest)?.throughput)
                        .within(0.025, throughput),
                ])
            }));
        }
    }
    cases
}

fn waterloo() -> Vec<Case> {
    const LAB: &str = include_str!("../../../models/course-csma-cd.toml");
    let mut cases = Vec::new();
    for (rate, efficiencies) in [(5, [0.965, 0.865, 0.722, 0.557, 0.396]), (12, [0.813, 0.425, 0.218, 0.182, 0.160])] {
        for (stations, efficiency) in [20, 40, 60, 80, 100].into_iter().zip(efficiencies) {
            cases.push(Case::new(
                format!("{stations} stations, {rate} frames/s"),
                "Waterloo ECE 358, lab 2",
                move |runner| {
                    let results = runner
                        .run(LAB, &[("network.lan.stations", &stations), ("traffic.packets.per_second", &rate)])?;
                    let measured = Estimate::point(results.networks["lan"].efficiency());
                    Ok(vec![plain("sent / attempts", measured).within(0.05, efficiency)])
                },
            ));
        }
    }
    cases
}

fn station_by_station() -> Vec<Case> {
    let poisson = Case::new("20 stations, load 0.3", STATION_BY_STATION, |runner| {
        let lan = lan(runner, 20, "500 B", 1_500_000, &[("traffic.data.load", &0.3)])?;
        Ok(vec![
            time("wait", lan.wait_s.estimate()).within_percent(2.0, 114.6e-6),
            collisions(&lan).within_percent(2.0, 0.192),
        ])
    });
    let saturated = |size: &'static str, frames, throughput, per_frame| {
        Case::new(format!("10 saturated, {size}"), STATION_BY_STATION, move |runner| {
            let lan = lan(runner, 10, size, frames, &[("traffic.data.saturated", &true)])?;
            Ok(vec![
                plain("throughput", lan.throughput).within_percent(2.0, throughput),
                collisions(&lan).within_percent(2.0, per_frame),
            ])
        })
    };
    vec![poisson, saturated("64 B", 2_000_000, 0.737, 0.111), saturated("1518 B", 300_000, 0.965, 1.60)]
}
