//! `lansim sweep`, as a user runs it.

#[cfg(unix)]
use std::fs;

use crate::support::Scratch;

const RUNS: &str = "shard-0-of-1.jsonl";

fn rows(scratch: &Scratch, folder: &str) -> Vec<csv::StringRecord> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).from_path(scratch.path(folder).join("results.csv")).unwrap();
    reader.records().map(Result::unwrap).collect()
}

#[test]
fn each_point_is_what_run_gives_in_both_files() {
    let scratch = Scratch::new();
    let table = scratch.run("sweep m.toml --out s").stdout;
    assert!(table.lines().any(|line| line.starts_with("0.6   1 Mb/s") && line.ends_with("1.5 ms")), "{table}");
    let alone = scratch.run_json("run m.toml --json --set traffic.data.load=0.6 --set network.link.rate=500kb/s");
    let points = scratch.json("s/results.json")["points"].as_array().unwrap().clone();
    assert_eq!(points.len(), 6);
    assert_eq!(points[4]["settings"], serde_json::json!({ "traffic.data.load": 0.6, "network.link.rate": "500 kb/s" }));
    assert_eq!(points[4]["results"], alone);

    let rows = rows(&scratch, "s");
    let heading = "traffic.data.load,network.link.rate,scope,name,metric,mean,ci_low,ci_high,theory";
    assert!(rows[0].iter().eq(heading.split(',')));
    let row = rows.iter().find(|row| row.iter().take(5).eq(["0.6", "500 kb/s", "network", "link", "wait_s"])).unwrap();
    let [mean, low, high, theory] = [5, 6, 7, 8].map(|column| row[column].parse::<f64>().unwrap());
    let wait = &alone["networks"]["link"]["wait_s"];
    assert_eq!([&wait["mean"], &wait["ci"][0], &wait["ci"][1]], [mean, low, high]);
    assert!((theory - 0.003).abs() < 1e-12);
}

#[test]
fn results_are_the_same_for_any_number_of_jobs() {
    let scratch = Scratch::new();
    scratch.run("sweep m.toml --out one --jobs 1");
    let printed = scratch.run("sweep m.toml --out five --jobs 5 --json").stdout;
    scratch.assert_same_results("one", "five");
    assert!(printed == scratch.read("one/results.json"));
}

#[test]
fn the_command_line_replaces_or_fixes_the_models_axes() {
    let scratch = Scratch::new();
    let counts = |args: &str| {
        let plan = scratch.run_json(&format!("sweep m.toml --dry-run --json {args}"));
        ["points", "runs"].map(|count| plan[count].as_u64().unwrap())
    };
    assert_eq!(counts(""), [6, 12]);
    assert_eq!(counts("--set traffic.data.load=0.3"), [2, 4]);
    assert_eq!(counts("--vary network.link.buffer=1..5 --vary run.replications=1,3"), [10, 20]);
    assert_eq!(counts("--stability"), [6, 6]);
}

#[test]
fn a_bad_sweep_is_refused_before_anything_runs() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "time,size\n0,100\n1,many\n");
    let cases: [(&str, &[&str]); 9] = [
        ("--vary traffic.data.lod=0.1,0.2", &["lod", "load"]),
        ("--vary network.link.rate=1Mb/s,2Mb/s,0Mb/s", &["network.link.rate = 0Mb/s"]),
        ("--vary network.link.rate=1Mb/s,0Mb/s --shard 0/4", &["0Mb/s"]),
        ("--vary run.seed=1,2 --vary run.seed=3", &["twice"]),
        ("--vary run.seed=1,2,1", &["twice"]),
        ("--vary run.seed=1,2 --seed 3", &["both set and varied"]),
        ("--vary run.seed=1..2000 --vary run.frames=1..2000", &["2000 × 2000", "limit"]),
        ("--vary run.seed=1,2 --set traffic.data.file=t.csv", &["t.csv", "many"]),
        ("--shard 4/4", &["3/4"]),
    ];
    for (args, phrases) in cases {
        scratch.refuses(&format!("sweep m.toml --out s {args}"), phrases);
        assert!(!scratch.path("s").exists(), "{args}");
    }
}

#[test]
fn a_folder_with_another_study_or_a_users_files_is_left_alone() {
    let scratch = Scratch::new();
    scratch.write("s/notes.txt", "mine");
    scratch.run("sweep m.toml --out s");
    let before = scratch.read("s/results.csv");
    scratch.refuses("sweep m.toml --out s --seed 2", &["another study", "seed"]);
    scratch.refuses("sweep m.toml --out s --seed 2 --dry-run", &["another study"]);
    scratch.refuses("sweep m.toml --out s --set run.frames=100", &["another study", "frames"]);
    scratch.refuses("sweep m.toml --out s --vary traffic.data.load=0.1,0.2", &["another study"]);
    assert!(scratch.read("s/results.csv") == before && scratch.read("s/notes.txt") == "mine");
    for (index, file) in ["results.csv", "report.html", "study.json", "plots/wait.svg", RUNS].into_iter().enumerate() {
        scratch.write(&format!("{index}/{file}"), "mine");
        scratch.refuses(&format!("sweep m.toml --out {index}"), &["overwritten"]);
        assert_eq!(scratch.read(&format!("{index}/{file}")), "mine");
    }
}

#[test]
fn a_sweep_resumes_from_any_cut_or_damage() {
    let scratch = Scratch::new();
    scratch.run("sweep m.toml --out whole");
    let stored = scratch.read(&format!("whole/{RUNS}"));
    let fifth_ends = stored.match_indices('\n').nth(5).unwrap().0 + 1;
    let changed = format!("{}{}", &stored[..fifth_ends], stored[fifth_ends..].replacen("\"run\":5", "\"run\":6", 1));
    let cases =
        [(&stored[..0], ""), (&stored[..40], ""), (&stored[..fifth_ends + 99], "5 of 12"), (&changed, "line 7")];
    for (index, (kept, note)) in cases.into_iter().enumerate() {
        scratch.write(&format!("{index}/{RUNS}"), kept);
        assert!(scratch.run(&format!("sweep m.toml --out {index}")).stderr.contains(note), "{note}");
        scratch.assert_same_results("whole", &index.to_string());
        assert!(scratch.read(&format!("{index}/{RUNS}")) == stored);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_or_a_kill_keeps_the_finished_runs() {
    use std::process::Stdio;
    use std::time::Duration;

    use crate::signals;

    let scratch = Scratch::new();
    // The second run would take days.
    let sweep = "sweep m.toml --set run.replications=1 --vary run.frames=1000,1000000000000 --jobs 1 --out";
    for (signal, status) in [("INT", Some(130)), ("KILL", None)] {
        let mut child = signals::spawn(scratch.command(&format!("{sweep} {signal}")).stderr(Stdio::null()));
        let lines = || fs::read_to_string(scratch.path(signal).join(RUNS)).unwrap_or_default().matches('\n').count();
        while lines() < 2 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
        let second = scratch.command(&format!("{sweep} {signal}")).output().unwrap();
        assert_eq!(signals::end_with(signal, child).status.code(), status);
        assert!(String::from_utf8_lossy(&second.stderr).contains("another sweep is writing"));
        scratch.refuses(&format!("merge {signal} --out {signal}"), &["1 of its 2 runs"]);
    }
}

#[cfg(unix)]
#[test]
fn what_a_kill_leaves_half_written_is_cleared_by_the_next_sweep_or_merge() {
    let scratch = Scratch::new();
    scratch.run("sweep m.toml --out s");
    scratch.write("s/.lansim-notes", "mine");
    let hidden = || {
        let entries = ["s", "s/plots"].into_iter().flat_map(|folder| fs::read_dir(scratch.path(folder)).unwrap());
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name.starts_with('.')).collect::<Vec<_>>()
    };
    for command in ["sweep m.toml --out s", "merge s --out s"] {
        // A limit on the size of files kills it while it writes its results.
        let script = format!("ulimit -c 0; ulimit -f 1; exec \"$0\" {command}");
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(scratch.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_lansim")]);
        // Where SIGXFSZ is ignored the command lives, and tidies up itself.
        let was_killed = shell.output().unwrap().status.code().is_none();
        assert_eq!(hidden().len() > 1, was_killed);
        scratch.write("s/plots/.lansim-aB3xYz", "<svg");
        scratch.run(command);
        assert_eq!(hidden(), [".lansim-notes"]);
    }
}

#[test]
fn swept_names_that_look_like_numbers_stay_names() {
    let scratch = Scratch::new();
    let points = &scratch.run_json("sweep m.toml --vary name=1.1,1.10 --set run.frames=100 --json --out s")["points"];
    assert_eq!([0, 1].map(|point| &points[point]["settings"]["name"]), ["1.1", "1.10"]);
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let scratch = Scratch::new();
    let model = scratch.read("m.toml").replace("traffic.data =", r#"traffic."=SUM(A1,\"x\")" ="#);
    scratch.write("m.toml", &model);
    scratch.run("sweep m.toml --vary name=@x,+y,-z,-1 --out s");
    let rows = rows(&scratch, "s");
    assert!(rows.iter().any(|row| &row[0] == "'@x" && &row[2] == "'=SUM(A1,\"x\")"));
    let is_formula = |cell: &str| cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err();
    assert!(!rows.iter().flatten().any(is_formula));
}

#[test]
fn points_share_their_random_numbers_unless_told_not_to() {
    let scratch = Scratch::new();
    let sweep = |more| scratch.run_json(&format!("sweep m.toml --vary traffic.data.load=0.5,0.52 --json {more}"));
    let seeds = |study: &serde_json::Value| [0, 1].map(|point| study["points"][point]["results"]["seed"].clone());
    let (common, apart) = (sweep("--out a"), sweep("--out b --set run.common_random_numbers=false"));
    assert_eq!(seeds(&common), [1, 1]);
    assert!(common["common_random_numbers"][0]["median"].as_f64().unwrap() > 10.0);
    assert_ne!(seeds(&apart)[0], seeds(&apart)[1]);
    assert_eq!(apart["common_random_numbers"], serde_json::json!([]));
}

#[test]
fn a_run_that_fails_leaves_the_other_points() {
    let scratch = Scratch::new();
    // Gaps of three years overflow the clock.
    let message = scratch.exits(2, "sweep m.toml --vary traffic.data.per_second=0.00000001,500 --out s").stderr;
    assert!(message.contains("failed at traffic.data.per_second = 0.00000001"), "{message}");
    let points = &scratch.json("s/results.json")["points"];
    assert!(points[0]["error"].is_string() && points[1]["results"]["frames"]["generated"] == 40_000);
}

#[test]
fn a_stability_check_prints_each_points_steps() {
    let scratch = Scratch::new();
    let table = scratch.run("sweep m.toml --vary traffic.data.load=0.3 --stability --out s").stdout;
    assert!(table.lines().any(|line| line.contains('→') && line.ends_with(": agree")), "{table}");
    let alone = scratch.run_json("run m.toml --set traffic.data.load=0.3 --stability --json");
    assert_eq!(scratch.json("s/results.json")["points"][0]["results"], alone);
}

#[test]
fn recovery_times_and_round_trips_are_tabulated_plotted_and_merged() {
    let scratch = Scratch::new();
    // A request comes every 10 s and takes 2 s, and its reply 1 s.
    scratch.write(
        "f.toml",
        "run = { duration = '100 s', replications = 2 }
         network.q = { kind = 'queue', rate = '8 b/s' }
         traffic.t = { gap = '10 s', size = '2 B', reply = '1 B' }
         fault.f = { kind = 'off', target = 'q', at = '15 s' }
         sweep.'fault.f.lasting' = ['1 s', '4 s']",
    );
    let table = scratch.run("sweep f.toml --out s").stdout;
    assert!(table.contains("lasting  recovery\n1 s           6 s\n4 s           3 s\n"), "{table}");
    let csv = scratch.read("s/results.csv");
    for row in
        ["1 s,fault,f,recovery_s,6.0,6.0,6.0,", "4 s,traffic,t,round_trip_s,3.0,", "4 s,traffic,t,retransmissions,0.0,"]
    {
        assert!(csv.contains(row), "no {row} in {csv}");
    }
    assert!(scratch.read("s/plots/recovery.svg").contains("Recovery time (s)"));
    assert!(scratch.read("s/plots/round_trip.svg").contains("Mean round trip (s)"));
    scratch.run("sweep f.toml --shard 0/2 --out parts");
    scratch.run("sweep f.toml --shard 1/2 --out parts");
    scratch.run("merge parts --out merged");
    scratch.assert_same_results("s", "merged");
}
