//! The shape that the architecture page describes, held against the source.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each module's path, such as `net::frame`, with its code: no comments, and no tests.
fn modules() -> BTreeMap<String, String> {
    fn add(path: &Path, name: &str, all: &mut BTreeMap<String, String>) {
        for entry in fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = entry.file_stem().unwrap().to_str().unwrap();
            let name = if stem == "mod" { name.to_owned() } else { format!("{name}::{stem}") };
            if entry.is_dir() {
                add(&entry, &name, all);
            } else if entry.extension().is_some_and(|ending| ending == "rs") && !entry.ends_with("tests.rs") {
                let text = fs::read_to_string(&entry).unwrap();
                let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
                let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
                all.insert(name.trim_start_matches("::").to_owned(), code);
            }
        }
    }
    let mut all = BTreeMap::new();
    add(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut all);
    all
}

fn is_within(module: &str, folder: &str) -> bool {
    module.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

/// The modules that a module's `use` lines take something from.
fn imports<'a>(module: &str, all: &'a BTreeMap<String, String>) -> BTreeSet<&'a str> {
    let mut found = BTreeSet::new();
    let statements = all[module].split(';').filter_map(|statement| statement.rsplit_once("use ").map(|(_, path)| path));
    for statement in statements {
        let (prefix, names) = statement.split_once('{').unwrap_or(("", statement));
        for name in names.split([',', '}']).map(str::trim).filter(|name| !name.is_empty()) {
            let mut path: Vec<_> = module.split("::").collect();
            for step in prefix.split("::").chain(name.split("::")).filter(|step| !matches!(*step, "" | "self")) {
                match step {
                    "crate" => path.clear(),
                    "super" => _ = path.pop(),
                    step => path.push(step),
                }
            }
            let nearest = (1..=path.len()).rev().find_map(|length| all.get_key_value(&path[..length].join("::")));
            found.extend(nearest.map(|(name, _)| name.as_str()).filter(|name| *name != module));
        }
    }
    found
}

#[test]
fn no_files_of_these_folders_import_each_other_in_a_circle() {
    let all = modules();
    for folder in ["net", "model", "records", "methods", "trace::check", "trace::log", "cli"] {
        let mut left: BTreeMap<_, _> = all
            .keys()
            .filter(|name| is_within(name, folder))
            .map(|name| (name.as_str(), imports(name, &all)))
            .collect();
        assert!(left.values().any(|imports| imports.iter().any(|name| is_within(name, folder))), "{folder}");
        while let Some(leaf) = left.iter().find(|(_, imports)| imports.iter().all(|name| !left.contains_key(name))) {
            left.remove(*leaf.0);
        }
        while let Some(root) = left.keys().find(|name| left.values().all(|imports| !imports.contains(*name))) {
            left.remove(*root);
        }
        assert!(left.is_empty(), "these are in a circle: {:?}", left.keys());
    }
}

#[test]
fn the_invariants_share_nothing_with_the_processes() {
    let all = modules();
    let checks: Vec<_> =
        all.keys().filter(|name| is_within(name, "trace::check") || name.contains("::invariants")).collect();
    assert!(checks.len() > 20);
    for module in checks {
        for import in imports(module, &all) {
            let is_description =
                import.contains("::invariants") || import.ends_with("::keys") || import == "methods::method";
            assert!(
                !is_within(import, "net") && (!is_within(import, "methods") || is_description),
                "{module} uses {import}"
            );
        }
    }
}

#[test]
fn outside_its_folder_three_files_at_most_name_a_method() {
    // These offer each released method to users by name, or hold its published values.
    // In the traffic files that the last reads, "Ethernet" is a link type or a column's heading.
    // PLCA has a CSMA/CD MAC of its own, and its messages say so. A log's field `queue` is one of a switch's.
    const ASIDE: [&str; 7] = [
        "records::field",
        "methods::plca",
        "model::builder",
        "run::builder",
        "testkit",
        "run::validate",
        "model::recorded",
    ];
    let all = modules();
    for (folder, names) in [
        ("methods::csma_cd", &["csma", "\"ethernet\"", "802.3"][..]),
        ("methods::ring", &["methods::ring", "ring::station", "token-ring", "802.5", "ring-bus", "ring/bus"]),
        ("methods::queue", &["methods::queue", "queue::servers", "\"queue\""]),
    ] {
        let outside = all.iter().filter(|(module, _)| !ASIDE.iter().chain([&folder]).any(|it| is_within(module, it)));
        let naming = outside.filter(|(_, code)| names.iter().any(|name| code.to_lowercase().contains(name)));
        let naming: Vec<_> = naming.map(|(module, _)| module).collect();
        assert!((1..=3).contains(&naming.len()), "{folder} is named in {naming:?}");
    }
}
