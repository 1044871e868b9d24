//! Variance reduction keeps the answer and narrows its interval.

use crate::{assert_near, assert_warns, mm1, run};

#[test]
fn importance_sampling_finds_a_loss_of_one_in_two_billion() {
    let results = run(&mm1(0.6, "frames = 1000\nimportance_sampling = true", "capacity = 40"));
    let exact = 0.4 * 0.6_f64.powi(40) / (1.0 - 0.6_f64.powi(41));
    assert_near(results.networks["q"].loss.mean, exact, 0.02);
    assert!(results.networks["q"].loss.half_width() < Some(0.011 * exact));
    assert!(results.variance_reduction[0].gain > Some(1e6));
}

#[test]
fn importance_sampling_agrees_with_plain_runs_where_loss_is_common() {
    let cases = [
        "load = 0.8\nsize = '900 bit'",
        "load = 0.7\narrivals = 'pareto(2.5)'\nsize = 'exponential(1000 bit)'",
        "load = 0.8\narrivals = 'bernoulli(1 s)'\nsize = 'pmf(900 bit: 0.5, 2900 bit: 0.5)'",
        "gap = 'uniform(0 s, 2 s)'\nsize = 'uniform(200 bit, 1400 bit)'",
    ];
    for traffic in cases {
        let results = run(&format!(
            "run = {{ frames = 200_000, importance_sampling = true }}
            network.q = {{ kind = 'queue', rate = '1000 b/s', buffer = 2, overhead = '100 bit' }}\n[traffic.t]\n{traffic}"
        ));
        let gain = &results.variance_reduction[0];
        assert!(gain.plain.mean > Some(0.03), "{traffic}: {gain:?}");
        assert_near(gain.reduced.mean, gain.plain.mean.unwrap(), 0.05);
    }
}

#[test]
fn importance_sampling_names_what_it_cannot_do() {
    let keys = "frames = 1000\nimportance_sampling = true";
    assert_warns(&run(&mm1(0.6, keys, "capacity = 9\nservers = 2")), "one server");
    assert_warns(&run(&mm1(0.6, keys, "")), "unlimited");
    assert_warns(&run(&mm1(1.5, keys, "capacity = 9")), "not rare");
    assert_warns(&run(&mm1(0.6, keys, "capacity = 5000")), "as good as zero");
}

#[test]
fn control_variates_bring_the_mean_closer() {
    // The gain that runs report must be the gain that repeating them shows.
    let (mut errors, mut reported, mut covered) = ([0.0; 2], 0.0, 0);
    for seed in 1..=100 {
        let results = run(&mm1(0.5, &format!("frames = 10_000\ncontrol_variates = true\nseed = {seed}"), ""));
        let gain = &results.variance_reduction[0];
        assert_eq!(gain.reduced, results.networks["q"].wait_s.estimate());
        errors[0] += (gain.plain.mean.unwrap() - 1.0).powi(2);
        errors[1] += (gain.reduced.mean.unwrap() - 1.0).powi(2);
        reported += gain.gain.unwrap() / 100.0;
        covered += u32::from(gain.reduced.covers(1.0));
    }
    assert!(errors[0] > 1.4 * errors[1] && covered >= 88, "{errors:?}, {covered}");
    assert_near(Some(reported), errors[0] / errors[1], 0.35);
}

#[test]
fn control_variates_need_a_known_load() {
    let late = mm1(0.5, "frames = 10_000\ncontrol_variates = true", "") + "start = '100 s'";
    assert_warns(&run(&late), "control variates are not used");
}

#[test]
fn antithetic_pairs_gain_on_a_short_queue() {
    let results = run(&mm1(0.3, "frames = 500\nreplications = 1000\nantithetic = true\nwarmup = 'none'", ""));
    let gain = &results.variance_reduction[0];
    assert!(gain.gain > Some(1.1) && gain.reduced.half_width() < gain.plain.half_width(), "{gain:?}");
    assert_near(gain.reduced.mean, 0.3 / 0.7, 0.03);
}
