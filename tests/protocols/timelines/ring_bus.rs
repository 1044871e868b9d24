//! The Ring/Bus. The walk from station 0 takes 3 µs with its repeater, and the others 2 µs, so the
//! idle token first reaches stations 1, 2, 3 and 0 at 3, 5, 7 and 9 µs.

use super::{Frame, Timeline};

fn ring(keys: &str, frames: &[Frame]) -> Timeline {
    let network = "kind = 'ring-bus'\nrate = '1 Mb/s'\nstations = 4\nlength = '1600 m'";
    Timeline::of(&format!("[network.lan]\n{network}\n{keys}"), frames)
}

#[test]
fn only_repeaters_delay_the_token() {
    let frames = [(0.0, "lan.3", "lan.2", 4, 0)];
    ring("", &frames).is("7 µs lan.3 tx_start \n 11 µs lan.3 token_release \n 18 µs lan.2 deliver");
    ring("repeaters = [1, 2]", &frames).is("8 µs lan.3 tx_start \n 12 µs lan.3 token_release \n 19 µs lan.2 deliver");
}

#[test]
fn with_priorities_a_short_frame_waits_for_its_header() {
    ring("priorities = 2", &[(0.0, "lan.1", "lan.2", 4, 0), (1.0, "lan.1", "lan.2", 9, 0)]).is("
         3 µs lan.1 tx_start #0
         7 µs lan.1 await_header #0
        12 µs lan.1 tx_end #0
        12 µs lan.1 tx_start #1
        12 µs lan.2 deliver #0
        21 µs lan.1 tx_end #1
        21 µs lan.1 token_release
        23 µs lan.2 deliver #1
    ");
}

#[test]
fn only_a_strictly_higher_priority_that_is_in_time_preempts() {
    let rival = |time, priority| {
        ring("priorities = 3", &[(0.0, "lan.1", "lan.0", 30, 1), (time, "lan.2", "lan.0", 30, priority)])
    };
    rival(5.0, 2).is("5 µs lan.2 preempt with lan.1");
    rival(5.000001, 2).lacks("preempt");
    rival(5.0, 1).lacks("preempt");
}

#[test]
fn a_preemption_is_preempted() {
    // The token's length is 10 bits, which each pre-empted station adds to its walk.
    let frames = [(0.0, "lan.1", "lan.2", 30, 0), (1.0, "lan.2", "lan.3", 30, 1), (2.0, "lan.3", "lan.0", 30, 2)];
    ring("priorities = 3", &frames).is("
          3 µs lan.1 token_capture
          3 µs lan.1 tx_start #0 attempt 1
          5 µs lan.2 preempt with lan.1
          5 µs lan.2 tx_start #1 attempt 1
          7 µs lan.3 preempt with lan.2
          7 µs lan.3 tx_start #2 attempt 1
         12 µs lan.1 tx_abort #0
         24 µs lan.2 tx_abort #1
         37 µs lan.3 tx_end #2
         39 µs lan.0 deliver #2
         42 µs lan.1 token_capture
         42 µs lan.1 tx_start #0 attempt 2
         54 µs lan.2 preempt with lan.1
         54 µs lan.2 tx_start #1 attempt 2
         71 µs lan.1 tx_abort #0
         84 µs lan.2 tx_end #1
         86 µs lan.3 deliver #1
         91 µs lan.1 token_capture
         91 µs lan.1 tx_start #0 attempt 3
        121 µs lan.1 tx_end #0
        123 µs lan.2 deliver #0
    ");
}

#[test]
fn the_delayed_mode_lasts_until_a_header_is_back_unchanged() {
    // A lap takes 18 µs while station 1 is delayed, from 12 to 48 µs, and 9 µs otherwise.
    let frames = [(0.0, "lan.1", "lan.3", 4, 0), (1.0, "lan.2", "lan.3", 4, 1), (50.0, "lan.1", "lan.3", 4, 0)];
    ring("priorities = 2", &frames).is("
         3 µs lan.1 tx_start #0
         5 µs lan.2 tx_start #1
        12 µs lan.1 tx_abort #0
        23 µs lan.2 tx_end #1
        23 µs lan.3 deliver #1
        30 µs lan.1 tx_start #0
        48 µs lan.1 tx_end #0
        48 µs lan.3 deliver #0
        57 µs lan.1 tx_start #2
        66 µs lan.1 tx_end #2
        66 µs lan.3 deliver #2
    ");
}

#[test]
fn a_preempted_station_preempts_in_turn() {
    let frames = [(0.0, "lan.1", "lan.0", 40, 0), (1.0, "lan.2", "lan.0", 40, 1), (10.0, "lan.1", "lan.0", 40, 2)];
    // Station 1 goes on with its first frame at 52 µs, and by then only station 2 is delayed.
    ring("priorities = 3", &frames).is("
          3 µs lan.1 tx_start #0
          5 µs lan.2 preempt with lan.1
          5 µs lan.2 tx_start #1
         12 µs lan.1 tx_abort #0
         12 µs lan.1 preempt with lan.2
         12 µs lan.1 tx_start #2
         24 µs lan.2 tx_abort #1
         52 µs lan.1 tx_start #0
         54 µs lan.2 preempt with lan.1
         54 µs lan.2 tx_start #1
         71 µs lan.1 tx_abort #0
        101 µs lan.1 tx_start #0 attempt 3
    ");
}
