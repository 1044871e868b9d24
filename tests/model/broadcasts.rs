//! With `broadcast = true`, a file's frames for group addresses are broadcasts.

use crate::captures::{Order, conversation};
use crate::support::{PLAYER, assert_refused, play, run, with_files};

fn broadcasting(more_keys: &str) -> String {
    format!("{PLAYER}broadcast = true\n{more_keys}")
}

/// Whether each frame is a broadcast, which without the key none may be.
fn broadcasts(file: impl AsRef<[u8]>) -> Vec<bool> {
    let flags = |played: crate::support::Played| played.arrivals.iter().map(|it| it.to == it.from).collect::<Vec<_>>();
    assert!(!flags(play(&file).unwrap()).contains(&true));
    flags(with_files(broadcasting(""), file.as_ref(), run).unwrap())
}

#[test]
fn each_link_tells_its_group_addresses() {
    let machine = [2, 0, 0, 0, 0, 1];
    let ethernet = |first: u8| [[first, 0, 0x5e, 0, 0, 9], machine].concat();
    let ring = |first: u8| [&[0x10, 0x40, first, 0, 0, 0, 0, 9][..], &machine].concat();
    let ipv4 = |to: [u8; 4]| [&[0x45][..], &[0; 11], &[10, 0, 0, 1], &to].concat();
    let ipv6 = |first: u8| [&[0x60][..], &[0; 7], &[0x20; 16], &[first; 16]].concat();
    let cooked = |kind: u8, to| [&[0, kind, 0, 1, 0, 6][..], &machine, &[0, 0, 8, 0], &ipv4(to)].concat();
    let cooked_2 = |kind: u8| [&[8, 6, 0, 0, 0, 0, 0, 1, 0, 1, kind, 6][..], &machine, &[0, 0]].concat();
    let host = [10, 0, 0, 2];
    // Each link's first packet is for one machine, and the rest are for groups.
    let links = [
        (1, vec![ethernet(0x80), ethernet(1), ethernet(255)]),
        (6, vec![ring(1), ring(0xc0)]),
        (101, vec![ipv4(host), ipv4([224, 0, 0, 1]), ipv4([255; 4]), ipv4([10, 0, 0, 255])]),
        (101, vec![ipv6(0x21), ipv6(255)]),
        (113, vec![cooked(4, host), cooked(1, host), cooked(2, host), cooked(4, [224, 0, 0, 251])]),
        (276, vec![cooked_2(0), cooked_2(1)]),
    ];
    for (link_type, packets) in links {
        let stamped: Vec<_> = (0..).zip(&packets).map(|(second, data)| (second, 0, 64, data.as_slice())).collect();
        let expected: Vec<_> = (0..packets.len()).map(|index| index > 0).collect();
        assert_eq!(broadcasts(Order { big: false }.pcap(false, link_type, &stamped)), expected, "link {link_type}");
    }
}

#[test]
fn a_table_gives_them_as_addresses_or_in_words() {
    let groups = ["Broadcast", "ALL", "ff:ff:ff:ff:ff:ff", "01-00-5E-00-00-01", "224.0.0.251:5353", "ff02::1"];
    let others = ["10.0.0.2", "allan", "lan.3", ""];
    let rows: String = groups.iter().chain(&others).map(|to| format!("0,64,10.0.0.1,{to}\n")).collect();
    assert_eq!(broadcasts(format!("time,size,source,destination\n{rows}")), [&[true; 6][..], &[false; 4]].concat());
}

#[test]
fn a_word_for_everyone_among_stations_asks_for_the_key() {
    let table = "time,size,from,to\n0,64,lan.2,all\n";
    assert_refused(play(table), &["traffic:2", "`broadcast = true` under [traffic.data]"], table);
    assert_eq!(with_files(broadcasting(""), table.as_bytes(), run).unwrap().receivers(), ["lan.2"]);
}

#[test]
fn the_models_own_destination_decides_the_other_frames_alone() {
    let model = broadcasting("from = 'lan.0-2'\nto = 'lan.3'");
    assert_eq!(with_files(model, &conversation(&[(1, 2), (3, 255)]), run).unwrap().receivers(), ["lan.3", "lan.1"]);
}
