//! The viewer's JavaScript modules as one script.

macro_rules! modules {
    ($($name:literal),* $(,)?) => { [$(include_str!(concat!("scripts/", $name, ".js"))),*] };
}

/// Each follows those that it imports.
const MODULES: &[&str] = &modules![
    "dom",
    "search",
    "times",
    "faults",
    "circuits",
    "scene",
    "looks",
    "layout",
    "viewport",
    "fronts",
    "state",
    "paint-axes",
    "paint-signals",
    "paint-tokens",
    "paint-marks",
    "paint-load",
    "paint-states",
    "paint-faults",
    "diagram",
    "pick",
    "highlights",
    "overview",
    "legend",
    "event-list",
    "queue-list",
    "story",
    "pointer",
    "controls",
    "main",
];

/// A page cannot import from itself, so the modules share one scope instead. Their top-level names
/// must therefore differ, and each `import` must keep to one line.
pub fn joined() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}
