//! A window as the JSON that `scripts/scene.js` and `scripts/story.js` read.
//!
//! Times are picoseconds from the window's start. Rows are lists, not objects, to keep pages small.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::Window;
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::bridge::PortRole;
use crate::model::fault::{Fault, FaultId, FaultKind};
use crate::model::profile::{Profile, RingDelays, Shape};
use crate::model::spec::Network;
use crate::records::bpdu::Bpdu;
use crate::records::{Event, Record};
use crate::report::html::{graph, page};
use crate::report::text::format::{number, rate};
use crate::trace::export::activity::{Activity, Ending, Span, Transmission};
use crate::trace::export::queues::Queue;
use crate::trace::why::{self, Story};
use crate::trace::wire::{Circuit, blame};

#[derive(Serialize)]
struct Scene<Events> {
    /// Text, since a float would round it.
    origin: String,
    end: i128,
    focus: Option<u64>,
    slowest: Option<u64>,
    lanes: Vec<Value>,
    queues: Vec<Vec<u32>>,
    events: Vec<Events>,
    signals: Vec<Value>,
    stretches: Vec<Value>,
    states: Vec<Value>,
    walks: Vec<Value>,
    faults: Vec<Value>,
    /// By number, the type of each and what it says.
    bpdus: BTreeMap<u64, (&'static str, String)>,
}

pub fn scene(window: &Window, focus: Option<u64>) -> String {
    let order = graph::depth_first(&graph::neighbours(window.topology.model()));
    let queues = window.topology.stations().map(|station| (station, window.queues_before.at(station)));
    let walks = window.walks.iter().map(|walk| {
        let (start, end) = (window.offset(walk.start), window.offset(walk.end));
        json!([walk.station.0, start, end, walk.bits.priority, walk.bits.reservation])
    });
    let delivered = window.stories.iter().filter(|story| story.outcome() == why::Outcome::Delivered);
    let faults: FxHashMap<_, _> = window.faults().map(|fault| fault.id).zip(1..).collect();
    embeddable(&Scene {
        origin: window.from.as_ps().to_string(),
        end: (window.until - window.from).as_ps() as i128,
        focus,
        slowest: delivered.max_by_key(|story| story.latency()).map(Story::frame),
        lanes: order.into_iter().map(|network| lane(window, network)).collect(),
        queues: queues
            .filter(|(_, queue)| queue.held > 0 || queue.inbound > 0)
            .map(|(at, queue)| {
                [at.0, queue.held, queue.sending].into_iter().chain(Some(queue.inbound).filter(|it| *it > 0)).collect()
            })
            .collect(),
        events: window.moments.iter().map(|(record, queue)| event(window, record, *queue, &faults)).collect(),
        signals: window.spans.iter().filter_map(|span| signal(window, span)).collect(),
        stretches: window.spans.iter().filter_map(|span| stretch(window, span)).collect(),
        states: window.spans.iter().filter_map(|span| state(window, span)).collect(),
        walks: walks.collect(),
        faults: window.faults().map(|it| fault(window, it)).collect(),
        bpdus: window.moments.iter().filter_map(|(record, _)| bpdu(window, record)).collect(),
    })
}

/// By frame: its story in prose, and the thousandths of its latency that each kind of part took.
pub fn stories(window: &Window) -> String {
    let entry = |story: &Story| {
        let mut totals = BTreeMap::new();
        story.parts().iter().for_each(|part| *totals.entry(part.kind()).or_insert(0) += part.duration().as_ps());
        let share = |(kind, total): (why::Kind, u128)| {
            (kind.name(), (total * 1000 + story.latency().as_ps() / 2) / story.latency().as_ps().max(1))
        };
        (story.frame(), (story.to_string(), totals.into_iter().map(share).collect::<Vec<_>>()))
    };
    embeddable(&window.stories.iter().map(entry).collect::<BTreeMap<_, _>>())
}

/// JSON in which no name can end the `<script>` that holds it.
fn embeddable(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("numbers, text and lists are all JSON").replace('<', "\\u003c")
}

impl Window {
    /// Whole, and so short in JSON, wherever it fits in 64 bits.
    fn offset(&self, time: Time) -> Value {
        whole(time.as_ps() as i128 - self.from.as_ps() as i128)
    }
}

fn whole(ps: i128) -> Value {
    i64::try_from(ps).map_or_else(|_| (ps as f64).into(), Value::from)
}

fn length(duration: Duration) -> Value {
    whole(duration.as_ps() as i128)
}

fn lane(window: &Window, index: usize) -> Value {
    let (topology, ring) = (&window.topology, window.rings[index].as_ref());
    let network = &topology.model().networks[index];
    let stations = topology.along_cable(network);
    // A monitor that can move gets no room of its own on the page.
    let circuit = Circuit::with(topology, network, true);
    let offset = |station: &StationId| match &circuit {
        Some(circuit) => circuit.walk(stations[0], *station),
        None => topology.place(*station) - topology.place(stations[0]),
    };
    let Profile { interframe_gap: gap, jam, .. } = network.profile;
    let shape = match network.profile.shape() {
        Shape::Bus => "bus",
        Shape::Ring => "ring",
        Shape::Servers => "queue",
        Shape::Link => "link",
        Shape::Switch => "switch",
    };
    let reach = circuit.as_ref().map_or_else(|| stations.last().map(offset).unwrap_or_default(), Circuit::latency);
    let changes = stations.iter().enumerate().flat_map(|(position, station)| {
        let changes = window.walk_changes.get(station).into_iter().flatten();
        changes.map(move |(time, walk)| json!([window.offset(*time), position, length(*walk)]))
    });
    let has_monitor =
        |ring: &RingDelays| ring.token_has_priority && !ring.extra_delays.is_empty() && ring.maintenance.is_none();
    json!({
        "name": network.name,
        "summary": summary(network),
        "shape": shape,
        "first": network.first_station.0,
        "order": stations.iter().map(|station| station.0).collect::<Vec<_>>(),
        "offsets": stations.iter().map(offset).map(length).collect::<Vec<_>>(),
        "bridges": network.ports.iter().map(|bridge| &topology.model().bridges[*bridge].name).collect::<Vec<_>>(),
        "ports": network.members().filter_map(|station| Some(topology.port_of(station)?.1 + 1)).collect::<Vec<_>>(),
        "listeners": network.members().filter(|station| topology.is_listener(*station)).map(|station| station.0).collect::<Vec<_>>(),
        "stubs": stations.iter().map(|station| length(topology.stub(*station))).collect::<Vec<_>>(),
        "reach": length(reach),
        "changes": changes.collect::<Vec<_>>(),
        "span": length(ring.map_or(reach, |ring| ring.latency()) + network.cable().map_or(Duration::ZERO, |cable| cable.stubs.longest_two())),
        "gap": length(gap),
        "jam": length(jam),
        "preemptedDelay": length(ring.map_or(Duration::ZERO, |ring| ring.preempted_delay())),
        "hasMonitor": network.profile.ring().is_some_and(has_monitor),
        "hasPriority": network.profile.token_has_priority(),
    })
}

fn summary(network: &Network) -> String {
    let mut facts = vec![network.kind.clone()];
    facts.extend(network.rate.map(|bits| rate(bits.bits_per_second())));
    facts.extend(network.cable().map(|cable| format!("{} m", number(cable.metres))));
    facts.extend((network.stations > 0 || network.profile.has_servers()).then(|| page::size_of(network)));
    facts.join(" · ")
}

/// `faults` gives each one's place in the scene, from 1.
fn event(window: &Window, record: &Record, queue: Queue, faults: &FxHashMap<FaultId, u32>) -> impl Serialize + use<> {
    let level = match *record.event() {
        Event::Reserve(bits) => bits.reservation.into(),
        Event::PriorityRaise(bits) | Event::PriorityLower(bits) => bits.priority.into(),
        Event::FaultStart { fault } | Event::FaultEnd { fault } => faults.get(&fault).copied().unwrap_or(0),
        _ => 0,
    };
    let (time, words) = (window.offset(record.time()), record.sentence(&window.topology).to_string());
    let kind = match record.event() {
        Event::State { role: Some(_), .. } => "port_state",
        event => event.name(),
    };
    let (station, Queue { held, sending, inbound }) = (record.entity().0, queue);
    (record.seq(), time, station, kind, record.frame(), record.cause(), held, sending, level, words, inbound)
}

fn bpdu(window: &Window, record: &Record) -> Option<(u64, (&'static str, String))> {
    let (Event::BpduReady { bytes, .. } | Event::BpduHeard { bytes }) = *record.event() else { return None };
    let bpdu = Bpdu::parse(&window.topology.bytes(bytes)?)?;
    Some((record.bpdu()?, (bpdu.kind(), bpdu.meaning(window.topology.model()).to_string())))
}

fn signal(window: &Window, span: &Span) -> Option<Value> {
    let Transmission { fragment, attempt, wire_bits, to, broadcast, server, ending, .. } = match span.activity {
        Activity::Send(sending) => sending,
        // In a switch, server 0 is a station's own transmitter and 1 the output that leads to it.
        Activity::Egress { wire_bits } => {
            let (fragment, broadcast, harm) = Default::default();
            Transmission {
                fragment,
                attempt: 1,
                wire_bits,
                to: span.station,
                broadcast,
                server: 1,
                ending: Ending::Sent,
                harm,
            }
        }
        _ => return None,
    };
    let (ending, cut_by) = match ending {
        Ending::Sent => ("sent", None),
        Ending::Collided => ("collided", None),
        Ending::Spoilt => ("spoilt", None),
        Ending::Aborted => ("aborted", None),
        Ending::Preempted { by } => ("preempted", Some(by.0)),
        Ending::Unfinished => ("unfinished", None),
    };
    let delayed: Vec<_> = window.delayed.get(&span.first_record).into_iter().flatten().map(|at| at.0).collect();
    let (station, start, end) = (span.station.0, window.offset(span.start), window.offset(span.end));
    let to = match &window.rings[window.topology.network_of(to).index()] {
        // A port's control frame, or a damaged log, may have no ordinary receiver.
        Some(ring) if broadcast && window.topology.network(to).stations > 0 => {
            ring.last_receiver(ring.position(span.station), |station| window.topology.bridge_of(station).is_none())
        }
        _ => to,
    };
    let (frame, to, control) = (span.frame, to.0, span.name.as_deref());
    let mut row =
        json!([station, start, end, frame, fragment, attempt, wire_bits, to, server, ending, cut_by, delayed]);
    let fate = window.fates.get(&span.first_record).map(|fate| {
        let words = fate.harm.words(&window.topology) + &blame(&window.topology, fate.harm.fault());
        json!({ "isDamaged": fate.is_damaged, "hops": fate.hops, "words": words })
    });
    // Most signals have none of these.
    let rare: [Value; 5] =
        [broadcast.then_some(true).into(), control.into(), fate.into(), span.copy.into(), span.bpdu.into()];
    let needed = rare.iter().rposition(|it| !it.is_null()).map_or(0, |last| last + 1);
    row.as_array_mut()?.extend(rare.into_iter().take(needed));
    Some(row)
}

fn fault(window: &Window, fault: &Fault) -> Value {
    let strikes_once = fault.kind.strikes_once();
    let count = if strikes_once || fault.kind == FaultKind::Noise { 1 } else { fault.stations.len() };
    json!({
        "name": fault.name,
        "kind": fault.kind.name(),
        "effect": fault.effect(),
        "strikesOnce": strikes_once,
        "stations": fault.stations[..count].iter().map(|station| station.0).collect::<Vec<_>>(),
        "start": window.offset(fault.at),
        "end": fault.until.map(|until| window.offset(until)),
    })
}

fn state(window: &Window, span: &Span) -> Option<Value> {
    let (station, name) = (span.station.0, span.name.as_deref()?);
    let (start, end) = (window.offset(span.start), window.offset(span.end));
    match span.activity {
        Activity::State => Some(json!([station, start, end, name])),
        Activity::PortState { role } => Some(json!([station, start, end, name, role.map_or("", PortRole::name)])),
        _ => None,
    }
}

/// Anything but a transmission, a state or a fault, with the one number that describes it.
fn stretch(window: &Window, span: &Span) -> Option<Value> {
    let (kind, detail) = match span.activity {
        Activity::Send(_)
        | Activity::Egress { .. }
        | Activity::State
        | Activity::PortState { .. }
        | Activity::Fault(_) => {
            return None;
        }
        Activity::Bypassed => ("bypassed", 0),
        Activity::Defer => ("deferring", 0),
        Activity::Backoff { slots } => ("backoff", slots),
        Activity::HoldOff => ("hold_off", 0),
        Activity::AwaitHeader => ("header", 0),
        Activity::HoldToken(bits) => ("holding", bits.priority.into()),
        Activity::Cross { to, in_switch } => (if in_switch { "switch" } else { "bridge" }, to.0.into()),
    };
    Some(json!([span.station.0, window.offset(span.start), window.offset(span.end), span.frame, kind, detail]))
}
