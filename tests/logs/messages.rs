//! What the commands say of mistakes, and what they keep from the terminal and from users' files.

use std::fs;

use crate::support::*;

const QUEUE: &str = "run.frames = 50
    network.q = { kind = 'queue', rate = '1 Mb/s' }
    traffic.data = { load = 0.5, size = 'exponential(1000 bit)' }
";

fn with_model(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.toml", model);
    scratch
}

/// Both streams of a command that is told to use colour, as on a terminal, without lansim's own colours.
#[track_caller]
fn shown(scratch: &Scratch, arguments: &str, input: &str) -> String {
    let mut command = assert_cmd::Command::from_std(scratch.command(arguments));
    let output = command.env("CLICOLOR_FORCE", "1").write_stdin(input).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let text = (0..=36).fold(text, |text, code| text.replace(&format!("\x1b[{code}m"), ""));
    let steers = |it: char| it.is_control() && it != '\n' || matches!(it, '\u{202e}' | '\u{2067}');
    assert!(!text.contains(steers), "{arguments}: {text:?}");
    text
}

#[test]
fn direction_overrides_in_names_stay_text_in_every_command() {
    let scratch = with_model(&format!("name = 'a\u{202e}b'\n{}", QUEUE.replace(".q ", ".'q\u{2067}r' ")));
    for command in [
        "run m.toml --log a.jsonl",
        "run m.toml --json",
        "trace m.toml",
        "theory m.toml",
        "sweep m.toml --vary run.seed=1,2 --dry-run",
        "sweep m.toml --vary run.seed=1,2 --out study",
        "merge study --out merged --json",
        "show a.jsonl",
        "show a.jsonl --entity nowhere",
        "why a.jsonl",
        "debug a.jsonl",
    ] {
        assert_has(&shown(&scratch, command, "step\nprint\nwhy"), r"\u20");
    }
    let results: serde_json::Value = serde_json::from_str(&scratch.run("run m.toml --json", 0).stdout).unwrap();
    assert_eq!(results["model"], "a\u{202e}b");
    assert_has(&scratch.run("show a.jsonl --format csv", 0).stdout, "q\u{2067}r.0");
}

#[test]
fn control_codes_in_values_cells_headers_and_arguments_stay_text() {
    let scratch = with_model(&format!("{QUEUE}sweep.name = [\"\\u001b[31mred\"]"));
    assert_has(&shown(&scratch, "sweep m.toml --dry-run", ""), r"\u001b[31mred");

    scratch.write("t.csv", "time,size\n0,100\n1,\x1b[2J\u{202e}\n");
    assert_has(&shown(&scratch, "run m.toml --set traffic.data.file=t.csv", ""), "t.csv");
    scratch.log("a.jsonl", simulation(QUEUE));
    scratch.edit("a.jsonl", "b.jsonl", |lines| replace(&mut lines[0], "\"seed\":1", "\"seed\":\"\\u009b2J\\u202e\""));
    assert_has(&shown(&scratch, "show b.jsonl", ""), "header is damaged");
    for command in ["run \x1b[31m.toml", "run m.toml --jobs \x1b[31m", "\x1b[31m", "show a.jsonl --\u{202e}"] {
        assert_has(&shown(&scratch, command, ""), "error");
    }
    #[cfg(unix)]
    assert_has(&shown(&scratch, "sweep m.toml --vary run.seed=1,2 --out \x1b[31mred", ""), r"\u001b[31mred");
}

#[test]
fn no_output_replaces_a_write_protected_file() {
    let scratch = with_model(QUEUE);
    scratch.log("a.jsonl", simulation(QUEUE));
    let sweep = "sweep m.toml --vary run.seed=1,2 --out study";
    scratch.run(sweep, 0);
    scratch.run("merge study --out merged", 0);
    for (command, file) in [
        ("run m.toml --html 1.html", "1.html"),
        ("run m.toml --log 2.jsonl", "2.jsonl"),
        ("show a.jsonl -o 3.csv", "3.csv"),
        ("show a.jsonl --format log -o 4.zst", "4.zst"),
        ("view a.jsonl -o 5.html", "5.html"),
        ("new 6.toml --force", "6.toml"),
        (sweep, "study/report.html"),
        ("merge study --out merged", "merged/results.csv"),
    ] {
        scratch.write(file, "mine");
        let mut permissions = fs::metadata(scratch.path(file)).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(scratch.path(file), permissions).unwrap();
        assert_has(&scratch.run(command, 2).stderr, "write-protected");
        assert_eq!(scratch.lines(file), ["mine"]);
    }
}

#[test]
fn a_model_that_is_no_file_may_be_an_example_or_lack_its_ending() {
    let scratch = with_model(QUEUE);
    for (command, name) in
        [("run", "campus"), ("trace", "campus.toml"), ("theory", "models/campus.toml"), ("debug", "campsu")]
    {
        let hint = format!("`lansim examples campus > campus.toml`, then `lansim {command} campus.toml`");
        assert_has(&scratch.run(&format!("{command} {name}"), 2).stderr, &hint);
    }
    assert_has(&scratch.run("sweep mm1 --dry-run", 2).stderr, "lansim examples mm1");
    assert_has(&scratch.run("run m", 2).stderr, "did you mean `lansim run m.toml`?");
    assert!(!scratch.run("run elsewhere", 2).stderr.contains("help"));
    scratch.write("campus.toml", QUEUE);
    assert!(!scratch.run("run models/campus.toml", 2).stderr.contains('>'));
}

#[test]
#[cfg(unix)]
fn a_key_that_is_typed_as_a_flag_gets_its_setting() {
    let scratch = with_model(QUEUE);
    for (command, hint) in [
        ("run m.toml --frames 3000", "--set run.frames=3000"),
        ("run --frames=3000 m.toml", "--set run.frames=3000"),
        ("run m.toml frames=3000", "--set run.frames=3000"),
        ("trace m.toml --frames 3", "--set run.frames=3; or did you mean --frame?"),
        ("theory m.toml --load 0.9", "--set 'traffic.*.load=0.9'"),
        ("run m.toml --max-frame 100B", "--set 'network.*.max_frame=100B'"),
        ("debug m.toml --network.q.rate 2Mb/s", "--set network.q.rate=2Mb/s"),
        ("run --antithetic m.toml", "--set run.antithetic=true"),
        ("sweep m.toml --load 0.1,0.2", "--vary 'traffic.*.load=0.1,0.2'"),
        ("new --frames 3000", "--set run.frames=3000"),
        ("run m.toml --jsno", "--json"),
    ] {
        assert_has(&scratch.run(command, 2).stderr, hint);
    }
    scratch.run("theory m.toml --set traffic.*.load=0.9", 0);
}

#[test]
fn new_doubts_a_load_above_one() {
    let scratch = Scratch::new();
    assert_has(&scratch.run("new --load 50", 2).stderr, "write 50% or 0.5; for such an overload, write 5000%");
    assert!(!scratch.path("model.toml").exists());
    assert_eq!(scratch.run("new - --load 50%", 0).stderr, "");
    for overload in ["1.2", "5000%"] {
        assert_has(&scratch.run(&format!("new - --load {overload}"), 0).stderr, "more than the network can carry");
    }
}

#[test]
#[cfg(unix)]
fn a_shell_takes_the_command_that_new_suggests() {
    let scratch = Scratch::new();
    for name in ["my lan.toml", "it's $HOME (2).toml", "-x.toml"] {
        let note = String::from_utf8(scratch.command("new --").arg(name).output().unwrap().stderr).unwrap();
        let word = note.split_once("`lansim run ").unwrap().1.trim_end().trim_end_matches('`');
        let read = std::process::Command::new("sh")
            .current_dir(scratch.path(""))
            .args(["-c", &format!("cat {word}")])
            .output();
        assert_eq!(read.unwrap().stdout, fs::read(scratch.path(name)).unwrap());
    }
}
