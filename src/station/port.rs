//! A station's side of its medium: its transmit queue, and the signal that it is sending.

use super::doze::Doze;
use super::input::{Listen, Sent};
use super::packet::{Frame, Origin, Packet};
use crate::kernel::{Duration, Time};
use crate::model::Topology;
use crate::model::contents::Content;
use crate::model::spec::Network;
use crate::net::frame;
use crate::net::medium::bus::general::signals::Signals;
use crate::net::medium::receivers::Delivery;
use crate::net::medium::wire::{LineAction, RingAction};
use crate::net::transmit_queue::{Gate, TransmitQueue};
use crate::records::{Event, TokenBits};

#[derive(Clone)]
pub(crate) struct Port {
    pub queue: TransmitQueue,
    /// On a bus, the head. On a ring, the frame that is being sent.
    pub in_service: Option<Box<frame::Frame>>,
    pub head_in_service: bool,
    /// Whether a frame has moved up to the head since the station was last told.
    pub has_new_head: bool,
    pub sending: Option<Sending>,
    /// How many of its signals have ended, and how the last of them fared.
    pub sent: (u64, Sent),
    pub listen: Listen,
    pub delivery: Delivery,
    pub is_unplugged: bool,
    /// The latest frame to arrive, if it answers the last request.
    pub new_reply: Option<u64>,
    /// Whether a `lose-token` fault waits, in this call.
    pub is_token_doomed: bool,
    /// Whether a token or a frame is at the station, in this call.
    pub passing: Option<Passing>,
    /// A bus lends its signals for each call.
    pub signals: Option<Box<Signals>>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Sending {
    pub carries_frame: bool,
    pub collided: bool,
    pub jamming: bool,
    /// On a ring: the last bit has left, and the station is yet to be told.
    pub has_left: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passing {
    Token,
    Frame,
}

#[derive(Clone)]
pub(crate) enum PortAction {
    /// `frame` is as it then stood. `framed` is whether the packet's bytes are all that is on the wire.
    Start {
        frame: Option<Box<frame::Frame>>,
        packet: Packet,
        framed: bool,
        wire_bits: u64,
    },
    Signal {
        kind: &'static str,
        length: Duration,
    },
    Line(LineAction),
    /// The frame that is being sent gives way to a jam, until then.
    Jam(Time),
    Abort(Option<Box<frame::Frame>>),
    GiveUp(Box<frame::Frame>),
    /// A record about the head, as it then stood.
    Tell(Box<frame::Frame>, Event),
    Listen(Listen, Delivery),
    Decide {
        frame: u64,
        deliver: bool,
    },
    Doze(Doze),
    Accept,
    LoseToken,
    Ring(RingAction),
}

impl Port {
    pub fn new(network: &Network) -> Self {
        Self {
            queue: TransmitQueue::new(network.discipline, network.profile.by_priority),
            in_service: None,
            head_in_service: network.profile.head_in_service,
            has_new_head: false,
            sending: None,
            sent: Default::default(),
            listen: Listen::NOTHING,
            delivery: Delivery::Automatic,
            is_unplugged: false,
            new_reply: None,
            is_token_doomed: false,
            passing: None,
            signals: None,
        }
    }

    pub fn held(&self) -> usize {
        self.queue.len() + usize::from(self.in_service.is_some())
    }

    pub fn push(&mut self, frame: Box<frame::Frame>) {
        if self.head_in_service && self.in_service.is_none() {
            self.in_service = Some(frame)
        } else {
            self.queue.push(frame)
        }
    }

    pub fn head(&self) -> Option<&frame::Frame> {
        self.in_service.as_deref().or_else(|| self.queue.next(Gate::OPEN).map(|(_, frame)| frame))
    }

    pub fn is_in_service(&self, number: u64) -> bool {
        self.in_service.as_ref().is_some_and(|frame| frame.number == number)
    }

    pub fn find(&self, number: u64) -> Option<&frame::Frame> {
        let in_service = self.in_service.as_deref().filter(|frame| frame.number == number);
        in_service.or_else(|| self.queue.get(self.queue.find(number)?))
    }

    /// Takes a frame into service, unless the head is in its way.
    pub fn serve(&mut self, number: u64) -> Option<&mut frame::Frame> {
        if self.in_service.is_none() {
            self.in_service = self.queue.find(number).and_then(|place| self.queue.take(place));
        }
        self.in_service.as_deref_mut().filter(|frame| frame.number == number)
    }

    /// The frame in service stays, for another attempt or another fragment.
    pub fn keep(&mut self) {
        if let Some(frame) = self.in_service.take_if(|_| !self.head_in_service) {
            self.queue.put_back(frame);
        }
    }

    /// The station is done with a frame.
    pub fn remove(&mut self, number: u64) -> Option<Box<frame::Frame>> {
        if !self.is_in_service(number) {
            return self.queue.take(self.queue.find(number)?);
        }
        let next = if self.head_in_service { self.queue.pop() } else { None };
        self.has_new_head = true;
        std::mem::replace(&mut self.in_service, next)
    }

    /// The signal has failed. Gives its frame as it was sent.
    pub fn fail(&mut self) -> Option<Box<frame::Frame>> {
        let carries_frame = self.sending.is_some_and(|sending| sending.carries_frame);
        let frame = self.in_service.as_mut().filter(|_| carries_frame)?;
        let sent = frame.clone();
        frame.fragment.count_failure();
        self.keep();
        Some(sent)
    }

    /// The station learns that its signal has ended.
    pub fn fall_silent(&mut self) -> Sent {
        let sent = Sent { overlapped: self.sending.take().is_some_and(|sending| sending.collided) };
        self.sent = (self.sent.0 + 1, sent);
        sent
    }
}

/// How long a frame of so many bits is on the wire.
pub(crate) fn wire_bits(network: &Network, bits: u64) -> u64 {
    match network.profile.serial {
        Some(serial) => bits.div_ceil(8).saturating_mul(serial.octet_bits.into()),
        None => bits.max(network.profile.min_frame).saturating_add(network.profile.preamble),
    }
}

/// A frame's next transmission, for a station to look at.
pub(crate) fn describe(frame: &frame::Frame, topology: &Topology) -> Frame {
    let network = topology.network(frame.at);
    Frame {
        packet: packet_of(frame, topology),
        number: frame.number,
        priority: frame.priority,
        attempt: frame.fragment.failures.saturating_add(1),
        is_request: frame.exchange.is_some_and(|exchange| !exchange.is_reply()) && !frame.fragment.more,
        duration: network.time_of(wire_bits(network, frame.fragment.bits.saturating_add(network.overhead))),
    }
}

/// A frame's next transmission, for stations to hear.
pub(crate) fn packet_of(frame: &frame::Frame, topology: &Topology) -> Packet {
    let (network, fragment) = (topology.network(frame.at), frame.fragment.number());
    let share = |whole: Content| match fragment.zip(network.max_frame) {
        None => whole,
        Some((fragment, most)) => {
            let first = u64::from(fragment) * (most - network.overhead);
            let [first, end] = [first, first + frame.fragment.bits].map(|bit| whole.len().min((bit / 8) as usize));
            whole[first..end].into()
        }
    };
    Packet {
        from: frame.at,
        to: (!frame.broadcast).then_some(frame.hop),
        origin: Origin::Traffic { traffic: frame.traffic, frame: frame.number, fragment },
        bits: frame.fragment.bits,
        bytes: frame.bytes.and_then(|bytes| topology.bytes(bytes)).map(share),
        access: TokenBits::default(),
    }
}
