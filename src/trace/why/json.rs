//! A story as `--json` prints it. Times are exact text, as in logs; keys in `_s` round them to numbers.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::chain::Link;
use super::part::Part;
use super::requests::Role;
use super::story::{Outcome, Story};
use crate::kernel::Duration;
use crate::kernel::seconds::seconds;
use crate::trace::wire::Harm;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    request: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    copy: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reply_to: Option<u64>,
    outcome: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    with: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    control: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    garbled_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    because: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bit: Option<u64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    stalled: bool,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    faults: Vec<&'a str>,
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

    fn part_json<'a>(&'a self, part: &'a Part) -> PartJson<'a> {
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
            faults: part.faults().iter().filter_map(|fault| self.topology.fault_name(*fault)).collect(),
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
        let (role, harm) = (self.birth.errand.map(|errand| errand.role), self.loss.and_then(|loss| loss.harm));
        let (with, control) = match (harm, &self.garbling) {
            (Some(Harm::Stripped { by, phase } | Harm::BrokenOff { by, phase }), _) => (Some(by), phase.sends()),
            (Some(Harm::Switching { station, .. } | Harm::Missed { station }), _) => (Some(station), None),
            (_, Some(garbling)) => (Some(garbling.by.station), garbling.by.control.as_deref()),
            _ => (None, None),
        };
        let json = StoryJson {
            frame: self.birth.frame,
            traffic: self.topology.traffic_name(self.birth.traffic),
            from: name(self.birth.from),
            to: name(self.birth.to),
            broadcast: self.birth.broadcast,
            bits: self.birth.bits,
            priority: self.birth.priority,
            request: self.request(),
            copy: if let Some(Role::Copy(copy)) = role { Some(copy) } else { None },
            reply_to: if let Some(Role::Reply(frame)) = role { Some(frame) } else { None },
            outcome,
            reason,
            with: with.map(name),
            control,
            garbled_at: self.garbling.as_ref().map(|garbling| name(garbling.at)),
            because: if let Outcome::Dropped(reason) = self.outcome { Some(self.drop_reason(reason)) } else { None },
            fault: self.fault().and_then(|fault| self.topology.fault_name(fault)),
            bit: if let Some(Harm::BitError { bit }) = harm { Some(bit) } else { None },
            stalled: self.is_stalled,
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
