//! A sweep's results: `results.csv`, `results.json`, the page, and a table for the terminal.

mod csv;
mod headline;
mod table;

use std::fs;
use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value as Json, json};

pub use self::csv::as_text;
pub use self::table::{counted, render};

use self::headline::{Headline, Headlines};
use crate::run::sweep::summary::Summary;
use crate::run::sweep::{FORMAT, Gain, Outcome, Runs, folder, takes_names};
use crate::{Error, Result, Results, output};

/// What is left to tell once the files are written.
pub struct Written {
    pub summary: Summary,
    /// For each point of a stability check, its steps in words.
    pub stability: Vec<String>,
    /// Each point that has no results, and why.
    pub failures: Vec<String>,
}

/// Writes all of a study's results into its folder.
pub fn write(runs: &Runs, out: &Path, threads: usize) -> Result<Written> {
    let mut headlines = Headlines::new(&runs.identity);
    let (csv_path, json_path) = (out.join(folder::CSV), out.join(folder::JSON));
    output::write_whole(&json_path, |json| {
        output::write_whole(&csv_path, |csv| {
            let mut csv = |bytes: &[u8]| put(csv, &csv_path, bytes);
            write_points(runs, threads, &mut headlines, &mut csv, &mut |bytes| put(json, &json_path, bytes))
        })
    })?;
    let written = headlines.finish();
    for (name, text) in super::html::sweep_files(&written.summary)? {
        let path = out.join(name);
        let folder = path.parent().unwrap_or(out);
        fs::create_dir_all(folder).map_err(|cause| Error::io("create the folder", folder, &cause))?;
        output::write_bytes(&path, text.as_bytes())?;
    }
    Ok(written)
}

fn put(out: &mut dyn Write, path: &Path, bytes: &[u8]) -> Result<()> {
    out.write_all(bytes).map_err(|cause| Error::io("write", path, &cause))
}

type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Streams both files, so that only a few points' results are in memory at once. The JSON has one
/// point a line.
fn write_points(runs: &Runs, threads: usize, headlines: &mut Headlines, csv: Sink, json: Sink) -> Result<()> {
    let study = &runs.identity;
    let keys = &study.grid.keys;
    csv(&csv::heading(keys))?;
    let opening = json!({ "format": FORMAT, "model": study.model, "seed": study.seed, "keys": keys }).to_string();
    json(format!("{},\"points\":[", &opening[..opening.len() - 1]).as_bytes())?;
    let render = |outcome: Outcome| {
        let figures = outcome.results.as_ref().map(Results::figures).unwrap_or_default();
        let rows = outcome.results.as_ref().map(|results| csv::rows(&outcome.values, &figures, &results.theory));
        (rows.unwrap_or_default(), point_json(keys, &outcome), Headline::new(outcome, figures))
    };
    let mut separator = "\n";
    runs.combine(threads, render, |(rows, point, headline)| {
        headlines.add(headline);
        json(std::mem::replace(&mut separator, ",\n").as_bytes())?;
        csv(&rows).and_then(|()| json(&point))
    })?;
    let gains: &[Gain] = headlines.measure_gains();
    json(format!("\n],\"common_random_numbers\":{}}}\n", json!(gains)).as_bytes())
}

fn point_json(keys: &[String], outcome: &Outcome) -> Vec<u8> {
    #[derive(Serialize)]
    struct Point<'a> {
        settings: Map<String, Json>,
        results: Option<&'a Results>,
        #[serde(skip_serializing_if = "Option::is_none")]
        error: Option<&'a String>,
    }
    let setting =
        |(key, value): (&String, &String)| (key.clone(), if takes_names(key) { json!(value) } else { typed(value) });
    let settings = keys.iter().zip(&outcome.values).map(setting).collect();
    let point = Point { settings, results: outcome.results.as_ref().ok(), error: outcome.results.as_ref().err() };
    serde_json::to_vec(&point).expect("results hold nothing that JSON cannot")
}

/// A swept value as a number or a truth value, where it is one.
fn typed(value: &str) -> Json {
    let parsed = serde_json::from_str(value).ok();
    parsed.filter(|json: &Json| json.is_number() || json.is_boolean()).unwrap_or_else(|| value.into())
}
