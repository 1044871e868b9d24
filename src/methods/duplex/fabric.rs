//! The inside of a switch: which outputs a frame goes to, and their queues.
//!
//! Members go by their index in the network.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::profile::Switch;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::net::frame::Frame;
use crate::net::ledger::Ledger;
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::own_messages::own_messages;
use crate::net::segment::Segment;
use crate::records::bpdu::Bpdu;
use crate::records::{DropReason, Event};

/// For how long it remembers behind which port a station of another network is.
const AGEING: Duration = Duration::from_secs(300);

own_messages! {
    pub(super) enum ToFabric {
        /// The frames of this instant have all come.
        Gathered,
        GapEnd { output: u32 },
    }
}

#[derive(Clone)]
pub(super) struct Fabric {
    topology: Arc<Topology>,
    segment: Segment,
    pub switch: Switch,
    gap: Duration,
    stations: usize,
    outputs: Vec<Output>,
    /// Those that have come in this instant and not yet been put in order, each with its cause.
    gathered: Vec<(Box<Frame>, Option<u64>)>,
    table: FxHashMap<StationId, (StationId, Time)>,
}

#[derive(Clone)]
struct Output {
    queues: Box<[VecDeque<Box<Frame>>]>,
    /// The delay of its link.
    reach: Duration,
    /// When its last frame ends, and when the gap after that does.
    busy_until: Time,
    free_at: Time,
    /// Whether any frame waits, so that it will be told of that gap's end.
    is_backlogged: bool,
}

impl Fabric {
    pub fn new(topology: &Arc<Topology>, network: &Network, switch: Switch, segment: Segment) -> Self {
        let output = |station| Output {
            queues: vec![VecDeque::new(); switch.queues.into()].into(),
            reach: topology.stub(station),
            busy_until: Time::ZERO,
            free_at: Time::ZERO,
            is_backlogged: false,
        };
        Self {
            topology: Arc::clone(topology),
            segment,
            switch,
            gap: network.profile.interframe_gap,
            stations: network.stations as usize,
            outputs: network.members().map(output).collect(),
            gathered: Vec::new(),
            table: FxHashMap::default(),
        }
    }

    /// A whole frame has been in the switch for its delay. Those of one instant go on in the order of their inputs.
    #[inline]
    pub fn take(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        if self.gathered.is_empty() {
            if !cx.more_due_now() {
                return self.direct(frame, cx);
            }
            cx.send_now(cx.me(), phase::ARRIVE, ToFabric::Gathered.into());
        }
        self.gathered.push((frame, cx.cause()));
    }

    pub fn heed(&mut self, message: ToFabric, cx: &mut Context<impl Sink>) {
        match message {
            ToFabric::Gathered => {
                let mut gathered = std::mem::take(&mut self.gathered);
                gathered.sort_by_key(|(frame, _)| frame.at);
                for (frame, cause) in gathered {
                    cx.set_cause(cause);
                    self.direct(frame, cx);
                }
            }
            ToFabric::GapEnd { output } => self.send_next(output as usize, cx),
        }
    }

    #[inline]
    fn direct(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        if self.segment.listeners().len() > 1 {
            self.learn(&frame, cx.now());
        }
        if frame.hop == frame.at {
            self.choose(frame, cx)
        } else {
            self.enqueue(self.segment.index(frame.hop), frame, cx)
        }
    }

    /// It takes no part in a spanning tree, but forgets all when that says that it is changing.
    fn learn(&mut self, frame: &Frame, now: Time) {
        if let Some(bytes) = frame.bytes.filter(|_| frame.is_bpdu()) {
            let bpdu = self.topology.bytes(bytes).and_then(|bytes| Bpdu::parse(&bytes));
            if !matches!(bpdu, Some(Bpdu::Configuration(message)) if !message.is_changing) {
                self.forget();
            }
        } else if self.segment.is_listener(frame.at) {
            self.table.insert(frame.from, (frame.at, now));
        }
    }

    pub fn forget(&mut self) {
        self.table.clear();
    }

    /// The frame is for a group, or for a station beyond the learning bridges.
    #[inline(never)]
    fn choose(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (sender, now) = (frame.at, cx.now());
        let known = self.table.get(&frame.to).filter(|(_, heard)| !frame.broadcast && now - *heard < AGEING);
        let ports = known.map_or(self.segment.listeners(), |(port, _)| std::slice::from_ref(port));
        let stations = 0..if frame.broadcast && !frame.is_bpdu() { self.stations } else { 0 };
        let outputs = stations.chain(ports.iter().map(|port| self.segment.index(*port)));
        match &outputs.filter(|output| *output != self.segment.index(sender)).collect::<Vec<_>>()[..] {
            [] => frame.end(sender, Event::dropped(DropReason::Filtered), cx),
            [only] if !frame.broadcast => self.enqueue(*only, frame, cx),
            outputs => {
                Ledger::flood(frame, (sender, true), outputs, cx, |output, copy, cx| self.enqueue(output, copy, cx))
            }
        }
    }

    #[inline(never)]
    fn enqueue(&mut self, index: usize, mut frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let (output, station) = (&mut self.outputs[index], self.segment.station(index as u32));
        let queue = frame.priority.min(7) * self.switch.queues / 8;
        frame.hop = station;
        frame.emit_at(station, Event::Enqueue { queue }, cx);
        if !output.is_backlogged && output.free_at <= cx.now() {
            return self.send(index, frame, cx);
        }
        // Between two frames, the one that will go next needs no waiting place.
        let goes_next =
            output.busy_until <= cx.now() && output.queues[usize::from(queue) + 1..].iter().all(VecDeque::is_empty);
        let line = &mut output.queues[usize::from(queue)];
        if self.switch.port_buffer.is_some_and(|places| line.len() as u64 >= places.saturating_add(goes_next.into())) {
            return frame.end(station, Event::dropped(DropReason::Buffer), cx);
        }
        line.push_back(frame);
        if !std::mem::replace(&mut output.is_backlogged, true) {
            cx.set_timer(output.free_at, phase::GAP_END, ToFabric::GapEnd { output: index as u32 }.into());
        }
    }

    fn send_next(&mut self, index: usize, cx: &mut Context<impl Sink>) {
        let next = self.outputs[index].queues.iter_mut().rev().find_map(VecDeque::pop_front);
        self.send(index, next.expect("it was backlogged"), cx);
        let output = &mut self.outputs[index];
        output.is_backlogged = output.queues.iter().any(|queue| !queue.is_empty());
        if output.is_backlogged {
            cx.set_timer(output.free_at, phase::GAP_END, ToFabric::GapEnd { output: index as u32 }.into());
        }
    }

    #[inline]
    fn send(&mut self, index: usize, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let output = &mut self.outputs[index];
        frame.emit_at(frame.hop, Event::Egress { wire_bits: frame.fragment.wire_bits }, cx);
        output.busy_until = cx.now() + frame.fragment.duration;
        output.free_at = output.busy_until + self.gap;
        cx.set_timer(output.busy_until + output.reach, phase::LAND, Message::Land(frame));
    }

    /// The frames that wait for a member.
    pub fn waiting(&self, index: usize) -> usize {
        self.outputs[index].queues.iter().map(VecDeque::len).sum()
    }

    pub fn frames_held(&self) -> usize {
        self.gathered.len() + (0..self.outputs.len()).map(|index| self.waiting(index)).sum::<usize>()
    }
}
