//! The figures of requests: by hand, and against the formulas for windows.

use lansim::Results;

use crate::report::rows;
use crate::{assert_exact, assert_near, assert_warns, run};

/// Requests come at 0, 10 and 20 s, and a request and its reply take 3 s. The queue is off from 9 to 12 s, so
/// that the second is answered at its second try, at 17 s. It is off again from 19 s, and the third is given up at 28 s.
fn three_requests(run_keys: &str) -> Results {
    run(&format!(
        "run = {{ duration = '40 s', {run_keys} }}
         network.q = {{ kind = 'queue', rate = '8 b/s' }}
         traffic.t = {{ gap = 'sequence(0 s, 10 s, 10 s)', size = '2 B', reply = '1 B', timeout = '4 s', retries = 1 }}
         fault.first = {{ kind = 'off', target = 'q', at = '9 s', until = '12 s' }}
         fault.second = {{ kind = 'off', target = 'q', at = '19 s' }}"
    ))
}

fn counts(results: &Results) -> [u64; 4] {
    let traffic = &results.traffic["t"];
    [traffic.requests, traffic.answered, traffic.given_up, traffic.retransmissions]
}

#[test]
fn requests_are_answered_sent_again_or_given_up() {
    let results = three_requests("");
    assert_eq!(counts(&results), [3, 2, 1, 2]);
    let round_trip = results.traffic["t"].round_trip_s;
    assert_eq!(([round_trip.min, round_trip.mean, round_trip.max], round_trip.count), ([3.0, 5.0, 7.0].map(Some), 2));
    assert_eq!((results.frames.generated, results.traffic["t"].delivered), (7, 4));
    assert_exact(results.networks["q"].offered_load, 12.0 / 40.0);
    assert_eq!(rows(&results.to_string(), "t "), ["t 3 2 1 2 5 s 7 s 7 s"]);
}

#[test]
fn each_count_is_cut_by_the_warm_up_and_adds_up_over_replications() {
    let late = three_requests("warmup = '15 s'");
    assert_eq!((counts(&late), late.traffic["t"].round_trip_s.mean), ([1, 1, 1, 1], Some(7.0)));
    let thrice = three_requests("replications = 3");
    assert_eq!((counts(&thrice), thrice.traffic["t"].round_trip_s.count), ([9, 6, 3, 6], 6));
}

/// A request takes 1 ms on the ring. Its reply and the token's walk take next to nothing.
fn on_a_ring(errors: f64, traffic: &str) -> Results {
    run(&format!(
        "run = {{ frames = 30_000, confidence = '99.9%' }}
         traffic.t = {{ from = 'ring.0', size = '1000000 bit', reply = '1 bit', {traffic} }}
         [network.ring]
         kind = 'token-ring'
         rate = '1 Gb/s'
         stations = 2
         length = '1 m'
         service = 'limited(1)'
         bit_error_rate = {errors}"
    ))
}

/// The share of the time that the answered requests would take.
fn efficiency(results: &Results) -> Option<f64> {
    Some(results.traffic["t"].answered as f64 * 1e-3 / (results.simulated_s - results.warmup_s))
}

#[test]
fn a_window_of_w_in_a_round_trip_of_r_frames_carries_w_over_r_until_it_fills_the_line() {
    for (window, expected) in [(1, 1.0 / 11.0), (7, 7.0 / 11.0), (20, 1.0)] {
        let results = on_a_ring(0.0, &format!("saturated = true, window = {window}, reply_delay = '10 ms'"));
        assert_near(efficiency(&results), expected, 2e-3);
        assert!(!results.warnings.iter().any(|warning| warning.contains("saturated")), "{:?}", results.warnings);
    }
}

#[test]
fn a_wide_window_carries_all_but_the_damaged_frames() {
    // P = 0.1. Of 15,000 tries the share lost has a standard deviation of 0.0025, which is 0.28% of 0.9.
    let errors = -(0.9_f64.ln()) / 1e6;
    let results = on_a_ring(errors, "saturated = true, window = 200, reply_delay = '10 ms', timeout = '500 ms'");
    assert_near(efficiency(&results), 0.9, 3.3 * 0.0028);
    let traffic = &results.traffic["t"];
    // An answer takes P/(1 − P) more tries, with a standard deviation of 0.35, or 2.7% of that over 14,000.
    assert_near(Some(traffic.retransmissions as f64 / traffic.answered as f64), 1.0 / 9.0, 3.3 * 0.027);
}

#[test]
fn a_window_that_holds_traffic_back_is_no_overload_of_the_network() {
    let results = on_a_ring(0.0, "load = 1.2, window = 1, reply_delay = '1 ms'");
    assert_warns(&results, "the window of traffic t holds it back");
    assert!(!results.warnings.iter().any(|warning| warning.contains("overloaded")), "{:?}", results.warnings);
    assert_near(results.networks["ring"].offered_load, 0.5, 1e-3);
    assert_eq!(on_a_ring(0.0, "load = 0.2, window = 4").warnings, [""; 0]);
}
