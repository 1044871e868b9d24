//! A log's first and last lines.

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};

use super::profiles;
use super::slice::Slice;
use crate::kernel::seconds::{parse_seconds, seconds};
use crate::kernel::{Duration, Time};
use crate::model::Topology;
use crate::model::spec::Network;
use crate::{Error, Result};

/// The format that this version writes, and the newest that it reads.
const FORMAT: u64 = 1;
pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Which run a log holds.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Header {
    /// The version of lansim that wrote the log.
    pub version: String,
    /// The run's seed.
    pub seed: u64,
    /// Which replication of the model, from 0.
    #[serde(default)]
    pub replication: u64,
    /// Whether the random draws were mirrored, as in the second of an antithetic pair.
    #[serde(default)]
    pub mirrored: bool,
    /// Whether a program plugged in its own station logic or sources, which the log does not hold.
    #[serde(default)]
    pub customised: bool,
}

/// How a logged run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Footer {
    /// How many records were written.
    pub records: u64,
    /// Their fingerprint, as 16 hexadecimal digits.
    pub fingerprint: String,
    /// The clock, which may be past the last record.
    pub time: Time,
    /// Whether the run reached its own end, rather than was stopped.
    pub finished: bool,
}

#[derive(Deserialize)]
struct Setting {
    model: Value,
    places: IndexMap<String, Vec<String>>,
    /// A log of the first release has none, and no kind that needs one.
    #[serde(default)]
    profiles: serde_json::Map<String, Value>,
    slice: Option<Value>,
}

impl Header {
    pub(crate) fn to_json(&self, topology: &Topology) -> Value {
        let places = |network: &Network| -> Vec<String> {
            network.members().map(|station| seconds(topology.place(station).as_ps())).collect()
        };
        let cables = topology.model().networks.iter().filter(|network| network.cable().is_some());
        json!({
            "lansim_log": FORMAT,
            "version": self.version,
            "seed": self.seed,
            "replication": self.replication,
            "mirrored": self.mirrored,
            "customised": self.customised,
            "model": topology.model().resolved(),
            "places": cables.map(|network| (&network.name, places(network))).collect::<IndexMap<_, _>>(),
            "profiles": profiles::to_json(topology.model()),
        })
    }

    pub(crate) fn parse(line: &[u8]) -> Result<(Self, Topology, Option<Slice>)> {
        check_format(line)?;
        let damaged = |cause: serde_json::Error| Error::new(format!("the log's header is damaged: {cause}"));
        let header: Self = serde_json::from_slice(line).map_err(damaged)?;
        let setting: Setting = serde_json::from_slice(line).map_err(damaged)?;
        let model = profiles::model(&setting.model, &setting.profiles).map_err(|cause| header.refuse_model(&cause))?;
        if model.run.seed != header.seed {
            return Err(Error::new("the log's header is damaged: its seed is not its model's"));
        }
        let mut places = Vec::new();
        for network in &model.networks {
            places.extend(places_on(network, &setting).ok_or_else(|| {
                Error::new(format!("the log's header is damaged: `places` does not fit network {}", network.name))
            })?);
        }
        let topology = Topology::with_places(&model, places);
        let slice = setting.slice.map(|slice| Slice::parse(slice, &topology)).transpose();
        let slice = slice.map_err(|fault| Error::new(format!("the log's header is damaged in `slice`: {fault}")))?;
        Ok((header, topology, slice))
    }

    fn refuse_model(&self, cause: &Error) -> Error {
        let error = Error::new(format!("the model in the log's header cannot be read: {}", cause.message()));
        if self.version == VERSION {
            return error;
        }
        error.with_help(format!("lansim {} wrote this log, and this is lansim {VERSION}", self.version.escape_debug()))
    }
}

/// Looks at the format alone, since a newer one may have changed all the rest.
fn check_format(line: &[u8]) -> Result<()> {
    #[derive(Deserialize)]
    struct Mark {
        lansim_log: u64,
        #[serde(default)]
        version: Value,
    }
    match serde_json::from_slice::<Mark>(line) {
        Ok(Mark { lansim_log: FORMAT, .. }) => Ok(()),
        Ok(Mark { lansim_log: format @ 2.., version }) => {
            let writer = version
                .as_str()
                .map_or("a newer lansim".to_owned(), |version| format!("lansim {}", version.escape_debug()));
            let message = format!(
                "this log is in format {format}, written by {writer}; lansim {VERSION} reads formats up to {FORMAT}"
            );
            Err(Error::new(message).with_help("open it with a newer lansim"))
        }
        Err(cause) if line.starts_with(b"{\"lansim_log\"") => Err(Error::new(match cause.is_eof() {
            true => "the log is cut short within its header".to_owned(),
            false => format!("the log's header is damaged: {cause}"),
        })),
        _ if is_listing(line) => Err(Error::new("this is not a lansim log, but a listing of records with no header")
            .with_help("cut it from the log again with `lansim show LOG --format log` and the same filters")),
        _ => Err(not_a_log()),
    }
}

/// Whether this is how `show` and `trace` begin their JSON Lines or CSV.
fn is_listing(line: &[u8]) -> bool {
    line.starts_with(b"seq,t,entity,event,")
        || serde_json::from_slice::<Value>(line).is_ok_and(|row| row.get("seq").and(row.get("event")).is_some())
}

pub(super) fn not_a_log() -> Error {
    Error::new("this is not a lansim log: its first line is no header").with_help(
        "write one with `lansim run MODEL --log FILE.jsonl.zst`, or a part with `lansim show LOG --format log`",
    )
}

fn places_on(network: &Network, setting: &Setting) -> Option<Vec<Duration>> {
    let count = network.station_count() as usize;
    let Some(cable) = network.cable() else { return Some(vec![Duration::ZERO; count]) };
    let length = cable.delay_over(1, 1);
    let place = |text: &String| parse_seconds(text).map(Duration::from_ps).filter(|place| *place <= length);
    setting.places.get(&network.name).filter(|places| places.len() == count)?.iter().map(place).collect()
}

impl Footer {
    pub(crate) fn line(&self) -> String {
        let footer = json!({
            "records": self.records,
            "fingerprint": self.fingerprint,
            "end": seconds(self.time.as_ps()),
            "finished": self.finished,
        });
        format!("{footer}\n")
    }

    pub(crate) fn parse(line: &str) -> Option<Self> {
        #[derive(Deserialize)]
        struct Line {
            records: u64,
            fingerprint: String,
            end: String,
            finished: bool,
        }
        let Line { records, fingerprint, end, finished } = serde_json::from_str(line).ok()?;
        Some(Self { records, fingerprint, time: Time::from_ps(parse_seconds(&end)?), finished })
    }
}
