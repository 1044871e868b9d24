//! The cable's process: the signals on it, and what their receivers get.

use std::sync::Arc;

use super::carrier::Carrier;
use super::senders::Senders;
use super::signals::{Signals, Transmission};
use super::starts::Starts;
use crate::kernel::{Duration, ProcessId, Time, Timer, prefetch};
use crate::net::actor::{Actor, Inspect, View};
use crate::net::frame::Frame;
use crate::net::medium::reassembly::Reassembly;
use crate::net::message::{Context, Message, Sink};
use crate::net::segment::Segment;
use crate::records::DropReason;

/// Stations go by their tap: their index in the network.
#[derive(Clone)]
pub(crate) struct Channel {
    pub(super) segment: Segment,
    /// The cable's delay from end to end.
    pub(super) span: Duration,
    /// By tap: each station's place and process.
    pub(super) taps: Arc<[(Duration, ProcessId)]>,
    pub(super) signals: Signals,
    pub(super) carrier: Carrier,
    pub(super) senders: Senders,
    pub(super) starts: Starts,
    /// By tap.
    pub(super) gap_ends: Vec<GapEnd>,
    /// Deferring taps, each after that of the sender whose end its notice counts from.
    pub(super) watchers: Vec<(u32, u32)>,
    reassembly: Reassembly,
}

/// The notice that a deferring station will get, and when that was worked out. The default is none.
#[derive(Clone, Copy, Default)]
pub(super) struct GapEnd {
    pub notice: Timer,
    pub planned: Time,
}

impl GapEnd {
    pub fn is_awaited(&self) -> bool {
        self.notice != Timer::default()
    }
}

impl Channel {
    pub fn new(segment: Segment, span: Duration, interframe_gap: Duration, taps: Arc<[(Duration, ProcessId)]>) -> Self {
        Self {
            segment,
            span,
            signals: Signals::new(span),
            carrier: Carrier::new(span, interframe_gap, taps.len()),
            senders: Senders::default(),
            starts: Starts::new(interframe_gap),
            gap_ends: vec![GapEnd::default(); taps.len()],
            watchers: Vec::new(),
            reassembly: Reassembly::default(),
            taps,
        }
    }

    pub(super) fn place(&self, tap: u32) -> Duration {
        self.taps[tap as usize].0
    }

    /// A last bit reaches its receiver, which has the frame unless another signal overlapped it.
    #[inline(never)]
    fn land(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let receiver = frame.hop;
        self.signals.age(cx.now());
        let (tap, place) = (self.segment.index(frame.at) as u32, self.taps[self.segment.index(receiver)].0);
        let garbles =
            |signal: &Transmission| signal.tap != tap && signal.overlaps(place, frame.fragment.duration, cx.now());
        let garbled = self.signals.iter().any(garbles) || self.senders.signals().any(garbles);
        if let Some(frame) = self.reassembly.land(frame, garbled.then_some(DropReason::Garbled), cx) {
            self.segment.hand_over(frame, cx);
        }
    }
}

impl Actor for Channel {
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Land(frame) => self.land(frame, cx),
            Message::Forget { frame } => self.reassembly.forget(frame),
            message => cx.unexpected(message, "a cable"),
        }
    }
}

impl Inspect for Channel {
    fn state(&self, view: &View) -> Vec<String> {
        let name = |tap| view.topology.station_name(self.segment.station(tap));
        let signal =
            |signal: &Transmission| format!("signal of {} from {} to {}", name(signal.tap), signal.start, signal.end);
        let all = self.signals.iter().chain(self.senders.signals());
        let mut on_cable: Vec<_> = all.filter(|signal| signal.end + self.span > view.now).collect();
        on_cable.sort_by_key(|signal| signal.record);
        let mut lines: Vec<_> = on_cable.into_iter().map(signal).collect();
        if lines.is_empty() {
            lines.push("no signal on the cable".to_owned());
        }
        let deferring: Vec<_> =
            (0..).zip(&self.gap_ends).filter(|(_, end)| end.is_awaited()).map(|(tap, _)| name(tap)).collect();
        lines.push(format!("deferring: {}", if deferring.is_empty() { "none".into() } else { deferring.join(", ") }));
        lines
    }

    fn prefetch(&self, frame: &Frame) {
        let [from, to] = [frame.at, self.segment.receiver_or_sender(frame)].map(|station| self.segment.index(station));
        prefetch(&self.gap_ends[from]);
        prefetch(&self.taps[from]);
        prefetch(&self.taps[to]);
    }
}
