//! `lansim explore`, and its folder.

use crate::{Scratch, assert_has};

const FRAGILE: &str = include_str!("../../models/fragile-ring.toml");
const EXPLORE: &str = "explore model.toml --out cases --set explore.frames=60";

#[test]
fn a_failure_is_saved_as_a_model_that_the_other_commands_explain() {
    let scratch = Scratch::new(FRAGILE);
    let findings = scratch.json(1, &format!("{EXPLORE} --cases 60"));
    let failure = &findings["failures"][0];
    assert_eq!((&findings["cases"], findings["failures"].as_array().unwrap().len()), (&60.into(), 1));
    // The monitor goes off, and no other station claims for 2.6 s. A frame needs a sender and a receiver.
    let size = ["rule", "file", "stations", "faults", "frames"].map(|field| failure[field].to_string());
    assert_eq!(size, ["\"heals\"", "\"heals.toml\"", "2", "1", "1"]);
    assert_eq!(scratch.files("cases"), ["heals.html", "heals.jsonl", "heals.toml"]);
    assert_has(&scratch.read("cases/heals.toml"), &["kind = \"off\"", "target = \"ring.0\"", "sends = [\n    { at = "]);

    assert_has(&scratch.lansim(1, "run cases/heals.toml --check").1, &["requirement `heals` is broken"]);
    for command in [
        "trace cases/heals.toml",
        "replay cases/heals.jsonl",
        "check cases/heals.jsonl",
        "why cases/heals.jsonl --frame 0",
    ] {
        scratch.lansim(0, command);
    }
}

#[test]
fn saved_cases_run_first_on_the_model_as_it_now_is() {
    let scratch = Scratch::new(FRAGILE);
    let (report, _) = scratch.lansim(1, &format!("{EXPLORE} --until-failure"));
    assert_has(
        &report,
        &["FAILED: requirement `heals`", "[fault.off]", "repeat   lansim run cases/heals.toml --check"],
    );
    let saved = scratch.read("cases/heals.toml");

    let again = scratch.json(1, &format!("{EXPLORE} --cases 0"));
    assert_eq!((&again["saved"], &again["failures"][0]["file"]), (&1.into(), &"heals.toml".into()));
    assert_eq!((scratch.files("cases").len(), scratch.read("cases/heals.toml")), (3, saved.clone()));

    // A standby now claims after 0.2 s and its spread of 0.1 s.
    let mended = scratch.json(0, &format!("{EXPLORE} --cases 0 --set network.ring.timers.tnt=200ms"));
    assert_eq!((&mended["saved"], scratch.read("cases/heals.toml")), (&1.into(), saved));

    scratch.write("model.toml", &FRAGILE.replace("traffic.data", "traffic.other"));
    assert_has(&scratch.lansim(0, &format!("{EXPLORE} --cases 0")).1, &["heals.toml no longer fits", "`data`"]);
}

#[test]
fn no_file_of_the_users_is_overwritten() {
    let scratch = Scratch::new(FRAGILE);
    scratch.write("heals.html", "mine");
    scratch.write("broken.toml", "= mine");
    let (report, warnings) = scratch.lansim(1, "explore model.toml --out . --set explore.frames=60 --until-failure");
    assert_has(&(report + &warnings), &["heals-2.toml", "broken.toml is passed over"]);
    assert_eq!([scratch.read("heals.html"), scratch.read("model.toml")], ["mine", FRAGILE]);
    assert_has(&scratch.lansim(2, "explore model.toml --out heals.html").1, &["cannot make the folder heals.html"]);
}

#[test]
fn each_broken_rule_has_one_case_on_any_number_of_threads() {
    let scratch = Scratch::new(&format!(
        "{FRAGILE}vary = {{ 'network.ring.stations' = '3..7' }}
        [require.whole]\nnever = 'drop reason=damaged'
        [require.busy]\nsometimes = 'state state=claiming'
        [require.odd]\nsometimes = 'arrive bits=1'"
    ));
    let [one, three] = [1, 3].map(|jobs| {
        scratch.json(1, &format!("explore model.toml --out {jobs} --set explore.frames=60 --cases 80 --jobs {jobs}"))
    });
    assert_eq!(one, three);
    let mut rules: Vec<_> = one["failures"].as_array().unwrap().iter().map(|it| it["rule"].as_str().unwrap()).collect();
    rules.sort_unstable();
    assert_eq!(rules, ["heals", "odd", "whole"]);
    for file in scratch.files("1") {
        assert_eq!(scratch.read(&format!("1/{file}")), scratch.read(&format!("3/{file}")), "{file}");
    }
    for rule in rules {
        let errors = scratch.lansim(1, &format!("run 1/{rule}.toml")).1;
        assert!(errors.contains(&format!("`{rule}` is broken")) && errors.matches("error:").count() == 1, "{errors}");
    }
}

#[test]
fn a_clean_search_says_what_it_did_and_what_it_did_not_reach() {
    let scratch = Scratch::new(&FRAGILE.replace("\"off\", \"noise\", ", ""));
    let findings = scratch.json(0, &format!("{EXPLORE} --cases 30"));
    let unreached: Vec<_> = findings["unreached"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
    // A lost token takes a purge, and nothing more.
    assert!(
        ["state beaconing", "state claiming", "control frame claim", "event switch_out"]
            .iter()
            .all(|it| unreached.contains(it)),
        "{unreached:?}"
    );
    assert!(
        ["state purging", "control frame purge", "event token_lost", "event preempt"]
            .iter()
            .all(|it| !unreached.contains(it)),
        "{unreached:?}"
    );
    assert!(
        findings["frames"].as_u64() > Some(30 * 50)
            && findings["faults"].as_u64() >= Some(29)
            && findings["worst"].is_null()
    );
    assert_has(
        &scratch.lansim(0, &format!("{EXPLORE} --cases 30")).0,
        &["Nothing failed in 30 cases", "No case reached:\n", "  state beaconing\n"],
    );
    assert!(scratch.files("cases").is_empty());
    assert!(scratch.json(0, &format!("{EXPLORE} --for 200ms"))["complete"] == true);
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_what_was_found() {
    use std::process::Stdio;
    let scratch = Scratch::new(FRAGILE);
    let child = crate::signals::spawn(scratch.command(&format!("{EXPLORE} --for 1h --json")).stdout(Stdio::piped()));
    let page = scratch.0.path().join("cases/heals.html");
    _ = (0..6000).find(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        page.exists()
    });
    let output = crate::signals::end_with("INT", child);
    let findings: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), &findings["complete"], &findings["failures"][0]["rule"]),
        (Some(1), &false.into(), &"heals".into())
    );
    scratch.lansim(1, "run cases/heals.toml");
}

#[test]
fn the_first_case_is_the_models_own_run() {
    // The other cases end within a second.
    let scratch = Scratch::new(
        "run.frames = 4000\nnetwork.desk.kind = 'queue'\ntraffic.jobs = { gap = '1 ms', service_time = '0.5 ms' }
        require.late.sometimes = 'deliver t>3.5s'\nrequire.few.never = 'deliver t>3.9s'",
    );
    let findings = scratch.json(1, "explore model.toml --out cases --cases 3");
    let failures = findings["failures"].as_array().unwrap();
    assert_eq!(
        (failures.len(), &failures[0]["rule"], &failures[0]["case"], &failures[0]["frames"]),
        (1, &"few".into(), &1.into(), &1.into())
    );

    let (report, _) =
        scratch.lansim(0, "explore model.toml --out cut --cases 3 --set require.late= --set explore.most_steps=10000");
    assert_has(&report, &["the model's own run, as far as", "`explore.frames`"]);
}

#[test]
fn a_saved_case_that_the_model_no_longer_allows_is_passed_over() {
    let scratch = Scratch::new(
        "network.lan = { kind = 'csma-cd', stations = 3 }\ntraffic.data = { load = 0.1, size = '1500 B' }
        fault.hum = { kind = 'noise', target = 'lan', lasting = '50 ms' }
        require.quick.latency_below = '1 ms'\nrequire.whole.never = 'drop'",
    );
    let explore = "explore model.toml --out cases";
    assert_eq!(scratch.json(1, &format!("{explore} --cases 3"))["failures"].as_array().unwrap().len(), 2);
    let mended = scratch.json(0, &format!("{explore} --cases 0 --set fault.hum= --set require.quick="));
    assert_eq!(mended["saved"], 2);
    let (_, warnings) = scratch.lansim(0, &format!("{explore} --cases 0 --set traffic.data.size=64B"));
    assert_has(&warnings, &["quick.toml no longer fits", "a size that `data` does not send"]);
}
