//! How quickly a view of 100,000 records is written, opens and pans.
//!
//! It needs Chromium, Node.js and `npm ci`.

mod support;

use std::path::Path;
use std::process::Command;

use support::{at_most, lansim, measure};

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (log, page) = (folder.path().join("run.jsonl.zst"), folder.path().join("view.html"));
    for name in ["campus", "ethernet", "ieee802-5", "mm1"] {
        let model = root.join("models").join(name).with_extension("toml");
        measure(lansim(["run", "--json", "--set", "run.events=100000"]).arg(model).arg("--log").arg(&log));
        let writing = measure(lansim(["view"]).arg(&log).arg("-o").arg(&page));
        let megabytes = page.metadata().expect("a page").len() as f64 / 1e6;
        println!("{name}: a page of {megabytes:.1} MB, written in {:.2} s", writing.wall_s);

        let browser = measure(Command::new("node").arg(root.join("benches/view.js")).arg(&page));
        let [opening_s, frame_ms]: [f64; 2] = serde_json::from_str(&browser.stdout).expect("two numbers");
        at_most(&format!("{name}: opening"), opening_s, 2.0, "s");
        at_most(&format!("{name}: a frame of panning, at the slowest zoom"), frame_ms, 33.0, "ms");
    }
}
