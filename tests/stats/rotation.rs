//! A ring's latency, and its token's laps.

use lansim::stats::RingResults;
use lansim::{Event, Simulation};

use crate::{assert_exact, assert_near, model, run};

/// Four walks of 25 µs, at a bit a microsecond.
fn ring(keys: &str, rest: &str) -> RingResults {
    let cable = "rate = '1 Mb/s', stations = 4, length = '19.2 km'";
    run(&format!("run = {{ duration = '10 ms', warmup = 'none' }}\nnetwork.r = {{ {cable}, {keys} }}\n{rest}")).networks
        ["r"]
        .ring
        .unwrap()
}

const PLAIN: &str = "kind = 'token-ring', station_delay = '1 bit'";

#[test]
fn an_idle_token_goes_round_in_the_latency() {
    for (keys, bits) in [
        (PLAIN, 100.0),
        ("kind = 'ieee802.5', station_delay = '1 bit', monitor_delay = '24 bit'", 124.0),
        ("kind = 'ring-bus', repeaters = [0, 2]", 98.0),
    ] {
        let ring = ring(keys, "");
        assert_eq!(ring.latency_bits, bits);
        for time in [Some(ring.latency_s), ring.rotation_s.mean, ring.max_rotation_s] {
            assert_exact(time, bits * 1e-6);
        }
    }
}

#[test]
fn a_lap_is_longer_by_the_frames_sent_in_it() {
    // r.1 and r.3 send in the lap that starts at 1 ms, and r.0 opens the next. That leaves 6 ms for 60 laps.
    let sends = "traffic.t.sends = [
        { at = '1010 us', from = 'r.1', to = 'r.2', size = '1000 bit' },
        { at = '1010 us', from = 'r.3', to = 'r.2', size = '1200 bit' },
        { at = '1010 us', from = 'r.0', to = 'r.2', size = '1800 bit' }]";
    let ring = ring(PLAIN, sends);
    assert_exact(ring.rotation_s.mean, 10e-3 / 60.0);
    assert_exact(ring.max_rotation_s, 2300e-6);
}

#[test]
fn a_lost_token_makes_no_laps_and_a_bypassed_station_shortens_them() {
    let lost = ring(PLAIN, "fault.f = { kind = 'lose-token', target = 'r', at = '4 ms' }");
    assert_exact(lost.rotation_s.mean, 10e-3 / 40.0);
    assert_exact(lost.max_rotation_s, 6100e-6);

    let bypassed = ring(PLAIN, "fault.f = { kind = 'off', target = 'r.2' }");
    assert_exact(Some(bypassed.latency_s), 100e-6);
    assert_near(bypassed.rotation_s.mean, 99e-6, 1e-12);
}

#[test]
fn a_stray_token_that_a_sender_strips_leaves_no_trace() {
    // Two frames of 1 ms leave 8 ms for 80 laps. The stray one lasts for less than a lap.
    let rest = "fault.f = { kind = 'extra-token', target = 'r', at = '1500 us' }
        traffic.t = { from = 'r.1', gap = 'sequence(1 ms, 4 ms)', size = '1000 bit' }";
    let laps = 10e-3 / ring(PLAIN, rest).rotation_s.mean.unwrap();
    assert!((79.999..81.0).contains(&laps), "{laps}");
}

#[test]
fn the_mean_is_the_latency_over_the_idle_share_whatever_the_service() {
    for keys in [
        "kind = 'token-ring', service = 'gated'",
        "kind = 'token-ring', service = 'limited(1)'",
        "kind = 'ieee802.5', release = 'early', maintenance = true",
    ] {
        let results = run(&format!(
            "run = {{ frames = 20_000, confidence = '99.9%' }}
             network.r = {{ rate = '4 Mb/s', stations = 5, {keys} }}
             traffic.t = {{ load = 0.6, size = 'uniform(100 B, 900 B)' }}"
        ));
        let ring = results.networks["r"].ring.unwrap();
        let exact = ring.latency_s / (1.0 - 0.6);
        assert!(ring.rotation_s.covers(exact) && ring.rotation_s.half_width() < Some(0.1 * exact), "{keys}: {ring:?}");
    }
}

#[test]
fn a_header_that_is_pre_empted_carries_the_token_on() {
    // Both senders are saturated or quick, so the token never makes a lap between two holders, and their order counts.
    let text = "run = { duration = '1 s', warmup = 'none' }
        network.r = { kind = 'ring-bus', rate = '1 Mb/s', stations = 4, length = '40 km', priorities = 2 }
        traffic.low = { from = 'r.0', saturated = true, size = '500 bit' }
        traffic.high = { from = 'r.3', per_second = 300, size = '500 bit', priority = 1 }";
    let (mut simulation, mut holders, mut pre_emptions) = (Simulation::new(&model(text)).unwrap(), Vec::new(), 0);
    while let Some(record) = simulation.step().unwrap() {
        pre_emptions += u32::from(matches!(record.event(), Event::Preempt { .. }));
        if matches!(record.event(), Event::TokenCapture(_) | Event::Preempt { .. }) {
            holders.push(record.entity());
        }
    }
    let laps = holders.windows(2).filter(|pair| pair[1] <= pair[0]).count() as f64;
    let found = 1.0 / run(text).networks["r"].ring.unwrap().rotation_s.mean.unwrap();
    assert!(pre_emptions > 100 && (laps..laps + 1.0).contains(&(found + 1e-9)), "{found}, not {laps}");
}
