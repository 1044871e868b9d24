//! Theory, sweeps, the reference values and the shipped models.

mod formulas;
#[cfg(feature = "cli")]
mod models;
#[cfg(feature = "cli")]
mod reference;
#[cfg(feature = "cli")]
mod shards;
#[cfg(all(feature = "cli", unix))]
#[path = "../common/signals.rs"]
mod signals;
mod simulated;
#[cfg(feature = "cli")]
mod support;
#[cfg(feature = "cli")]
mod sweeps;

use lansim::Model;
use lansim::model::Draft;

/// Frames take 1 ms on average, at load 0.5.
const QUEUE: &str = r#"
    network.n = { kind = "queue", rate = "1 Mb/s" }
    traffic.a = { load = 0.5, size = "exponential(1000 bit)" }
"#;
/// The same on a ring whose latency is 1 ms.
const RING: &str = r#"
    network.n = { kind = "token-ring", rate = "1 Mb/s", stations = 4, length = "100 km", station_delay = "125 bit" }
    traffic.a = { from = "n", load = 0.5, size = "exponential(1000 bit)" }
"#;
const BUS: &str = r#"
    network.n = { kind = "csma-cd", stations = 10 }
    traffic.a = { from = "n", load = 0.5, size = "1000 B" }
"#;

/// A model with settings, which semicolons part. `n.` and `a.` stand for its network and traffic.
fn model(text: &str, settings: &str) -> Model {
    let mut draft = Draft::parse(text).unwrap();
    for (key, value) in settings.split(';').filter_map(|setting| setting.trim().split_once('=')) {
        let section = [("n.", "network."), ("a.", "traffic.")].into_iter().find(|(start, _)| key.starts_with(start));
        draft.set(&format!("{}{key}", section.map_or("", |(_, section)| section)), value).unwrap();
    }
    draft.build().unwrap()
}
