//! Logs that say what did not happen.

use std::fs;

use lansim::trace::check::{Checker, Violation};
use lansim::trace::log::Reader;
use lansim::{Result, Simulation};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

/// A log with no footer, whose records can be edited.
#[derive(Clone)]
pub struct Forgery {
    header: String,
    pub records: Vec<Value>,
}

pub fn picoseconds(record: &Value) -> i128 {
    record["t"].as_str().unwrap().replace('.', "").parse().unwrap()
}

impl Forgery {
    pub fn of(mut simulation: Simulation) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("true.jsonl");
        let log = simulation.log_to(&path).unwrap();
        simulation.run().unwrap();
        log.finish(&simulation).unwrap();
        let text = fs::read_to_string(path).unwrap();
        let lines: Vec<_> = text.lines().collect();
        let records = lines[1..lines.len() - 1].iter().map(|line| serde_json::from_str(line).unwrap());
        Self { header: lines[0].into(), records: records.collect() }
    }

    /// The first record of such as `lan.0 tx_end`.
    #[track_caller]
    pub fn first(&self, words: &str) -> usize {
        let (entity, event) = words.split_once(' ').unwrap();
        self.records.iter().position(|record| record["entity"] == entity && record["event"] == event).expect(words)
    }

    pub fn set(&mut self, index: usize, key: &str, value: impl Into<Value>) {
        self.records[index][key] = value.into();
    }

    /// Changes the model that the log says it is of.
    #[track_caller]
    pub fn claim(&mut self, followed: &str, proper: &str) {
        assert!(self.header.contains(followed), "{}", self.header);
        self.header = self.header.replace(followed, proper);
    }

    /// Moves a record in time, and to its place in the log.
    pub fn shift(&mut self, index: usize, by_ps: i128) {
        let ps = picoseconds(&self.records[index]) + by_ps;
        self.set(index, "t", format!("{}.{:012}", ps / 1_000_000_000_000, ps % 1_000_000_000_000));
        self.records.sort_by_key(picoseconds);
        self.renumber();
    }

    /// Takes a record out, and hides the hole.
    pub fn remove(&mut self, index: usize) {
        self.records.remove(index);
        self.renumber();
    }

    /// Says a record twice, under a new number.
    pub fn repeat(&mut self, index: usize) {
        self.insert(index, self.records[index].clone());
    }

    pub fn insert(&mut self, index: usize, record: Value) {
        self.records.insert(index, record);
        self.renumber();
    }

    fn renumber(&mut self) {
        let mut numbers = std::collections::HashMap::new();
        for (index, record) in self.records.iter_mut().enumerate() {
            record["cause"] = json!(record["cause"].as_u64().and_then(|cause| numbers.get(&cause)));
            numbers.insert(record["seq"].as_u64().unwrap(), index);
            record["seq"] = json!(index);
        }
    }

    pub fn file(&self) -> NamedTempFile {
        let lines: String = self.records.iter().map(|record| format!("{record}\n")).collect();
        let file = NamedTempFile::new().unwrap();
        fs::write(&file, format!("{}\n{lines}", self.header)).unwrap();
        file
    }

    /// All violations in order, or the reader's refusal.
    pub fn violations(&self) -> Result<Vec<Violation>> {
        let file = self.file();
        let reader = Reader::open(&file)?;
        let mut checker = Checker::new(reader.topology());
        reader.filter_map(|record| record.map(|record| checker.check(&record).err()).transpose()).collect()
    }
}
