use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::Path;

use lansim::trace::log::Reader;
use lansim::{Event, Record};
use tempfile::TempDir;

use crate::{files_in, lansim};

fn text_of(log: &Path) -> String {
    String::from_utf8(zstd::decode_all(File::open(log).unwrap()).unwrap()).unwrap()
}

#[test]
fn they_open_whole_and_hold_every_released_event_and_drop_reason() {
    let (mut events, mut reasons) = (BTreeSet::new(), BTreeSet::new());
    for (name, path) in files_in("logs") {
        let mut log = Reader::open(&path).unwrap();
        let records: Vec<Record> = log.by_ref().collect::<Result<_, _>>().unwrap();
        assert_eq!(records.len() as u64, log.footer().unwrap().records, "{name}");
        // With no flaw and no warning, the records' fingerprint is the footer's.
        assert!(log.flaws().is_empty() && log.warnings().is_empty(), "{name}: {:?} {:?}", log.flaws(), log.warnings());
        for record in records {
            events.insert(record.event().name());
            if let Event::Drop { reason, .. } = record.event() {
                reasons.insert(reason.name());
            }
        }
    }
    assert_eq!((events.len(), reasons.len()), (21, 5), "{events:?} {reasons:?}");
}

#[test]
fn their_records_are_spelt_as_they_were() {
    for (name, path) in files_in("logs") {
        let shown = lansim(path.parent().unwrap(), &["show", path.to_str().unwrap(), "--format", "jsonl"]);
        let stored = text_of(&path);
        let stored: Vec<_> = stored.lines().collect();
        assert_eq!(Vec::from_iter(shown.lines()), stored[1..stored.len() - 1], "{name}");
    }
}

#[test]
fn they_replay_and_every_tool_takes_them_whatever_version_wrote_them() {
    let scratch = TempDir::new().unwrap();
    for (name, path) in files_in("logs") {
        let (stored, renumbered) = (text_of(&path), format!("{name}.jsonl"));
        assert!(stored.contains(r#""version":"0.1.0""#));
        let other = stored.replacen(r#""version":"0.1.0""#, r#""version":"0.0.7""#, 1);
        fs::write(scratch.path().join(&renumbered), other).unwrap();
        for log in [path.to_str().unwrap(), &renumbered] {
            let run = |command: &str, more: &[&str]| lansim(scratch.path(), &[&[command, log], more].concat());
            run("replay", &[]);
            run("check", &[]);
            assert!(run("why", &["--slowest", "1"]).contains("frame"), "{name}");
            assert!(run("view", &["-o", "-"]).contains("</html>"), "{name}");
        }
    }
}
