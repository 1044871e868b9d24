//! Faults that are added to a run midway.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use assert_cmd::Command;
use lansim::station::Nic;
use lansim::testkit::{Dialogue, Fault, Script};

use crate::{eager, panic_of};

fn busy(network: &str) -> String {
    format!(
        "run.duration = '30 ms'\nnetwork.lan = {{ stations = 4, {network} }}\ntraffic.data = {{ load = 0.5, size = '200 B' }}"
    )
}

fn lansim(folder: &tempfile::TempDir, arguments: &str, input: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lansim"));
    let ended = command.args(arguments.split(' ')).current_dir(folder).write_stdin(input).assert().success();
    String::from_utf8(ended.get_output().stdout.clone()).unwrap()
}

#[test]
fn an_injected_fault_gives_the_run_of_a_planned_one_and_its_log_replays() {
    let folder = tempfile::tempdir().unwrap();
    for network in [
        "kind = 'csma-cd'",
        "kind = 'ieee802.5'",
        "kind = 'ieee802.5', maintenance = true",
        "kind = 'aloha', rate = '10 Mb/s'",
    ] {
        let script = Script::new(&busy(network));
        let planned = script.clone().fault("unplug", Fault::new("unplug", "lan.2").at("5 ms").until("9 ms"));
        let mut planned = planned.fault("noise", Fault::new("noise", "lan").at("25 ms").lasting("1 ms")).start();
        let mut lan = script.log(folder.path().join("a.jsonl")).start();
        lan.run_to("5 ms");
        let name = lan.inject(Fault::new("unplug", "lan.2"));
        lan.run_to("9 ms");
        lan.mend(&name);
        lan.inject(Fault::new("noise", "lan").at("25 ms").lasting("1 ms"));
        let [results, expected] =
            [lan.finish(), planned.finish()].map(|results| serde_json::to_value(results).unwrap());
        assert_eq!(results["faults"], expected["faults"], "{network}");
        assert_eq!(lan.simulation().fingerprint(), planned.simulation().fingerprint(), "{network}");
        drop(lan);
        lansim(&folder, "replay a.jsonl", "");
    }
}

#[test]
fn a_users_station_is_not_made_again_for_a_fault() {
    let made = Arc::new(AtomicU32::new(0));
    let count = Arc::clone(&made);
    let counted = move |nic: Nic| {
        count.fetch_add(1, Ordering::Relaxed);
        eager(nic)
    };
    let mut lan = Script::bus(2).stations("lan", counted).send("1 ms", "lan.0", "lan.1", "64 B").start();
    lan.expect("tx_start");
    lan.inject(Fault::new("mute", "lan.0"));
    lan.expect_at("1000.000001 us", "fault_start fault=mute");
    lan.expect("drop reason=damaged");
    assert_eq!(made.load(Ordering::Relaxed), 2);
}

#[test]
fn a_run_that_has_drained_goes_on_for_a_fault() {
    let mut lan = Script::lan("ieee802.5", 3).set("maintenance", true).send("0 s", "lan.0", "lan.1", "64 B").start();
    lan.run_to("8 s");
    assert_eq!([(); 2].map(|()| lan.inject(Fault::new("lose-token", "lan"))), ["lose-token", "lose-token-2"]);
    lan.expect_next("fault_start fault=lose-token");
    lan.expect("control type=purge");
}

#[test]
fn a_fault_that_cannot_be_is_refused() {
    let refusal = |act: fn(&mut Dialogue)| {
        let mut lan = Script::new(&busy("kind = 'csma-cd'")).start();
        lan.run_to("5 ms");
        panic_of(|| act(&mut lan))
    };
    assert!(refusal(|lan| _ = lan.inject(Fault::new("off", "lan.1").at("4 ms"))).contains("which the run has passed"));
    assert!(refusal(|lan| _ = lan.inject(Fault::new("off", "lan.9"))).contains("there is no station `lan.9`"));
    assert!(refusal(|lan| _ = lan.inject(Fault::new("lose-token", "lan"))).contains("no token"));
    assert!(refusal(|lan| lan.mend("cut")).contains("has no fault"));
}

#[test]
fn the_debugger_injects_a_fault_and_steps_back_over_it() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.toml"), busy("kind = 'ieee802.5', maintenance = true")).unwrap();
    lansim(&folder, "run m.toml --log a.jsonl", "");
    let commands = "goto 3ms\ninject cut lan.1 lasting=2 ms\nbreak control type=purge\ncontinue\ngoto start\ncontinue\nprint faults";
    for file in ["m.toml", "a.jsonl"] {
        let said = lansim(&folder, &format!("debug {file}"), commands);
        let answers: Vec<_> = said.split("(lansim) ").skip(1).collect();
        assert!(answers[1].contains("fault cut: the cable is cut past lan.1, from 3 ms until 5 ms"), "{said}");
        assert_eq!(answers[1].contains("another run than the log's"), file == "a.jsonl");
        assert!(answers[3].contains("lan.0  sends purge") && answers[3] == answers[5], "{said}");
        assert!(answers[6].contains("(over)"), "{said}");
    }
}

#[test]
fn a_log_with_faults_errors_and_replies_replays_and_steps_back() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..40).map(|row| format!("{} ms,{} B\n", row / 2, 64 + row)).collect();
    fs::write(folder.path().join("rows.csv"), format!("time,size\n{rows}")).unwrap();
    let more = "\ntraffic.ask = { file = 'rows.csv', reply = 'uniform(20 B, 90 B)', window = 2, timeout = '4 ms', retries = 2 }\n\
        fault.a = { kind = 'off', target = 'lan.1', at = '4 ms', lasting = '3 ms' }";
    for network in ["kind = 'csma-cd'", "kind = 'ieee802.5', maintenance = true"] {
        let errors = "bit_error_rate = 1e-5, error_bursts = { good = '2 ms', bad = '100 us', bit_error_rate = 0.1 }";
        fs::write(folder.path().join("m.toml"), busy(&format!("{network}, {errors}")) + more).unwrap();
        lansim(&folder, "run m.toml --check --log a.jsonl", "");
        lansim(&folder, "replay a.jsonl", "");
        let said = lansim(&folder, "debug a.jsonl", "break timeout\ncontinue\ngoto end\nback 100000\ncontinue");
        let answers: Vec<_> = said.split("(lansim) ").skip(1).collect();
        assert!(answers[1].contains("has no answer") && answers[1] == answers[4], "{said}");
    }
}
