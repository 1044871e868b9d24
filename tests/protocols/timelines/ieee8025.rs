//! IEEE 802.5. The walk from station 0 takes 4 µs with the monitor's delay, and the others 2 µs, so
//! the idle token first reaches stations 1, 2, 3 and 0 at 4, 6, 8 and 10 µs.

use super::{Frame, Timeline};

fn ring(keys: &str, frames: &[Frame]) -> Timeline {
    let network = "kind = 'ieee802.5'\nrate = '1 Mb/s'\nstations = 4\nlength = '800 m'\nmonitor_delay = '2 bit'";
    Timeline::of(&format!("[network.lan]\n{network}\n{keys}"), frames)
}

/// The first frame's header passes station 3 at 8 µs.
fn urgent_frame_at(time: f64) -> Timeline {
    ring("", &[(0.0, "lan.1", "lan.0", 20, 0), (1.0, "lan.2", "lan.0", 10, 0), (time, "lan.3", "lan.0", 10, 5)])
}

#[test]
fn a_reservation_that_just_catches_the_header_goes_next() {
    urgent_frame_at(8.0).is("
         4 µs lan.1 token_capture P0 R0
         8 µs lan.3 reserve #0 P0 R5
        24 µs lan.1 priority_raise P5 R0
        24 µs lan.1 token_release P5 R0
        28 µs lan.3 token_capture P5 R0
        38 µs lan.3 token_release P5 R0
        44 µs lan.1 priority_lower P0 R0
        46 µs lan.2 token_capture P0 R0
        56 µs lan.2 token_release P0 R0
    ");
}

#[test]
fn a_reservation_that_just_misses_the_header_waits_a_frame_more() {
    urgent_frame_at(8.000001).is("
         4 µs lan.1 token_capture P0 R0
        24 µs lan.1 token_release P0 R0
        26 µs lan.2 token_capture P0 R0
        28 µs lan.3 reserve #1 P0 R5
        36 µs lan.2 priority_raise P5 R0
        36 µs lan.2 token_release P5 R0
        38 µs lan.3 token_capture P5 R0
        48 µs lan.3 token_release P5 R0
        56 µs lan.2 priority_lower P0 R0
    ");
}

#[test]
fn two_stations_stack_and_unwind_in_turn() {
    let frames = [
        (0.0, "lan.1", "lan.0", 20, 0),
        (1.0, "lan.2", "lan.0", 20, 3),
        (20.0, "lan.3", "lan.0", 10, 6),
        (21.0, "lan.0", "lan.1", 10, 1),
    ];
    ring("", &frames).is("
         4 µs lan.1 token_capture P0 R0
         6 µs lan.2 reserve #0 P0 R3
        24 µs lan.1 priority_raise P3 R0
        24 µs lan.1 token_release P3 R0
        26 µs lan.2 token_capture P3 R0
        28 µs lan.3 reserve #1 P3 R6
        46 µs lan.2 priority_raise P6 R0
        46 µs lan.2 token_release P6 R0
        48 µs lan.3 token_capture P6 R0
        50 µs lan.0 reserve #2 P6 R1
        58 µs lan.3 token_release P6 R1
        66 µs lan.2 priority_lower P3 R1
        74 µs lan.1 priority_lower P1 R0
        80 µs lan.0 token_capture P1 R0
        90 µs lan.0 token_release P1 R0
        94 µs lan.1 priority_lower P0 R0
    ");
}

#[test]
fn a_station_reserves_in_a_token_that_it_cannot_use() {
    let frames = [(0.0, "lan.1", "lan.0", 20, 0), (1.0, "lan.3", "lan.0", 10, 5), (25.0, "lan.2", "lan.0", 10, 2)];
    ring("", &frames).is("
         4 µs lan.1 token_capture P0 R0
         8 µs lan.3 reserve #0 P0 R5
        26 µs lan.2 reserve P5 R2
        28 µs lan.3 token_capture P5 R2
        36 µs lan.2 reserve #1 P5 R2
        44 µs lan.1 priority_lower P2 R0
        46 µs lan.2 token_capture P2 R0
        64 µs lan.1 priority_lower P0 R0
    ");
}

#[test]
fn a_stacking_station_lets_the_token_that_it_lowered_go_round_first() {
    let frames = [(0.0, "lan.1", "lan.0", 20, 0), (1.0, "lan.3", "lan.0", 10, 5), (30.0, "lan.1", "lan.0", 10, 0)];
    ring("", &frames).is("
         4 µs lan.1 tx_start #0
        28 µs lan.3 tx_start #1
        44 µs lan.1 priority_lower P0 R0
        54 µs lan.1 tx_start #2
    ");
}

#[test]
fn a_sender_raises_the_token_for_a_frame_of_its_own() {
    let frames = [(0.0, "lan.1", "lan.0", 20, 0), (5.0, "lan.1", "lan.0", 10, 4)];
    ring("service = 'limited(1)'", &frames).lacks("reserve").is("
         4 µs lan.1 token_capture P0 R0
        24 µs lan.1 priority_raise P4 R0
        34 µs lan.1 token_capture P4 R0
        54 µs lan.1 priority_lower P0 R0
    ");
}

#[test]
fn early_release_cannot_see_a_header_that_is_still_out() {
    let frames = [(0.0, "lan.1", "lan.0", 5, 0), (1.0, "lan.3", "lan.0", 10, 5)];
    ring("release = 'early'", &frames).lacks("priority_raise").is("
         8 µs lan.3 reserve #0 P0 R5
         9 µs lan.1 token_release P0 R0
        23 µs lan.3 token_release P0 R0
    ");
    ring("release = 'header'", &frames).is("14 µs lan.1 priority_raise P5 R0");
}

#[test]
fn early_release_uses_the_latest_header_that_is_back() {
    let frames = [(0.0, "lan.1", "lan.0", 5, 0), (1.0, "lan.1", "lan.0", 5, 0), (2.0, "lan.3", "lan.0", 10, 5)];
    ring("release = 'early'", &frames).is("14 µs lan.1 priority_raise P5 R0");
}

#[test]
fn a_header_keeps_its_priority_when_the_token_behind_it_is_raised() {
    let frames = [(0.0, "lan.1", "lan.0", 8, 0), (1.0, "lan.1", "lan.0", 2, 0), (2.0, "lan.3", "lan.0", 10, 5)];
    ring("release = 'early'", &frames).is("
         8 µs lan.3 reserve #0 P0 R5
        14 µs lan.1 priority_raise P5 R0
        16 µs lan.3 reserve #1 P0 R5
    ");
}

#[test]
fn the_holding_timer_cuts_a_visit_short() {
    // All defaults: 4 ms frames, a timer of 10 ms, and a lap of 5 + 2 × 0.25 + 6 µs.
    let network = "network.lan = { kind = 'ieee802.5', stations = 2 }";
    Timeline::of(network, &[(0.0, "lan.0", "lan.1", 16_000, 0); 3]).is("
              0 s  lan.0 tx_start #0
              4 ms lan.0 tx_start #1
              8 ms lan.0 token_release
         8.0115 ms lan.0 tx_start #2
        12.0115 ms lan.0 token_release
    ");
}
