//! The simple ring. Unless a test says otherwise each walk takes 2 µs, so the idle token passes
//! station i at 2i + 8k µs.

use super::{Frame, Timeline};

fn ring(keys: &str, frames: &[Frame]) -> Timeline {
    let network = "[network.lan]\nkind = 'token-ring'\nrate = '1 Mb/s'\nstations = 4\nlength = '800 m'";
    Timeline::of(&format!("{network}\n{keys}"), frames)
}

const TWO_SHORT_FRAMES: &[Frame] = &[(0.0, "lan.1", "lan.3", 5, 0), (1.0, "lan.2", "lan.1", 5, 0)];

#[test]
fn early_release_follows_the_last_bit_out() {
    ring("release = 'early'", TWO_SHORT_FRAMES).is("
         2 µs lan.1 token_capture
         2 µs lan.1 tx_start #0
         7 µs lan.1 tx_end #0
         7 µs lan.1 token_release
         9 µs lan.2 token_capture
         9 µs lan.2 tx_start #1
        11 µs lan.3 deliver #0
        14 µs lan.2 tx_end #1
        14 µs lan.2 token_release
        20 µs lan.1 deliver #1
    ");
}

#[test]
fn header_release_waits_for_the_first_bit_to_return() {
    ring("release = 'header'", TWO_SHORT_FRAMES).is("
         2 µs lan.1 token_capture
        10 µs lan.1 token_release
        12 µs lan.2 token_capture
        20 µs lan.2 token_release
    ");
    ring("release = 'header'", &[(0.0, "lan.1", "lan.3", 20, 0)]).is("22 µs lan.1 token_release");
}

#[test]
fn frame_release_waits_for_the_last_bit_to_return() {
    ring("release = 'frame'", TWO_SHORT_FRAMES).is("
         2 µs lan.1 token_capture
        15 µs lan.1 token_release
        17 µs lan.2 token_capture
        30 µs lan.2 token_release
    ");
}

#[test]
fn whether_to_send_another_is_decided_when_a_frame_ends() {
    let second_starts = |arrival| {
        ring("release = 'frame'", &[(0.0, "lan.1", "lan.3", 5, 0), (arrival, "lan.1", "lan.3", 5, 0)]).times("tx_start")
            [1]
    };
    assert_eq!(second_starts(7.0), 7.0);
    // Too late, though the station keeps the token until 15 µs.
    assert_eq!(second_starts(7.000001), 23.0);
}

#[test]
fn a_frame_catches_a_token_of_the_same_instant_and_no_earlier_one() {
    assert_eq!(ring("", &[(802.0, "lan.1", "lan.2", 5, 0)]).times("tx_start"), [802.0]);
    assert_eq!(ring("", &[(802.000001, "lan.1", "lan.2", 5, 0)]).times("tx_start"), [810.0]);
}

#[test]
fn each_service_ends_a_visit_by_its_own_rule() {
    let frames = [0.0, 0.5, 1.0, 5.0].map(|time| (time, "lan.1", "lan.2", 10, 0));
    for (service, starts) in [
        ("exhaustive", [2.0, 12.0, 22.0, 32.0]),
        ("gated", [2.0, 12.0, 22.0, 40.0]),
        ("limited(2)", [2.0, 12.0, 30.0, 40.0]),
        ("timed(30 us)", [2.0, 12.0, 22.0, 40.0]),
        ("timed(29.999999 us)", [2.0, 12.0, 30.0, 40.0]),
        ("timed(1 us)", [2.0, 20.0, 38.0, 56.0]),
    ] {
        assert_eq!(ring(&format!("service = '{service}'"), &frames).times("tx_start"), starts, "{service}");
    }
}

#[test]
fn a_gate_shuts_out_even_a_higher_priority() {
    let frames = [(0.0, "lan.1", "lan.2", 10, 0), (1.0, "lan.1", "lan.2", 10, 0), (5.0, "lan.1", "lan.2", 10, 7)];
    assert_eq!(ring("service = 'gated'", &frames).frames("tx_start"), [0, 1, 2]);
    assert_eq!(ring("service = 'exhaustive'", &frames).frames("tx_start"), [0, 2, 1]);
}

#[test]
fn each_fragment_counts_as_a_frame_of_the_visit() {
    let frames = [(0.0, "lan.1", "lan.2", 25, 0), (1.0, "lan.3", "lan.0", 10, 0)];
    ring("service = 'limited(2)'\nmax_frame = '10 bit'", &frames).is("
         2 µs lan.1 tx_start #0.0
        12 µs lan.1 tx_start #0.1
        26 µs lan.3 tx_start #1
        38 µs lan.0 deliver #1
        40 µs lan.1 tx_start #0.2 attempt 1 wire 5
        47 µs lan.2 deliver #0
    ");
}

#[test]
fn a_frame_that_waits_for_the_token_takes_a_buffer_place() {
    let frames = [0.0, 1.0, 3.0, 4.0].map(|time| (time, "lan.1", "lan.2", 10, 0));
    assert_eq!(ring("buffer = 1", &frames).frames("drop"), [1, 3]);
}

#[test]
fn the_ring_runs_by_place_and_then_by_number() {
    let frames = ["lan.0", "lan.1", "lan.2", "lan.3"].map(|sender| (0.0, sender, "lan", 10, 0));
    ring("placement = ['400 m', '0 m', '400 m', '200 m']", &frames).is("
         0 s  lan.0 token_capture
        11 µs lan.2 token_capture
        24 µs lan.1 token_capture
        36 µs lan.3 token_capture
    ");
}

#[test]
fn places_are_rounded_once_so_that_laps_do_not_drift() {
    let network = "network.lan = { kind = 'token-ring', rate = '1 Mb/s', stations = 3, length = '1 km' }";
    // A lap takes 8 µs exactly, of which the first walk has 1 + 5/3.
    Timeline::of(network, &[(8e9, "lan.1", "lan.2", 1, 0)]).is("8000.000002666667 s lan.1 tx_start");
}

#[test]
fn sixteen_million_bit_times_at_sixteen_megabits_are_one_second() {
    let network = "network.lan = { kind = 'token-ring', rate = '16 Mb/s', stations = 2 }";
    Timeline::of(network, &[(0.0, "lan.0", "lan.1", 16_000_000, 0)]).is("1 s lan.0 tx_end");
    let in_pieces =
        format!("{network}\ntraffic.t = {{ from = 'lan.0', saturated = true, size = '3125 bit', count = 5120 }}");
    assert_eq!(Timeline::of(&in_pieces, &[]).times("tx_end").last(), Some(&1e6));
}

#[test]
fn a_frames_time_is_rounded_whole() {
    let network = "network.lan = { kind = 'token-ring', rate = '3 Mb/s', stations = 2 }";
    Timeline::of(network, &[(0.0, "lan.0", "lan.1", 2000, 0)]).is("666.666667 µs lan.0 tx_end");
}

#[test]
fn the_token_finds_a_few_senders_among_thousands_in_order() {
    let network = "network.lan = { kind = 'token-ring', rate = '1 Mb/s', stations = 5000, length = '0 m' }";
    let frames = ["lan.4500", "lan.0", "lan.4096", "lan.70", "lan.4095"].map(|sender| (1.0, sender, "lan", 10, 0));
    assert_eq!(Timeline::of(network, &frames).times("tx_start"), [70.0, 4105.0, 4116.0, 4530.0, 5040.0]);
}

/// Its second fragment leaves at 10 µs, and has three walks to go.
#[test]
fn a_broadcast_is_delivered_once_at_the_station_before_its_sender() {
    ring("max_frame = '5 bit'\nservice = 'exhaustive'", &[(0.0, "lan.1", "all", 8, 0)]).is("
         2 µs lan.1 tx_start #0.0 attempt 1 wire 5 to all
         7 µs lan.1 tx_start #0.1 attempt 1 wire 3 to all
        16 µs lan.0 deliver #0
    ");
}
