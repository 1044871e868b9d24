//! What makes two sweeps the same study.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::Grid;
use crate::{Error, Result};

/// The version of the layout of a sweep's stored files.
pub const FORMAT: u64 = 1;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Everything that a study's results depend on. It holds no path of the machine that ran it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Identity {
    pub lansim_sweep: u64,
    /// Which version wrote this. Any other may go on with the study.
    pub lansim_version: String,
    pub model: String,
    pub seed: u64,
    #[serde(flatten)]
    pub grid: Grid,
    pub runs: u64,
    pub stability: bool,
    /// The model without its `[sweep]`, as TOML.
    pub source: String,
    /// Of the first point's resolved model.
    pub model_digest: String,
    pub values_digest: String,
    /// The digest of each, by its path from the model's folder.
    pub traffic_files: BTreeMap<String, String>,
}

impl Identity {
    /// Reads stored JSON, which errors call `path`. `None` if it is not a sweep's at all.
    pub fn from_json(json: Json, path: &Path) -> Result<Option<Self>> {
        match json["lansim_sweep"].as_u64() {
            Some(format) if format > FORMAT => Err(Error::new(format!(
                "{} has sweep format {format}, from lansim {}, and this version reads format {FORMAT}",
                path.display(),
                json["lansim_version"].as_str().unwrap_or("of a later version")
            ))
            .with_help("upgrade lansim")),
            _ => Ok(serde_json::from_value(json).ok()),
        }
    }

    /// The same from every version, since users keep ids in scripts and in folders' names.
    pub fn id(&self) -> String {
        digest(&Self { lansim_version: "0.1.0".into(), ..self.clone() })
    }

    /// The first way in which another study differs from this one, as a clause about the other.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let changed_file = || {
            let mut files = other.traffic_files.iter();
            files.find(|(name, digest)| self.traffic_files.get(*name).is_some_and(|ours| ours != *digest))
        };
        Some(if self.id() == other.id() {
            return None;
        } else if self.model != other.model {
            format!("its model is `{}`, not `{}`", other.model, self.model)
        } else if self.seed != other.seed {
            format!("its seed is {}, not {}", other.seed, self.seed)
        } else if (&self.grid, &self.values_digest) != (&other.grid, &other.values_digest) {
            "it sweeps other keys or values".into()
        } else if let Some((name, _)) = changed_file() {
            format!("its traffic file {name} has other contents")
        } else if self.stability != other.stability {
            format!("it was run {} --stability", if other.stability { "with" } else { "without" })
        } else if self.source == other.source {
            format!("lansim {}, which wrote it, read the same model otherwise", other.lansim_version)
        } else {
            let ours: Vec<_> = self.source.lines().collect();
            match other.source.lines().find(|line| !ours.contains(line)) {
                Some(line) => format!("its model differs, with `{line}`"),
                None => "its model differs".into(),
            }
        })
    }
}

pub fn digest(value: &impl Serialize) -> String {
    format!("{:016x}", xxh3_64(&serde_json::to_vec(value).expect("plain data")))
}

pub fn file_digest(path: &Path) -> Result<String> {
    let failed = |cause| Error::io("read", path, &cause);
    // A pipe would be used up here, before the first run.
    if !std::fs::metadata(path).map_err(failed)?.is_file() {
        return Err(Error::new(format!("{} is not a plain file, which every run can read anew", path.display())));
    }
    let mut file = BufReader::with_capacity(1 << 16, File::open(path).map_err(failed)?);
    let mut hash = Xxh3::new();
    while let block @ [_, ..] = file.fill_buf().map_err(failed)? {
        hash.update(block);
        let length = block.len();
        file.consume(length);
    }
    Ok(format!("{:016x}", hash.digest()))
}
