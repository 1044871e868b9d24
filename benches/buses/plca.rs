//! 10BASE-T1S with PLCA.

use crate::support::{self, at_most, on_first_core, side_by_side};

const FRAMES: u32 = 100_000;

/// At the lower load some 2,900 idle cycles lie between two frames.
pub fn measure() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let cost = |load: f64| {
        let path = folder.path().join(format!("{load}.toml"));
        let model = format!(
            r#"run.frames = {FRAMES}
               network.lan = {{ kind = "10base-t1s", stations = 8 }}
               traffic.data = {{ load = {load}, size = "1000 B" }}"#
        );
        std::fs::write(&path, model).expect("the model is written");
        support::measure(on_first_core(env!("CARGO_BIN_EXE_lansim")).arg("run").arg(path).arg("--json")).cpu_s
    };
    println!("PLCA, 8 nodes at load 0.5: {:.2} µs a frame", cost(0.5) * 1e6 / f64::from(FRAMES));
    side_by_side("a PLCA frame at load 0.01, against 0.5", [&|| cost(0.01), &|| cost(0.5)], |what, ratio| {
        at_most(what, ratio, 2.0, "times")
    });
}
