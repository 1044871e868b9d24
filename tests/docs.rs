//! Runs what the README and the manual show. `docs/architecture.md` gives the conventions.
#![cfg(all(feature = "cli", unix))]

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const BINARY: &str = env!("CARGO_BIN_EXE_lansim");

struct Block {
    language: String,
    title: Option<String>,
    text: String,
    /// Whether only blank lines lie between it and the block before.
    adjoins: bool,
}

fn pages() -> Vec<PathBuf> {
    let manual = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let manual = manual.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    manual.chain([Path::new(ROOT).join("README.md")]).collect()
}

fn blocks(page: &Path) -> Vec<Block> {
    let text = fs::read_to_string(page).unwrap();
    let parts: Vec<_> = text.split("\n```").collect();
    let block = |pair: &[&str]| {
        let (info, text) = pair[1].split_once('\n').unwrap();
        let title = info.split('"').nth(1).map(str::to_owned);
        let language = info.split([' ', ',']).next().unwrap().to_owned();
        Block { language, title, text: format!("{text}\n"), adjoins: pair[0].trim().is_empty() }
    };
    parts.chunks_exact(2).map(block).collect()
}

/// The block as a script that stops at the first command whose exit status is not the stated one.
fn script(block: &str) -> String {
    let (mut script, mut command) = (String::from("set -o pipefail; exec 2>&1\n"), String::new());
    for line in block.lines() {
        writeln!(command, "{line}").unwrap();
        let parsed = Command::new("bash").args(["-n", "-c", &command]).output().unwrap();
        if parsed.status.success() && parsed.stderr.is_empty() && !line.ends_with('\\') {
            let expected = command.split_once("# exits ").map_or("0", |(_, rest)| &rest[..1]);
            // 141 is a writer whose reader, such as `head`, has had enough.
            writeln!(script, "{command}case $? in {expected}|141) ;; *) exit 1 ;; esac").unwrap();
            command.clear();
        }
    }
    script + &command
}

fn shell(script: &str, folder: &Path, page: &Path) -> String {
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut bash = Command::new("bash");
    let ran = bash.args(["-c", script]).current_dir(folder).env("PATH", path).stdin(Stdio::null()).output().unwrap();
    let output = String::from_utf8_lossy(&ran.stdout).into_owned();
    assert!(ran.status.success(), "{}: this failed:\n{script}\n{output}", page.display());
    output
}

/// The quoted lines must come in order in the output; a line of `…` stands for any.
fn assert_quoted(quote: &str, output: &str, page: &Path) {
    let mut printed = output.lines().map(str::trim_end);
    for line in quote.lines().map(str::trim_end).filter(|line| line.trim() != "…") {
        assert!(printed.any(|printed| printed == line), "{}: `{line}` is not in:\n{output}", page.display());
    }
}

/// Returns how many blocks it ran.
fn follow(page: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let run = |commands: &str| shell(&script(commands), folder.path(), page);
    run("lansim examples --out .");
    let (mut output, mut ran) = (None::<String>, 0);
    for Block { language, title, text, adjoins } in blocks(page) {
        let name = title.or((language == "toml").then(|| "untitled.toml".to_owned()));
        name.iter().for_each(|name| fs::write(folder.path().join(name), &text).unwrap());
        match (language.as_str(), output.take()) {
            ("sh", _) => output = Some(run(&text)),
            ("toml", _) => _ = run(&format!("lansim run {} --set run.frames=2000", name.unwrap())),
            ("text", Some(output)) if adjoins => assert_quoted(&text, &output, page),
            _ => continue,
        }
        ran += 1;
    }
    ran
}

#[test]
fn every_command_and_model_runs_as_shown() {
    let pages = pages();
    let ran: usize = std::thread::scope(|scope| {
        let readers: Vec<_> = pages.iter().map(|page| scope.spawn(|| follow(page))).collect();
        readers.into_iter().map(|reader| reader.join().expect("the page holds")).sum()
    });
    assert!(ran > pages.len(), "only {ran} blocks were found");
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    for page in pages() {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("(docs/{name})")), "the README omits {name}");
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(target.contains("://") || page.with_file_name(target).exists(), "{name} links to {target}");
        }
    }
}

#[test]
fn every_page_with_rust_in_it_is_a_doctest() {
    let library = fs::read_to_string(Path::new(ROOT).join("src/lib.rs")).unwrap();
    for page in pages().iter().filter(|page| blocks(page).iter().any(|block| block.language == "rust")) {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(library.contains(&format!("/{name}\")")), "src/lib.rs does not include {name}");
    }
}

#[test]
fn every_command_has_an_example_and_a_place_in_the_manual() {
    let help = |words: &[&str]| String::from_utf8(Command::new(BINARY).args(words).output().unwrap().stdout).unwrap();
    let (overview, manual) = (help(&["--help"]), fs::read_to_string(Path::new(ROOT).join("docs/commands.md")).unwrap());
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(commands.contains(&"run"));
    for command in commands.into_iter().filter(|command| !["", "help"].contains(command)) {
        let own = help(&[command, "--help"]);
        assert!(own.split_once("Example").is_some_and(|(_, example)| example.contains("lansim ")), "{own}");
        assert!(manual.contains(&format!("`{command}")), "docs/commands.md omits {command}");
    }
}
