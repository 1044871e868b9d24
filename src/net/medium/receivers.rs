//! Who listens for frames on a general medium, and what becomes of those that reach them.

use std::collections::{BTreeMap, BTreeSet};

use super::reassembly::Reassembly;
use crate::kernel::{Phase, Time};
use crate::net::frame::Frame;
use crate::net::message::{Context, Sink, phase};
use crate::net::segment::Segment;
use crate::records::{DropReason, Event};
use crate::station::{Listen, Packet};

/// What a station does with a whole frame that is for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Delivery {
    Automatic,
    ByHand,
    /// It hears octets, and says when they have made a frame.
    IfAccepted,
    /// It is dead.
    Never,
}

/// Stations go by their index in the network.
#[derive(Clone)]
pub(crate) struct Receivers {
    pub segment: Segment,
    delivery: Vec<Delivery>,
    /// Those that hear the frames that are for them, and those of them that hear all.
    hearing: BTreeSet<u32>,
    hearing_all: BTreeSet<u32>,
    /// Since when each has been on the cable; never, while it is not.
    present_since: Vec<Time>,
    pub reassembly: Reassembly,
    /// By number: the frames that wait for their receiver's word.
    undecided: BTreeMap<u64, Box<Frame>>,
    /// For those that have accepted any frame. It is empty on most networks.
    accepted: Vec<Accepted>,
}

#[derive(Clone, Copy, Default)]
struct Accepted {
    at: Option<Time>,
    /// The traffic and the number of the last request.
    request: Option<(u32, u64)>,
}

/// Adds a member to a set, or takes it out. Returns whether that is a change.
pub(crate) fn set_member(set: &mut BTreeSet<u32>, member: u32, is_in: bool) -> bool {
    if is_in { set.insert(member) } else { set.remove(&member) }
}

impl Receivers {
    pub fn new(segment: Segment, stations: usize) -> Self {
        let (hearing, hearing_all, reassembly, undecided) = Default::default();
        Self {
            segment,
            delivery: vec![Delivery::Automatic; stations],
            hearing,
            hearing_all,
            present_since: vec![Time::ZERO; stations],
            reassembly,
            undecided,
            accepted: Vec::new(),
        }
    }

    pub fn listen(&mut self, index: u32, listen: Listen, delivery: Delivery, cx: &mut Context<impl Sink>) {
        let hears = listen.has_any(Listen::FRAMES | Listen::ALL_FRAMES) || delivery == Delivery::ByHand;
        set_member(&mut self.hearing, index, hears);
        set_member(&mut self.hearing_all, index, listen.has_any(Listen::ALL_FRAMES));
        self.delivery[index as usize] = delivery;
        if delivery == Delivery::Never {
            self.drop_undecided(index, DropReason::Discarded, cx);
        }
    }

    pub fn drop_undecided(&mut self, index: u32, reason: DropReason, cx: &mut Context<impl Sink>) {
        let station = self.segment.station(index);
        let its = self.undecided.extract_if(.., |_, frame| frame.hop == station);
        its.for_each(|(_, frame)| frame.end(station, Event::dropped(reason), cx));
    }

    pub fn set_present(&mut self, index: u32, is_present: bool, now: Time) {
        self.present_since[index as usize] = if is_present { now } else { Time::NEVER };
    }

    /// Whether a station has been on the cable from that time until now.
    #[inline]
    pub fn is_present_since(&self, index: u32, time: Time) -> bool {
        self.present_since[index as usize] <= time
    }

    /// The stations to tell when a frame has reached them.
    pub fn listeners(&self, packet: &Packet) -> impl Iterator<Item = u32> {
        let sender = self.segment.index(packet.from) as u32;
        let addressed = packet.to.map(|to| self.segment.index(to) as u32);
        let addressed = addressed.filter(|to| self.hearing.contains(to) && !self.hearing_all.contains(to));
        let others = if packet.to.is_some() { &self.hearing_all } else { &self.hearing };
        others.iter().copied().chain(addressed).filter(move |index| *index != sender)
    }

    pub fn still_hears(&self, index: u32) -> bool {
        self.hearing.contains(&index)
    }

    /// A station has made a frame of the octets that end now.
    pub fn accept(&mut self, index: u32, now: Time) {
        self.accepted.resize(self.delivery.len(), Accepted::default());
        self.accepted[index as usize] = Accepted { at: Some(now), request: None };
    }

    /// Whether a frame answers the request that its station has accepted last.
    pub fn is_awaited_reply(&self, index: u32, frame: &Frame) -> bool {
        let answers = frame.exchange.filter(|it| it.is_reply()).map(|it| (frame.traffic, it.request()));
        answers.is_some() && self.accepted.get(index as usize).is_some_and(|accepted| accepted.request == answers)
    }

    /// A receiver that must accept a frame hears its last octet first.
    pub fn landing_phase(&self, frame: &Frame) -> Phase {
        if self.delivery[self.segment.index(frame.hop)] == Delivery::IfAccepted { phase::ARRIVE } else { phase::LAND }
    }

    /// A last bit reaches its receiver.
    pub fn land(&mut self, frame: Box<Frame>, loss: Option<DropReason>, cx: &mut Context<impl Sink>) {
        let first_bit = cx.now().saturating_sub(frame.fragment.duration);
        let is_there = self.is_present_since(self.segment.index(frame.hop) as u32, first_bit);
        self.settle(frame, if is_there { loss } else { Some(DropReason::Off) }, cx);
    }

    /// A last bit reaches a port that overhears it.
    pub fn overhear(&mut self, frame: Box<Frame>, loss: Option<DropReason>, cx: &mut Context<impl Sink>) {
        let first_bit = cx.now().saturating_sub(frame.fragment.duration);
        let is_there = self.is_present_since(self.segment.index(frame.hop) as u32, first_bit);
        if let Some(loss) = self.reassembly.join(&frame, frame.hop, if is_there { loss } else { Some(DropReason::Off) })
        {
            self.segment.overhear(frame, loss, cx);
        }
    }

    /// A frame or a fragment has reached its receiver, or is lost for this reason.
    pub fn settle(&mut self, frame: Box<Frame>, loss: Option<DropReason>, cx: &mut Context<impl Sink>) {
        let Some(frame) = self.reassembly.land(frame, loss, cx) else { return };
        match if frame.broadcast || frame.is_bpdu() {
            Delivery::Automatic
        } else {
            self.delivery[self.segment.index(frame.hop)]
        } {
            Delivery::Automatic => self.segment.hand_over(frame, cx),
            Delivery::ByHand => _ = self.undecided.insert(frame.number, frame),
            Delivery::IfAccepted => match self.accepted.get_mut(self.segment.index(frame.hop)) {
                Some(accepted) if accepted.at == Some(cx.now()) => {
                    accepted.request =
                        frame.exchange.filter(|it| !it.is_reply()).map(|it| (frame.traffic, it.request()));
                    self.segment.hand_over(frame, cx)
                }
                _ => discard(frame, cx),
            },
            Delivery::Never => discard(frame, cx),
        }
    }

    pub fn decide(&mut self, index: u32, number: u64, deliver: bool, cx: &mut Context<impl Sink>) {
        let is_its = self.undecided.get(&number).is_some_and(|frame| frame.hop == self.segment.station(index));
        match is_its.then(|| self.undecided.remove(&number)).flatten() {
            Some(frame) if deliver => self.segment.hand_over(frame, cx),
            Some(frame) => discard(frame, cx),
            None => {}
        }
    }

    pub fn frames_held(&self) -> usize {
        self.undecided.len()
    }
}

fn discard(frame: Box<Frame>, cx: &mut Context<impl Sink>) {
    let receiver = frame.hop;
    frame.end(receiver, Event::dropped(DropReason::Discarded), cx);
}
