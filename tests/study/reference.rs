//! The reference values and SIMNET's findings, as `lansim validate` checks them.

use crate::support::Scratch;

/// The count guards against a case being lost.
#[track_caller]
fn passes(group: &str, checks: usize) {
    let report = Scratch::new().run(&format!("validate {group}")).stdout;
    assert!(report.ends_with(&format!("All {checks} checks pass.\n")), "{report}");
}

#[test]
fn hand_worked_timelines() {
    passes("timelines", 27);
}

#[test]
fn queueing_formulas() {
    passes("queues", 24);
}

#[test]
fn every_distribution_meets_pollaczek_khinchine() {
    passes("distributions", 9);
}

#[test]
fn switches_gateways_and_recovery_times() {
    passes("bridging", 11);
}

#[test]
fn the_hurst_parameter_of_known_sources() {
    passes("hurst", 3);
}

#[test]
fn polling_formulas() {
    passes("rings", 9);
}

#[test]
fn both_tables_of_simnet() {
    passes("simnet", 26);
}

#[test]
fn rings_with_priorities() {
    passes("priorities", 6);
}

#[test]
fn ethernet_in_other_simulators() {
    passes("ethernet", 23);
}

#[test]
fn the_throughput_of_aloha() {
    passes("aloha", 12);
}

#[test]
fn loss_under_errors_and_the_efficiency_of_stop_and_wait() {
    passes("errors", 11);
}

#[test]
fn the_three_findings_of_simnet() {
    passes("findings", 6);
}

#[test]
fn the_report_gives_what_was_expected_and_measured() {
    let scratch = Scratch::new();
    let report = scratch.run_json("validate timelines --json");
    let detection = report["checks"].as_array().unwrap().iter().find(|check| check["figure"] == "B detects").unwrap();
    assert_eq!([&detection["expected"], &detection["measured"]], [1e-5; 2]);
    assert_eq!([&detection["passed"], &report["passed"]], [true; 2]);
    scratch.refuses("validate timeline", &["`timeline`", "timelines, queues"]);
}
