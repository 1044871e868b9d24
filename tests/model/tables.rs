//! Traffic tables as people save them: each gives the clean file's frames, or names its fault.

use crate::support::{MS, PLAYER, assert_refused, play, run, utf16, with_files};

const CLEAN: &str = "time,size\n0,64\n0.25,1500\n1.5,100\n";

#[track_caller]
fn assert_clean(table: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(table.as_ref()).into_owned();
    let played = play(table).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    assert_eq!(played.times_and_sizes(), [(0, 64), (250 * MS, 1500), (1500 * MS, 100)], "{shown:?}");
    assert_eq!(played.warnings, [""; 0], "{shown:?}");
}

#[test]
fn delimiters_line_ends_and_decimal_marks() {
    for delimiter in [",", ", ", ";", " ; ", "\t", " ", "   ", "|"] {
        for header in [true, false] {
            let table = CLEAN.replace("time,size\n", if header { "time,size\n" } else { "" }).replace(',', delimiter);
            for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
                assert_clean(table.replace('\n', line_end));
            }
            assert_clean(table.trim_end());
            if !delimiter.contains(',') {
                assert_clean(table.replace('.', ","));
            }
        }
    }
    assert_clean("\"time\",\"size\"\n\"0\",\"64\"\n\"0,25\",\"1500\"\n\"1,5\",\"100\"\n");
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_clean(&marked);
    assert_clean(utf16(&marked, u16::to_le_bytes));
    assert_clean(utf16(&marked, u16::to_be_bytes));
    assert_clean(utf16(CLEAN, u16::to_le_bytes));
    assert_clean(b"B\xfcro\nTime (\xb5s);Size\n0;64\n250000;1500\n1500000;100\n");
    assert_clean(zstd::encode_all(CLEAN.as_bytes(), 0).unwrap());
}

#[test]
fn titles_comments_empty_rows_and_other_columns() {
    assert_clean(format!("Packet time and size in the lab\nSaved 2024-01-31,\n,\n\n{CLEAN},\n\n"));
    assert_clean(format!("Length (cable),500\nDate,2024-01-31\n{CLEAN}"));
    assert_clean(format!("sep=;\n{}", CLEAN.replace(',', ";")));
    assert_clean("A morning in the lab\n0 64\n\n# coffee\n0.25 1500\n1.5 100\n");
    assert_clean("# size time\n64 0\n1500 0.25\n100 1.5\n");
    assert_clean("time,size\n0,64\ntime,size\n0.25,1500,,\n1.5,100\n");
    assert_clean("#,note,SIZE,Time\n1,\"two\nlines, \"\"quoted\"\"\",64,0\n2,5\" disk,1500,0.25\n3,,100,1.5\n");
}

#[test]
fn headings_of_several_words_between_spaces() {
    let cases = [
        ("Time (ms)  Packet size", "0 64\n250 1500\n1500 100"),
        ("Arrival time (ms)   Frame size (bits)", "0 512\n250 12000\n1500 800"),
        ("Time ms  Size bits", "0 512\n250 12000\n1500 800"),
        ("# time in ms   size in bytes", "0 64\n250 1500\n1500 100"),
        ("# time in ms   size in bytes", "0,64\n250,1500\n1500,100"),
        ("Frame size  Arrival time", "64 0\n1500 0.25\n100 1.5"),
        ("Arrival time  Size  Priority", "0 64 1\n0.25 1500 2\n1.5 100"),
        ("Time (ms)  Frame size  Priority", "0 64 1\n250 1500 2\n1500 100 3"),
        ("Frame  Time  Size", "1 0 64\n2 0.25 1500\n3 1.5 100"),
        ("Date  Time  Size", "2024-01-01 23:59:59 64\n2024-01-01 23:59:59.25 1500\n2024-01-02 00:00:00.5 100"),
    ];
    for (header, rows) in cases {
        assert_clean(format!("{header}\n{rows}"));
        assert_clean(format!("{}\n{rows}", header.split_whitespace().collect::<Vec<_>>().join(" ")));
    }
    assert_clean("Serial number  Time  Size\n1 0 64\n2 0.25 1500\n3 1.5 100");
    assert_clean("The first 1500 ms\n0 64\n0.25 1500\n1.5 100");
}

#[test]
fn rows_that_are_commented_out_stay_out() {
    assert_clean(format!("{CLEAN}#2,64\n# 3,64\n//4,64\n#end, at last\n"));
    assert_clean("id,time,size\nA1,0,64\n\"#2\",0.25,1500\n# A3,1,64\nA4,1.5,100\n");
}

#[test]
fn a_date_column_counts_unless_the_time_needs_none() {
    assert_clean("date,time,size\n2024-01-01,10,64\n2024-01-01,10.25,1500\n2024-01-01,11.5,100");
    assert_clean(
        "date,time,size\n2023-12-31,1704067199,64\n2023-12-31,1704067199.25,1500\n2024-01-01,1704067200.5,100",
    );
    let played = play("date,time,size\n2024-01-01,10:00:00-05:00,1\n2024-01-02,10:00:00-05:00,1").unwrap();
    assert_eq!(played.times_and_sizes(), [(0, 1), (86_400_000 * MS, 1)]);
}

#[test]
fn units_and_notations() {
    assert_clean("Time (ms),Size (bits)\n0,512\n250,12000\n1500,800\n");
    assert_clean("Time [ms]  Length [B]\n0 64\n250 1500\n1500 100\n");
    assert_clean("timestamp_us,size_in_kB\n0,0.064\n250000,1.5\n1500000,0.1\n");
    assert_clean("note,time,size\n,ms,(bits)\na,0,512\nb,250,12000\nc,1500,800\n");
    assert_clean("# time in ms, size in bits\n0 512\n250 12000\n1500 800\n");
    assert_clean("t,bits\n0 s,512\n250 ms,1.5 kB\n1.5s,800\n");
    assert_clean("0.000000000000000000e+00 6.400000000000000000e+01\n2.5E-1 1.5e3\n1.5e0 100.0\n");
    assert_clean("time,size\n0.000,64\n0.250,\"1,500\"\n1.500,100\n");
    assert_clean("time;size\n1.000,000;64\n1.000,250;1.500\n1.001,500;100\n");
    assert_clean("time,size\n-1,64\n-.75,1500\n+0.5,100\n");
}

#[test]
fn stamps() {
    let cases = [
        ["1700000000", "1700000000.25", "1700000001.5"],
        ["9:59:59", "09:59:59.25", "10:00:00.5"],
        ["11:59:59 AM", "11:59:59.25 AM", "12:00:00.5 PM"],
        ["2024-02-29 23:59:59", "2024-02-29 23:59:59,25", "2024-03-01 00:00:00.5"],
        ["2024-03-31T01:59:59+01:00", "2024-03-31T00:59:59.25Z", "2024-03-31T03:00:00.5+0200"],
        ["31.12.2023 23:59:59", "31.12.2023 23:59:59.25", "01.01.2024 00:00:00.5"],
        ["1/31/2024 23:59:59", "1/31/2024 23:59:59.25", "2/1/2024 0:00:00.5"],
        ["01/02/2024 12:00", "01/02/2024 12:00:00.25", "01/02/2024 12:00:01.5"],
        ["Jan  1, 2024 12:00:00.000000000 CET", "Jan  1, 2024 12:00:00.25 CET", "Jan  1, 2024 12:00:01.5 CET"],
    ];
    for [first, second, third] in cases {
        assert_clean(format!("time\tsize\n{first}\t64\n{second}\t1500\n{third}\t100\n"));
    }
    assert_clean("Date,Time,Size\n2024-01-01,23:59:59,64\n2024-01-01,23:59:59.25,1500\n2024-01-02,00:00:00.5,100\n");
    assert_clean("2024-01-01 23:59:59 64\n2024-01-01 23:59:59.25 1500\n2024-01-02 00:00:00.5 100\n");
}

#[test]
fn stamps_keep_their_last_picosecond() {
    for start in ["1700000000", "2024-01-01T00:00:00"] {
        let played = play(format!("{start}.000000000001,64\n{start}.000000000004,64\n")).unwrap();
        assert_eq!(played.times_and_sizes(), [(0, 64), (3, 64)]);
    }
}

#[test]
fn wiresharks_export_maps_its_addresses() {
    let table = r#""No.","Time","Source","Destination","Protocol","Length","Info"
"1","0.000000","10.0.0.7","10.0.0.9","TCP","64","80 → 443 [SYN, ACK] \"x\""
"2","0.250000","Cisco_01:02:03","Broadcast","ARP","1500","Who has 10.0.0.1? Tell 10.0.0.2"
"3","1.500000","10.0.0.9","10.0.0.7","TCP","100",""
"#;
    let played = play(table).unwrap();
    assert_eq!(played.times_and_sizes(), [(0, 64), (250 * MS, 1500), (1500 * MS, 100)]);
    assert_eq!(played.senders(), ["lan.0", "lan.2", "lan.1"]);
    assert_eq!([played.receivers()[0], played.receivers()[2]], ["lan.1", "lan.0"]);
    let addresses = &played.simulation.results().traffic["data"].addresses;
    assert_eq!((addresses.len(), addresses["Cisco_01:02:03"].as_str()), (3, "lan.2"));
}

#[test]
fn rows_name_their_stations_or_take_turns() {
    let played = play("time,size,from,to,priority\n0,1,lan.3,lan.0,7\n1,1,2,1,\n2,1,lan.1,lan.1-2,0\n").unwrap();
    assert_eq!(
        (played.senders(), played.receivers()),
        (vec!["lan.3", "lan.2", "lan.1"], vec!["lan.0", "lan.1", "lan.2"])
    );
    assert_eq!(played.arrivals.iter().map(|arrival| arrival.priority).collect::<Vec<_>>(), [7, 0, 0]);
    assert_eq!(play("0,1\n1,1\n2,1\n3,1\n4,1").unwrap().senders(), ["lan.0", "lan.1", "lan.2", "lan.3", "lan.0"]);
    assert_eq!(play("time,size,to\n0,1,lan.3\n1,1,\n2,1,lan.3").unwrap().senders(), ["lan.0", "lan.1", "lan.2"]);
    let to_one = play("time,size,to\n0,1,lan.1\n1,1,lan.1\n2,1,lan.1\n3,1,lan.1").unwrap();
    assert_eq!(to_one.senders(), ["lan.0", "lan.2", "lan.3", "lan.0"]);
}

#[test]
fn the_earliest_frame_arrives_at_the_start_and_disorder_draws_a_warning() {
    let played = with_files(format!("{PLAYER}start = '1 ms'"), b"5.002,1\n5,2\n5.002,3\n5.001,4", run).unwrap();
    assert_eq!(played.times_and_sizes(), [(MS, 2), (2 * MS, 4), (3 * MS, 1), (3 * MS, 3)]);
    assert!(played.warnings[0].contains("backwards 2 times, first at frame 2 of 4"), "{:?}", played.warnings);
}

#[test]
fn a_later_date_shows_whether_the_day_comes_first() {
    const DAY: u128 = 86_400_000 * MS;
    let played = play("time,size\n01/02/2024 0:00,1\n02/02/2024 0:00,1\n13/02/2024 0:00,1").unwrap();
    assert_eq!(played.times_and_sizes(), [(0, 1), (DAY, 1), (12 * DAY, 1)]);
}

#[test]
fn a_spreadsheets_day_numbers_draw_a_warning_until_their_unit_is_given() {
    assert!(play("time,size\n45352.5,1\n45352.75,1").unwrap().warnings[0].contains("`time (days)`"));
    let played = play("time (days),size\n45352.5,1\n45352.75,1").unwrap();
    assert_eq!((played.arrivals[1].ps, played.warnings.len()), (6 * 3_600_000 * MS, 0));
}

#[test]
fn a_networks_name_shows_the_code_page() {
    for (name, page) in [("офис", encoding_rs::WINDOWS_1251), ("事務所", encoding_rs::SHIFT_JIS)] {
        let table = format!("time,size,source\n0,64,{name}.2");
        let played = with_files(PLAYER.replace("lan", name), &page.encode(&table).0, run).unwrap();
        assert_eq!(played.senders(), [format!("{name}.2")]);
    }
}

#[test]
fn a_misspelt_column_draws_a_warning() {
    assert!(play("time,size,prioirty\n0,1,2").unwrap().warnings[0].contains("did you mean `priority`?"));
    assert!(play("time,size,form\n0,1,2").unwrap().warnings[0].contains("did you mean `from`?"));
}

#[test]
fn what_is_ambiguous_or_wrong_names_its_row_and_cause() {
    let cases = [
        ("when,size\n1,64", 1, "which columns"),
        ("0,64,1\n1,64,2", 1, "which columns"),
        ("O.1,64\n0.2,64", 1, "which columns"),
        ("time,Time,size\n0,0,1", 1, "could be the `time` column"),
        ("time (fortnights),size\n0,1", 1, "not a unit of time"),
        ("time,size (b)\n0,1", 1, "bits or bytes"),
        ("time size priority\n1 0.5 64 0", 2, "more than the table's 3 columns"),
        ("time,size\n0,5,64", 2, "decimal commas"),
        ("time\tsize\n1,234\t64", 2, "decimals or thousands"),
        ("time;size\n1;1.000", 2, "decimals or thousands"),
        ("time;size\n0,5;64\n0.6;64", 3, "another decimal mark"),
        ("time,size\n\n0,64\n1", 4, "has no size"),
        ("time,size\r0,64\rlate,64", 3, "`late` is not a time"),
        ("time,size\n0,64\n#N/A,64", 3, "a comment or a row"),
        ("Time;Size\n0;64\n#NV;100\n2;100", 3, "a comment or a row"),
        ("Time;Size\n0;64\n#NV;#NV", 3, "a comment or a row"),
        ("#NV;100\n2;100", 1, "a comment or a row"),
        ("id,time,size\nA1,0,64\n#2,1,100\nA3,2,100", 3, "a comment or a row"),
        ("time,size,note\n0,64,\"a\n1,100,b\n2,100,\"c\n3,100,d", 2, "does not close before row 3"),
        ("note,time,size\nx,0,1\n\"a,0,64\n\"b,1,100", 3, "does not close before row 4"),
        ("date,time,size\n2024-01-01,10,64\n2024-01-02,11,64", 3, "the date changes"),
        ("Time (ms);Size\n1.000;64\n2.000;1.000", 2, "decimals or thousands"),
        ("Time (ms)\tSize\n500\t64\n1.000\t64", 3, "decimals or thousands"),
        ("Time\tSize\n1.000\t64\n2.000\t1.000", 3, "decimals or thousands"),
        ("Time of arrival Size of frame\n0 64", 1, "which columns"),
        ("Zeit (ms)  Bits pro Rahmen\n0 64", 1, "which columns"),
        ("# all in ms\n0 64", 1, "which columns"),
        ("id time size\nms\n1 0 64", 2, "which columns"),
        ("Time  Frame size  Priority\n0 1 64 2", 2, "more than the table's 3 columns"),
        ("note  time  size  priority\na 0 64 1\n  1 100 2", 3, "fewer than the table's 4 columns"),
        ("time,size\n0,0", 2, "not above zero"),
        ("time,size\n0,64.5", 2, "not whole"),
        ("time,size\n1700000000123,64", 2, "`time (ms)`"),
        ("time,size\n12:30,64", 2, "not a time"),
        ("time,size\n23:59:59,64\n00:00:01,64", 3, "past midnight"),
        ("time,size\n01/02/2024 10:00,64\n02/02/2024 10:00,64", 3, "day or the month first"),
        ("time,size\n2024-03-31 01:00 CET,64\n2024-03-31 03:00 CEST,64", 3, "time zone"),
        ("time,size,note\n0,64,\"open\n1,64,x", 2, "does not close"),
        ("time,size,from\n0,64,lan.4", 2, "no station `lan.4`"),
        ("time,size,source\n0,64,lan.4", 2, "no station `lan.4`"),
        ("time,size,to\n0,64,lna.1", 2, "did you mean `lan`?"),
        ("time,size,from,to\n0,64,1,1", 2, "to itself"),
        ("time,size,priority\n0,64,8", 2, "no priority 8"),
    ];
    for (table, row, cause) in cases {
        assert_refused(play(table), &[&format!("traffic:{row}"), cause], table);
    }
    for empty in ["", "\n\n", "time,size\n"] {
        assert_refused(play(empty), &["holds no frames"], empty);
    }
    assert_refused(play(b"PK\x03\x04"), &["save the sheet as CSV"], "a workbook");
    assert_refused(play("1".repeat(1_000_001)), &["over the limit"], "a long line");
}

#[test]
fn rows_are_checked_against_the_model() {
    let model = format!("{PLAYER}from = 'lan.0-1'\n[network.far]\nkind = 'ethernet'\nstations = 2");
    let play = |table: &str| with_files(&model, table.as_bytes(), run);
    assert_refused(play("time,size,from\n0,1,lan.2"), &["row 2", "not one of this traffic's senders"], "sender");
    assert_refused(play("time,size,to\n0,1,far.0"), &["row 2", "`far` is unreachable"], "receiver");
}
