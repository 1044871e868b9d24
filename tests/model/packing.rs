//! Compressed inputs, and logs in UTF-16.

use std::io::Write;

use lansim::trace::log::Reader;

use crate::captures::{Order, header};
use crate::support::{MS, PLAYER, assert_refused, play, run, utf16, with_files};

const TABLE: &[u8] = b"time,size\n0,64\n1,100\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn lz4(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

#[test]
fn models_tables_and_captures_unpack_whole_or_in_parts() {
    let capture = Order { big: false }.pcap(false, 1, &[(0, 0, 64, &header(1, 2)), (1, 0, 100, &header(2, 1))]);
    for pack in [gzip, lz4, zstd] {
        for traffic in [TABLE, &capture] {
            for packed in [pack(traffic), [pack(&traffic[..15]), pack(&traffic[15..])].concat()] {
                let played = with_files(pack(PLAYER.as_bytes()), &packed, run).unwrap();
                assert_eq!(played.times_and_sizes(), [(0, 64), (1000 * MS, 100)]);
            }
        }
    }
}

#[test]
fn a_cut_stream_is_never_taken_for_a_shorter_table() {
    for pack in [gzip, lz4, zstd] {
        let packed = pack(TABLE);
        for length in 4..packed.len() {
            assert_refused(play(&packed[..length]), &["cannot read"], length);
        }
    }
}

#[test]
fn limits_apply_to_what_is_unpacked() {
    let bomb = gzip(&[b'#'; 1 << 20]).repeat(2000);
    assert_refused(with_files(&bomb, b"", run), &["over the limit of 32 MB"], "a model");
    assert_refused(play(&bomb), &["line is over the limit"], "a table");
}

#[test]
fn a_log_reads_alike_however_it_was_saved() {
    let plain = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/traces/collision.jsonl")).unwrap();
    let redirected = utf16(&format!("\u{feff}{}", plain.replace('\n', "\r\n")), u16::to_le_bytes);
    let forms =
        [gzip(plain.as_bytes()), lz4(plain.as_bytes()), gzip(&redirected), redirected, utf16(&plain, u16::to_be_bytes)];
    for saved in forms {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&saved).unwrap();
        let mut reader = Reader::open(file.path()).unwrap();
        // Every line but the header and the footer is a record, and the footer's fingerprint covers them.
        assert_eq!(reader.by_ref().map(Result::unwrap).count(), plain.lines().count() - 2);
        assert!(reader.footer().is_some() && reader.flaws().is_empty());
        assert_refused(lansim::Model::load(file.path()), &["is a log"], "as a model");
    }
}
