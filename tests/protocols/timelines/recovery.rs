//! IEEE 802.5 maintenance.
//!
//! A bit takes 0.25 µs, and so a purge or a claim 78 µs and a beacon 86. Each walk takes 5.25 µs, and the monitor adds 6.
//! The idle token reaches lan.0 at each multiple of 27 µs, and the others 11.25, 16.5 and 21.75 µs later.

use lansim::testkit::{Dialogue, Fault, Script};
use lansim::{Duration, Event, Record, Time};

fn ring() -> Script {
    Script::lan("ieee802.5", 4).set("length", "4 km").set("maintenance", true).set("network.lan.timers.spread", "0 s")
}

fn fault(kind: &str, target: &str, at: &str) -> Fault {
    Fault::new(kind, target).at(at)
}

fn ms(milliseconds: u64) -> Time {
    Time::ZERO + Duration::from_millis(milliseconds)
}

#[test]
fn a_lost_token_is_back_tvx_and_a_purge_after_the_last_start_at_the_monitor() {
    let script = ring().fault("f", fault("lose-token", "lan", "1 ms")).send("1 ms", "lan.2", "lan.3", "500 B");
    let mut lan = script.start();
    lan.expect_at("1 ms", "token_lost");
    lan.expect_at("10999 us", "lan.0 control type=purge wire_bits=312");
    lan.expect_at("11104 us", "lan.0 token_release priority=0");
    lan.expect_at("11120.5 us", "lan.2 tx_start");
    lan.expect_at("12125.75 us", "lan.3 deliver");
    let results = serde_json::to_value(lan.finish()).unwrap();
    assert_eq!(results["faults"]["f"]["recovery_s"], 0.01112575);
}

#[test]
fn a_standby_that_leaves_breaks_the_ring_for_a_moment_and_shortens_it() {
    let mut lan = ring().fault("f", fault("off", "lan.2", "1 ms")).start();
    lan.expect_at("1015.5 us", "lan.2 token_lost");
    lan.expect_at("10999 us", "lan.0 control type=purge");
    lan.expect_at("11103.75 us", "lan.0 token_release");
}

#[test]
fn an_orphan_is_removed_at_its_second_pass() {
    let script = ring().set("network.lan.timers.switching", "0 s").send("0 us", "lan.2", "lan.3", "500 B");
    let mut lan = script.fault("f", fault("off", "lan.2", "20 us")).start();
    lan.expect_at("20 us", "lan.2 drop reason=off");
    // Its first bit passes the monitor at 27 µs, and again a lap of 26.75 µs later.
    lan.expect_at("53.75 us", "lan.0 control type=purge");
    lan.expect_at("158.5 us", "lan.0 token_release");
}

#[test]
fn a_token_whose_stacking_station_is_gone_is_removed_at_its_second_pass() {
    let script = ring().set("network.lan.timers.switching", "0 s").send("0 us", "lan.1", "lan.3", "100 B");
    let script = script.send_with_priority("0 us", "lan.2", "lan.3", "100 B", 4);
    let mut lan = script.fault("f", fault("off", "lan.1", "300 us")).start();
    lan.expect_at("211.25 us", "lan.1 priority_raise priority=4");
    lan.expect_at("416.5 us", "lan.2 token_release priority=4");
    lan.expect_at("453.75 us", "lan.0 control type=purge");
    lan.expect_at("558.5 us", "lan.0 token_release priority=0");
}

#[test]
fn a_new_token_has_the_priority_that_the_purge_has_collected() {
    let script = ring().fault("f", fault("lose-token", "lan", "1 ms")).send("2 ms", "lan.1", "lan.0", "100 B");
    let mut lan = script.send_with_priority("2 ms", "lan.3", "lan.0", "100 B", 5).start();
    lan.expect_at("11104 us", "lan.0 token_release priority=5");
    lan.expect_at("11125.75 us", "lan.3 tx_start");
    lan.expect("lan.0 priority_lower priority=0");
    lan.expect("lan.1 tx_start");
}

#[test]
fn without_its_monitor_the_ring_elects_the_highest_claimer() {
    let mut lan = ring().fault("f", fault("off", "lan.0", "1 ms")).start();
    // Each claims TNT after the token last reached it, and so strips the others' claims.
    for (time, station) in [("2601010.25 us", "lan.1"), ("2601015.5 us", "lan.2"), ("2601020.75 us", "lan.3")] {
        lan.expect_at(time, &format!("{station} control type=claim"));
    }
    // The two rivals swallow one each of lan.3's. The next three come back, after 78 + 20.75 µs.
    lan.expect_at("2601109 us", "lan.1 state='repeating claims'");
    lan.expect_at("2621114.25 us", "lan.2 state='repeating claims'");
    lan.expect_at("2681119.5 us", "lan.3 monitor active=true");
    lan.expect_at("2681224.25 us", "lan.3 token_release");
    lan.expect("lan.3 control type=new_monitor");
}

/// The monitor is switched off at 1 s. Gives the time of the next token, if that comes within 12 s.
fn next_token(script: Script) -> Option<Time> {
    let mut lan = script.set("run.duration", "13 s").fault("f", fault("off", "lan.0", "1 s")).start();
    lan.collect("token_release").first().map(Record::time)
}

#[test]
fn spread_timers_let_a_ring_of_any_size_replace_its_monitor() {
    for (stations, seed) in [3, 60, 250].into_iter().flat_map(|stations| (1..=3).map(move |seed| (stations, seed))) {
        let script = Script::lan("ieee802.5", stations).set("maintenance", true).seed(seed);
        // TNT, from a lap before the fault at most, and two paces; up to the spread more; and few rivals.
        let time = next_token(script).unwrap();
        assert!((ms(3639)..ms(3800)).contains(&time), "{stations} stations, seed {seed}: {time}");
    }
}

#[test]
fn equal_timers_cost_a_pace_for_each_rival_and_outlast_tct_on_a_large_ring() {
    let equal = |stations| ring().set("stations", stations).set("length", "1 km");
    // 18 rivals: 2.6 s + (18 + 2) × 20 ms, and two laps.
    assert!((ms(4000)..ms(4001)).contains(&next_token(equal(20)).unwrap()));
    let mut lan = equal(60).fault("f", fault("off", "lan.0", "1 s")).start();
    lan.expect_none_before("4.59 s", "token_release");
    // TNT and TCT, from within a lap of the fault.
    assert!((ms(4599)..ms(4601)).contains(&lan.expect("control type=beacon").time()));
}

#[test]
fn a_contender_with_a_higher_address_takes_an_election_over() {
    let winner = |contenders| {
        // Only lan.2 starts one, since it loses its signal for longer than TSL.
        let script = ring().set("contenders", contenders).fault("f", fault("mute", "lan.1", "1 ms").until("210 ms"));
        let mut lan = script.start();
        lan.expect_at("201 ms", "lan.2 control type=claim");
        lan.expect("monitor active=true").entity().index()
    };
    assert_eq!([winner("[1]"), winner("[3]"), winner("all")], [2, 3, 3]);
}

#[test]
fn a_mute_station_is_named_by_eight_beacons_and_leaves() {
    let mut lan = ring().fault("f", fault("mute", "lan.1", "1 ms")).start();
    lan.expect_at("201 ms", "lan.2 control type=claim");
    lan.expect_at("1201 ms", "lan.2 control type=beacon wire_bits=344");
    // The others' TCT ends while the first passes, and lan.0 swallows the second too. The tenth is lan.1's eighth.
    lan.expect_at("1381101.75 us", "lan.1 state=self-test");
    lan.expect_at("1401106.75 us", "lan.2 control type=claim");
    lan.expect_at("1441205.5 us", "lan.2 control type=purge");
    lan.expect_at("1441310.25 us", "lan.2 token_release");
    lan.expect_at("2381101.75 us", "lan.1 state=out");
    lan.never("switch_in");
}

#[test]
fn a_deaf_station_beacons_until_tbt_ends_and_then_leaves() {
    let mut lan = ring().fault("f", fault("deaf", "lan.1", "1 ms")).start();
    lan.expect_at("1201 ms", "lan.1 control type=beacon");
    lan.expect("lan.0 state=self-test");
    lan.expect("lan.0 switch_in");
    lan.expect_at("17201 ms", "lan.1 state=self-test");
    // TBR after the last beacon, of 17,181 ms. Then lan.3 has two rivals.
    lan.expect_at("17381091.25 us", "lan.2 control type=claim");
    lan.expect_at("17461195.25 us", "lan.3 control type=purge");
    lan.expect_at("17461300 us", "lan.3 token_release");
}

#[test]
fn past_a_cut_one_station_beacons_for_ever_and_names_its_neighbour() {
    let mut lan = ring().set("run.duration", "60 s").fault("f", fault("cut", "lan.1", "1 ms")).start();
    lan.never("token_release");
    lan.expect("lan.1 state=self-test");
    lan.expect("lan.2 state=self-test");
    lan.never("state=self-test");
    lan.run_to("40 s");
    let beacons = lan.collect("control");
    assert_eq!(beacons.len(), 1000);
    for beacon in beacons {
        let Event::Control { bytes: Some(bytes), .. } = *beacon.event() else { panic!("{beacon:?}") };
        let bytes = lan.simulation().topology().bytes(bytes).unwrap();
        // From lan.2; type 2, signal loss; its neighbour is lan.1.
        assert_eq!(
            (&bytes[8..14], &bytes[18..30]),
            (&[2, 0, 0, 0, 0, 2][..], &[4, 1, 0, 2, 8, 2, 2, 0, 0, 0, 0, 1][..])
        );
    }
}

#[test]
fn a_claim_has_the_bytes_that_wireshark_reads() {
    let mut lan = ring().fault("f", fault("mute", "lan.1", "1 ms")).start();
    let Event::Control { bytes: Some(bytes), .. } = *lan.expect("lan.2 control type=claim").event() else { panic!() };
    let expected = "1003 c000ffffffff 020000000002 00120003 0802020000000001 060b00000000".replace(' ', "");
    let found: String =
        lan.simulation().topology().bytes(bytes).unwrap().iter().map(|it| format!("{it:02x}")).collect();
    assert_eq!(found, expected);
}

#[test]
fn a_holder_whose_header_is_lost_gives_up_after_trr_and_issues_no_token() {
    let script =
        ring().send("0 us", "lan.2", "lan.3", "100 B").fault("f", fault("deaf", "lan.1", "30 us").until("40 us"));
    let mut lan = script.start();
    lan.expect_at("221.75 us", "lan.3 deliver");
    lan.expect_at("4316.5 us", "lan.2 token_lost");
    // The monitor saw the frame start at 27 µs.
    lan.expect_at("10027 us", "lan.0 control type=purge");
}

#[test]
fn a_sender_reads_from_a_and_c_what_became_of_its_frame() {
    let script = ring().fault("away", fault("off", "lan.3", "0 s")).fault("hit", fault("damage", "lan.1", "1 ms"));
    let script = script.send("0 us", "lan.1", "lan.3", "100 B").send("2 ms", "lan.1", "lan.2", "100 B");
    let mut lan = script.send("3 ms", "lan.1", "lan.2", "100 B").set("run.duration", "3 s").start();
    lan.never("control type=purge");
    lan.expect("lan.3 drop frame=0 reason=off");
    lan.expect_at("238 us", "lan.1 uncopied frame=0 recognised=false");
    lan.expect("lan.2 drop frame=1 reason=damaged");
    lan.expect("lan.1 uncopied frame=1 recognised=true");
    lan.never("uncopied");
    // Only the first station to find the damage reports it.
    let reports = lan.collect("control type=error_report");
    assert_eq!(reports.iter().map(|report| report.entity().index()).collect::<Vec<_>>(), [2]);
}

#[test]
fn a_frame_that_a_break_cuts_in_two_does_not_come_back() {
    let script = ring().set("release", "frame").send("0 us", "lan.2", "lan.3", "100 B");
    let mut lan = script.fault("f", fault("cut", "lan.2", "100 us").lasting("1 us")).start();
    lan.never("uncopied");
    lan.expect_at("4316.5 us", "lan.2 token_lost");
}

#[test]
fn an_idle_ring_sends_one_round_of_notification_every_tam() {
    let mut lan = ring().set("run.duration", "15 s").start();
    // 7 s is 259,259 laps and 7 µs. Each station queues its frame 20 ms after the last one has reached it.
    lan.expect_at("7000020 us", "lan.0 control type=amp");
    // The token first passes lan.1 as the frame ends there, and again 741 laps later.
    lan.expect_at("7020116.25 us", "lan.1 control type=smp");
    let rest: Vec<_> = lan.collect("control").iter().map(|record| record.entity().index()).collect();
    assert_eq!(rest, [2, 3, 0, 1, 2, 3]);
}

/// A ring on which nothing can go wrong takes a shorter way than one whose fault is yet to come.
#[test]
fn a_healthy_ring_notifies_alike_whether_or_not_a_fault_is_to_come() {
    let mut random = lansim::kernel::Seeds::new(1, 0).stream("rings");
    let mut pick = |choices: &[&'static str]| choices[random.below(choices.len() as u64) as usize];
    let mut notices = 0;
    for seed in 0..60 {
        let text = format!(
            "run = {{ seed = {seed}, duration = '20 ms' }}\n\
[network.lan]\nkind = 'ieee802.5'\nmaintenance = true\nstations = {}\nlength = '{}'\nplacement = '{}'\n\
service = '{}'\nrelease = '{}'\ntimers = {{ tam = '{}', tqp = '{}' }}\n\
[traffic.low]\n{}\nsize = 'uniform(1 B, 200 B)'\n\
[traffic.high]\nload = 0.2\nsize = '39 B'\npriority = {}\n",
            pick(&["2", "3", "7"]),
            pick(&["0 m", "1 km", "30 km"]),
            pick(&["even", "random"]),
            pick(&["limited(1)", "limited(3)", "timed(300 us)", "timed(10 ms)"]),
            pick(&["early", "header", "frame"]),
            pick(&["500 us", "3 ms"]),
            pick(&["0 s", "100 us", "700 us"]),
            pick(&["load = 0.1", "load = 0.6", "saturated = true"]),
            pick(&["0", "3", "7"]),
        );
        let timeline = |script: Script| {
            let records = script.start().collect("");
            let mut lines: Vec<_> =
                records.iter().map(|it| (it.time(), it.entity(), it.frame(), format!("{:?}", it.event()))).collect();
            lines.sort();
            lines
        };
        let (healthy, fated) =
            (timeline(Script::new(&text)), timeline(Script::new(&text).fault("f", fault("cut", "lan.0", "1 s"))));
        let parting = healthy.iter().zip(&fated).find(|(one, other)| one != other);
        assert!(parting.is_none() && healthy.len() == fated.len(), "{parting:?} in\n{text}");
        notices += healthy.iter().filter(|line| line.3.starts_with("Control")).count();
    }
    assert!(notices > 1000, "{notices}");
}

#[test]
fn a_run_until_drained_does_not_wait_for_the_next_round() {
    let mut lan = ring().send("1 ms", "lan.1", "lan.2", "100 B").start();
    lan.never("control");
    lan.finish();
    assert!(lan.now() < ms(2));
}

#[test]
fn a_run_until_drained_gives_up_on_a_ring_that_cannot_recover() {
    // With so quick a pace, some beacon is always under way.
    let timers = "{ pace = '90 us', tct = '2 ms', tnt = '15 ms', tam = '20 ms', tsm = '50 ms', trp = '10 ms', tbt = '40 ms', \
tbr = '5 ms', tsl = '3 ms', tjr = '6 ms', ter = '1 ms', rejoin = '1 ms', self_test = '1 ms', spread = '3 ms' }";
    for (kind, target) in [("noise", "lan"), ("cut", "lan.1")] {
        let script = ring().set("timers", timers).send("2 ms", "lan.1", "lan.2", "100 B");
        let mut lan = script.fault("f", fault(kind, target, "1 ms")).start();
        assert!(lan.finish().warnings.iter().any(|it| it.contains("1 frame that can never be sent")), "{kind}");
        assert!(lan.now() < ms(1000), "{kind}");
    }
}

#[test]
fn a_newcomer_sends_data_only_after_its_tests_and_a_round() {
    let script = ring().fault("late", fault("off", "lan.2", "0 s").until("1 s")).send("1 s", "lan.2", "lan.0", "100 B");
    let mut lan = script.start();
    lan.expect_none_before("1 s", "control");
    for step in [
        "lan.2 switch_in",
        "lan.0 control type=purge",
        "lan.2 control type=address_test",
        "lan.2 control type=address_test",
    ] {
        lan.expect(step);
    }
    for step in ["type=naun_change", "type=smp", "type=request_initialization", "tx_start"] {
        lan.expect(&format!("lan.2 {step}"));
    }
    assert!(lan.expect("deliver").time() < ms(1100));
}

#[test]
fn a_cold_ring_elects_a_monitor_when_tjr_ends() {
    for stations in [1, 2, 5, 100] {
        let script = Script::lan("ieee802.5", stations).set("maintenance", "cold").set("run.duration", "22 s");
        let mut lan = script.start();
        lan.expect_none_before("18 s", "control");
        assert!(lan.expect("token_release").time() < ms(18_250));
        assert_eq!(lan.collect("control type=request_initialization").len(), stations as usize);
    }
}

#[test]
fn noise_on_a_purge_costs_one_more_after_trr() {
    let script = ring().fault("lost", fault("lose-token", "lan", "1 ms"));
    let mut lan = script.fault("noise", fault("noise", "lan", "11 ms").lasting("1 us")).start();
    lan.expect_at("10999 us", "lan.0 control type=purge");
    lan.expect_at("15099 us", "lan.0 control type=purge");
    lan.expect_at("15204 us", "lan.0 token_release");
}

#[test]
fn a_fast_clock_ends_tvx_sooner() {
    let script = ring().fault("lost", fault("lose-token", "lan", "1 ms"));
    let mut lan = script.fault("fast", Fault::new("drift", "lan.0").ppm(250_000.0)).start();
    lan.expect_at("8999 us", "lan.0 control type=purge");
}

fn change_of_monitors(record: &Record) -> i32 {
    if let Event::Monitor { active, .. } = record.event() { 2 * i32::from(*active) - 1 } else { 0 }
}

/// Every station gets a frame through, and there is one monitor.
fn assert_recovers(lan: &mut Dialogue, mut monitors: i32, case: &str) {
    let mut senders = Vec::new();
    for record in lan.collect("") {
        match record.event() {
            Event::TxEnd { .. } => senders.push(record.entity().index()),
            Event::Drop { .. } => panic!("{case}: {record:?}"),
            _ => monitors += change_of_monitors(&record),
        }
    }
    senders.sort_unstable();
    assert_eq!((monitors, &senders[..]), (1, &[0, 1, 2, 3][..]), "{case}");
}

#[test]
fn a_second_fault_in_any_stage_of_recovery_is_survived() {
    let stages = [
        ("lose-token", "lan", "purging"),
        ("off", "lan.0", "claiming"),
        ("off", "lan.0", "repeating claims"),
        ("cut", "lan.1", "beaconing"),
        ("cut", "lan.1", "repeating beacons"),
        ("mute", "lan.1", "self-test"),
        ("unplug", "lan.2", "joining"),
    ];
    let late =
        |script: Script, from| script.send("90 s", &format!("lan.{from}"), &format!("lan.{}", (from + 1) % 4), "100 B");
    let script = (0..4).fold(ring().set("network.lan.timers.spread", "100 ms"), late);
    for (first, target, stage) in stages {
        for second in ["off", "unplug", "deaf", "mute", "jabber", "cut", "noise", "damage", "lose-token", "extra-token"]
        {
            for lasting in ["30 ms", "3 s"] {
                let mut lan = script.clone().fault("first", fault(first, target, "1 ms").until("4 s")).start();
                let (mut monitors, topology) = (0, lan.simulation().topology().clone());
                let struck = lan.run_until(|record| {
                    monitors += change_of_monitors(record);
                    matches!(record.event(), Event::State { state, .. } if topology.text(*state).unwrap() == stage)
                });
                let whole = ["noise", "lose-token", "extra-token"].contains(&second);
                let station = topology.station_name(struck.entity());
                lan.inject(Fault::new(second, if whole { "lan" } else { &station }).lasting(lasting));
                assert_recovers(&mut lan, monitors, &format!("{second} for {lasting} while {stage}"));
            }
        }
    }
}
