//! `lansim sweep --shard` and `lansim merge`.

use std::fs;

use crate::support::Scratch;

/// Runs each of so many shards into a folder that bears its number.
fn shards(count: usize) -> Scratch {
    let scratch = Scratch::new();
    for index in 0..count {
        scratch.run(&format!("sweep m.toml --shard {index}/{count} --out {index}"));
    }
    scratch
}

#[test]
fn merged_shards_are_the_whole_sweep_byte_for_byte() {
    let scratch = shards(3);
    let whole = scratch.run("sweep m.toml --out whole").stdout;
    // More shards than runs, in one folder.
    for index in 0..14 {
        scratch.run(&format!("sweep m.toml --shard {index}/14 --out shared"));
    }
    fs::remove_file(scratch.path("m.toml")).unwrap();
    let merged = scratch.run("merge 2 0/shard-0-of-3.jsonl 1 --out three").stdout;
    assert_eq!(merged.replace("three", "whole"), whole);
    scratch.assert_same_results("whole", "three");
    scratch.run("merge shared --out shared");
    scratch.assert_same_results("whole", "shared");
}

#[test]
fn points_with_differing_replications_and_seeds_merge_too() {
    let scratch = Scratch::new();
    let sweep =
        "sweep m.toml --vary network.link.buffer=1,2 --vary run.replications=3,1 --set run.common_random_numbers=false";
    for args in ["--out whole", "--shard 0/2 --out parts/a", "--shard 1/2 --out parts/b"] {
        scratch.run(&format!("{sweep} {args}"));
    }
    scratch.run("merge parts --out merged");
    scratch.assert_same_results("whole", "merged");
    let points = &scratch.json("merged/results.json")["points"];
    assert_eq!([0, 1, 2, 3].map(|point| &points[point]["results"]["replications"]), [3, 1, 3, 1]);
}

#[test]
fn a_missing_or_damaged_shard_is_refused_by_name() {
    let (scratch, file) = (shards(3), "1/shard-1-of-3.jsonl");
    scratch.refuses("merge 0 2 2 --out s", &["shard 1/3 is missing"]);
    let sound = scratch.read(file);
    let last_line = sound.trim_end().rfind('\n').unwrap() + 1;
    let damages = [
        (sound[..sound.len() - 5].to_owned(), "cut short"),
        (sound[..last_line].to_owned(), "3 of its 4 runs"),
        (sound.replacen("\"point\":2", "\"point\":3", 1), "line 3"),
        (sound.replacen("\"seed\":1", "\"seed\":2", 1), "header"),
        (sound[..last_line].to_owned() + scratch.read("2/shard-2-of-3.jsonl").lines().last().unwrap() + "\n", "line 5"),
        (String::new(), "header"),
        (sound.replacen("\"lansim_sweep\":1", "\"lansim_sweep\":2", 1), "format 2"),
    ];
    for (damaged, phrase) in damages {
        scratch.write(file, &damaged);
        scratch.refuses("merge 0 1 2 --out s", &["shard-1-of-3.jsonl", phrase]);
    }
    assert!(!scratch.path("s").exists());
}

#[test]
fn a_shard_of_another_model_is_refused_by_name() {
    let scratch = shards(2);
    scratch.run("sweep m.toml --shard 1/2 --set network.link.buffer=9 --out other");
    scratch.refuses("merge 0 other --out s", &["other", "shard-1-of-2.jsonl", "buffer = 9"]);
}

/// Makes a shard's file as another version would have written it, with so many of its runs.
fn restamp(scratch: &Scratch, file: &str, version: &str, runs: usize) {
    let (mut text, mut seed) = (String::new(), 0);
    for (index, line) in scratch.read(file).lines().take(1 + runs).enumerate() {
        let data = line.split_once(r#""data":"#).unwrap().1.strip_suffix('}').unwrap();
        let data = data.replace(&format!("\"{}\"", env!("CARGO_PKG_VERSION")), &format!("\"{version}\""));
        let sum = xxhash_rust::xxh3::xxh3_64_with_seed(data.as_bytes(), seed);
        text += &format!("{{\"sum\":\"{sum:016x}\",\"data\":{data}}}\n");
        seed = if index == 0 { sum } else { seed };
    }
    scratch.write(file, &text);
}

#[test]
fn shards_of_any_versions_resume_and_merge_together() {
    let scratch = shards(3);
    scratch.run("sweep m.toml --out whole");
    for (index, version, runs) in [(0, "0.0.1", 4), (1, "7.0.0", 1), (2, "0.0.2", 0)] {
        restamp(&scratch, &format!("{index}/shard-{index}-of-3.jsonl"), version, runs);
        let mut study = scratch.json(&format!("{index}/study.json"));
        study["lansim_version"] = version.into();
        scratch.write(&format!("{index}/study.json"), &study.to_string());
    }
    let header = scratch.read("2/shard-2-of-3.jsonl");
    scratch.write("2/shard-2-of-3.jsonl", &header[..header.len() - 9]);

    assert!(scratch.run("sweep m.toml --shard 1/3 --out 1").stderr.contains("1 of 4 runs are done"));
    scratch.run("sweep m.toml --shard 2/3 --out 2");
    let notes = scratch.run("merge 0 1 2 --out 1").stderr;
    assert!(notes.contains("lansim 0.0.1") && notes.contains("lansim 7.0.0"), "{notes}");
    scratch.assert_same_results("whole", "1");
    scratch.refuses("sweep m.toml --seed 2 --out 0", &["another study", "seed"]);
}

/// Dask's folders are named after it, and job scripts hold it.
#[test]
fn a_studys_id_is_the_one_that_the_first_release_gave() {
    assert_eq!(Scratch::new().run_json("sweep m.toml --dry-run --json")["study"], "fa63a3d832ab3510");
}

#[test]
fn a_traffic_file_counts_by_its_contents_and_not_by_its_folder() {
    let scratch = Scratch::new();
    let model = "network.link = { kind = 'queue', rate = '1 Mb/s' }\ntraffic.data.file = 't.csv'";
    for (folder, size, shard) in [("a", 100, 0), ("b", 100, 1), ("c", 101, 1)] {
        scratch.write(&format!("{folder}/m.toml"), model);
        scratch.write(&format!("{folder}/t.csv"), &format!("time,size\n0.0001,{size}\n0,200\n"));
        scratch.run(&format!("sweep {folder}/m.toml --vary network.link.buffer=0,1 --shard {shard}/2 --out {folder}"));
    }
    scratch.run("merge a b --out s");
    fs::rename(scratch.path("b/t.csv"), scratch.path("t.csv")).unwrap();
    scratch.run("sweep b/m.toml --vary network.link.buffer=0,1 --traffic-file b/t.csv t.csv --out copied");
    scratch.assert_same_results("s", "copied");
    scratch.refuses("merge a c --out s", &["shard-1-of-2.jsonl", "traffic file t.csv"]);
}

#[test]
fn a_checked_shard_must_be_of_the_study_that_was_checked() {
    let scratch = shards(2);
    let id = scratch.run_json("sweep m.toml --dry-run --json")["study"].as_str().unwrap().to_owned();
    scratch.run(&format!("sweep m.toml --shard 1/2 --checked {id} --out quick"));
    assert!(scratch.read("quick/shard-1-of-2.jsonl") == scratch.read("1/shard-1-of-2.jsonl"));
    scratch.refuses(&format!("sweep m.toml --shard 1/2 --checked {id} --seed 2 --out s"), &[&id]);
}
