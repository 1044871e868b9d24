//! Logs of runs with faults: their listings, their wires and their slices.

use serde_json::Value;

use crate::support::*;

const CUT_BUS: &str = include_str!("../browser/models/cut-bus.toml");
const JABBER: &str = include_str!("../browser/models/jabber.toml");
const LOST_TOKEN: &str = include_str!("../browser/models/lost-token.toml");

/// Four stations, each 10 µs from the next, of which each adds 1 µs.
const RING: &str = "run.duration = '200 us'
    network.r = { kind = 'token-ring', rate = '1 Mb/s', stations = 4, length = '8 km', station_delay = '1 bit' }\n";

fn logged(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.log("all.jsonl", simulation(model));
    scratch
}

/// Each line as its microseconds, its station's number and the last word of its event, such as `20:2:on`.
fn wire(model: &str, options: &str) -> String {
    let line = |line: &Value| {
        let time = line["t"].as_str().unwrap().replace('.', "").parse::<f64>().unwrap() / 1e6;
        let last = |key: &str, mark| line[key].as_str().unwrap().rsplit(mark).next().unwrap().to_owned();
        format!("{time}:{}:{}", last("entity", '.'), last("event", '_'))
    };
    let lines = logged(model).objects(&format!("show all.jsonl --detail wire {options}"));
    lines.iter().map(line).collect::<Vec<_>>().join(" ")
}

fn carrier(model: &str, station: &str) -> String {
    wire(model, &format!("--event carrier_on,carrier_off --entity {station}"))
}

fn hops(model: &str, window: &str) -> String {
    wire(model, &format!("--event token_pass,token_lost,stray_token {window}"))
}

#[test]
fn carrier_stops_at_a_cut_and_resumes_when_that_is_mended() {
    assert_eq!(carrier(CUT_BUS, "lan.1"), "10:1:on 96.4:1:off");
    assert_eq!(carrier(CUT_BUS, "lan.2"), "20:2:on 60:2:off 90:2:on 147.6:2:off");
    let brief = CUT_BUS.replace("300 us", "55 us");
    assert!(carrier(&brief, "lan.3").starts_with("30:3:on 70:3:off 75:3:on 116.4:3:off"));
}

#[test]
fn a_deaf_station_senses_nothing_and_a_mute_one_only_itself() {
    let with = |kind_and_target| CUT_BUS.replace(r#""cut", target = "lan.1""#, kind_and_target);
    assert_eq!(carrier(&with("'deaf', target = 'lan.1'"), "lan.1"), "10:1:on 50:1:off");
    let mute = with("'mute', target = 'lan.0'");
    assert!(carrier(&mute, "lan.0").starts_with("0:0:on 86.4:0:off"));
    assert!(carrier(&mute, "lan.2").starts_with("20:2:on 70:2:off"));
}

#[test]
fn a_jabber_is_carrier() {
    assert_eq!(carrier(JABBER, "lan.3"), "30:3:on 210:3:off 259.6:3:on 346:3:off");
    let scratch = logged(JABBER);
    let ending = "show all.jsonl --detail wire --event carrier_off --entity lan.3 --limit 1";
    assert_has(&scratch.run(ending, 0).stdout, "carrier off: jabber from lan.2");
    assert_eq!(scratch.objects(ending)[0]["fault"], "babble");
}

#[test]
fn a_token_stops_where_it_is_lost_and_its_successor_starts_at_the_monitor() {
    assert_eq!(hops(LOST_TOKEN, "--from 60us --until 10480us"), "64:0:pass 98:1:pass 100:2:lost 10474:1:pass");
}

#[test]
fn a_bypassed_station_is_not_passed_and_adds_no_delay() {
    // The token is on its way from r.1 both times, and keeps that walk.
    let model = format!("{RING}fault.f = {{ kind = 'unplug', target = 'r.1-2', at = '15 us', until = '58 us' }}");
    assert_eq!(hops(&model, "--until 90us"), "0:0:pass 11:1:pass 32:3:pass 43:0:pass 64:2:pass 75:3:pass 86:0:pass");
}

#[test]
fn a_ring_that_bypasses_every_station_lists_nothing_at_no_cost() {
    let model = RING.replace("200 us", "1000000 s") + "fault.f = { kind = 'off', target = 'r', at = '5 us' }";
    assert_eq!(hops(&model, ""), "0:0:pass");
    assert_eq!(hops(&model.replace("8 km", "0 m"), "--from 5us"), "");
}

#[test]
fn of_two_tokens_the_right_one_is_lost() {
    // The stray one leaves r.3 at 5 µs. It meets the cut at 27 µs, just after the first has gone by.
    let model = format!(
        "{RING}fault.twin = {{ kind = 'extra-token', target = 'r', at = '5 us' }}
        fault.snip = {{ kind = 'cut', target = 'r.1', at = '20 us', until = '30 us' }}"
    );
    let expected = "0:0:pass 5:3:token 11:1:pass 16:0:pass 22:2:pass 27:1:lost 33:3:pass 44:0:pass 55:1:pass";
    assert_eq!(hops(&model, "--until 60us"), expected);
}

#[test]
fn a_log_gives_back_its_records_and_replays() {
    let scratch = logged(FAULTY);
    let (read, reader) = scratch.read("all.jsonl").unwrap();
    assert!(read == records(simulation(FAULTY)) && reader.flaws().is_empty());
    let events = "fault_start fault_end bit_error token_lost stray_token switch_out switch_in monitor uncopied request answer timeout";
    for event in events.split(' ') {
        assert!(read.iter().any(|record| record.event().name() == event), "{event}");
    }
    scratch.run("replay all.jsonl", 0);
    scratch.write("m.toml", FAULTY);
    assert!(scratch.run("trace m.toml", 0).stdout == scratch.run("show all.jsonl", 0).stdout);
}

#[test]
fn a_station_s_listing_has_the_faults_that_strike_it() {
    let lines = logged(FAULTY).objects("show all.jsonl --entity lan.1 --event fault_start");
    assert_eq!(lines.iter().map(|line| &line["fault"]).collect::<Vec<_>>(), ["snip", "move", "hush", "hum"]);
}

/// By frame, the stories that a page holds.
fn stories(scratch: &Scratch, log: &str) -> serde_json::Map<String, Value> {
    part_of_page(&scratch.run(&format!("view {log} -o -"), 0).stdout, "stories").as_object().unwrap().clone()
}

fn part_of_page(page: &str, id: &str) -> Value {
    let (_, rest) = page.split_once(&format!(r#"<script id="{id}" type="application/json">"#)).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn every_loss_to_a_fault_is_explained() {
    let scratch = logged(FAULTY);
    let (stories, drops) = (stories(&scratch, "all.jsonl"), scratch.objects("show all.jsonl --event drop"));
    let struck: Vec<_> = drops.iter().filter(|drop| drop["reason"] == "damaged" || drop["reason"] == "off").collect();
    assert!(struck.len() > 30);
    for drop in struck {
        let verdict = stories[&drop["frame"].to_string()][0].as_str().unwrap().lines().nth(1).unwrap();
        assert!(verdict.contains("(fault `") || verdict.contains("a bit error"), "{drop}: {verdict}");
    }
}

#[test]
fn a_slice_keeps_the_faults_the_bypasses_the_monitor_and_the_tokens() {
    let scratch = logged(FAULTY);
    let whole = stories(&scratch, "all.jsonl");
    for from in [11, 23, 37, 52] {
        let span = format!("--from {from}ms --until {}ms", from + 6);
        // By way of an earlier slice, whose own lead-in must be handed on.
        scratch.run(&format!("show all.jsonl --from {}us --format log -o more.jsonl", from * 1000 - 300), 0);
        scratch.run(&format!("show more.jsonl {span} --format log -o part.jsonl"), 0);
        for flags in ["--detail wire", "--format pcapng"] {
            let listed = scratch.run(&format!("show part.jsonl {flags}"), 0).stdout;
            assert!(listed == scratch.run(&format!("show all.jsonl {span} {flags}"), 0).stdout, "{span} {flags}");
        }
        let scene = |log: &str| part_of_page(&scratch.run(&format!("view {log} -o -"), 0).stdout, "scene");
        let (part, all) = (scene("part.jsonl"), scene(&format!("all.jsonl {span}")));
        let names = |scene: &Value| {
            let mut names: Vec<_> = scene["faults"].as_array().unwrap().iter().map(Value::to_string).collect();
            names.sort();
            names
        };
        assert_eq!((&part["lanes"], names(&part)), (&all["lanes"], names(&all)), "{span}");
        // A slice cannot always tell which request a frame is for, which a story's first line says.
        let account = |story: &Value| story[0].as_str().unwrap().split_once('\n').unwrap().1.to_owned();
        let told = stories(&scratch, "part.jsonl");
        let is_whole =
            |story: &Value| !account(story).contains("incomplete") && !account(story).contains("records end");
        assert!(told.values().filter(|story| is_whole(story)).count() > 5, "{span}");
        for (frame, story) in told.iter().filter(|(_, story)| is_whole(story)) {
            assert_eq!(account(story), account(&whole[frame]), "{span}");
        }
    }
}

#[test]
fn forged_records_are_refused() {
    let scratch = logged(FAULTY);
    for (found, old, new, message) in [
        (r#""event":"switch_out""#, "switch_out\",", "monitor\",\"active\":true,", "its ring has no maintenance"),
        (r#""event":"switch_out""#, r#""frame":null"#, r#""frame":3"#, "concerns no `frame`"),
        (r#""event":"switch_out""#, "loop.2", "lan.2", "cannot happen on this kind of network"),
        (r#""fault":"babble""#, "0.009", "0.008", "its fault does not start then"),
        (r#""fault":"babble""#, "fault_start", "fault_end", "its fault does not end then"),
        (r#""fault":"babble""#, "babble", "bubble", "no such fault"),
        (r#""fault":"babble""#, "lan.2", "loop.1", "not the first station"),
        (r#""event":"timeout""#, "ask", "mail", "its traffic has no `reply`"),
    ] {
        scratch.edit("all.jsonl", "forged.jsonl", |lines| {
            replace(lines[1..].iter_mut().find(|line| line.contains(found)).unwrap(), old, new)
        });
        assert_has(&scratch.read("forged.jsonl").err().unwrap().to_string(), message);
    }
}
