//! Seeded property tests on small random models.

mod against_oracles;
mod case;
mod compare;
mod invariants;
mod strategies;

use proptest::strategy::BoxedStrategy;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use case::Case;

fn number_from_environment(name: &str) -> Option<u32> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

/// Tries so many cases, or `LANSIM_CASES` if that is more. A failure prints its shrunken model file.
fn for_all(cases: u32, strategy: BoxedStrategy<Case>, test: impl Fn(&Case) -> Result<(), String>) {
    let config = Config {
        cases: cases.max(number_from_environment("LANSIM_CASES").unwrap_or(0)),
        rng_seed: RngSeed::Fixed(1),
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
