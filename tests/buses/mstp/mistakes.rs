//! What installers get wrong is simulated, and named.

use lansim::theory::Theory;

use super::{POLL_REPLY, Run, TOKEN, assert_has, off, trunk};

/// The text and the stations of the one mistake of a kind.
#[track_caller]
fn named<'a>(run: &'a Run, kind: &str) -> (&'a str, &'a [String]) {
    let found: Vec<_> = run.bus().mistakes.iter().filter(|mistake| mistake.kind == kind).collect();
    assert_eq!(found.len(), 1, "{:?}", run.bus().mistakes);
    (&found[0].text, &found[0].stations)
}

fn joined(run: &Run) -> Vec<bool> {
    run.bus().stations.iter().map(|station| station.join_s.is_some()).collect()
}

fn is_warned_of(run: &Run, text: &str) -> bool {
    run.results.warnings.iter().any(|warning| warning.ends_with(text))
}

#[test]
fn twins_that_start_together_never_join() {
    let run = Run::of(&trunk(&[0, 3, 3, 7], "4 s").set("max_master", 7));
    assert_eq!(joined(&run), [true, false, false, true]);
    let (text, stations) = named(&run, "duplicate_address");
    assert_has(text, &["lan.1 and lan.2 share address 3"]);
    assert!(stations == ["lan.1", "lan.2"] && is_warned_of(&run, text) && run.bus().overlaps > 0);
}

#[test]
fn a_twin_that_comes_later_takes_the_token_too() {
    let run = Run::of(&off(trunk(&[0, 3, 3, 7], "2 s").set("max_master", 7), "lan.2", "0 s", Some("1 s")));
    let both = run.after(1000).windows(2).find(|pair| pair[0].start == pair[1].start).unwrap();
    assert_eq!([both[0].is().1, both[1].is().1], [3, 3]);
}

#[test]
fn a_master_above_max_master_never_sends() {
    let run = Run::of(&trunk(&[0, 3, 7], "4 s").set("max_master", 5));
    assert!(run.frames.iter().all(|frame| frame.is().1 != 7));
    let (text, stations) = named(&run, "max_master_too_low");
    assert_has(text, &["never reaches lan.2", "lan.1 polls no higher than its `max_master` of 5", "to 7 or more"]);
    assert!(stations == ["lan.2"] && is_warned_of(&run, text));

    let lurking = Run::of(&trunk(&[0, 3, 7], "2 s").set("max_master", "[5, 7, 7]"));
    assert_eq!((joined(&lurking), named(&lurking, "max_master_too_low").1), (vec![true; 3], &["lan.0".to_owned()][..]));
}

#[test]
fn a_slow_station_does_well_is_shut_out_or_gets_every_token_twice() {
    let run = |ms: u32| {
        Run::of(&trunk(&[0, 3, 7], "5 s").set("max_master", 7).set("reaction", format!("['0 s', '{ms} ms', '0 s']")))
    };
    let well = run(15);
    assert!(joined(&well) == [true; 3] && well.bus().repeated_tokens == 0 && well.bus().mistakes.is_empty());

    let shut_out = run(21);
    assert!(
        joined(&shut_out) == [true, false, true]
            && shut_out.frames.iter().any(|frame| frame.is() == (POLL_REPLY, 3, 0))
    );
    assert_has(named(&shut_out, "slow_station").0, &["lan.1 cannot answer in time", "22.04 ms", "20.00 ms"]);

    for late in [run(25), run(30)] {
        let tokens = late.frames.iter().filter(|frame| frame.is() == (TOKEN, 0, 3)).count() as u64;
        let visits = late.bus().stations[1].visits;
        assert!(visits > 20 && tokens.abs_diff(2 * visits) <= 2, "{tokens} for {visits}");
        assert_eq!(named(&late, "slow_station").1, ["lan.1"]);
    }
}

#[test]
fn a_station_that_only_a_run_shows_to_be_slow_is_named() {
    // Its 16 ms take 26.7 ms.
    let script = trunk(&[0, 1], "3 s").set("max_master", 1).set("reaction", "['0 s', '15 ms']");
    let run = Run::of(&script.set("fault.clock", "{ kind = 'drift', target = 'lan.1', at = '1 s', ppm = -400000 }"));
    assert_has(named(&run, "slow_station").0, &["sent twice before lan.1"]);
}

#[test]
fn lowering_max_master_gains_what_the_report_says() {
    let script = trunk(&[0, 3, 7], "100 s");
    let (high, low) = (Run::of(&script), Run::of(&script.clone().set("max_master", 7)));
    // 9.375 ms, and 22.083 ms in 2 of 51, 3 of 52 and 120 of 169 visits.
    let [before, after] =
        [9.375 + 22.0833 * (2.0 / 51.0 + 3.0 / 52.0 + 120.0 / 169.0), 9.375 + 22.0833 * (2.0 / 51.0 + 3.0 / 52.0)];
    assert_has(named(&high, "max_master_too_high").0, &["to 7", &format!("from {before:.2} ms to {after:.2} ms")]);
    assert!(low.bus().mistakes.is_empty() && high.results.warnings.is_empty(), "{:?}", high.results.warnings);
    for (run, ms) in [(&high, before), (&low, after)] {
        let theory: &Theory = &run.results.theory;
        let predicted = theory.values.iter().find(|value| value.metric == "rotation_s").unwrap().value;
        // A run of 100 s ends within a cycle of polls, which lasts 4.6 s.
        assert!(
            (predicted * 1e3 / ms - 1.0).abs() < 1e-5
                && (run.bus().rotation_s.mean.unwrap() / predicted - 1.0).abs() < 0.02
        );
    }
}

#[test]
fn timeouts_that_defeat_each_other_are_named() {
    let run = Run::of(&trunk(&[0, 1], "1 s").set("max_master", 1).set("reply_timeout", "['100 ms', '255 ms']"));
    assert_eq!(named(&run, "bad_timeout").1, ["lan.1"]);
}

#[test]
fn replications_add_up_and_a_fixed_warm_up_is_cut() {
    let model = "network.lan = { kind = 'mstp', stations = 2, max_master = 1, length = '0 m' }
                 run = { duration = '2 s', warmup = '1 s', replications = 3 }";
    let results = lansim::run::study::Study::new(&model.parse().unwrap()).run().unwrap();
    let bus = results.networks["lan"].token_bus.as_ref().unwrap();
    // A visit every 3.125 ms.
    assert_eq!((bus.rotation_s.count, bus.shares.tokens, bus.stations[0].join_s), (3 * 320, 1.0, Some(0.5)));
}

#[test]
fn two_tokens_that_collide_stay_in_step_unless_timers_have_jitter() {
    // Each side of the cut has a token. Mended, 4 and 7 hear the same last octet, and so poll at once for ever.
    let cut = "{ kind = 'cut', target = 'lan.1', at = '100 ms', lasting = '1.2 s' }";
    let script = trunk(&[0, 4, 7], "6 s").set("length", "1 km").set("max_master", 7).set("fault.cut", cut);
    let passes_a_token =
        |script: &lansim::testkit::Script| Run::of(script).after(5000).iter().any(|it| it.is().0 == TOKEN);
    assert!(!passes_a_token(&script));
    assert!((1..=5).all(|seed| passes_a_token(&script.clone().set("jitter", "5 ms").seed(seed))));
}

#[test]
fn an_empty_address_is_polled_within_the_bound_of_theory() {
    let run = Run::of(&trunk(&[0, 1], "10 s").set("max_master", 5));
    let bound = run.results.theory.values.iter().find(|value| value.metric == "poll_interval_bound_s").unwrap().value;
    // One master alone polls, so the bound is met: 4 + 49 rotations of 6.25 ms, and 4 polls of 22.083 ms.
    assert!((bound * 1e3 - 419.583).abs() < 1e-3, "{bound}");
    let polls: Vec<_> = run.after(1000).iter().filter(|frame| frame.is() == (super::POLL, 1, 4)).collect();
    assert!(polls.len() > 10 && polls.windows(2).all(|pair| (pair[1].ms() - pair[0].ms() - bound * 1e3).abs() < 1e-3));
}
