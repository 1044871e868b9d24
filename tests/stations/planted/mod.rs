//! The conformance suites pass sound stations, and name the rule that each planted bug breaks.

mod bus;
mod ring;

use std::fmt::Debug;

use lansim::testkit::conformance::Nonconformity;

fn assert_caught<B: Copy + Debug>(bugs: &[(B, &str)], suite: impl Fn(B) -> Result<(), Nonconformity>) {
    let missed = bugs.iter().filter_map(|(bug, rule)| match suite(*bug) {
        Err(found) if found.rule() == *rule && found.to_string().contains(&format!("`{rule}`")) => None,
        verdict => Some(format!("{bug:?} should break `{rule}`, but: {verdict:?}")),
    });
    let missed: Vec<_> = missed.collect();
    assert!(missed.is_empty(), "{}", missed.join("\n\n"));
}
