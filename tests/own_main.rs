//! A program of a user's own gets the whole command line, and the plain binary reads its logs.
//!
//! This file is both: run with [`AS_PROGRAM`] set, it is that program.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, ExitCode, Stdio};

use lansim::station::{App, Kind, Nic, register, register_application};
use lansim::{Duration, Time};

const AS_PROGRAM: &str = "LANSIM_TEST_AS_PROGRAM";
/// What no station should look at: it makes lan.1 late by so many microseconds.
const MOOD: &str = "LANSIM_TEST_MOOD";

/// The mood in which it never goes on.
const BLOCKED: u64 = 9;

/// Each station in turn has a window, and sends a frame at its start.
async fn tdma(nic: Nic) {
    let window: Duration = nic.setting("window");
    let mood = std::env::var(MOOD).ok().filter(|_| nic.index() == 1).map_or(0, |mood| mood.parse().unwrap());
    let mut opens = Time::ZERO + window * nic.index().into() + Duration::from_micros(mood);
    loop {
        nic.set_state("idle");
        let frame = nic.next_frame().await;
        while opens < nic.now() {
            opens += window * nic.stations().into();
        }
        nic.set_state("waiting");
        nic.sleep_until(opens).await;
        assert!(frame.duration() <= window, "frame {} does not fit", frame.number());
        if mood == BLOCKED {
            std::sync::Barrier::new(2).wait();
        }
        tracing::info!(frame = frame.number(), "my turn");
        nic.send(&frame).await;
    }
}

async fn echo(app: App) {
    loop {
        let request = app.receive().await;
        app.send(request.from(), request.bits());
    }
}

/// The request comes at 10 µs, goes in lan.1's window from 100 to 150 µs, and is there 5 µs later.
/// The reply goes in lan.0's second window, at 200 µs.
const MODEL: &str = r#"
network.lan = { kind = "tdma", stations = 2, rate = "1 Mb/s", length = "1 km" }
traffic.ask = { from = "lan.1", to = "lan.0", gap = "sequence(10 us)", size = "50 bit" }
traffic.answer = { from = "lan.0", application = "echo" }
"#;

fn main() -> ExitCode {
    if std::env::var_os(AS_PROGRAM).is_some() {
        register(Kind::bus("tdma", tdma).key::<Duration>("window", "100 us", "Each station's turn."));
        register_application("echo", echo);
        return lansim::main();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tdma.toml"), MODEL).unwrap();
    let [own, plain] = [std::env::current_exe().unwrap(), env!("CARGO_BIN_EXE_lansim").into()].map(|path| Program {
        path,
        folder: folder.path(),
        mood: None,
    });
    let blocked = Program { path: own.path.clone(), mood: Some(BLOCKED), ..own }
        .command("run tdma.toml")
        .stderr(Stdio::piped())
        .spawn();
    let blocked = Killed(blocked.unwrap());
    own.run("run tdma.toml --check --log tdma.jsonl", 0, &[]);
    its_keys_are_keys_like_ours(&own);
    every_tool_works_on_its_code(&own);
    its_failures_name_the_station(&own);
    the_plain_binary_reads_its_log_but_cannot_run_it(&plain);
    a_station_that_blocks_is_named(blocked);
    println!("own_main: ok");
    ExitCode::SUCCESS
}

fn its_keys_are_keys_like_ours(own: &Program) {
    own.run("trace tdma.toml --event deliver --set network.lan.window=1ms", 0, &["1055.000", "2055.000"]);
    own.run("run tdma.toml --set network.lan.window=soon", 2, &["window", "soon"]);
    own.run("run tdma.toml --set network.lan.widow=1ms", 2, &["widow", "`window`"]);
    own.run("run tdma.toml --set traffic.answer.application=ecko", 2, &["ecko", "echo"]);
    own.run("schema", 0, &["\"tdma\"", "Each station's turn."]);
}

fn every_tool_works_on_its_code(own: &Program) {
    own.run("trace tdma.toml --event deliver", 0, &["155.000 µs  lan.0", "255.000 µs  lan.1"]);
    own.run("trace tdma.toml --event note", 0, &["100.000 µs  lan.1", "my turn"]);
    own.run("replay tdma.jsonl", 0, &[]);
    let session = "break deliver\ncontinue\ncontinue\nreverse\nprint lan.0\nback\nback\ngoto end\n";
    own.feed("debug tdma.jsonl", session, 0, &["155.000", "255.000", "155.000", "lan.0"]);

    own.run("sweep tdma.toml --vary network.lan.window=100us,200us --out study", 0, &[]);
    let table = std::fs::read_to_string(own.folder.join("study/results.csv")).unwrap();
    let means = table.lines().filter_map(|row| row.split_once(",network,lan,latency_s,")?.1.split(',').next());
    let latencies: Vec<f64> = means.map(|mean| mean.parse().unwrap()).collect();
    // The reply arrives at twice the window and 55 µs, and the two latencies add up to that, less the first 10 µs.
    assert_eq!(latencies.iter().map(|mean| (mean * 2e6).round()).collect::<Vec<_>>(), [245.0, 445.0]);
}

fn its_failures_name_the_station(own: &Program) {
    let panic = ["own_main.rs", "lan.1 stopped the run at 40 µs", "frame 0 does not fit", "frame 0 arrives"];
    own.run("run tdma.toml --set network.lan.window=40us", 2, &panic);
    let moody = Program { path: own.path.clone(), mood: Some(3), ..*own };
    moody.run("replay tdma.jsonl", 1, &["100.000", "103.000", "lan.1 behaves differently"]);
}

fn a_station_that_blocks_is_named(mut blocked: Killed) {
    let said = BufReader::new(blocked.0.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(said.starts_with("error: lan.1 holds the run up at 109 µs"), "{said}");
}

struct Killed(Child);

impl Drop for Killed {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

fn the_plain_binary_reads_its_log_but_cannot_run_it(plain: &Program) {
    plain.run("show tdma.jsonl", 0, &["waiting", "my turn", "255.000 µs  lan.1"]);
    plain.run("check tdma.jsonl", 0, &[]);
    plain.run("why tdma.jsonl --frame 0", 0, &["145"]);
    plain.run("view tdma.jsonl -o -", 0, &["waiting"]);
    for command in ["replay tdma.jsonl", "debug tdma.jsonl"] {
        plain.run(command, 2, &["tdma.jsonl", "of kind `tdma`", "program"]);
    }
    plain.run("run tdma.toml", 2, &["`tdma`", "tdma.toml:2"]);
}

struct Program<'a> {
    path: std::path::PathBuf,
    folder: &'a Path,
    mood: Option<u64>,
}

impl Program<'_> {
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.path);
        command.current_dir(self.folder).args(arguments.split(' ')).env(AS_PROGRAM, "1").env("NO_COLOR", "1");
        command.envs(self.mood.map(|mood| (MOOD, mood.to_string())));
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32, parts: &[&str]) {
        self.feed(arguments, "", status, parts);
    }

    /// What it prints must have these parts, in this order.
    #[track_caller]
    fn feed(&self, arguments: &str, input: &str, status: i32, parts: &[&str]) {
        let ended = assert_cmd::Command::from_std(self.command(arguments)).write_stdin(input).assert().code(status);
        let printed = [&ended.get_output().stdout[..], &ended.get_output().stderr].concat();
        let printed = String::from_utf8_lossy(&printed);
        parts.iter().fold(&*printed, |rest, part| match rest.split_once(part) {
            Some((_, rest)) => rest,
            None => panic!("`{arguments}` does not go on to print `{part}`:\n{printed}"),
        });
    }
}
