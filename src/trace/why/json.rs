//! A story as `--json` prints it. Times are exact text, as in logs; keys in `_s` round them to numbers.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::chain::Link;
use super::story::{Outcome, Part, Story};
use crate::kernel::Duration;
use crate::kernel::seconds::seconds;

#[derive(Serialize)]
struct StoryJson<'a> {
    frame: u64,
    traffic: &'a str,
    from: String,
    to: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    broadcast: bool,
    bits: u64,
    priority: u8,
    outcome: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    with: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    control: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    garbled_at: Option<String>,
    at: String,
    generated: String,
    ended: String,
    latency: String,
    latency_s: f64,
    totals: IndexMap<&'static str, String>,
    parts: Vec<PartJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    chain: Vec<LinkJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chain_continues: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    caveat: Option<&'static str>,
}

#[derive(Serialize)]
struct LinkJson<'a> {
    frame: u64,
    kind: &'static str,
    station: String,
    duration: String,
    duration_s: f64,
    text: String,
    #[serde(skip_serializing_if = "<[u64]>::is_empty")]
    frames: &'a [u64],
}

#[derive(Serialize)]
struct PartJson<'a> {
    kind: &'static str,
    station: String,
    start: Option<String>,
    duration: String,
    duration_s: f64,
    text: String,
    #[serde(skip_serializing_if = "<[u64]>::is_empty")]
    frames: &'a [u64],
    #[serde(skip_serializing_if = "Option::is_none")]
    frame_count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    with: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    control: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    state: Option<&'a str>,
}

fn exact(time: Duration) -> String {
    seconds(time.as_ps())
}

impl Story {
    fn link_json<'a>(&self, link: &'a Link) -> LinkJson<'a> {
        LinkJson {
            frame: link.frame,
            kind: link.kind.name(),
            station: self.topology.station_name(link.part.station),
            duration: exact(link.duration),
            duration_s: link.duration.as_secs_f64(),
            text: self.link(link),
            frames: link.part.frames(),
        }
    }

    fn part_json<'a>(&self, part: &'a Part) -> PartJson<'a> {
        PartJson {
            kind: part.kind().name(),
            station: self.topology.station_name(part.station),
            start: part.start.map(|start| exact(start.since_start())),
            duration: exact(part.duration),
            duration_s: part.duration.as_secs_f64(),
            text: self.phrase(part),
            frames: part.frames(),
            frame_count: Some(part.frames.count).filter(|count| *count > 0),
            with: part.with().map(|station| self.topology.station_name(station)),
            control: part.control(),
            state: part.state(),
        }
    }
}

impl Serialize for Story {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = |station| self.topology.station_name(station);
        let (outcome, reason) = match self.outcome {
            Outcome::Delivered => ("delivered", None),
            Outcome::Dropped(reason) => ("dropped", Some(reason.name())),
            Outcome::InFlight => ("in_flight", None),
        };
        let json = StoryJson {
            frame: self.birth.frame,
            traffic: self.topology.traffic_name(self.birth.traffic),
            from: name(self.birth.from),
            to: name(self.birth.to),
            broadcast: self.birth.broadcast,
            bits: self.birth.bits,
            priority: self.birth.priority,
            outcome,
            reason,
            with: self.garbling.as_ref().map(|garbling| name(garbling.by.station)),
            control: self.garbling.as_ref().and_then(|garbling| garbling.by.control.as_deref()),
            garbled_at: self.garbling.as_ref().map(|garbling| name(garbling.at)),
            at: name(self.station),
            generated: exact(self.birth.time.since_start()),
            ended: exact(self.ended.since_start()),
            latency: exact(self.latency()),
            latency_s: self.latency().as_secs_f64(),
            totals: self.totals().into_iter().map(|(kind, total)| (kind.name(), exact(total))).collect(),
            parts: self.parts.iter().map(|part| self.part_json(part)).collect(),
            chain: self.chain.links.iter().map(|link| self.link_json(link)).collect(),
            chain_continues: self.chain.continues,
            caveat: self.caveat(),
        };
        json.serialize(serializer)
    }
}
