//! Which column of a table is which: what is guessed, how that shows, and how a model overrules it.

use lansim::model::builder::{Network, Traffic};
use lansim::{Event, Model, Result, Simulation};
use serde_json::json;

use crate::support::{LAN, MS, PLAYER, Played, assert_refused, changed, play, run, with_files};

const QUEUE: &str = "[network.q]\nkind = 'queue'\n[traffic.data]\nfile = 'traffic'\n";
const GAPS: &str = "2 1000\n1 1000\n3 1000\n1 1000\n2 1000\n";

fn play_with(keys: &str, table: &str) -> Result<Played> {
    with_files(format!("{PLAYER}{keys}"), table.as_bytes(), run)
}

/// Checks each frame's millisecond and bytes, and gives the warnings.
#[track_caller]
fn assert_plays(keys: &str, table: &str, frames: &[(u128, u64)]) -> String {
    let played = play_with(keys, table).unwrap_or_else(|error| panic!("{table:?}: {error}"));
    let expected: Vec<_> = frames.iter().map(|(ms, bytes)| (ms * MS, *bytes)).collect();
    assert_eq!(played.times_and_sizes(), expected, "{table:?}");
    played.warnings.join("\n")
}

fn addresses(played: &Played) -> Vec<String> {
    played.simulation.results().traffic["data"].addresses.keys().cloned().collect()
}

#[test]
fn the_usual_spellings_of_addresses_keep_one_hosts_frames_at_one_station() {
    let spellings = [
        "src_ip,dst_ip",
        "Source IP,Destination IP",
        "ip_src,ip_dst",
        "SrcAddr,DstAddr",
        "saddr,daddr",
        "IPV4_SRC_ADDR,IPV4_DST_ADDR",
        "sourceIPv4Address,destinationIPv4Address",
        "id.orig_h,id.resp_h",
        "ip.src_host,ip.dst_host",
        "_ws.col.Source,_ws.col.Destination",
        "_ws.col.def_src,_ws.col.def_dst",
        "from_host,to_host",
    ];
    for headings in spellings {
        let played = play(format!("timestamp,{headings},size\n{}", "0,192.0.2.1,192.0.2.2,1000\n".repeat(2))).unwrap();
        assert_eq!((played.senders(), played.receivers()), (vec!["lan.0"; 2], vec!["lan.1"; 2]), "{headings}");
        assert_eq!(played.warnings, [""; 0], "{headings}");
    }
    let played = play("time,size,src_port,src_ip\n0,1,80,192.0.2.1:80\n0,1,81,192.0.2.1.81").unwrap();
    assert_eq!(addresses(&played), ["192.0.2.1"]);
}

#[test]
fn unread_addresses_draw_a_warning_until_the_model_decides() {
    let table = "time,client,server,size\n0,192.0.2.1,192.0.2.2,64\n1,192.0.2.1,192.0.2.2,64";
    assert!(play(table).unwrap().warnings[0].contains("the addresses in `client`, `server` are not used"));
    let played = play_with("columns = { from = 'Client', to = 3 }", table).unwrap();
    assert_eq!((played.senders(), played.warnings.len()), (vec!["lan.0"; 2], 0));
    let played = play_with("columns = { from = 'none', to = 'none' }", &table.replace("client", "src")).unwrap();
    assert_eq!((played.senders(), played.warnings.len()), (vec!["lan.0", "lan.1"], 0));
}

#[test]
fn of_two_addresses_in_a_cell_the_first_is_the_frames() {
    let rows = [
        "0\t192.0.2.1,192.0.2.9\t192.0.2.2,192.0.2.8\t70",
        "0,\"192.0.2.1,192.0.2.9\",\"192.0.2.2,192.0.2.8\",70",
        "0,192.0.2.1,192.0.2.9,192.0.2.2,192.0.2.8,70",
    ];
    for (row, delimiter) in rows.into_iter().zip(["\t", ",", ","]) {
        let played =
            play(format!("{}\n{row}", "frame.time_relative ip.src ip.dst frame.len".replace(' ', delimiter))).unwrap();
        assert_eq!(addresses(&played), ["192.0.2.1", "192.0.2.2"], "{row}");
        assert_eq!(played.times_and_sizes(), [(0, 70)]);
    }
}

#[test]
fn groups_are_no_hosts_and_mixed_kinds_of_address_draw_a_warning() {
    let groups = ["Broadcast", "CDP/VTP/DTP/PAgP/UDLD", "LLDP_Multicast", "PVST+", "Slow-Protocols", "192.0.2.255"];
    let rows = groups.map(|group| format!("0,Vendor_33:44:01,{group},60\n")).concat();
    let table = format!("Time,Source,Destination,Length\n{rows}");
    let played = play(&table).unwrap();
    assert_eq!((addresses(&played), played.warnings.len()), (vec!["Vendor_33:44:01".to_owned()], 0));
    let played = play(format!("{table}1,192.0.2.1,192.0.2.2,60")).unwrap();
    assert!(played.warnings[0].contains("hardware and IP addresses are mixed (1 and 2)"));
    // What sends is a host, whatever it ends in.
    let played = play("time,src,dst,size\n0,10.0.0.255,10.0.1.1,60\n1,10.0.1.1,10.0.0.255,60").unwrap();
    assert_eq!(played.receivers(), ["lan.1", "lan.0"]);
}

#[test]
fn one_host_in_two_spellings_draws_a_warning() {
    for (one, other) in
        [("alpha", "Alpha."), ("é", "e\u{301}"), ("02:00:00:00:00:0a", "0200.0000.000A"), ("::a", "0::A")]
    {
        let played = play(format!("time,size,source\n0,1,{one}\n1,1,{other}")).unwrap();
        assert!(played.warnings[0].contains("taken for two machines"), "{other}");
    }
}

#[test]
fn a_note_gives_its_units_to_the_columns() {
    let notes = [
        "# time in ms, size in bits\ntime,size",
        "Times are in milliseconds and sizes in bits.\ntime,size",
        "# Units: ms, bits\ntime,size",
        "# time [ms]\n# delay in us\n# size: bits\ntime,size",
        "ms,bits\ntime,size",
        "time,size\n# (ms), (bits)",
        "# time in s\ntime (ms),bits",
    ];
    for note in notes {
        assert_eq!(assert_plays("", &format!("{note}\n0,64\n5,64"), &[(0, 8), (5, 8)]), "", "{note}");
    }
    let in_seconds = |note: &str| assert_plays("", &format!("{note}\ntime,size\n0,64\n5,64"), &[(0, 64), (5000, 64)]);
    assert_eq!(in_seconds("The first 100 ms, at some bits per second"), "");
    assert!(in_seconds("# clock resolution: ms").contains("line 1 speaks of ms"));
    assert_refused(play("# time in ms\n# time in us\ntime,size\n0,1"), &["both ms and us", "`units"], "two units");
}

#[test]
fn a_unit_that_cannot_be_taken_draws_a_warning() {
    let notes = ["time in units of 10 ms", "time in 100 ns units", "time in 1e-6 s", "time in 1/10 s"];
    let notes =
        notes.into_iter().chain(["time in thousandths of a second", "sizes in 32-bit words", "Zeit in minutes"]);
    let above = notes.map(|note| format!("# {note}\ntime,size\n0,64\n5,64"));
    let elsewhere = ["time,size,unit\n0,64,ms\n5,64,ms", "time,size\n0,64\n5,64\n# time in ms"].map(String::from);
    for table in above.chain(elsewhere) {
        assert!(assert_plays("", &table, &[(0, 64), (5000, 64)]).contains("`units = {"), "{table}");
    }
}

#[test]
fn a_note_on_all_times_covers_gaps_and_service_times() {
    // When the last of two customers leaves, in seconds.
    for (table, end) in [
        ("# times in minutes\narrival_time,service_time\n0,4\n1,2", 360),
        ("# times in hours\narrival,service\n0,4\n1,2", 6 * 3600),
        ("All times are in minutes\nInterarrival time,Service time\n0,4\n1,2", 360),
        ("# service time in minutes\narrival,service\n0,4\n1,2", 360),
        ("# times in minutes, service in s\narrival,service\n0,4\n1,2", 62),
        ("# arrival times in minutes\narrival,service\n0,4\n1,2", 62),
    ] {
        let played = with_files(QUEUE, table.as_bytes(), run).unwrap();
        assert_eq!(played.simulation.now().as_ps(), end * 1000 * MS, "{table}");
    }
    assert_plays("", "# time in ms\ngap,size\n0,64\n5,64", &[(0, 64), (5, 64)]);
}

#[test]
fn the_model_overrules_headings_and_units() {
    let frames = [(0, 100), (400, 100), (700, 100)];
    let numbered = "1 700 100\n2 1100 100\n3 1400 100\n";
    assert_refused(play(numbered), &["columns = { time = 2, size = 3 }", "units = { time = \"us\""], "no keys");
    for above in ["", "Run of the lab\n", "nr zeit laenge\n", "time size other\n"] {
        let keys = "columns = { time = 2, size = 3 }\nunits = { time = 'ms' }";
        assert_eq!(assert_plays(keys, &format!("{above}{numbered}"), &frames), "", "{above}");
    }
    let named = "len;Zeit (ms);data_len\n1;700;800\n1;1100;800\n1;1400;800";
    assert_plays("columns = { time = 'zeit', size = 'data_len' }\nunits.size = 'bit'", named, &frames);
    assert_plays("columns.size = 1", "100 0\n100 0.4\n100 0.7", &frames);
    assert_plays("columns = { time = 1, size = 2 }", "# all in ms\n0 100\n400 100\n700 100", &frames);
    // A cell's own unit stands.
    let warning = assert_plays("units.time = 'ms'", "time (us),size\n0,100\n400,100\n0.7 s,100", &frames);
    assert!(warning.contains("`time (us)` was read in ms"));
}

#[test]
fn wrong_keys_are_named() {
    let cases = [
        ("columns.size = 'lenght'", "did you mean `length`?"),
        ("columns.from = 'client'", "the table has no column `client`"),
        ("columns.size = 9", "the table has no column 9"),
        ("columns.size = 0", "numbered from 1"),
        ("columns.tiem = 1", "did you mean `time`?"),
        ("columns = { time = 1, gap = 2 }", "cannot both be given"),
        ("columns = { time = 1, size = 1 }", "name the same column"),
        ("columns = ['time']", "is not a table"),
        ("units.time = 'B'", "a time is needed"),
        ("units.gap = 'ms'", "`time` covers gaps"),
    ];
    for (keys, cause) in cases {
        assert_refused(play_with(keys, "time,length\n0,64"), &[cause], keys);
    }
    assert_refused(play_with("columns = { time = 2, size = 3 }", "1 O.1 64\n2 0.2 64"), &["damaged row"], "first row");
    assert_refused(changed(LAN, &["traffic.data.columns.time=1"]), &["`columns` cannot go with `load`"], "no file");
}

#[test]
fn the_keys_are_alike_from_a_file_a_setting_the_builder_and_json() {
    let text = format!("name = 'm'\n{PLAYER}");
    let resolved =
        changed(&format!("{text}columns = {{ time = 2, size = 'n' }}\nunits.time = 'us'"), &[]).unwrap().resolved();
    assert_eq!(resolved["traffic"]["data"]["columns"], json!({ "time": 2, "size": "n" }));
    let set = changed(&text, &["traffic.data.columns={time=2,size=n}", "traffic.data.units.time=us"]);
    let traffic = Traffic::file("traffic").columns([("time", "2"), ("size", "n")]).units([("time", "us")]);
    let built = Model::builder("m").network("lan", Network::ieee802_5(4)).traffic("data", traffic).build();
    for model in [set, built, Model::from_resolved(&resolved)] {
        assert_eq!(model.unwrap().resolved(), resolved);
    }
    let without = changed(&text, &[]).unwrap().resolved();
    assert!(["columns", "units"].iter().all(|key| without["traffic"]["data"].get(key).is_none()));
}

#[test]
fn gaps_add_up_from_the_start() {
    let frames = [2, 3, 6, 7, 9].map(|second| (second * 1000, 1000));
    for heading in ["interarrival", "Inter-arrival time (s)", "gap", "IAT", "frame.time_delta"] {
        assert_eq!(assert_plays("", &format!("{heading} size\n{GAPS}"), &frames), "");
    }
    assert_refused(play(GAPS), &["`columns = { gap = 1, size = 2 }`"], "bare gaps");
    assert_plays("columns = { gap = 1, size = 2 }", GAPS, &frames);
    assert_plays("columns.gap = 'time'", &format!("time size\n{GAPS}"), &frames);
    assert_plays("", "gap,size\n-,1\n0:01:00.5,2", &[(0, 1), (60_500, 2)]);
    assert_refused(play("gap,size\n1,1\n-1,1"), &["row 3", "negative"], "backwards");

    let sorted = [0, 0, 1, 1, 2].map(|second| (second * 1000, 1000));
    assert!(assert_plays("columns.time = 1", GAPS, &sorted).contains("backwards"));
    assert!(assert_plays("", &format!("time size\n{GAPS}"), &sorted).contains("if they are gaps"));
    assert!(assert_plays("", "2 1\n2 1\n2 1", &[(0, 1); 3]).contains("if the times are gaps"));
}

#[test]
fn a_queue_serves_each_frame_for_its_rows_time() {
    let starts = |model: &Model| {
        let (mut simulation, mut starts) = (Simulation::new(model)?, Vec::new());
        while let Some(record) =
            simulation.run_until_record(|record| matches!(record.event(), Event::TxStart { .. }))?
        {
            starts.push(record.time().as_ps() / MS);
        }
        Ok(starts)
    };
    // The second waits 3 s for the first, and the third finds the server free.
    let table = "arrival,service_time\n0,4\n1,2\n8,2\n";
    assert_eq!(with_files(QUEUE, table.as_bytes(), starts).unwrap(), [0, 4000, 8000]);
    assert_eq!(with_files(format!("{QUEUE}units.time = 'ms'"), table.as_bytes(), starts).unwrap(), [0, 4, 8]);
    let textbook = b"Customer,Time between arrivals (min),Service time (s)\n1,-,90\n2,1,5";
    assert_eq!(with_files(QUEUE, textbook, starts).unwrap(), [0, 90_000]);
    assert_refused(play(table), &["row 2", "not a queue"], "on a ring");
    assert_refused(with_files(QUEUE, b"0,64", run), &["has no `rate`"], "sizes");
}

#[test]
fn totals_are_no_frames_and_are_named() {
    let start = "No.,Time,Source,Length,Info,,delay\n1,0,h1,74,sum,,0.1\n2,0.5,max,90,x,,\n";
    for last in
        ["Total,0.5,,164", "Grand total:,,,164", "Average,0.25,,82", "合計,0.5,,164", ",,,,,sum,0.1", "3,0.5,Sum,164"]
    {
        assert!(assert_plays("", &format!("{start}{last}"), &[(0, 74), (500, 90)]).ends_with(": row 4"), "{last}");
    }
    assert!(assert_plays("", "time,size\n0,64\nTOTAL,64\nMean,64", &[(0, 64)]).ends_with("row 3, row 4"));
    // A frame may be as long as all before it, and may be labelled `max`.
    assert_eq!(assert_plays("", "kind,time,size\nmin,0,1\nmax,1,1\nmax,2,2", &[(0, 1), (1000, 1), (2000, 2)]), "");
}

#[test]
fn tables_as_tshark_r_and_pandas_write_them() {
    let tables = [
        "frame.time_relative,ip.src,frame.len,_ws.col.Info\n0.0,192.0.2.1,74,[SYN]\n0.5,192.0.2.2,90,[SYN, ACK]",
        "frame.time_relative,_ws.col.Info,frame.len\n0.0,a, b, c,74\n0.5,d,90",
        "frame.time_epoch,_ws.col.Length\n1700000000.0,74\n1700000000.5,90",
        "frame.time,frame.len\nMar  3, 2025 09:15:00.25 CET,74\nMar  3, 2025 09:15:00.75 CET,90",
        "frame.time\tframe.len\nMar  3, 2025 09:15:00.25 W. Europe Standard Time\t74\n\
         Mar  3, 2025 09:15:00.75 W. Europe Standard Time\t90",
        "\"time\" \"size\"\n\"1\" 0.1 74\n\"2\" 0.6 90",
        "\"time\"\t\"size\"\n\"a\"\t0.1\t74\n\"b\"\t0.6\t90",
        "   time  size\n0   0.1    74\n1   0.6    90",
        "time,size,source\n0,74,-1\n0.5,90,h2",
    ];
    for table in tables {
        assert_eq!(assert_plays("", table, &[(0, 74), (500, 90)]), "", "{table}");
    }
    let referenced = "No.,Time,Length\n1,0.0,60\n2,*REF*,61";
    assert_refused(play(referenced), &["row 3", "restarts the clock", "`frame.time_epoch`"], referenced);
}

#[test]
fn the_results_say_how_the_file_was_read() {
    let reading = |table: &str| play(table).unwrap().simulation.results().files["data"].clone();
    assert_eq!(
        reading("No.,Time (ms),Source,Length,Info\n1,0,h1,64,x"),
        "traffic: 1 frame from a table with time = `Time (ms)` in ms, size = `Length` in B, from = `Source`; \
         passed over `No.`, `Info`"
    );
    assert_eq!(
        reading("9:00:00,64\n9:00:01,64"),
        "traffic: 2 frames from a table with time = column 1 as stamps, size = column 2 in B"
    );
}
