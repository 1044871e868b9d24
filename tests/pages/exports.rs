use std::fs::File;

use lansim::station::{App, Control, Logic, Nic};
use lansim::testkit::Script;
use pcap_file::pcapng::{Block, PcapNgReader};
use serde_json::Value;

use crate::Scratch;
use crate::own_stations::{polled_bus, unruly_ring};

/// Each packet's interface, nanoseconds, length and bytes.
fn packets(scratch: &Scratch, filters: &str) -> Vec<(u32, u128, u32, Vec<u8>)> {
    scratch.lansim(&format!("show log.jsonl --format pcapng -o out.pcapng{filters}")).success();
    let mut reader = PcapNgReader::new(File::open(scratch.path("out.pcapng")).unwrap()).unwrap();
    let mut packets = Vec::new();
    while let Some(block) = reader.next_block() {
        if let (Block::EnhancedPacket(packet), _) = block.unwrap() {
            packets.push((packet.interface_id, packet.timestamp.as_nanos(), packet.original_len, packet.data.to_vec()));
        }
    }
    packets
}

fn trace_events(scratch: &Scratch) -> Vec<Value> {
    scratch.lansim("show log.jsonl --format perfetto -o out.json").success();
    let trace: Value = serde_json::from_str(&scratch.read("out.json")).unwrap();
    trace["traceEvents"].as_array().unwrap().clone()
}

/// A track's slices as Perfetto takes them, in order of start and then of the file: name, start and end in nanoseconds.
fn slices(events: &[Value], track: &str) -> Vec<(String, u64, u64)> {
    let named = events.iter().find(|event| event["name"] == "thread_name" && event["args"]["name"] == track).unwrap();
    let nanoseconds = |value: &Value| (value.as_f64().unwrap() * 1e3).round() as u64;
    let on_track = events.iter().filter(|event| event["ph"] == "X" && event["tid"] == named["tid"]);
    let slice = |event: &Value| {
        let start = nanoseconds(&event["ts"]);
        (event["name"].as_str().unwrap().to_owned(), start, start + nanoseconds(&event["dur"]))
    };
    let mut slices: Vec<_> = on_track.map(slice).collect();
    slices.sort_by_key(|(_, start, _)| *start);
    slices
}

#[test]
fn a_ring_packet_has_the_ieee_802_5_layout() {
    let packets = packets(&Scratch::with_log("priority"), "");
    let (_, _, length, bytes) = &packets[1];
    let header = [0xB0, 0x40, 2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 0xAA, 0xAA, 3, 0, 0, 0, 0x88, 0xB5];
    assert_eq!((*length, &bytes[..22]), (25, &header[..]));
}

#[test]
fn filters_choose_packets() {
    let scratch = Scratch::with_log("bridged");
    let times = |filters| packets(&scratch, filters).into_iter().map(|at| (at.0, at.1)).collect::<Vec<_>>();
    assert_eq!(times(" --frame 0"), [(1, 200_000), (0, 314_650)]);
    assert_eq!(times(" --entity lan --from 300us"), [(0, 314_650), (0, 457_600)]);
}

#[test]
fn a_collided_attempt_is_a_slice_but_no_packet() {
    let scratch = Scratch::with_log("collision");
    assert_eq!(packets(&scratch, "").len(), 2);
    let events = trace_events(&scratch);
    assert_eq!(slices(&events, "lan.0")[0], ("frame 0 (collided)".into(), 0, 17_200));
    assert_eq!(slices(&events, "lan.1")[0], ("frame 1 (collided)".into(), 4_000, 13_600));
}

#[test]
fn each_server_has_a_track() {
    let events = trace_events(&Scratch::with_log("queue"));
    let second = 1_000_000_000;
    let expected = [("frame 1".into(), second, second * 11 / 2), ("frame 3".into(), second * 11 / 2, 10 * second)];
    assert_eq!(slices(&events, "desk server 1"), expected);
    let counters = events.iter().filter(|event| event["ph"] == "C");
    let held: Vec<_> = counters.map(|event| event["args"]["frames"].as_u64().unwrap()).collect();
    assert_eq!(held, [1, 2, 3, 4, 5, 4, 3, 2, 3, 2, 1, 0]);
}

#[test]
fn the_slices_of_a_track_nest_with_the_token_outermost() {
    let scratch = Scratch::with_model(
        r#"
        run.frames = 600
        network.a = { kind = "ring-bus", rate = "3 Mb/s", stations = 3, length = "30 km", priorities = 3 }
        network.b = { kind = "csma-cd", stations = 3, persistence = 0.5, max_frame = "64 B" }
        network.c = { kind = "token-ring", rate = "4 Mb/s", stations = 4 }
        network.d = { kind = "ieee802.5", stations = 4 }
        traffic.round = { from = ["c", "d"], per_second = 200, size = "exponential(2000 bit)" }
        bridge.x.between = ["a", "b"]
        traffic.low = { from = "a", to = ["a", "b"], load = 0.1, size = "exponential(600 bit)" }
        traffic.high = { from = "a", load = 0.1, size = "exponential(600 bit)", priority = 2 }
        traffic.back = { from = "b", load = 0.1, size = "100 B" }
        "#,
    );
    scratch.lansim("run model.toml --log log.jsonl").success();
    let events = trace_events(&scratch);
    let mut names = String::new();
    for track in
        ["a", "b", "c", "d"].into_iter().flat_map(|network| (0..4).map(move |index| format!("{network}.{index}")))
    {
        let mut open = Vec::new();
        for (name, start, end) in slices(&events, &track) {
            open.retain(|outer| *outer > start);
            assert!(open.iter().all(|outer| *outer >= end), "{name} at {start} on {track}");
            let is_misplaced = if name == "token" { !open.is_empty() } else { open.is_empty() };
            assert!(track.starts_with('b') || !is_misplaced, "{name} at {start} on {track}");
            open.push(end);
            names += &name;
        }
    }
    for kind in ["token", "(pre-empted)", "await header", "(collided)", "backoff", "defer", "hold off"] {
        crate::assert_holds(&names, kind);
    }
}

#[test]
fn whole_control_frames_and_broadcasts_are_packets() {
    let scratch = Scratch::with_run(&polled_bus());
    let found: Vec<_> =
        packets(&scratch, "").into_iter().map(|(_, time, _, bytes)| (time / 1000, bytes[..6].to_vec())).collect();
    let station = |index| vec![2, 0, 0, 0, 0, index];
    assert_eq!(found, [(100, station(1)), (350, station(2)), (750, vec![0xFF; 6]), (1000, station(2))]);
    assert_eq!([" --until 99us", " --until 100us"].map(|filter| packets(&scratch, filter).len()), [0, 1]);
}

#[test]
fn a_named_link_type_has_the_bytes_verbatim_and_whole() {
    // A PROFIBUS token from address 2 to 5, and then a frame of 200 octets, at 11 bits an octet.
    let telegram = || [&[0x68, 194, 194, 0x68, 5, 2, 0x44][..], &[0; 191], &[0x4B, 0x16]].concat();
    let master = Logic::body(move |nic: Nic| async move {
        if nic.index() == 0 {
            nic.send_control(Control::new("token").bytes([0xDC, 5, 2])).await;
            nic.send_as(&nic.next_frame().await, telegram()).await;
        }
        std::future::pending().await
    });
    let bus = Script::serial(2).set("rate", "1 Mb/s").set("octet_bits", 11).stations("lan", master.link_type(257));
    let found = packets(&Scratch::with_run(&bus.send("0 s", "lan.0", "lan.1", "191 B")), "");
    assert_eq!(found, [(0, 33_000, 3, vec![0xDC, 5, 2]), (0, 2_233_000, 200, telegram())]);
}

#[test]
fn only_a_network_that_may_carry_bytes_keeps_whole_packets() {
    let interface = |scratch: Scratch| {
        packets(&scratch, "");
        let mut reader = PcapNgReader::new(File::open(scratch.path("out.pcapng")).unwrap()).unwrap();
        let (Block::InterfaceDescription(first), _) = reader.next_block().unwrap().unwrap() else {
            panic!("no interface")
        };
        (u32::from(first.linktype), first.snaplen)
    };
    // The MS/TP token of ASHRAE 135, Annex G.
    let master = Logic::body(async |nic: Nic| {
        if nic.index() == 0 {
            nic.send_control(Control::new("token").bytes([0x55, 0xFF, 0, 0x10, 5, 0, 0, 0x8C])).await;
        }
    });
    let bus = Script::serial(2).set("run.duration", "1 s").stations("lan", master.link_type(165));
    assert_eq!(interface(Scratch::with_run(&bus)), (165, 262_144));
    assert_eq!(interface(Scratch::with_log("collision")), (1, 128));
}

#[test]
fn a_payload_follows_the_header_fragment_by_fragment() {
    let payload: Vec<u8> = (0..=255).collect();
    let writer = async |app: App| app.send_bytes(app.peer(1), Vec::from_iter(0..=255));
    let lan = Script::lan("csma-cd", 2).set("max_frame", "160 B").set("run.duration", "1 ms");
    let found = packets(&Scratch::with_run(&lan.application("lan.0", writer)), "");
    assert_eq!(found.iter().flat_map(|(.., bytes)| bytes[14..].to_vec()).collect::<Vec<_>>(), payload);
}

#[test]
fn states_control_frames_and_notes_reach_perfetto() {
    let events = trace_events(&Scratch::with_run(&polled_bus()));
    let on = |track| {
        slices(&events, track)
            .into_iter()
            .map(|(name, start, end)| format!("{name} {}-{}", start / 1000, end / 1000))
            .collect::<Vec<_>>()
    };
    assert_eq!(on("lan.0 control"), ["poll 0-100", "beacon (collided) 400-500"]);
    assert_eq!(on("lan.1 state"), ["listening 0-150", "sending 150-350", "listening 350-1010"]);
    assert_eq!(on("lan.1")[1..4], ["frame 1 (collided) 450-550", "backoff 550-600", "frame 1 (aborted) 600-630"]);
    let note = events.iter().find(|event| event["args"]["fields"]["address"] == 1).unwrap();
    assert_eq!((&note["name"], &note["ts"]), (&r#"note: polled,\n"once""#.into(), &100.0.into()));
}

#[test]
fn an_own_station_holds_a_token_on_a_track_of_its_own() {
    let events = trace_events(&Scratch::with_run(&unruly_ring()));
    assert_eq!(slices(&events, "lan.3 token"), [("token".into(), 30_000, 100_000)]);
}

#[test]
fn faults_are_slices_and_a_station_that_goes_off_holds_nothing() {
    // r.1 has the token at 10 µs, and is switched off in the midst of the first of its three frames.
    let scratch = Scratch::with_model(
        r#"
        network.r = { kind = "token-ring", rate = "1 Mb/s", stations = 4, length = "8 km", station_delay = "0 bit" }
        traffic.t = { from = "r.1", to = "r.2", gap = "sequence(1 us, 1 us, 1 us)", size = "100 bit" }
        fault.crash = { kind = "off", target = "r.1", at = "50 us", until = "80 us" }
        "#,
    );
    scratch.lansim("run model.toml --log log.jsonl").success();
    let events = trace_events(&scratch);
    assert_eq!(slices(&events, "fault crash"), [("crash: r.1 is off".into(), 50_000, 80_000)]);
    assert_eq!(slices(&events, "r.1 bypass"), [("bypassed".into(), 50_000, 80_000)]);
    assert_eq!(
        slices(&events, "r.1"),
        [("token".into(), 10_000, 50_000), ("frame 0 (aborted)".into(), 10_000, 50_000)]
    );
    let held = events.iter().filter(|event| event["ph"] == "C").map(|event| &event["args"]["frames"]);
    assert_eq!(held.collect::<Vec<_>>(), [1, 2, 3, 2, 1, 0]);
    assert_eq!(packets(&scratch, ""), []);
}

#[test]
fn a_switch_has_a_track_and_a_counter_for_each_output() {
    let events = trace_events(&Scratch::with_log("duplex"));
    let expected = [("frame 2".into(), 115_000, 215_000), ("frame 3".into(), 224_600, 324_600)];
    assert_eq!(slices(&events, "switch to sw.2"), expected);
    let counters = events.iter().filter(|event| event["name"] == "switch to sw.2 queue");
    assert_eq!(counters.map(|event| event["args"]["frames"].as_u64().unwrap()).collect::<Vec<_>>(), [1, 0, 1, 0]);
}

#[test]
fn ports_have_their_states_and_a_bpdu_ends_its_wait() {
    let events = trace_events(&Scratch::with_log("tree"));
    let starts = slices(&events, "R port 4 state").into_iter().map(|(name, start, _)| (name, start / 1_000_000_000));
    let expected = [("listening".into(), 0), ("learning".into(), 4), ("forwarding".into(), 8)];
    assert_eq!(starts.collect::<Vec<_>>(), expected);
    let waits: Vec<_> = events.iter().filter(|event| event["name"] == "defer" || event["name"] == "backoff").collect();
    assert!(!waits.is_empty() && waits.iter().all(|wait| wait["dur"].as_f64().unwrap() < 1e4), "{waits:?}");
}
