//! Signals on a bus, and the edges of carrier that they make at each station.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::sync::Arc;

use super::cable::Cable;
use super::detail::{Carried, Detail, Passing};
use super::harm::LastingFaults;
use super::line_signals::{LineEdge, LineSignals, LineTurn};
use crate::kernel::{Duration, Time};
use crate::model::contents::Content;
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record};
use crate::trace::log::Slice;

pub struct Carrier {
    topology: Arc<Topology>,
    faults: LastingFaults,
    /// In order along the cable.
    taps: Vec<Tap>,
    /// No two stations are further apart.
    span: Duration,
    /// The signals that may still be on the cable, by number.
    signals: BTreeMap<u64, TracedSignal>,
    fronts: BinaryHeap<Reverse<Front>>,
    started: u64,
    /// The edges of the latest instant, since a fault's front can coincide with a signal's own.
    told: BTreeSet<Front>,
    line_signals: Option<Box<dyn LineSignals>>,
}

#[derive(Clone, Copy)]
struct Tap {
    station: StationId,
    place: Duration,
    stub: Duration,
}

/// One transmission, with its jam if it collided; or a jabber.
struct TracedSignal {
    sender: Tap,
    carried: Carried,
    /// Keeps a control frame's type known.
    _contents: Vec<Content>,
    start: Time,
    /// A control frame's is known from its start.
    end: Option<Time>,
}

/// A signal's first or last bit on its way, or the first or last that a fault lets through.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Front {
    /// When it is at the end of its leg.
    time: Time,
    /// Within an instant, signals end before others begin.
    begins: bool,
    signal: u64,
    position: usize,
    leg: Leg,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leg {
    /// A control frame's last bit, which leaves unless the frame is aborted first.
    Unsent,
    /// Along the line, to the tap at the front's position.
    Leftwards,
    Rightwards,
    /// To the station itself.
    Stub,
}

impl Carrier {
    pub fn new(topology: &Arc<Topology>, network: &Network, slice: Option<&Slice>) -> Self {
        let tap = |station| Tap { station, place: topology.place(station), stub: topology.stub(station) };
        let taps = topology.along_cable(network).into_iter().map(tap).collect();
        let (faults, (signals, fronts, told)) = (LastingFaults::of(topology, network), Default::default());
        let (span, line_signals) = (network.span(), <dyn LineSignals>::of(topology, network, slice));
        Self { topology: topology.clone(), faults, taps, span, signals, fronts, started: 0, told, line_signals }
    }

    pub fn observe(&mut self, record: &Record) {
        self.line_signals.iter_mut().for_each(|line_signals| line_signals.observe(record));
        let (time, sender) = (record.time(), record.entity());
        let begun = match *record.event() {
            Event::TxStart { .. } => Some((Carried::Frame(record.frame().unwrap_or_default()), None)),
            Event::Control { kind, wire_bits, .. } => {
                Some((Carried::Control(kind), Some(time + self.topology.network(sender).time_of(wire_bits))))
            }
            event if event.ends_transmission() => None,
            _ => return,
        };
        // Even in a damaged log, a station has one signal at a time, but for its jabbers.
        self.end(time, |signal| {
            signal.sender.station == sender && matches!(signal.carried, Carried::Frame(_) | Carried::Control(_))
        });
        if let Some((carried, end)) = begun {
            self.begin(record, carried, end);
        }
    }

    /// Takes the start or the end of a fault, whose record may be on another network.
    pub fn observe_fault(&mut self, record: &Record, fault: &Fault) {
        let (time, starts) = (record.time(), matches!(record.event(), Event::FaultStart { .. }));
        if fault.kind == FaultKind::Jabber && self.taps.iter().any(|tap| tap.station == record.entity()) {
            self.end(time, |signal| signal.carried == Carried::Jabber(fault.id));
            if starts {
                self.begin(record, Carried::Jabber(fault.id), None);
            }
        }
        let mut fronts = Vec::new();
        for (&number, signal) in &self.signals {
            for (position, tap) in self.taps.iter().enumerate() {
                let cable = self.cable(signal, *tap);
                let Some(behind) = cable.meets(fault) else { continue };
                // At once too, for a fault that strikes the receiver as well.
                for time in [time + (signal.delay_to(*tap) - behind), time] {
                    fronts.push(Reverse(Front { time, begins: !starts, signal: number, position, leg: Leg::Stub }));
                }
            }
        }
        self.fronts.extend(fronts);
    }

    fn begin(&mut self, record: &Record, carried: Carried, end: Option<Time>) {
        self.begin_at(record.entity(), record.time(), (carried, record.contents(&self.topology)), end);
    }

    fn follow_line(&mut self, LineEdge { time, station, kind, turn }: LineEdge) {
        self.end(time, |signal| signal.sender.station == station && signal.carried == Carried::Line(kind));
        if let LineTurn::Starts { end } = turn {
            self.begin_at(station, time, (Carried::Line(kind), Vec::new()), end);
        }
    }

    fn begin_at(
        &mut self,
        station: StationId,
        start: Time,
        (carried, _contents): (Carried, Vec<Content>),
        end: Option<Time>,
    ) {
        let (signal, position) = (self.started, self.position(station));
        let sender = self.taps[position];
        self.started += 1;
        self.signals.insert(signal, TracedSignal { sender, carried, _contents, start, end });
        self.launch(Front { time: start, begins: true, signal, position, leg: Leg::Unsent });
        self.fronts.extend(end.map(|time| Reverse(Front { time, begins: false, signal, position, leg: Leg::Unsent })));
    }

    fn end(&mut self, time: Time, is_it: impl Fn(&TracedSignal) -> bool) {
        self.signals.retain(|_, signal| signal.end.is_none_or(|end| end + self.span >= time));
        let lasts = |signal: &TracedSignal| is_it(signal) && signal.end.is_none_or(|end| end > time);
        if let Some((&number, signal)) = self.signals.iter_mut().find(|(_, signal)| lasts(signal)) {
            signal.end = Some(time);
            let sender = signal.sender.station;
            self.launch(Front {
                time,
                begins: false,
                signal: number,
                position: self.position(sender),
                leg: Leg::Unsent,
            });
        }
    }

    fn position(&self, station: StationId) -> usize {
        self.taps.partition_point(|tap| (tap.place, tap.station) < (self.topology.place(station), station))
    }

    fn cable(&self, signal: &TracedSignal, to: Tap) -> Cable<'_> {
        let (from, is_jabber) = (signal.sender.station, signal.is_jabber());
        Cable { topology: &self.topology, faults: &self.faults, from, to: to.station, is_jabber }
    }

    /// Whether a signal is at a station just before an instant, and from that instant on.
    fn presence(&self, signal: &TracedSignal, at: Tap, time: Time) -> (bool, bool) {
        let (delay, instant) = (signal.delay_to(at), Duration::from_ps(1));
        let is_there = |time: Time| {
            let sent = time.saturating_sub(delay);
            time >= signal.start + delay
                && signal.end.is_none_or(|end| sent < end)
                && (self.faults.is_empty() || self.cable(signal, at).obstacles(sent..sent + instant).next().is_none())
        };
        (time > Time::ZERO && is_there(time.saturating_sub(instant)), is_there(time))
    }

    pub fn due(&self) -> Option<Time> {
        let line = self.line_signals.as_ref().and_then(|line_signals| line_signals.due());
        self.fronts.peek().map(|front| front.0.time).into_iter().chain(line).min()
    }

    /// Takes the earliest front one leg on. At a station that is an edge, unless another signal covers it.
    pub fn advance(&mut self) -> Option<Detail> {
        let due = self.due();
        if let Some(line_signals) = self.line_signals.as_mut().filter(|line_signals| line_signals.due() == due) {
            let edge = line_signals.advance()?;
            self.follow_line(edge);
            return None;
        }
        let Reverse(front) = self.fronts.pop()?;
        let tap = self.reach(front)?;
        let signal = self.signals.get(&front.signal)?;
        let (carried, sender) = (signal.carried, signal.sender.station);
        // Within an instant, signals end and then begin, each in order of number.
        let covers = |(number, other): (&u64, &TracedSignal)| match self.presence(other, tap, front.time) {
            (before, after) if front.begins => after && (before || *number < front.signal),
            (before, after) => before && (after || *number > front.signal),
        };
        if self.presence(signal, tap, front.time) != (!front.begins, front.begins) || self.signals.iter().any(covers) {
            return None;
        }
        if self.told.first().is_some_and(|told| told.time != front.time) {
            self.told.clear();
        }
        let passing =
            if front.begins { Passing::CarrierOn { carried, sender } } else { Passing::CarrierOff { carried, sender } };
        let is_new = self.told.insert(Front { leg: Leg::Stub, ..front });
        is_new.then_some(Detail { time: front.time, station: tap.station, passing })
    }

    /// Passes over the edges before `time`.
    pub fn skip_to(&mut self, time: Time) {
        let wanted = time.saturating_sub(self.span);
        while let Some(edge) =
            self.line_signals.as_mut().and_then(|line_signals| line_signals.next_before(time, wanted))
        {
            self.skip_fronts(edge.time.saturating_sub(self.span));
            self.follow_line(edge);
        }
        self.skip_fronts(time);
    }

    fn skip_fronts(&mut self, time: Time) {
        while let Some(Reverse(front)) = self.fronts.peek().copied().filter(|front| front.0.time < time) {
            self.fronts.pop();
            if front.time + self.span >= time {
                self.reach(front);
            }
        }
    }

    /// Sends a front on from the end of its leg, and gives the station that it has reached, if any.
    fn reach(&mut self, front: Front) -> Option<Tap> {
        let tap = self.taps[front.position];
        match front.leg {
            Leg::Unsent => {
                if self.signals.get(&front.signal)?.end == Some(front.time) {
                    self.launch(front);
                }
                None
            }
            Leg::Stub => Some(tap),
            Leg::Leftwards | Leg::Rightwards => {
                self.send_on(front);
                if tap.stub.is_zero() {
                    return Some(tap);
                }
                self.fronts.push(Reverse(Front { time: front.time + tap.stub, leg: Leg::Stub, ..front }));
                None
            }
        }
    }

    /// A sender senses its own front at once. It goes up the stub, and both ways from there.
    fn launch(&mut self, front: Front) {
        self.fronts.push(Reverse(Front { leg: Leg::Stub, ..front }));
        let time = front.time + self.taps[front.position].stub;
        for leg in [Leg::Leftwards, Leg::Rightwards] {
            self.send_on(Front { time, leg, ..front });
        }
    }

    fn send_on(&mut self, front: Front) {
        let position = if front.leg == Leg::Rightwards { front.position + 1 } else { front.position.wrapping_sub(1) };
        if let Some(next) = self.taps.get(position) {
            let time = front.time + self.taps[front.position].place.abs_diff(next.place);
            self.fronts.push(Reverse(Front { time, position, ..front }));
        }
    }
}

impl TracedSignal {
    fn is_jabber(&self) -> bool {
        matches!(self.carried, Carried::Jabber(_))
    }

    fn delay_to(&self, at: Tap) -> Duration {
        let stubs = if at.station == self.sender.station { Duration::ZERO } else { self.sender.stub + at.stub };
        self.sender.place.abs_diff(at.place) + stubs
    }
}
