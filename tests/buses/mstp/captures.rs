//! Captures: ours in Wireshark, and a PC's in our commands.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::peer::encode;
use super::{DATA, POLL, POLL_REPLY, REQUEST, Run, TOKEN, assert_has, lansim, off, trunk};

/// A pcap of link type 165, with stamps in microseconds.
fn pcap(packets: impl IntoIterator<Item = (u64, Vec<u8>)>) -> Vec<u8> {
    let mut words = [0xa1b2_c3d4_u32, 0x0004_0002, 0, 0, 65535, 165].map(u32::to_le_bytes).concat();
    for (stamp, octets) in packets {
        let (length, stamp) = (octets.len() as u32, stamp + 1_200_000_000_000_000);
        words.extend(
            [(stamp / 1_000_000) as u32, (stamp % 1_000_000) as u32, length, length].map(u32::to_le_bytes).concat(),
        );
        words.extend(octets);
    }
    words
}

fn folder_with(name: &str, bytes: impl AsRef<[u8]>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    folder
}

/// A run as a PC would stamp it, whose clock ticks 64 times a second.
fn by_a_pc(run: &Run) -> Vec<u8> {
    let end = |frame: &super::Sent| (frame.ms() * 1e3) as u64 + frame.octets.len() as u64 * 260;
    pcap(run.frames.iter().map(|frame| (end(frame).next_multiple_of(15_625), frame.octets.to_vec())))
}

/// Each packet comes so many milliseconds after the one before.
fn by_hand(frames: &[(u64, Vec<u8>)]) -> Vec<u8> {
    pcap(frames.iter().scan(0, |stamp, (gap, octets)| {
        *stamp += gap * 1000;
        Some((*stamp, octets.clone()))
    }))
}

fn bare(code: u8, from: u8, to: u8) -> Vec<u8> {
    encode(code, to, from, &[])
}

fn troubled() -> Vec<u8> {
    let round = [(3, bare(TOKEN, 2, 5)), (3, bare(TOKEN, 5, 9)), (4, bare(TOKEN, 9, 2))];
    let mut bad_data = encode(DATA, 5, 2, b"data");
    bad_data[9] ^= 1;
    let troubles = [
        // Packet 7.
        (3, bare(TOKEN, 2, 5)),
        (40, bare(TOKEN, 2, 5)),
        (40, bare(POLL, 2, 6)),
        (40, bare(POLL, 2, 9)),
        (0, bare(POLL_REPLY, 9, 2)),
        (0, bare(TOKEN, 2, 9)),
        (16, bare(TOKEN, 9, 9)),
        (0, vec![0x55, 0xff, 0, 2, 9, 0, 0, 0]),
        (531, bare(POLL, 2, 5)),
        (0, bare(POLL_REPLY, 5, 2)),
        (0, bad_data),
        (3, bare(TOKEN, 2, 5)),
        (3, bare(TOKEN, 5, 2)),
    ];
    by_hand(&[&round[..], &round, &troubles].concat())
}

#[test]
fn check_show_and_view_tell_of_each_trouble() {
    let folder = folder_with("trunk.cap", troubled());
    let found = [
        "1 repeated token for address 5 (packet 8)",
        "address 5 falls silent, using neither a token nor its repeat (packet 9)",
        "address 9 sends itself 1 token (packet 13)",
        "1 bad header (packet 14)",
        "1 lost token, remade by address 2 after 0.53 s of silence, where the rule gives 0.52 s (packet 15)",
        "address 5 is back after 0.59 s (packet 16)",
        "1 frame from address 2 with bad or missing data (packet 17)",
        "the token passes address 9 by (packet 19)",
    ];
    let verdict = lansim(folder.path(), "check trunk.cap", 1);
    assert_has(&verdict, &found);
    assert_eq!(verdict.matches("found: ").count(), found.len(), "{verdict}");
    let listing = lansim(folder.path(), "show trunk.cap --entity mstp.2", 0);
    assert_has(&listing, &["mstp.2  sends token to mstp.5", "notes: 1 lost token", "rotation takes"]);
    lansim(folder.path(), "view trunk.cap -o trunk.html", 0);
    assert_has(&fs::read_to_string(folder.path().join("trunk.html")).unwrap(), &found);
    lansim(folder.path(), "show trunk.cap --format log -o trunk.jsonl", 0);
    assert_has(&lansim(folder.path(), "check trunk.jsonl", 0), &["Every rule holds"]);
}

#[test]
fn a_coarse_clock_hides_neither_sweeps_nor_losses_and_invents_none() {
    let steady = trunk(&[0, 15, 27], "30 s").set("max_master", 31).set("poll_rest", "[51, 49, 50]");
    let folder = folder_with("steady.cap", by_a_pc(&Run::of(&steady)));
    let verdict = lansim(folder.path(), "check steady.cap", 0);
    let row = |master: &str| {
        verdict.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).find(|row| row.first() == Some(&master))
    };
    assert_eq!(["0", "15", "27"].map(|master| row(master).unwrap()[2..].join(" ")), ["14 51", "11 49", "4 50"]);
    assert_has(&verdict, &["No token is lost", "lowering `max_master` to 27"]);

    let struck = off(steady, "lan.2", "570 ms", Some("600 ms"))
        .set("fault.loss", "{ kind = 'lose-token', target = 'lan', at = '9 s' }");
    let folder = folder_with("struck.cap", by_a_pc(&Run::of(&struck)));
    assert_has(&lansim(folder.path(), "check struck.cap", 1), &["found: 1 lost token, remade by address 0"]);
}

#[test]
fn a_damaged_capture_is_read_as_far_as_it_goes_or_refused() {
    let whole = troubled();
    assert_has(
        &lansim(folder_with("a.cap", &whole[..whole.len() - 3]).path(), "check a.cap", 1),
        &["cut short after packet 18"],
    );
    assert_has(
        &lansim(folder_with("a.cap", &whole[..24]).path(), "show a.cap", 2),
        &["no frame of BACnet MS/TP", "link type 165"],
    );
    let noise = by_hand(&[(1, vec![0x55]), (1, vec![0x55, 0xff, 1, 2, 3, 4, 5, 6])]);
    assert_has(&lansim(folder_with("a.cap", noise).path(), "check a.cap", 2), &["rate and polarity"]);
    let mut ethernet = whole;
    ethernet[20] = 1;
    assert_has(&lansim(folder_with("a.cap", ethernet).path(), "view a.cap -o a.html", 2), &["lansim new --traffic"]);
}

#[test]
fn as_traffic_a_capture_plays_its_data_alone() {
    let long: Vec<_> = (0..900).map(|index| (index % 300) as u8).collect();
    let frames = [
        (0, bare(TOKEN, 2, 9)),
        (5, encode(REQUEST, 2, 9, &[1; 17])),
        (9, encode(DATA, 9, 2, &[1; 30])),
        (9, bare(POLL, 9, 10)),
        (30, encode(33, 255, 9, &long)),
    ];
    let folder = folder_with("a.cap", by_hand(&frames));
    let traffic = format!("{{ file = {:?}, start = '1 s', broadcast = true }}", folder.path().join("a.cap"));
    let run = Run::of(&trunk(&[2, 5, 9], "2 s").set("max_master", 9).set("traffic.real", traffic));
    let data: Vec<_> = run
        .frames
        .iter()
        .filter(|frame| frame.octets.len() > 8)
        .map(|frame| (frame.is(), frame.octets.len()))
        .collect();
    assert_eq!(data.len(), 3);
    assert!(
        [((DATA, 9, 2), 27), ((DATA, 2, 9), 40), ((33, 9, 255), 914)].iter().all(|frame| data.contains(frame)),
        "{data:?}"
    );
}

#[test]
fn wireshark_dissects_an_export_with_good_checksums() {
    let model = "run.duration = '3 s'
        network.lan = { kind = 'mstp', stations = 3, addresses = [0, 3, 200], slaves = [2], max_master = 4 }
        traffic.read = { from = 'lan.0', gap = '300 ms', size = '17 B', reply = 'uniform(5 B, 501 B)' }
        traffic.late = { from = 'lan.1', to = 'lan.0', gap = '2 s', size = '9 B', reply = '9 B', reply_delay = '260 ms' }
        traffic.long = { from = 'lan.1', gap = '1 s', size = '600 B', broadcast = true }";
    let folder = folder_with("m.toml", model);
    lansim(folder.path(), "run m.toml --log m.jsonl", 0);
    lansim(folder.path(), "show m.jsonl -o m.pcapng", 0);
    assert_has(&lansim(folder.path(), "check m.pcapng", 0), &["No token is lost"]);
    let fields = ["mstp.frame_type", "mstp.checksum.status", "_ws.malformed"].map(|field| ["-e", field]).concat();
    let Ok(output) =
        Command::new("tshark").current_dir(&folder).args(["-r", "m.pcapng", "-T", "fields"]).args(fields).output()
    else {
        return eprintln!("skipped: tshark is not installed");
    };
    let mut rows: Vec<_> = str::from_utf8(&output.stdout).unwrap().lines().map(str::trim_end).collect();
    rows.sort_unstable();
    rows.dedup();
    assert_eq!(rows, ["0\t1", "1\t1", "2\t1", "33\t1,1", "5\t1,1", "6\t1,1", "7\t1"]);
}
