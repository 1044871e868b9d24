//! What the checks keep of each frame and of each station's queue.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::faults::harm::Harm;
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::profile::Profile;
use crate::model::spec::Network;

#[derive(Clone)]
pub struct Frame {
    pub bits: u64,
    pub service: Duration,
    pub source: StationId,
    pub destination: StationId,
    pub audience: Audience,
    /// Whether it goes to all on its present network.
    pub broadcast: bool,
    /// When it came to its holder.
    pub joined: Time,
    pub priority: u8,
    pub holder: StationId,
    /// Who should receive it from its holder. Of a broadcast, the last to.
    pub receiver: StationId,
    /// Fragments sent by this holder.
    pub fragments: u32,
    /// Attempts begun at the present fragment.
    pub attempts: u32,
    /// The sender of a signal that it met at its receiver.
    pub garbled_by: Option<StationId>,
    /// Whether a bit error or a `damage` fault has struck the present attempt.
    pub is_hit: bool,
    pub harm: Harm,
    pub stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Destination,
    /// It has been flooded to where its destination is not, and where no other bridge listens.
    Nobody,
    Everyone,
    /// It is a BPDU.
    Bridges,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Neither let in nor refused yet, or leaving.
    Unplaced,
    Waiting(Ticket),
    Served,
    /// Its last bit reaches the receiver then, if that is known.
    Travelling(Option<Time>),
    /// It reaches the bridge's far port then.
    Crossing(Time),
    /// A learning bridge is about to hand it to a port, as the rules of learning have found that it should.
    Cleared,
}

/// What a frame sends next: itself, or a fragment.
pub struct Fragment {
    pub number: Option<u32>,
    pub bits: u64,
    pub wire_bits: u64,
    pub more: bool,
    pub lasts: Duration,
}

impl Frame {
    /// One that has yet to be handed to its first station.
    pub fn new(
        (bits, service): (u64, Duration),
        source: StationId,
        destination: StationId,
        audience: Audience,
    ) -> Self {
        Self {
            bits,
            service,
            source,
            destination,
            audience,
            broadcast: audience == Audience::Everyone,
            joined: Time::ZERO,
            priority: 0,
            holder: source,
            receiver: destination,
            fragments: 0,
            attempts: 0,
            garbled_by: None,
            is_hit: false,
            harm: Harm::default(),
            stage: Stage::Unplaced,
        }
    }

    pub fn exceeds(&self, network: &Network) -> bool {
        self.bits > 0 && network.max_frame.is_some_and(|most| self.bits.saturating_add(network.overhead) > most)
    }

    pub fn next_fragment(&self, network: &Network) -> Fragment {
        let payload = network.max_frame.map_or(u64::MAX, |most| most.saturating_sub(network.overhead));
        let left = self.bits.saturating_sub(payload.saturating_mul(self.fragments.into()));
        let bits = left.min(payload);
        let wire_bits = if self.bits == 0 { 0 } else { on_the_wire(network, bits.saturating_add(network.overhead)) };
        let lasts = network.rate.filter(|_| self.bits > 0).map_or(self.service, |rate| rate.time_of(wire_bits));
        Fragment { number: self.exceeds(network).then_some(self.fragments), bits, wire_bits, more: bits < left, lasts }
    }
}

/// The bits that it takes to send a frame of this size, overhead included.
pub fn on_the_wire(network: &Network, framed: u64) -> u64 {
    match network.profile {
        Profile { serial: Some(serial), .. } => framed.div_ceil(8).saturating_mul(serial.octet_bits.into()),
        Profile { preamble, min_frame, .. } => preamble.saturating_add(framed.max(min_frame)),
    }
}

/// A place in line. The least is served first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket {
    pub level: Reverse<u8>,
    pub turn: i64,
}

#[derive(Clone, Default)]
pub struct StationQueue {
    /// A queue's ports use the line of its ordinary station.
    pub line: BTreeMap<Ticket, u64>,
    /// Those that came while the gate of a gated visit was shut.
    pub outside: BTreeMap<Ticket, u64>,
    pub shut: bool,
    pub tickets: i64,
    /// The station's own frames, whichever line they are in.
    pub waiting: u64,
    pub served: u64,
}

impl StationQueue {
    /// The frame to serve next, those outside a shut gate apart.
    pub fn next(&self) -> Option<u64> {
        self.line.values().next().copied()
    }

    pub fn in_line(&self) -> impl ExactSizeIterator<Item = u64> {
        self.line.values().copied()
    }

    /// The highest priority that waits.
    pub fn top_level(&self) -> Option<u8> {
        [&self.line, &self.outside].iter().filter_map(|line| Some(line.keys().next()?.level.0)).max()
    }

    pub fn shut_gate(&mut self) {
        self.open_gate();
        self.shut = true;
    }

    pub fn open_gate(&mut self) {
        self.shut = false;
        while let Some((ticket, frame)) = self.outside.pop_first() {
            self.line.insert(ticket, frame);
        }
    }
}

/// How many of the faults that have started keep a station off, or off the cable.
#[derive(Clone, Copy, Default)]
pub struct Absence {
    pub off: u32,
    pub unplugged: u32,
}
