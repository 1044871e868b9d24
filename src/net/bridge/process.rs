//! A bridge's process: a frame's way from one port to the others, and the bridge's timers and faults.
//!
//! Within it, a frame's `hop` is the port by which it came, and `at` the one by which it will leave, or the
//! first again if it will be flooded.

use std::sync::Arc;

use super::learner::{Learner, Verdict};
use super::processor::Processor;
use super::tree::Tree;
use crate::kernel::{Duration, ProcessId, Seeds, Time, Timer};
use crate::methods::method;
use crate::model::contents::BytesId;
use crate::model::settled::Settled;
use crate::model::{StationId, Topology, spec};
use crate::net::actor::{Actor, Inspect, View};
use crate::net::fault::strike::{Change, Condition, Strike};
use crate::net::frame::{Bridged, Fragment, Frame, Scope};
use crate::net::ledger::Ledger;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::routing::Routes;
use crate::net::shed::{Shed, Which};
use crate::records::bpdu::{self, Bpdu};
use crate::records::{DropReason, Event};

/// BPDUs go ahead of the traffic, as far as each network's priorities allow.
const BPDU_PRIORITY: u8 = 7;
/// The sender and the destination of a BPDU, which no station is.
const NO_STATION: StationId = StationId(u32::MAX);

#[derive(Clone)]
pub(crate) struct Bridge {
    topology: Arc<Topology>,
    index: usize,
    ports: Vec<Port>,
    routes: Arc<Routes>,
    learner: Option<Box<Learner>>,
    processor: Option<Box<Processor>>,
    /// Its place in the tree, until it has started from there.
    settled: Option<Settled>,
    has_started: bool,
    /// For the first of the tree's timers and the ports' expiries.
    alarm: Option<Timer>,
    passed: u64,
}

#[derive(Clone)]
struct Port {
    process: ProcessId,
    /// What faults do to it, and on a link to the far end.
    conditions: [Condition; 2],
    /// No frame there has waited its transit delay before then.
    expiry: Option<Time>,
}

impl Port {
    fn works(&self) -> bool {
        let has_no_link = |end: &Condition| end.is_unplugged || end.is_cut;
        !self.conditions[0].is_off && !self.conditions.iter().any(has_no_link)
    }
}

impl Bridge {
    /// `stations` are the processes of all.
    pub(crate) fn new(
        (topology, index): (&Arc<Topology>, usize),
        stations: &[ProcessId],
        routes: &Arc<Routes>,
        settled: Option<Settled>,
        seeds: Seeds,
    ) -> Self {
        let (bridge, tick) = (&topology.model().bridges[index], topology.model().run.tick);
        let port =
            |port: &StationId| Port { process: stations[port.index()], conditions: Default::default(), expiry: None };
        let processor = |gateway| Processor::new(gateway, seeds.stream(&format!("{}/processing", bridge.name)), tick);
        Self {
            topology: Arc::clone(topology),
            index,
            ports: bridge.ports.iter().map(port).collect(),
            routes: Arc::clone(routes),
            learner: bridge.learning.as_ref().map(|learning| Box::new(Learner::new(learning, bridge.ports.len()))),
            processor: bridge.gateway.as_ref().map(processor).map(Box::new),
            settled,
            has_started: false,
            alarm: None,
            passed: 0,
        }
    }

    fn spec(&self) -> &spec::Bridge {
        &self.topology.model().bridges[self.index]
    }

    fn side(&self, port: StationId) -> usize {
        self.topology.port_of(port).expect("it is one of this bridge's").1
    }

    fn take(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (near, spec) = (self.side(frame.hop), &self.topology.model().bridges[self.index]);
        frame.at = match &mut self.learner {
            None if spec.ports.len() == 2 => spec.ports[1 - near],
            None => spec.port_on(self.routes.onward(&frame, frame.hop).expect("its route has led here").1),
            Some(_) if frame.is_bpdu() => return self.take_bpdu(frame, near, cx),
            Some(learner) => match learner.judge(&frame, near, cx) {
                Verdict::Forward(far) => spec.ports[far],
                Verdict::Flood => frame.hop,
                Verdict::Discard(reason) => return discard(frame, reason, cx),
            },
        };
        match &mut self.processor {
            Some(processor) => processor.admit(frame, cx),
            None => self.delay(frame, cx),
        }
    }

    /// Starts the bridge's own delay.
    fn delay(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let due = (cx.now() + self.spec().delay).on_tick(self.topology.model().run.tick);
        if self.learner.is_none() {
            self.offer(self.side(frame.at), frame, due, cx);
        } else if due == cx.now() {
            self.pass_on(frame, cx);
        } else {
            cx.set_timer(due, phase::LAND, Message::Offer(frame));
        }
    }

    /// A learning bridge's delay is over. The ports' states may have changed meanwhile.
    fn pass_on(&mut self, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (near, far, now) = (self.side(frame.hop), self.side(frame.at), cx.now());
        Ledger::count_crossing(&mut frame, self.topology.model().bridges.len(), cx);
        if near != far {
            return if self.can_send(far, &frame) {
                self.offer(far, frame, now, cx)
            } else {
                discard(frame, DropReason::Blocked, cx)
            };
        }
        let outputs: Vec<_> =
            (0..self.ports.len()).filter(|port| *port != near && self.can_send(*port, &frame)).collect();
        if outputs.is_empty() {
            return discard(frame, DropReason::Blocked, cx);
        }
        let place = (frame.hop, false);
        Ledger::flood(frame, place, &outputs, cx, |port, copy, cx| self.offer(port, copy, now, cx));
    }

    /// Frames with a size need a rate, and those with a service time a queue.
    fn can_send(&self, port: usize, frame: &Frame) -> bool {
        let network = self.topology.network(self.spec().ports[port]);
        let fits = method::carries(network, frame.bits > 0);
        fits && self.learner.as_ref().is_some_and(|learner| learner.forwards(port))
    }

    fn offer(&mut self, port: usize, mut frame: Box<Frame>, due: Time, cx: &mut Context<impl Sink>) {
        let spec = &self.topology.model().bridges[self.index];
        (frame.at, frame.priority, frame.followed) = (spec.ports[port], spec.priority.unwrap_or(frame.priority), false);
        self.passed += u64::from(!frame.is_bpdu());
        if let Some(learning) = &spec.learning {
            let network = self.topology.network(frame.at);
            if let Scope::Bridges { notifies } = frame.bridged.scope {
                let bits = bpdu::frame_bits(&network.profile, if notifies { bpdu::SHORTEST } else { bpdu::LONGEST });
                (frame.bits, frame.priority) = (bits.saturating_sub(network.overhead).max(1), BPDU_PRIORITY);
            }
            (frame.priority, frame.bridged.joined) =
                (frame.priority.min(network.profile.top_priority), due.as_ps() as u64);
            // A queue's frames wait for its servers, and not in the bridge.
            let limit =
                learning.transit_delay.filter(|_| !network.profile.has_servers() && self.ports[port].expiry.is_none());
            limit.into_iter().for_each(|limit| self.expect_expiry(port, due + limit, cx));
        }
        cx.send(self.ports[port].process, due, phase::ARRIVE, Message::Offer(frame));
    }

    /// With no spanning tree, it is flooded like any frame for a group.
    fn take_bpdu(&mut self, mut frame: Box<Frame>, port: usize, cx: &mut Context<impl Sink>) {
        let Some(learner) = &mut self.learner else { return };
        if let Some(tree) = &mut learner.tree {
            let bpdu = frame.bytes.and_then(|bytes| Bpdu::parse(&self.topology.bytes(bytes)?));
            bpdu.into_iter().for_each(|bpdu| tree.receive(port, bpdu, cx.now()));
            self.review(cx);
        } else if learner.forwards(port) {
            frame.at = frame.hop;
            return self.delay(frame, cx);
        }
        Ledger::forget_bpdu(frame, cx);
    }

    fn send_bpdu(&mut self, port: usize, bpdu: Bpdu, cx: &mut Context<impl Sink>) {
        // Its `control` record will name the type.
        self.topology.contents().add(bpdu.kind().as_bytes());
        let frame = Frame {
            number: Ledger::new_bpdu(cx),
            bits: 0,
            traffic: 0,
            from: NO_STATION,
            to: NO_STATION,
            bytes: Some(BytesId(self.topology.contents().add(&bpdu.to_bytes()).0)),
            at: NO_STATION,
            hop: NO_STATION,
            priority: 0,
            broadcast: false,
            followed: false,
            waiting: None,
            exchange: None,
            fragment: Fragment::default(),
            bridged: Bridged { scope: Scope::Bridges { notifies: bpdu == Bpdu::Notification }, ..Bridged::default() },
        };
        self.offer(port, frame.boxed(cx), cx.now(), cx);
    }

    /// Carries out what the tree or a fault has brought about.
    fn review(&mut self, cx: &mut Context<impl Sink>) {
        let Some(learner) = &mut self.learner else { return };
        let spec = &self.topology.model().bridges[self.index];
        let stopped = learner.review((&self.topology, spec), |port| self.ports[port].works(), cx);
        let outbox = learner.tree.as_mut().map(|tree| std::mem::take(&mut tree.outbox)).unwrap_or_default();
        let due = learner.tree.as_ref().and_then(Tree::due);
        for port in stopped {
            self.shed(port, Which::All { is_off_cable: !self.ports[port].works() }, cx);
        }
        outbox.into_iter().for_each(|(port, bpdu)| self.send_bpdu(port, bpdu, cx));
        due.into_iter().for_each(|due| self.wake_by(due, cx));
    }

    fn shed(&self, port: usize, which: Which, cx: &mut Context<impl Sink>) {
        let shed = Shed { port: self.spec().ports[port], bridge: cx.me(), which };
        if !self.topology.network(shed.port).profile.has_servers() {
            cx.send_now(self.ports[port].process, phase::ARRIVE, Message::Shed(Box::new(shed)));
        }
    }

    fn expect_expiry(&mut self, port: usize, due: Time, cx: &mut Context<impl Sink>) {
        let expiry = &mut self.ports[port].expiry;
        *expiry = Some(expiry.map_or(due, |other| other.min(due)));
        self.wake_by(due, cx);
    }

    /// Its alarm may ring early, but never late. It comes after the BPDUs of its instant.
    fn wake_by(&mut self, due: Time, cx: &mut Context<impl Sink>) {
        if due <= Time::MAX && self.alarm.is_none_or(|alarm| due < alarm.due()) {
            let cause = cx.cause();
            cx.set_cause(None);
            self.alarm = Some(cx.set_routine(self.alarm.unwrap_or_default(), due, phase::ARRIVE, Message::Timer(0)));
            cx.set_cause(cause);
        }
    }

    fn transit_delay(&self) -> Duration {
        self.spec().learning.as_ref().and_then(|learning| learning.transit_delay).expect("only then do frames expire")
    }

    fn heed_alarm(&mut self, cx: &mut Context<impl Sink>) {
        self.alarm = None;
        for port in 0..self.ports.len() {
            match self.ports[port].expiry {
                Some(due) if due <= cx.now() => {
                    self.ports[port].expiry = None;
                    self.shed(port, Which::Waited(self.transit_delay()), cx);
                }
                later => later.into_iter().for_each(|due| self.wake_by(due, cx)),
            }
        }
        self.learner.iter_mut().flat_map(|it| &mut it.tree).for_each(|tree| tree.heed_timers(cx.now()));
        self.review(cx);
    }

    fn is_off(&self) -> bool {
        self.ports.iter().any(|port| port.conditions[0].is_off)
    }

    fn power_on(&mut self, cx: &mut Context<impl Sink>) {
        let (bridges, settled) = (&self.topology.model().bridges, self.settled.take().filter(|_| !self.is_off()));
        if let (false, Some(spec), Some(learner)) = (self.is_off(), bridges[self.index].tree(), &mut self.learner) {
            learner.tree = Some(match settled.as_ref().and_then(|place| Some((place, bridges[place.root].tree()?))) {
                Some((place, root)) => Tree::settled(spec, place, root, cx.now()),
                None => Tree::start(spec, |port| self.ports[port].works(), cx.now()),
            });
        }
        self.review(cx);
    }

    /// A fault starts or ends at one of its ports, or at the far end of a port's link.
    #[cold]
    fn meet(&mut self, change: &Change, cx: &mut Context<impl Sink>) {
        let (topology, was_off) = (Arc::clone(&self.topology), self.is_off());
        for (end, station) in [Some(change.station), topology.far_end(change.station)].into_iter().enumerate() {
            let Some((_, side)) = station.and_then(|it| topology.port_of(it)).filter(|it| it.0 == self.index) else {
                continue;
            };
            let (port, has_link) = (&mut self.ports[side], topology.network(change.station).profile.is_full_duplex());
            let worked = port.works();
            // On a shared cable, a cut is just a silence.
            port.conditions[end] = Condition { is_cut: change.after.is_cut && has_link, ..change.after };
            let tree = self.learner.as_mut().and_then(|learner| learner.tree.as_mut());
            if let Some(tree) = tree.filter(|_| port.works() != worked) {
                tree.set_link(side, port.works(), cx.now());
            }
        }
        match (was_off, self.is_off()) {
            _ if !self.has_started => {}
            (false, true) => self.shut_down(cx),
            (true, false) => self.power_on(cx),
            (true, true) => {}
            (false, false) => self.review(cx),
        }
    }

    fn shut_down(&mut self, cx: &mut Context<impl Sink>) {
        let cause = cx.cause();
        let inside = cx.withdraw(|message| matches!(message, Message::Offer(_) | Message::Served(_)));
        let inside = inside.into_iter().filter_map(|message| match message {
            Message::Offer(frame) | Message::Served(frame) => Some(frame),
            _ => None,
        });
        let waiting = self.processor.iter_mut().flat_map(|processor| {
            processor.is_busy = false;
            processor.waiting.drain(..)
        });
        for frame in inside.chain(waiting) {
            discard(frame, DropReason::Off, cx);
            cx.set_cause(cause);
        }
        if let Some(learner) = &mut self.learner {
            learner.tree = None;
            learner.review((&self.topology, &self.topology.model().bridges[self.index]), |_| false, cx);
        }
    }
}

/// A frame goes no further than the port by which it came.
fn discard(frame: Box<Frame>, reason: DropReason, cx: &mut Context<impl Sink>) {
    let port = frame.hop;
    frame.end(port, Event::dropped(reason), cx);
}

impl Actor for Bridge {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match (message, &mut self.processor) {
            (Message::Cross(frame), _) => self.take(frame, cx),
            (Message::Offer(frame), _) if self.learner.is_some() => self.pass_on(frame, cx),
            (Message::Served(frame), Some(processor)) => {
                let processed = cx.cause();
                processor.go_on(cx);
                cx.set_cause(processed);
                self.delay(frame, cx);
            }
            (Message::Start, _) => {
                self.has_started = true;
                self.power_on(cx);
            }
            (Message::Timer(_), _) if self.alarm.is_some() => {
                if cx.heeds_routine() {
                    self.heed_alarm(cx);
                }
            }
            (Message::Shed(shed), _) if let Which::Waited(waited) = shed.which => {
                self.expect_expiry(self.side(shed.port), cx.now() + (self.transit_delay() - waited), cx)
            }
            (Message::Strike(strike), _) if let Strike::Station(change) = *strike => self.meet(&change, cx),
            (message, _) => cx.unexpected(message, "a bridge"),
        }
    }
}

impl Inspect for Bridge {
    fn state(&self, view: &View) -> Vec<String> {
        let mut names: Vec<_> = self.spec().ports.iter().map(|port| view.topology.station_name(*port)).collect();
        let last = names.pop().unwrap_or_default();
        let mut lines = vec![
            format!("ports {} and {last}, delay {}", names.join(", "), self.spec().delay),
            format!("frames passed on: {}", self.passed),
        ];
        if let Some(Processor { is_busy, waiting, .. }) = self.processor.as_deref() {
            lines.push(format!(
                "its processor is {}, with {} waiting",
                if *is_busy { "busy" } else { "idle" },
                waiting.len()
            ));
        }
        lines.extend(self.learner.iter().flat_map(|learner| learner.describe((view.topology, self.spec()), view.now)));
        lines
    }

    fn frames_held(&self) -> usize {
        self.processor.as_ref().map_or(0, |processor| processor.waiting.len())
    }

    fn is_routine(&self, message: &Message) -> bool {
        matches!(message, Message::Timer(_))
    }
}
