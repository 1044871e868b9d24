//! A station's notes, states and `tracing` events, and the log that a dialogue leaves.

use lansim::station::Nic;
use lansim::testkit::Script;
use lansim::trace::log::Reader;
use lansim::{Event, Record};
use serde_json::{Value, json};

use crate::{assert_has, eager, panic_of, us};

/// Code that knows nothing of lansim, and is also called outside it.
fn stack(frame: u64) {
    tracing::debug!(frame, ratio = 0.5, who = ?"me", "queued");
}

async fn chatty(nic: Nic) {
    let frame = nic.next_frame().await;
    stack(frame.number());
    nic.set_state("sending");
    nic.set_state("sending");
    nic.send_as(&frame, [0xde, 0xad]).await;
    nic.note_with("done \"at last\"\n\u{1b}[2J", json!({ "tries": 1, "path": [1, -2] }));
}

fn script() -> Script {
    Script::bus(2).stations("lan.0", chatty).stations("lan.1", eager).send("10 us", "lan.0", "lan.1", "2 B")
}

#[test]
fn they_enter_the_log_with_virtual_time_and_cause_and_come_back_whole() {
    stack(99);
    let folder = tempfile::tempdir().unwrap();
    let (path, mut simulation) = (folder.path().join("chatty.jsonl"), script().simulation());
    let log = simulation.log_to(&path).unwrap();
    let records: Vec<Record> = std::iter::from_fn(|| simulation.step().unwrap()).collect();
    log.finish(&simulation).unwrap();

    let lines: Vec<Value> = std::fs::read_to_string(&path).unwrap().lines().map(|line| line.parse().unwrap()).collect();
    let fields = json!({ "frame": 0, "ratio": 0.5, "who": "\"me\"", "level": "DEBUG" });
    let first = json!({ "seq": 1, "t": "0.000010000000", "entity": "lan.0", "event": "note", "frame": null, "cause": 0, "text": "queued", "fields": fields });
    assert_eq!(lines[2], first);
    let events: Vec<_> = lines[1..8].iter().map(|line| line["event"].as_str().unwrap()).collect();
    assert_eq!(events, ["arrive", "note", "state", "tx_start", "tx_end", "note", "deliver"]);
    assert_eq!((&lines[3]["state"], &lines[4]["bytes"]), (&json!("sending"), &json!("dead")));
    assert_eq!((&lines[6]["t"], &lines[6]["fields"]["path"]), (&json!("0.000011600000"), &json!([1, -2])));

    let mut reader = Reader::open(&path).unwrap();
    assert_eq!(reader.by_ref().collect::<Result<Vec<_>, _>>().unwrap(), records);
    assert!(reader.flaws().is_empty() && reader.warnings().is_empty());
    let Event::Note { text, .. } = records[5].event() else { panic!("a note") };
    assert_eq!(reader.topology().text(*text).unwrap(), "done \"at last\"\n\u{1b}[2J");
}

#[test]
fn a_changed_word_changes_the_fingerprint() {
    let fingerprint = |word: &'static str| {
        let mut simulation = script().stations("lan.1", move |nic: Nic| async move { nic.note(word) }).simulation();
        simulation.run().unwrap();
        simulation.fingerprint()
    };
    assert!(fingerprint("one") == fingerprint("one") && fingerprint("one") != fingerprint("two"));
}

#[test]
fn a_run_forgets_old_texts_but_its_log_has_them_all() {
    async fn diarist(nic: Nic) {
        for day in 0..600 {
            nic.note(format_args!("{day:060000}"));
            nic.sleep(us(1)).await;
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("diary.jsonl.zst");
    let mut simulation = Script::bus(1).set("run.duration", "1 s").stations("lan", diarist).simulation();
    let log = simulation.log_to(&path).unwrap();
    let Event::Note { text: first, .. } = *simulation.step().unwrap().unwrap().event() else { panic!("a note") };
    simulation.run().unwrap();
    log.finish(&simulation).unwrap();
    assert_eq!(simulation.topology().text(first), None);

    let reader = Reader::open(&path).unwrap();
    let topology = reader.topology().clone();
    let days = reader.map(|record| match *record.unwrap().event() {
        Event::Note { text, .. } => topology.text(text).unwrap().parse::<u32>().unwrap(),
        _ => panic!("a note"),
    });
    assert!(days.eq(0..600));
}

#[test]
fn a_failing_dialogue_leaves_a_log_that_goes_on_past_the_failure() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("failed.jsonl");
    let failure = panic_of(|| script().log(&path).start().never("state=sending"));
    assert_has(&failure, &["is now sending", "lansim view", "failed.jsonl", r"\n\u{1b}[2J"]);
    let mut reader = Reader::open(&path).unwrap();
    assert_eq!(*reader.by_ref().last().unwrap().unwrap().event(), Event::Deliver);
    assert!(reader.flaws().is_empty() && reader.footer().is_some());
}
