//! A trace for the Perfetto viewer, in the JSON trace-event format: a process for each network and
//! a thread for each station.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::activity::{Activity, Ending, Span, Transmission};
use super::nanoseconds;
use super::queues::{Queue, Queues};
use super::spans::Spans;
use crate::model::bridge::PortRole;
use crate::model::{StationId, Topology};
use crate::records::words::printable;
use crate::records::{Event, Record};
use crate::trace::log::Slice;

#[derive(Clone, Copy)]
struct Track {
    process: usize,
    thread: usize,
}

pub(super) struct Trace<'a> {
    topology: &'a Topology,
    out: &'a mut dyn Write,
    spans: Spans<'a>,
    queues: Queues,
    /// Slices on one track must nest, so what overlaps them gets a track of its own. By name.
    further_tracks: BTreeMap<String, Track>,
    /// Slices that began with their station's `token` slice, which has not ended yet.
    held_back: BTreeMap<StationId, Vec<Span>>,
    events: u64,
}

impl<'a> Trace<'a> {
    pub fn new(topology: &'a Topology, slice: Option<&Slice>, out: &'a mut dyn Write) -> io::Result<Self> {
        out.write_all(br#"{"displayTimeUnit":"ns","traceEvents":["#)?;
        let (spans, queues) = (Spans::new(topology, slice), Queues::new(topology));
        let (further_tracks, held_back) = Default::default();
        let mut trace = Self { topology, out, spans, queues, further_tracks, held_back, events: 0 };
        for network in &topology.model().networks {
            let track = trace.track(network.first_station);
            trace.write("M", track, "process_name", "", &json!({ "name": network.name }))?;
        }
        for station in topology.stations() {
            trace.name_track(trace.track(station), topology.station_name(station))?;
        }
        Ok(trace)
    }

    pub fn observe(&mut self, record: &Record, chosen: bool) -> io::Result<()> {
        let ended = self.spans.observe(record, chosen);
        self.outer_first(ended)?;
        let station = record.entity();
        let before = self.queues.at(station);
        let Queue { held, inbound, .. } = self.queues.observe(record);
        if !chosen {
            return Ok(());
        }
        let (track, at) = (self.track(station), microseconds(nanoseconds(record.time())));
        if held != before.held {
            let name = format!("{} queue", self.topology.station_name(station));
            self.write("C", track, &name, format_args!(r#""ts":{at},"#), &json!({ "frames": held }))?;
        }
        if inbound != before.inbound {
            let name = format!("switch to {} queue", self.topology.station_name(station));
            self.write("C", track, &name, format_args!(r#""ts":{at},"#), &json!({ "frames": inbound }))?;
        }
        if !is_drawn_as_slice(record.event()) {
            let mut details = json!({ "record": record.seq(), "frame": record.frame(), "cause": record.cause() });
            name_copy(&mut details, record.copy(), record.bpdu());
            let mut name = record.event().name().to_owned();
            if let Event::Note { text, fields } = *record.event() {
                name = format!("note: {}", printable(self.topology, text));
                let fields = fields.and_then(|fields| self.topology.text(fields));
                if let Some(fields) = fields.and_then(|fields| serde_json::from_str(&fields).ok()) {
                    details["fields"] = fields;
                }
            }
            if let Event::FaultEnd { fault } = *record.event() {
                details["fault"] = self.topology.fault_name(fault).into();
            }
            self.write("i", track, &name, format_args!(r#""s":"t","ts":{at},"#), &details)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        let unfinished = std::mem::replace(&mut self.spans, Spans::new(self.topology, None)).finish();
        self.outer_first(unfinished.collect())?;
        self.out.write_all(b"\n]}\n")?;
        self.out.flush()
    }

    /// Perfetto sorts slices by their start alone, and of two that start together takes the one that
    /// is written first for the outer. A token's ends last, so what began with it waits for it.
    fn outer_first(&mut self, mut ended: Vec<Span>) -> io::Result<()> {
        let is_token = |span: &Span| matches!(span.activity, Activity::HoldToken(_));
        ended.sort_by_key(|span| !is_token(span));
        for span in ended {
            if is_token(&span) {
                let inner = self.held_back.remove(&span.station).unwrap_or_default();
                [span].iter().chain(&inner).try_for_each(|span| self.slice(span))?;
            } else if self.spans.token_held_since(span.station).map(nanoseconds) == Some(nanoseconds(span.start)) {
                self.held_back.entry(span.station).or_default().push(span);
            } else {
                self.slice(&span)?;
            }
        }
        Ok(())
    }

    fn slice(&mut self, span: &Span) -> io::Result<()> {
        if !span.chosen {
            return Ok(());
        }
        let track = self.track_of(span)?;
        let mut details = json!({ "record": span.first_record, "frame": span.frame });
        name_copy(&mut details, span.copy, span.bpdu);
        let name = match span.activity {
            Activity::Send(sending) => self.describe(span, &sending, &mut details),
            Activity::Egress { wire_bits } => {
                details["wire_bits"] = wire_bits.into();
                span.frame.map_or("bpdu".into(), |frame| format!("frame {frame}"))
            }
            Activity::State => span.name.as_deref().unwrap_or_default().into(),
            Activity::PortState { role } => {
                details["role"] = role.map(PortRole::name).into();
                span.name.as_deref().unwrap_or_default().into()
            }
            Activity::Defer => "defer".into(),
            Activity::Backoff { slots } => {
                details["slots"] = slots.into();
                "backoff".into()
            }
            Activity::HoldOff => "hold off".into(),
            Activity::AwaitHeader => "await header".into(),
            Activity::HoldToken(bits) => {
                (details["priority"], details["reservation"]) = (bits.priority.into(), bits.reservation.into());
                "token".into()
            }
            Activity::Bypassed => "bypassed".into(),
            Activity::Fault(fault) => {
                let Some(fault) = self.topology.model().faults.get(fault) else { return Ok(()) };
                (details["kind"], details["target"]) = (fault.kind.name().into(), fault.target.as_str().into());
                format!("{}: {}", fault.name, fault.effect())
            }
            // Crossings overlap one another; `receive` and `forward` mark their ends.
            Activity::Cross { .. } => return Ok(()),
        };
        // Both ends are rounded, not the length, so that neighbours still meet.
        let (start, end) = (nanoseconds(span.start), nanoseconds(span.end));
        let (at, length) = (microseconds(start), microseconds(end.saturating_sub(start)));
        self.write("X", track, &name, format_args!(r#""ts":{at},"dur":{length},"#), &details)
    }

    /// Adds a transmission's details, and gives its slice's name.
    fn describe(&self, span: &Span, sending: &Transmission, details: &mut Value) -> String {
        details["to"] = if sending.broadcast { "all".into() } else { self.topology.station_name(sending.to).into() };
        if span.name.is_none() {
            details["attempt"] = sending.attempt.into();
        }
        details["wire_bits"] = sending.wire_bits.into();
        if let Some(fragment) = sending.fragment {
            details["fragment"] = fragment.into();
        }
        let ending = match sending.ending {
            Ending::Sent if sending.harm.is_some() => " (damaged)",
            Ending::Sent => "",
            Ending::Collided | Ending::Spoilt => " (collided)",
            Ending::Aborted => " (aborted)",
            Ending::Preempted { .. } => " (pre-empted)",
            Ending::Unfinished => " (unfinished)",
        };
        let name = span.name.as_deref().unwrap_or("frame");
        span.frame.map_or_else(|| format!("{name}{ending}"), |frame| format!("frame {frame}{ending}"))
    }

    /// Numbers start at 1, since the viewer takes 0 for the idle task.
    fn track(&self, station: StationId) -> Track {
        // The viewer merges a thread with the process of the same number, so the two never meet.
        let networks = self.topology.model().networks.len();
        Track { process: self.topology.network_of(station).index() + 1, thread: networks + station.index() + 1 }
    }

    fn track_of(&mut self, span: &Span) -> io::Result<Track> {
        let (network, own) = (self.topology.network(span.station), self.track(span.station));
        let station = || self.topology.station_name(span.station);
        let name = match span.activity {
            Activity::State => format!("{} state", station()),
            Activity::PortState { .. } => match self.topology.port_of(span.station) {
                Some((bridge, side)) => {
                    format!("{} port {} state", self.topology.model().bridges[bridge].name, side + 1)
                }
                None => format!("{} port state", station()),
            },
            Activity::Egress { .. } => format!("switch to {}", station()),
            Activity::Bypassed => format!("{} bypass", station()),
            Activity::Fault(fault) => format!("fault {}", self.topology.fault_name(fault).unwrap_or_default()),
            Activity::Send(_) if span.name.is_some() => format!("{} control", station()),
            Activity::Send(Transmission { server, .. }) if network.profile.servers() > 1 => {
                format!("{} server {server}", network.name)
            }
            // An own station may take or issue a token in the middle of anything.
            Activity::HoldToken(_) if network.profile.own_stations => format!("{} token", station()),
            _ => return Ok(own),
        };
        if let Some(track) = self.further_tracks.get(&name) {
            return Ok(*track);
        }
        let taken = self.topology.model().networks.len() + self.topology.stations().len() + self.further_tracks.len();
        let track = Track { thread: taken + 1, ..own };
        self.further_tracks.insert(name.clone(), track);
        self.name_track(track, name)?;
        Ok(track)
    }

    fn name_track(&mut self, track: Track, name: String) -> io::Result<()> {
        self.write("M", track, "thread_name", "", &json!({ "name": name }))?;
        self.write("M", track, "thread_sort_index", "", &json!({ "sort_index": track.thread }))
    }

    /// `timing` is JSON members, each with its comma: text, because a float would round a late stamp.
    fn write(&mut self, phase: &str, track: Track, name: &str, timing: impl Display, args: &Value) -> io::Result<()> {
        let separator = if self.events == 0 { "\n" } else { ",\n" };
        self.events += 1;
        let (Track { process, thread }, name) = (track, Value::from(name));
        write!(
            self.out,
            r#"{separator}{{"ph":"{phase}","pid":{process},"tid":{thread},"name":{name},{timing}"args":{args}}}"#
        )
    }
}

fn name_copy(details: &mut Value, copy: Option<u64>, bpdu: Option<u64>) {
    copy.into_iter().for_each(|copy| details["copy"] = copy.into());
    bpdu.into_iter().for_each(|bpdu| details["bpdu"] = bpdu.into());
}

fn is_drawn_as_slice(event: &Event) -> bool {
    use Event::*;
    matches!(
        event,
        TxStart { .. }
            | TxEnd { .. }
            | TxAbort
            | JamEnd
            | TxFail
            | Abort
            | Control { .. }
            | Egress { .. }
            | State { .. }
            | FaultStart { .. }
            | SwitchOut
            | AwaitHeader
            | Defer
            | Backoff { .. }
            | HoldOff
            | TokenCapture(_)
    )
}

fn microseconds(nanoseconds: u128) -> String {
    format!("{}.{:03}", nanoseconds / 1000, nanoseconds % 1000)
}
