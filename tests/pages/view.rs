use serde_json::{Value, json};

use crate::{Scratch, assert_holds, stderr};

/// What a view was given to draw.
fn scene(scratch: &Scratch, flags: &str) -> Value {
    scratch.lansim(&format!("view log.jsonl -o view.html{flags}")).success();
    let page = scratch.read("view.html");
    let (_, rest) = page.split_once(r#"<script id="scene" type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

const US: i64 = 1_000_000;

#[test]
fn the_token_walks_with_its_priority() {
    // A walk is 11 µs, and the monitor's from station 0 is 24 µs longer.
    let walks = &scene(&Scratch::with_log("priority"), "")["walks"];
    assert_eq!(walks[1], json!([0, 200 * US, 246 * US, 5, 0]));
    assert_eq!(walks[2], json!([2, 446 * US, 468 * US, 5, 0]));
}

#[test]
fn a_window_holds_the_signals_that_reach_into_it() {
    // Both senders are silent by 17.2 µs, but their signals are still on the cable.
    let scene = scene(&Scratch::with_log("collision"), " --from 17us --until 18us");
    let ends = |signal: &Value| [1, 2].map(|end| signal[end].as_i64().unwrap());
    let signals: Vec<_> = scene["signals"].as_array().unwrap().iter().map(ends).collect();
    assert_eq!(signals, [[-13 * US, -3_400_000], [-17 * US, 200_000]]);
    assert_eq!(scene["queues"], json!([[0, 1, 1], [1, 1, 0]]));
}

#[test]
fn a_window_says_how_to_get_the_next() {
    let scratch = Scratch::with_log("collision");
    let note = stderr(&scratch.lansim("view log.jsonl -o view.html --limit 4").success());
    for text in [&note, &scratch.read("view.html")] {
        assert_holds(text, "A window of 4 of ");
        assert_holds(text, "from 0 s to 4 µs");
        assert_holds(text, "--from 10us");
    }
    assert_eq!(scene(&scratch, " --from 10us")["events"][0][0], 4);
}

#[test]
fn a_log_cut_short_is_drawn_with_a_warning() {
    let scratch = Scratch::with_log("collision");
    let log = scratch.read("log.jsonl");
    std::fs::write(scratch.path("log.jsonl"), &log[..log.find(r#"{"seq":4,"#).unwrap() + 5]).unwrap();
    assert_eq!(scene(&scratch, "")["signals"][0][9], "unfinished");
    assert_holds(&scratch.read("view.html"), r#"<p class="warning">"#);
}

#[test]
fn bad_windows_are_refused() {
    let scratch = Scratch::with_log("queue");
    let log = scratch.read("log.jsonl");
    for (flags, message) in [
        ("-o view.html --from 20s", "the log ends at 13.5 s"),
        ("-o view.html --from 7s --until 8s", "the next record is at 9 s"),
        ("-o view.html --from 2s --until 1s", "is before the window's start"),
        ("-o view.html --frame 6", "its last frame is 5"),
        ("-o view.html --limit 0", "--limit"),
        ("-o log.jsonl", "log.jsonl"),
    ] {
        assert_holds(&stderr(&scratch.lansim(&format!("view log.jsonl {flags}")).code(2)), message);
    }
    assert!(!scratch.path("view.html").exists());
    assert_eq!(scratch.read("log.jsonl"), log);
}

#[test]
fn a_walk_ends_where_its_token_is_lost() {
    let scene = scene(&Scratch::with_log("lost-token"), "");
    assert_eq!(scene["walks"][0], json!([0, 0, 100 * US, 0, 0]));
    assert_eq!(scene["walks"][1], json!([0, 10_440 * US, 10_484 * US, 0, 0]));
    assert_eq!(scene["lanes"][0]["changes"], json!([[0, 0, 34 * US]]));
}

#[test]
fn a_frame_on_a_ring_is_drawn_as_far_as_it_gets() {
    // Its first bit leaves r.1 at 10 µs, and meets the cut past r.3 two hops on, once r.2 has had it.
    let scratch = Scratch::with_model(
        r#"
        network.r = { kind = "token-ring", rate = "1 Mb/s", stations = 4, length = "8 km", station_delay = "0 bit" }
        traffic.t = { from = "r.1", to = "r.2", gap = "sequence(1 us)", size = "100 bit" }
        fault.snip = { kind = "cut", target = "r.3", at = "25 us" }
        "#,
    );
    for (to, is_damaged) in [("r.2", false), ("r.0", true)] {
        scratch.lansim(&format!("run model.toml --set traffic.t.to={to} --log log.jsonl")).success();
        let fate = &scene(&scratch, "")["signals"][0][14];
        assert_eq!((&fate["hops"], &fate["isDamaged"]), (&json!(2), &json!(is_damaged)));
    }
}
