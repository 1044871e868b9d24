//! Model files, units and recorded traffic, as users meet them.

use lansim::Model;

#[test]
fn shipped_models_resolve_and_read_back() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "toml") {
            let resolved = Model::load(&path).unwrap_or_else(|error| panic!("{error}")).resolved();
            assert_eq!(Model::from_resolved(&resolved).unwrap().resolved(), resolved);
        }
    }
}
