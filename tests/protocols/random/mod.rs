//! Seeded property tests on small random models.

mod against_oracles;
mod case;
mod compare;
mod dormant;
mod invariants;
mod lines;
mod schedules;
mod strategies;
mod with_faults;

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::strategy::BoxedStrategy;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use case::Case;
use compare::compare;

fn number_from_environment(name: &str) -> Option<u32> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

/// Tries so many cases, or `LANSIM_CASES` if that is more; `LANSIM_SEED` picks others.
/// A failure prints its shrunken model file.
fn for_all(cases: u32, strategy: BoxedStrategy<Case>, test: impl Fn(&Case) -> Result<(), String>) {
    let config = Config {
        cases: cases.max(number_from_environment("LANSIM_CASES").unwrap_or(0)),
        rng_seed: RngSeed::Fixed(number_from_environment("LANSIM_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..Config::default()
    };
    match TestRunner::new(config).run(&strategy, |case| test(&case).map_err(TestCaseError::fail)) {
        Ok(()) => {}
        Err(TestError::Fail(reason, case)) => panic!("{case:?}\n{reason}"),
        Err(error) => panic!("{error}"),
    }
}

/// Each of the corners must come up in several cases, or agreement would prove little.
fn agree(cases: u32, strategy: BoxedStrategy<Case>, corners: &[&[&str]]) {
    let reached = RefCell::new(BTreeMap::<_, u32>::new());
    for_all(cases, strategy, |case| {
        compare(case)?.into_iter().for_each(|corner| *reached.borrow_mut().entry(corner).or_default() += 1);
        Ok(())
    });
    let reached = reached.into_inner();
    for corner in corners.concat() {
        assert!(reached.get(corner) >= Some(&3), "too few cases reach {corner:?}: {reached:#?}");
    }
}
