//! What faults and replies mean for warm-ups, intervals and warnings.

use lansim::Results;

use crate::{assert_warns, mm1, run};

fn with_outage(run_keys: &str, times: &str) -> Results {
    run(&format!("{}[fault.f]\nkind = 'off'\ntarget = 'q'\n{times}", mm1(0.5, run_keys, "")))
}

/// The unplugged station keeps its frames, which then wait far longer than any others.
fn unplugged(run_keys: &str) -> Results {
    run(&format!(
        "run = {{ duration = '10 s', {run_keys} }}
         network.lan = {{ kind = 'csma-cd', stations = 2 }}
         traffic.t = {{ from = 'lan.0', load = 0.4, size = '1000 B' }}
         fault.f = {{ kind = 'unplug', target = 'lan.0', at = '1 s', until = '2 s' }}"
    ))
}

#[test]
fn the_automatic_warm_up_ends_before_the_first_fault() {
    let results = unplugged("");
    assert!(results.warmup_s < 1.0 && results.networks["lan"].wait_s.max > Some(0.9), "{results}");
    assert_eq!(with_outage("frames = 20_000", "until = '1000 s'").warmup_s, 0.0);
}

#[test]
fn a_passing_fault_draws_one_warning_and_none_of_drift_or_overload() {
    let warnings = unplugged("").warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("intervals assume a steady state"), "{warnings:?}");
}

#[test]
fn a_fault_that_leaves_the_measured_time_alike_draws_no_warning() {
    assert_eq!(with_outage("frames = 20_000\nwarmup = '200 s'", "until = '100 s'").warnings, [""; 0]);
    let always = run("run.frames = 5000
        network.lan = { kind = 'csma-cd', stations = 4 }
        traffic.t = { load = 0.3, size = '1000 B' }
        fault.f = { kind = 'off', target = 'lan.3' }");
    assert_eq!(always.warnings, [""; 0]);
}

#[test]
fn replications_give_the_mean_recovery_time_and_its_interval() {
    // The next frame comes after 2 s on average, finds the queue empty, and takes 1 s.
    for method in ["", "method = 'batch-means'", "antithetic = true"] {
        let keys = format!("duration = '60 s'\nreplications = 400\nconfidence = '99.9%'\n{method}");
        let fault = &with_outage(&keys, "at = '5 s'\nuntil = '10 s'").faults["f"];
        let recovery = fault.recovery();
        assert!(fault.recovered == 400 && recovery.covers(3.0) && recovery.half_width() < Some(0.5), "{fault:?}");
    }
}

#[test]
fn replications_that_never_recover_are_left_out_with_a_warning() {
    // Within 2 s, a frame comes and is served with chance (1 − 1/e)², which is 0.4.
    let results = with_outage("duration = '12 s'\nreplications = 100", "until = '10 s'");
    let fault = &results.faults["f"];
    assert!((24..=56).contains(&fault.recovered) && fault.recovery_s < Some(2.0), "{fault:?}");
    assert_warns(&results, &format!("in only {} of 100 replications", fault.recovered));
    assert!(results.to_string().contains(&format!(" in {} of 100\n", fault.recovered)));
}

#[test]
fn a_run_to_a_precision_goes_on_past_its_faults() {
    let results = with_outage("precision = '30%'", "at = '100000 s'\nlasting = '1 s'");
    assert!(results.faults["f"].recovery_s.is_some() && results.precision.unwrap().reached);
    assert!(run(&mm1(0.5, "precision = '30%'", "")).simulated_s < 100_000.0);
}

#[test]
fn techniques_that_need_a_known_input_decline() {
    let queue = "run = { frames = 5000, control_variates = true, importance_sampling = true }
        network.q = { kind = 'queue', rate = '1 Mb/s', buffer = 5 }
        [traffic.t]
        load = 0.3
        size = 'exponential(1000 bit)'\n";
    let used = |results: &Results| Vec::from_iter(results.variance_reduction.iter().map(|gain| gain.technique.clone()));
    let answered = run(&format!("{queue}reply = '500 bit'"));
    assert_eq!(used(&answered), [""; 0]);
    assert_warns(&answered, "control variates are not used on network q: its load depends on replies");
    assert_warns(&answered, "importance sampling is not used");
    // No fault moves an arrival, so the control keeps its mean.
    let crashed = run(&format!("{queue}[fault.f]\nkind = 'off'\ntarget = 'q'\nat = '1 s'\nlasting = '1 ms'"));
    assert_eq!(used(&crashed), ["control_variates"]);
}
