//! SIMNET's findings. It omits some of their parameters, so only their direction is checked.

use std::fmt::Display;

use super::check::{Check, plain, time};
use super::{Case, Runner, Settings, TABLE_4_1, TABLE_4_2, low_and_high};
use crate::Result;
use crate::stats::Estimate;

const SIMNET: &str = "SIMNET 1994";

pub fn cases() -> Vec<Case> {
    vec![
        Case::new("access methods, load 0.5", SIMNET, access_methods),
        Case::new("two bridged rings", SIMNET, bridge),
        Case::new("two rings on an Ethernet", SIMNET, backbone),
    ]
}

fn access_methods(runner: Runner) -> Result<Vec<Check>> {
    let wait =
        |settings: &Settings| runner.run(TABLE_4_1, settings).map(|results| results.networks["ring"].wait_s.estimate());
    let (token_ring, ring_bus) = (wait(&[])?, wait(&[("network.ring.kind", &"ring-bus")])?);
    // Among 100 stations a visit seldom finds a second frame, so the service hardly matters.
    let few_stations = |service: &str| {
        wait(&[("network.ring.stations", &4), ("network.ring.length", &"100 km"), ("network.ring.service", &service)])
    };
    let high = |settings: &Settings| runner.run(TABLE_4_2, settings).map(|results| low_and_high(&results)[1]);
    let pre_empting = high(&[("network.ring.kind", &"ring-bus"), ("network.ring.priorities", &2)])?;
    Ok(vec![
        time("wait: Ring/Bus, token ring", ring_bus).below(token_ring),
        time("high: Ring/Bus, 802.5", pre_empting).below(high(&[])?),
        time("wait: exhaustive, limited(1)", few_stations("exhaustive")?).below(few_stations("limited(1)")?),
    ])
}

fn bridge(runner: Runner) -> Result<Vec<Check>> {
    const POISSON_STATION: &str = r#"
        run.frames = 1_000_000
        network.ring = { kind = "token-ring", rate = "4 Mb/s", stations = 51 }
        traffic.own = { from = "ring.0-49", load = 0.5, size = "1000 bit" }
        traffic.port = { from = "ring.50", load = 0.1, size = "1000 bit" }
    "#;
    let bridged = runner.run(include_str!("../../../models/simnet-bridge.toml"), &[("run.frames", &1_500_000)])?;
    let poisson = runner.run(POISSON_STATION, &[])?.traffic["port"].wait_s.estimate();
    Ok(vec![time("wait: bridge, Poisson station", bridged.bridges["ab"]["b"].wait_s.estimate()).below(poisson)])
}

fn backbone(runner: Runner) -> Result<Vec<Check>> {
    let across = |settings: &Settings| -> Result<Estimate> {
        let results = runner.run(include_str!("../../../models/simnet-backbone.toml"), settings)?;
        Ok(results.flow("a", "b").map(|flow| flow.latency_s.estimate()).unwrap_or_default())
    };
    let shorter: (&str, &dyn Display) = ("run.frames", &200_000);
    let (light, heavy) = (across(&[shorter])?, across(&[("traffic.local.load", &0.5542)])?);
    let direct = across(&[shorter, ("bridge.direct", &r#"{ between = ["a", "b"] }"#)])?;
    let growth = Estimate::point(heavy.mean.zip(light.mean).map(|(heavy, light)| heavy / light));
    Ok(vec![
        plain("latency: growth when busy", growth).above(10.0),
        time("latency: direct, by Ethernet", direct).below(light),
    ])
}
