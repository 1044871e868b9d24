//! `show --format log`, and what each command makes of its slices. The whole log is the reference.

use serde_json::Value;

use crate::support::*;

/// Frames 0, 1 and 2 arrive at 0, 2 and 6 s, and leave at 5, 9 and 10 s.
const DESK: &str = "network.desk.kind = 'queue'
    traffic.calls = { gap = 'sequence(0 s, 2 s, 4 s)', service_time = 'sequence(5 s, 4 s, 1 s)' }";

fn logged(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.log("all.jsonl", simulation(model));
    scratch
}

#[track_caller]
fn cut(scratch: &Scratch, filters: &str) {
    scratch.run(&format!("show all.jsonl {filters} --format log -o part.jsonl"), 0);
}

/// The story of each frame that the log sees from its arrival to its delivery.
fn stories(scratch: &Scratch, log: &str) -> Vec<Value> {
    serde_json::from_str(&scratch.run(&format!("why {log} --slowest 9999 --json"), 0).stdout).unwrap()
}

fn picoseconds(time: &Value) -> u64 {
    time.as_str().map_or(0, |seconds| seconds.replace('.', "").parse().unwrap())
}

#[test]
fn any_slice_lists_its_records_and_opens_in_every_reader() {
    let scratch = logged(MIXED);
    for filters in [
        "--from 20ms --until 40ms",
        "--frame 30-60",
        "--entity lan.1,ring",
        "--event collision,deliver",
        "--from 30ms --limit 77",
    ] {
        let listed = scratch.objects(&format!("show all.jsonl {filters}"));
        for name in ["part.jsonl", "part.jsonl.zst"] {
            scratch.run(&format!("show all.jsonl {filters} --format log -o {name}"), 0);
            assert_eq!(scratch.objects(&format!("show {name}")), listed);
            assert_eq!(scratch.run(&format!("show {name}"), 0).stderr, "");
        }
        scratch.run("view part.jsonl.zst -o part.html", 0);
        scratch.run("why part.jsonl.zst", 0);
        let replayed = scratch.run("replay part.jsonl.zst", 0).stdout;
        assert_eq!(replayed.replace(',', ""), format!("The replay matches the slice: {} records.\n", listed.len()));
    }
}

#[test]
fn with_no_filter_it_is_the_log_itself() {
    let scratch = logged(MIXED);
    cut(&scratch, "");
    assert_eq!(scratch.lines("part.jsonl"), scratch.lines("all.jsonl"));
}

#[test]
fn a_listing_stays_bare_and_its_refusal_names_the_format() {
    let scratch = logged(DESK);
    scratch.run("show all.jsonl --from 9s -o bare.jsonl", 0);
    scratch.run("show all.jsonl --from 9s -o bare.csv", 0);
    assert_eq!(scratch.lines("bare.jsonl"), scratch.lines("all.jsonl")[8..13]);
    for command in
        ["show bare.jsonl", "why bare.jsonl", "view bare.jsonl -o a.html", "debug bare.jsonl", "show bare.csv"]
    {
        let refusal = scratch.run(command, 2).stderr;
        assert_has(&refusal, "a listing of records");
        assert_has(&refusal, "--format log");
    }
}

#[test]
fn a_span_of_time_tells_all_that_the_whole_log_tells_of_it() {
    let scratch = logged(MIXED);
    let whole = stories(&scratch, "all.jsonl");
    for from in [11, 23, 37, 52] {
        let span = format!("--from {from}ms --until {}ms", from + 15);
        cut(&scratch, &span);
        for flags in ["", "--detail wire --limit 3000", "--format pcapng"] {
            let listed = scratch.run(&format!("show part.jsonl {flags}"), 0).stdout;
            assert!(listed == scratch.run(&format!("show all.jsonl {span} {flags}"), 0).stdout, "{span} {flags}");
        }
        let told = stories(&scratch, "part.jsonl");
        let within = Vec::from_iter(told.iter().filter(|it| picoseconds(&it["generated"]) >= from * 1_000_000_000));
        assert!(within.len() > 20);
        for story in within {
            let truth = whole.iter().find(|it| it["frame"] == story["frame"]).unwrap();
            assert_eq!((&story["parts"], &story["caveat"]), (&truth["parts"], &Value::Null));
        }
    }
}

#[test]
fn a_story_from_any_slice_is_whole_or_says_so_and_claims_nothing_false() {
    let scratch = logged(MIXED);
    let whole = stories(&scratch, "all.jsonl");
    for filters in [
        "--from 25ms",
        "--frame 50-300",
        "--entity loop",
        "--entity ring.1-3,loop.0-2,lan",
        "--entity lan.0-4,ring.0-3",
        "--event arrive,deliver",
        "--event arrive,tx_start,deliver --from 9ms",
    ] {
        cut(&scratch, filters);
        let told = stories(&scratch, "part.jsonl");
        assert!(told.len() > 20, "{filters}");
        for story in told {
            let truth = whole.iter().find(|it| it["frame"] == story["frame"]).unwrap();
            assert_eq!(story["latency"], truth["latency"]);
            assert!(story["parts"] == truth["parts"] || story["caveat"].is_string(), "{filters}: {story:#}");
            let unknown = picoseconds(&story["totals"]["unknown"]);
            for (kind, total) in story["totals"].as_object().unwrap().iter().filter(|(kind, _)| *kind != "unknown") {
                let true_total = picoseconds(&truth["totals"][kind]);
                assert!((picoseconds(total)..=picoseconds(total) + unknown).contains(&true_total), "{story:#}");
            }
        }
    }
}

#[test]
fn why_warns_of_what_a_slice_lacks() {
    let scratch = logged(DESK);
    cut(&scratch, "--frame 1");
    let told = scratch.run("why part.jsonl", 0);
    assert_has(&told.stdout, "It is delivered 7 s later.\nThis account is incomplete");
    assert_has(&told.stdout, "waits its turn");
    assert_has(&told.stderr, "warning: the account of frame 1 is incomplete");
    assert_has(&scratch.run("why part.jsonl --frame 0", 2).stderr, "is a slice (--frame 1), and lacks the arrival");

    cut(&scratch, "--event arrive");
    assert_has(&scratch.run("why part.jsonl", 0).stdout, "The slice holds no frame's arrival together");
    assert_has(&scratch.run("why part.jsonl --frame 0", 0).stdout, "It is last seen at desk.0, at 0 s.");
    assert_has(&scratch.run("view part.jsonl -o a.html", 0).stderr, "are missing");

    cut(&scratch, "--from 5.5s");
    let told = scratch.run("why part.jsonl --frame 2", 0);
    assert_has(&told.stdout, "waits behind frame 1");
    assert_eq!(told.stderr, "");
}

#[test]
fn a_slice_of_a_slice_lacks_what_either_leaves_out() {
    let scratch = logged(DESK);
    cut(&scratch, "--frame 1-2");
    scratch.run("show part.jsonl --from 5.5s --format log -o less.jsonl", 0);
    assert_eq!(scratch.objects("show less.jsonl"), scratch.objects("show all.jsonl --frame 1-2 --from 5.5s"));
    assert_has(&scratch.run("why less.jsonl --frame 2", 0).stderr, "incomplete");
    assert_has(&scratch.run("show less.jsonl --detail wire", 2).stderr, "(--frame 1-2, then --from 5.5s)");
}

#[test]
fn check_diff_and_debug_take_a_slice_or_say_why_not() {
    let scratch = logged(DESK);
    cut(&scratch, "--limit 4");
    assert_has(&scratch.run("check part.jsonl", 0).stdout, "Every rule holds: 4 records");
    cut(&scratch, "--from 5s --until 6s");
    assert_has(&scratch.run("check part.jsonl", 2).stderr, "need every record from the run's start");
    assert_has(&scratch.run("diff all.jsonl part.jsonl", 2).stderr, "cut both with the same filters");
    assert_has(&scratch.run("diff part.jsonl part.jsonl", 0).stdout, "the same 4 records");
    let session = scratch.feed("debug part.jsonl", "continue", 0);
    assert_has(&session.stderr, "`goto 3` leads to its first record");
    assert_has(&session.stdout, "frame 2 arrives");
    assert_has(&session.stdout, "the log ends here");
}

#[test]
fn damage_to_a_slice_is_noticed() {
    let scratch = logged(DESK);
    for filters in ["--from 5s", "--frame 1"] {
        cut(&scratch, filters);
        for line in 1..=3 {
            scratch.edit("part.jsonl", "less.jsonl", |lines| drop(lines.remove(line)));
            assert_has(&scratch.run("show less.jsonl", 0).stderr, "warning");
            scratch.run("replay less.jsonl", 1);
        }
    }
    scratch.edit("part.jsonl", "other.jsonl", |lines| replace(&mut lines[2], "\"attempt\":1", "\"attempt\":2"));
    assert_has(&scratch.run("replay other.jsonl", 1).stdout, "differs from the log at record 5");
}
