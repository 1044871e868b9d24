//! `debug`, scripted from standard input.

use crate::support::*;

/// Each command's answer, with spaces closed up.
fn answers(scratch: &Scratch, file: &str, commands: &[&str]) -> Vec<Vec<String>> {
    let printed = scratch.feed(&format!("debug {file}"), &commands.join("\n"), 0).stdout;
    let answers: Vec<_> = printed.split("(lansim) ").skip(1).map(|answer| squeezed(answer)[1..].to_vec()).collect();
    assert_eq!(answers.len(), commands.len());
    answers
}

fn collision() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.toml", COLLISION);
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch
}

#[test]
fn a_session_breaks_follows_causes_and_steps_back() {
    let scratch = collision();
    let commands = ["break collision lan.0", "continue", "causes", "pending", "step back", "back 99", "step 2"];
    let said = answers(&scratch, "a.jsonl", &commands);
    let collides = "5 12.000 µs lan.0 frame 0 collides with lan.1, attempt 1";
    assert_eq!(said[1], ["breakpoint 1: collision lan.0", collides]);
    assert_eq!(said[2].iter().map(|line| &line[..1]).collect::<Vec<_>>(), ["5", "3", "2", "w"]);
    // Each jam ends 3.2 µs after its collision.
    assert!(said[3][0].starts_with("13.2 µs lan.1") && said[3][1].starts_with("15.2 µs lan.0"), "{:?}", said[3]);
    assert_eq!(said[4], ["4 10.000 µs lan.1 frame 1 collides with lan.0, attempt 1"]);
    assert_eq!(said[5], ["at the start, before record 0"]);
    assert_eq!(said[6], squeezed(&scratch.run("show a.jsonl --limit 2", 0).stdout));
    assert_eq!(answers(&scratch, "m.toml", &commands), said);
}

#[test]
fn goto_takes_a_record_or_a_time() {
    let places = ["goto 6", "goto 12us", "goto 11.999 us", "goto 0 s", "goto 1 s", "goto 2us", "goto end", "step"];
    let said = answers(&collision(), "a.jsonl", &places);
    let last = (records(simulation(COLLISION)).len() - 1).to_string();
    let numbers: Vec<_> = said.iter().map(|answer| answer[0].split(' ').next().unwrap()).collect();
    assert_eq!(numbers, ["6", "5", "4", "1", &last, "3", &last, "the"]);
    assert_has(&said[7][0], "the run ends");
}

#[test]
fn moving_both_ways_across_snapshots_finds_the_same_records_and_states() {
    let scratch = Scratch::new();
    scratch.write("rows.csv", (0..4000).map(|row| format!("{row}e-4,{}\n", 10 + row % 7)).collect::<String>());
    let model = MIXED.replace("frames = 600", "frames = 12000") + "traffic.tape = { from = 'ring', file = 'rows.csv' }";
    scratch.write("m.toml", model);
    scratch.log("a.jsonl.zst", lansim::Simulation::new(&lansim::Model::load(scratch.path("m.toml")).unwrap()).unwrap());
    let all = squeezed(&scratch.run("show a.jsonl.zst", 0).stdout);
    assert!(all.len() > 50_000);

    let look = ["goto 20000", "print ring", "print lan", "pending 99"];
    let moves = ["goto end", "goto 32768", "back", "back", "list 3", "goto 49151", "step"];
    let said = answers(&scratch, "a.jsonl.zst", &[&look[..], &moves, &look].concat());
    assert_eq!(said[..4], said[11..]);
    assert_eq!(said[5..=7].concat(), [32_768, 32_767, 32_766].map(|seq| all[seq].clone()));
    assert_eq!((&said[8][..], &said[10][0]), (&all[32_764..=32_766], &all[49_152]));

    let of_frames = squeezed(&scratch.run("show a.jsonl.zst --frame 5,9000 --event arrive", 0).stdout);
    let commands = ["break arrive frame 5", "break event=arrive frame=9000", "c", "c", "c", "reverse", "r", "r"];
    let said = answers(&scratch, "a.jsonl.zst", &commands);
    assert_eq!([2, 3, 5, 6].map(|index| &said[index][1]), [0, 1, 1, 0].map(|index| &of_frames[index]));
    assert_eq!(said[7], ["at the start, before record 0"]);

    let said = answers(&scratch, "a.jsonl.zst", &["goto end", "frame 9000"]);
    assert_eq!(said[1], squeezed(&scratch.run("show a.jsonl.zst --frame 9000", 0).stdout));
}

#[test]
fn every_process_and_station_can_be_printed() {
    let scratch = Scratch::new();
    scratch.write("m.toml", MIXED);
    let names = answers(&scratch, "m.toml", &["processes"])[0].join(" ") + " desk.0";
    let prints: Vec<_> = names.split(' ').map(|name| format!("print {name}")).collect();
    let commands: Vec<_> = ["goto 900"].into_iter().chain(prints.iter().map(String::as_str)).collect();
    let said = answers(&scratch, "m.toml", &commands);
    // The move; 15 stations, 3 media, a queue, a bridge and the merged source; the queue's station.
    assert!(said.len() == 1 + 21 + 1 && said[1..].iter().all(|state| state.len() > 1), "{said:?}");
}

#[test]
fn a_traffic_is_printed_as_the_source_that_sends_it() {
    let scratch = Scratch::new();
    scratch.write("m.toml", format!("{MIXED}traffic.beat = {{ from = 'lan.1', gap = '1 ms', size = '64 B' }}"));
    let said = answers(&scratch, "m.toml", &["print mail", "print mail@lan.2", "print beat"]);
    let names: Vec<_> = said.iter().map(|state| state[0].as_str()).collect();
    assert_eq!(names, ["traffic@merged", "traffic@merged", "beat@lan.1"]);
    let refused = scratch.feed("debug m.toml", "print mail@ring.2", 2);
    assert!(refused.stderr.contains("there is no process"), "{}", refused.stderr);
}

#[test]
fn a_deleted_breakpoint_stops_nothing() {
    let said = answers(&collision(), "m.toml", &["break collision", "break deliver", "delete 1", "continue"]);
    assert_eq!(said[2], ["breakpoint 2: deliver"]);
    assert_has(&said[3][1], "is delivered");
}

#[test]
fn the_end_of_a_cut_log_and_a_difference_from_the_log_stop_a_move() {
    let scratch = collision();
    scratch.edit("a.jsonl", "cut.jsonl", |lines| lines.truncate(6));
    let said = answers(&scratch, "cut.jsonl", &["continue", "step"]);
    assert!(said[0][0].starts_with("4 ") && said[1][0].starts_with("5 "), "{said:?}");
    assert_has(&said[0][1], "the log ends here");

    scratch.edit("a.jsonl", "b.jsonl", |lines| replace(&mut lines[6], "false", "true"));
    assert_has(&scratch.feed("debug b.jsonl", "goto 9", 1).stdout, "differs from the log at record 5");
}

#[test]
fn a_mistake_ends_a_script_with_its_line_and_a_hint() {
    let scratch = collision();
    for (command, hint) in [
        ("contine", "did you mean `continue`?"),
        ("step x", "step [N]"),
        ("goto", "goto N|TIME"),
        ("break colision", "did you mean `collision`?"),
        ("break 7", "break frame 7"),
        ("break lan.7", "lan.0 to lan.1"),
        ("b colision", "did you mean `collision`?"),
        ("break collision slots=1", "`collision` has no field `slots`"),
        ("break collision wiht=lan.0", "did you mean `with`?"),
        ("break late=maybe", "`true` or `false`"),
        ("why", "name one, as in `why 7`"),
        ("break ,", "no condition"),
        ("print lan.chanel", "did you mean `lan.channel`?"),
        ("causes 9", "has not happened yet"),
        ("delete 4", "no breakpoint 4"),
    ] {
        let refusal = scratch.feed("debug m.toml", &format!("# a comment\n{command}\nstep\n"), 2).stderr;
        assert_has(&refusal, hint);
        assert_has(&refusal, "line 2");
    }
    assert_has(&scratch.run("debug a.jsonl --seed 2", 2).stderr, "a log fixes its model");
}

#[test]
fn a_breakpoint_takes_a_pattern_and_b_stands_for_break_or_back() {
    let commands = ["b collision with=lan.1 late=false", "c", "b", "b 2", "b lan.1 tx_start attempt=2", "d 1", "c"];
    let said = answers(&collision(), "a.jsonl", &commands);
    assert_eq!(said[0], ["breakpoint 1: collision with=lan.1 late=false"]);
    assert_eq!([&said[1][1][..2], &said[2][0][..2], &said[3][0][..2]], ["5 ", "4 ", "2 "]);
    assert!(said[6][1].contains("lan.1 frame 1 starts") && said[6][1].ends_with("attempt 2"), "{said:?}");
}

#[test]
fn why_tells_a_story_as_far_as_the_present() {
    let scratch = collision();
    let said = answers(&scratch, "m.toml", &["step", "why 1", "goto 5", "why", "where", "goto end", "why 1"]);
    assert_eq!(said[1], ["frame 1 has not arrived yet"]);
    assert!(said[3][0].starts_with("Frame 0") && said[3][1].ends_with("12 µs later."), "{said:?}");
    assert_eq!(said[4], said[2]);
    assert_eq!(said[6], squeezed(&scratch.run("why a.jsonl --frame 1", 0).stdout));
}
