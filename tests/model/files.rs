//! Model files as editors save them.

use lansim::{Model, Result};
use serde_json::Value;

use crate::support::{LAN, PLAYER, assert_refused, run, utf16, with_files};

fn load(bytes: impl AsRef<[u8]>) -> Result<Value> {
    with_files(bytes, b"", |model| Ok(model.resolved()))
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = format!("# Büro\n{LAN}start = \"5 µs\"\n");
    let marked = format!("\u{feff}{text}");
    let code_page: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(" = ", "\u{a0}=\u{a0}").into_bytes(),
        code_page,
    ];
    let clean = load(&text).unwrap();
    assert_eq!(clean["name"], "m");
    for variant in variants {
        assert_eq!(load(variant).unwrap(), clean);
    }
}

#[test]
fn a_name_in_an_unknown_code_page_is_not_guessed() {
    assert_refused(
        load([b"name = 'B\xfcro'\n", LAN.as_bytes()].concat()),
        &["m.toml:1:10", "save the file as UTF-8"],
        "name",
    );
    assert_refused(load(b"\xd4\xc3\xb2\xa1\x02\0\x04\0\0\0\0\0"), &["is not text"], "a capture");
}

#[test]
fn kinds_have_other_names_in_any_case() {
    for kind in ["ethernet", "Ethernet", "802.3", "IEEE 802.3", "CSMA/CD", "csma_cd"] {
        assert_eq!(load(LAN.replace("csma-cd", kind)).unwrap(), load(LAN).unwrap(), "{kind}");
    }
}

#[test]
fn names_may_be_in_any_script_with_or_without_quotes() {
    // The header spells é as one character, and `from` as a letter and an accent.
    let text = "[network.办公室]\nkind = 'ethernet'\nstations = 2\n[network.caf\u{e9}]\nkind = 'ethernet'\nstations = 1\n\
                [bridge.'</b>']\nbetween = ['办公室', 'caf\u{e9}']\n\
                [traffic.данные]\nfrom = 'cafe\u{301}'\nto = { 办公室.1 = 1 }\ngap = '1 s'\nsize = '1 B'\ncount = 1";
    let played = run(&text.parse().unwrap()).unwrap();
    assert_eq!((played.senders(), played.receivers()), (vec!["caf\u{e9}.0"], vec!["办公室.1"]));
}

#[test]
fn a_windows_path_finds_its_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("data")).unwrap();
    std::fs::write(folder.path().join("data/trace.csv"), "0,64").unwrap();
    for path in [r#""data\trace.csv""#, r#""data\\trace.csv""#, r"'data\trace.csv'", r#"".\data\trace.csv""#] {
        std::fs::write(folder.path().join("m.toml"), PLAYER.replace("'traffic'", path)).unwrap();
        let model = Model::load(folder.path().join("m.toml")).unwrap();
        assert_eq!(run(&model).unwrap().times_and_sizes(), [(0, 64)], "{path}");
    }
}
