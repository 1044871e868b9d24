//! Listing and slicing the logs of users' own stations.

use lansim::station::Nic;
use lansim::testkit::Script;
use serde_json::{Value, json};

use crate::own_stations::{at, polled_bus, unruly_ring};
use crate::support::{Scratch, assert_has, replace};

fn logged(script: &Script) -> Scratch {
    let scratch = Scratch::new();
    scratch.log("run.jsonl", script.simulation());
    scratch
}

/// In µs.
fn times(rows: &[Value]) -> Vec<f64> {
    rows.iter().map(|row| (row["t"].as_str().unwrap().parse::<f64>().unwrap() * 1e9).round() / 1e3).collect()
}

#[test]
fn a_note_keeps_its_text_and_fields_in_every_format() {
    let scratch = logged(&polled_bus());
    let note = &scratch.objects("show run.jsonl --event note")[0];
    assert_eq!((&note["text"], &note["fields"]), (&json!("polled,\n\"once\""), &json!({ "address": 1 })));
    assert_has(&scratch.run("show run.jsonl --event note", 0).stdout, r#"notes: polled,\n"once" {"address":1}"#);
    let table = scratch.run("show run.jsonl --event note --format csv", 0).stdout;
    assert_has(&table, ",\"polled,\n\"\"once\"\"\",\"{\"\"address\"\":1}\",");
}

#[test]
fn damaged_values_are_named() {
    let scratch = logged(&polled_bus());
    for (old, new, words) in [
        (r#""fields":{"address":1}"#, r#""fields":[1]"#, "`fields`"),
        (r#""state":"polling""#, r#""state":7"#, "`state`"),
        (r#""type":"poll""#, r#""type":"poll","bytes":"abc""#, "`bytes`"),
        (r#""type":"poll""#, r#""kind":"poll""#, "`type`"),
        (r#""broadcast":true,"type""#, r#""broadcast":"yes","type""#, "`broadcast`"),
    ] {
        scratch.edit("run.jsonl", "bad.jsonl", |lines| {
            replace(lines[1..].iter_mut().find(|line| line.contains(old)).unwrap(), old, new);
        });
        let error = scratch.run("show bad.jsonl", 2).stderr;
        assert_has(&error, words);
        assert_has(&error, "bad.jsonl");
    }
}

#[test]
fn control_frames_are_carrier() {
    let edges =
        logged(&polled_bus()).objects("show run.jsonl --detail wire --entity lan.2 --event carrier_on,carrier_off");
    // The beacon is there from 420 to 520, and so hides the start of frame 1.
    assert_eq!(times(&edges), [20.0, 120.0, 160.0, 360.0, 420.0, 560.0, 610.0, 640.0, 660.0, 760.0, 910.0, 1010.0]);
    assert_eq!((&edges[1]["type"], &edges[1]["frame"], &edges[2]["frame"]), (&json!("poll"), &Value::Null, &json!(0)));
}

#[test]
fn carrier_goes_up_one_stub_and_down_another() {
    // Stubs of 1, 20 and 2 µs, on taps 5 µs apart.
    let lan = Script::lan("csma-cd", 3).set("length", "2 km").set("stubs", r#"["200 m", "4 km", "400 m"]"#);
    let scratch = logged(&lan.send("0 s", "lan.0", "lan.1", "64 B"));
    let edges = scratch.objects("show run.jsonl --detail wire --event carrier_on");
    assert_eq!(times(&edges), [0.0, 13.0, 26.0]);
    assert_eq!(edges[2]["entity"], "lan.1");
}

#[test]
fn a_ring_may_have_two_tokens_or_none() {
    let passes = logged(&unruly_ring()).objects("show run.jsonl --detail wire --entity lan.2 --event token_pass");
    assert_eq!(times(&passes), [20.0, 115.0, 130.0, 155.0, 170.0, 195.0, 210.0]);
}

#[test]
fn a_slice_has_the_wire_of_the_whole_log() {
    for (script, from) in
        [(polled_bus(), "50us"), (polled_bus(), "505us"), (unruly_ring(), "120us"), (unruly_ring(), "240us")]
    {
        let scratch = logged(&script);
        scratch.run(&format!("show run.jsonl --from {from} --format log -o part.jsonl"), 0);
        let whole = scratch.objects(&format!("show run.jsonl --detail wire --from {from}"));
        assert_eq!(scratch.objects("show part.jsonl --detail wire"), whole, "from {from}");
    }
}

#[test]
fn a_slice_and_a_view_keep_a_state_that_20_mb_of_notes_have_followed() {
    let chatty = async |nic: Nic| {
        nic.set_state("early bird");
        for number in 1..=400 {
            nic.sleep_until(at(number)).await;
            nic.note(format_args!("{number}:{}", "-".repeat(50_000)));
        }
    };
    let scratch = logged(
        &Script::bus(2).set("run.duration", "1 ms").stations("lan.0", chatty).stations("lan.1", async |_: Nic| {}),
    );
    scratch.run("show run.jsonl --from 400us --format log -o part.jsonl", 0);
    assert_has(&scratch.lines("part.jsonl")[0], r#""state":"early bird""#);
    scratch.run("view run.jsonl --from 1us --until 1us -o view.html", 0);
    let page = scratch.lines("view.html").concat();
    assert!(page.contains(r#""early bird"]"#) && page.contains("notes: 1:---"));
}
