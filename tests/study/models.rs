//! The shipped models.

use std::fs;
use std::path::Path;

use crate::support::Scratch;

fn shipped() -> Vec<(String, String)> {
    let files =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("models")).unwrap().map(|file| file.unwrap().path());
    let named =
        files.map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(path).unwrap()));
    named.collect()
}

#[test]
fn each_opens_with_a_summary_and_a_command_that_runs() {
    let (scratch, models) = (Scratch::new(), shipped());
    assert!(models.len() > 20);
    for (file, text) in models {
        let lines: Vec<_> = text.lines().collect();
        assert!(lines[0].starts_with("# ") && lines[0].ends_with('.') && lines[1] == "#", "{file}");
        let command = lines[2].strip_prefix("#   lansim ").expect(&file);
        assert!(command.contains(&format!(" models/{file}")), "{file}");
        scratch.write(&format!("models/{file}"), &text);
        // Shortened, and so with no length to double.
        let shortened = " --set run.frames=2000 --set run.replications=1 --set run.importance_sampling=false";
        assert!(!scratch.run(&(command.replace("--stability", "") + shortened)).stdout.is_empty(), "{file}");
        if text.contains("\n[sweep]") {
            scratch.run(&format!("sweep models/{file} --dry-run"));
        }
    }
}

#[test]
fn the_first_models_that_a_user_meets_draw_no_warning() {
    let scratch = Scratch::new();
    for (file, text) in shipped().iter().filter(|(file, _)| ["campus.toml", "mm1.toml"].contains(&file.as_str())) {
        scratch.write(file, text);
        assert_eq!(scratch.run(&format!("run {file}")).stderr, "");
    }
}

#[test]
fn theory_prints_values_labels_and_reasons() {
    let scratch = Scratch::new();
    let has_line = |args: &str, words: &[&str]| {
        let text = scratch.run(args).stdout;
        assert!(text.lines().any(|line| words.iter().all(|word| line.contains(word))), "{text}");
    };
    has_line("theory m.toml", &["link", "wait", " 1 ms", "M/M/1"]);
    has_line("theory m.toml --set traffic.data.load=1.2", &["link", "no steady state"]);
    let ring = "theory m.toml --set network.link.kind=token-ring --set network.link.stations=12";
    has_line(ring, &["link.0-11", "symmetric ring"]);
    has_line(
        &(ring.replace("token-ring", "ethernet") + " --set traffic.data.size=64B"),
        &["≈", "Metcalfe-Boggs", "approximate"],
    );
    let values = scratch.run_json("theory m.toml --json")["values"].as_array().unwrap().clone();
    assert!(
        values.iter().any(|value| value["metric"] == "idle" && (value["value"].as_f64().unwrap() - 0.5).abs() < 1e-12)
    );
}
