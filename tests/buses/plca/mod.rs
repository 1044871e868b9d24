//! 10BASE-T1S with PLCA.

mod commands;
mod explore;
mod faults;
mod line_signals;
mod mistakes;
mod oracle;
mod rules;
mod timelines;

use lansim::testkit::Script;

/// So many nodes at one place, so that times are sums of bit times.
fn segment(stations: u32) -> Script {
    Script::lan("10base-t1s", stations).set("network.lan.length", "0 m")
}

/// A folder to run the binary in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(model: &str) -> Self {
        let folder = Self(tempfile::TempDir::new().unwrap());
        folder.write("m.toml", model);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// All that a command prints, which must exit with this code.
    #[track_caller]
    fn run(&self, args: &str, code: i32) -> String {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lansim"));
        let output = command.args(args.split(' ')).current_dir(self.0.path()).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(code), "{args}: {text}");
        text
    }

    /// The rows of a command that prints JSON lines, and perhaps warnings.
    #[track_caller]
    fn rows(&self, args: &str) -> Vec<serde_json::Value> {
        let text = self.run(&format!("{args} --format jsonl"), 0);
        text.lines().filter(|line| line.starts_with('{')).map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

#[track_caller]
fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in:\n{text}");
}
