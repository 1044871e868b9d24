//! A shard's file: a header, and then one finished run a line, each with a checksum.

use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Identity;
use crate::run::study::Replication;
use crate::{Error, Result, Results};

/// A line is `{"sum":"…","data":…}`, so that it is JSON and its sum covers exact bytes.
const DATA_STARTS: usize = r#"{"sum":"0123456789abcdef","data":"#.len();

/// Every `count`th run, from run `index` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn runs(self, all: u64) -> impl Iterator<Item = u64> {
        (self.index..all).step_by(usize::try_from(self.count).unwrap_or(usize::MAX))
    }

    pub fn file_name(self) -> String {
        format!("shard-{}-of-{}.jsonl", self.index, self.count)
    }

    pub fn is_file_name(name: &str) -> bool {
        name.starts_with("shard-") && name.ends_with(".jsonl")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        match numbers {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            Some((_, count @ 1..)) => {
                Err(format!("shards count from 0, so the last of {count} is {}/{count}", count - 1))
            }
            _ => Err("write I/N with N above 0, such as 0/4 for the first of four shards".into()),
        }
    }
}

/// A finished run.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    pub run: u64,
    pub point: usize,
    /// Why it could not go on.
    pub error: Option<String>,
    /// With a point's first run.
    pub setup: Option<Setup>,
    pub output: Option<Output>,
}

#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub values: Vec<String>,
    /// The resolved model.
    pub model: Json,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Output {
    Replication(Box<Replication>),
    /// Of a stability check, which is a whole point.
    Results(Box<Results>),
}

/// Where a run lies in its file.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Entry {
    pub run: u64,
    pub point: usize,
    #[serde(rename = "error")]
    failure: Option<serde::de::IgnoredAny>,
    #[serde(skip)]
    offset: u64,
    #[serde(skip)]
    length: usize,
}

impl Entry {
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn read(&self, mut file: &File, path: &Path) -> Result<Stored> {
        let mut data = vec![0; self.length];
        let read = file.seek(SeekFrom::Start(self.offset)).and_then(|_| file.read_exact(&mut data));
        read.map_err(|cause| Error::io("read", path, &cause))?;
        serde_json::from_slice(&data).map_err(|cause| Error::new(format!("{} is damaged: {cause}", path.display())))
    }
}

/// Writes a shard's lines. A run's sum starts from the header's, so it fits no other file.
#[derive(Clone, Copy, Default)]
pub struct Lines {
    header_sum: u64,
}

impl Lines {
    /// With the header's line.
    pub fn new(identity: &Identity, shard: Shard) -> (Self, Vec<u8>) {
        let data = serde_json::to_vec(&serde_json::json!({ "study": identity, "shard": shard })).expect("plain data");
        (Self { header_sum: xxh3_64_with_seed(&data, 0) }, wrap(&data, 0))
    }

    pub fn run(&self, run: &Stored) -> Vec<u8> {
        wrap(&serde_json::to_vec(run).expect("plain data"), self.header_sum)
    }
}

fn opening(data: &[u8], seed: u64) -> String {
    format!(r#"{{"sum":"{:016x}","data":"#, xxh3_64_with_seed(data, seed))
}

fn wrap(data: &[u8], seed: u64) -> Vec<u8> {
    [opening(data, seed).as_bytes(), data, b"}\n"].concat()
}

/// A line's data, whether its sum holds or not.
fn data_of(line: &[u8]) -> &[u8] {
    line.get(DATA_STARTS..).and_then(|rest| rest.trim_ascii_end().strip_suffix(b"}")).unwrap_or_default()
}

fn is_sound(line: &[u8], seed: u64) -> bool {
    line.ends_with(b"\n") && line.starts_with(opening(data_of(line), seed).as_bytes())
}

/// What a shard's file holds, up to its first fault.
#[derive(Default)]
pub struct Contents {
    pub header: Option<(Identity, Shard)>,
    pub entries: Vec<Entry>,
    /// Writes further lines that fit this header.
    pub lines: Lines,
    /// The bytes before the fault.
    pub sound_length: u64,
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy)]
pub enum Fault {
    /// The last line has no end, as after a kill or a full disk.
    CutShort,
    /// The first line has no end, and does not begin as a header does.
    Foreign,
    /// This line, from 1, is not as it was written.
    Changed(usize),
}

impl Contents {
    pub fn read(file: &File, path: &Path) -> Result<Self> {
        let mut reader = BufReader::with_capacity(1 << 16, file);
        let (mut contents, mut line) = (Self::default(), Vec::new());
        for number in 1.. {
            line.clear();
            if reader.read_until(b'\n', &mut line).map_err(|cause| Error::io("read", path, &cause))? == 0 {
                break;
            }
            let data = data_of(&line);
            let taken = if number == 1 {
                // A later format is refused by name, whatever its sums are like.
                contents.header = header(data, path)?.filter(|_| is_sound(&line, 0));
                contents.lines = Lines { header_sum: xxh3_64_with_seed(data, 0) };
                contents.header.is_some()
            } else {
                let place =
                    |entry| Entry { offset: contents.sound_length + DATA_STARTS as u64, length: data.len(), ..entry };
                let seed = contents.lines.header_sum;
                let entry = serde_json::from_slice(data).ok().filter(|_| is_sound(&line, seed)).map(place);
                contents.entries.extend(entry);
                entry.is_some()
            };
            if !taken {
                contents.fault = Some(if line.ends_with(b"\n") {
                    Fault::Changed(number)
                } else if number == 1 && !begins_as_header(&line) {
                    Fault::Foreign
                } else {
                    Fault::CutShort
                });
                break;
            }
            contents.sound_length += line.len() as u64;
        }
        Ok(contents)
    }
}

fn begins_as_header(line: &[u8]) -> bool {
    const START: &[u8] = br#"{"sum":"????????????????","data":{"study":{"lansim_sweep":"#;
    line.iter().zip(START).all(|(byte, wanted)| byte == wanted || *wanted == b'?' && byte.is_ascii_hexdigit())
}

fn header(data: &[u8], path: &Path) -> Result<Option<(Identity, Shard)>> {
    let Ok(Json::Object(mut fields)) = serde_json::from_slice(data) else { return Ok(None) };
    let identity = Identity::from_json(fields.remove("study").unwrap_or_default(), path)?;
    let shard = fields.remove("shard").and_then(|shard| serde_json::from_value::<Shard>(shard).ok());
    Ok(identity.zip(shard.filter(|shard| shard.index < shard.count)))
}
