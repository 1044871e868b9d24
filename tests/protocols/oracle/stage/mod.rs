//! What all oracles need: waiting rooms, fragments and saturated senders.

use std::collections::{BTreeMap, BTreeSet};

use super::Verdict;
use super::agenda::{Agenda, Phase, Ticket};
use super::faults::Faults;
use super::network::{Access, Discipline, Layout, Method, Ring, Room};
use super::script::{Frame, Offer, Script};
use crate::line::{Line, Ps};

mod mishaps;

pub use mishaps::Loss;

enum Entry<E> {
    Offer(Frame),
    Edge { fault: usize, starts: bool },
    Own(E),
}

pub enum Step<E> {
    /// A frame has joined this station's room.
    Joined(usize),
    /// This fault has started or ended.
    Fault(usize),
    Own(E),
}

pub struct Stage<'a, E> {
    pub layout: &'a Layout<'a>,
    pub script: Script,
    pub faults: Faults<'a>,
    pub now: Ps,
    pub verdict: Verdict,
    agenda: Agenda<Entry<E>>,
    /// Each station's waiting frames, the next to go first. A queue's stations share the first.
    rooms: Vec<Vec<Frame>>,
    in_service: Vec<usize>,
    /// Stations whose saturated source waits for a frame to leave the full room, or for them to come on.
    refused: BTreeSet<usize>,
    /// Frames of which a fragment is lost.
    losses: BTreeMap<u64, Loss>,
}

impl<'a, E> Stage<'a, E> {
    pub fn new(layout: &'a Layout<'a>, mut script: Script) -> Self {
        let mut offers = std::mem::take(&mut script.offers);
        offers.extend(script.saturated.values_mut().filter_map(|offers| offers.pop_front()));
        let mut agenda = Agenda::new(layout.count());
        for Offer { time, rank, frame } in offers {
            agenda.enter(time, (Phase::FrameArrives, rank), Entry::Offer(frame));
        }
        for (index, fault) in layout.faults.iter().enumerate() {
            agenda.enter(fault.at, (Phase::FaultStarts, 0), Entry::Edge { fault: index, starts: true });
            if let Some(until) = fault.until {
                agenda.enter(until, (Phase::FaultEnds, 0), Entry::Edge { fault: index, starts: false });
            }
        }
        Self {
            layout,
            script,
            faults: Faults { all: &layout.faults, acts: vec![false; layout.faults.len()] },
            now: 0,
            verdict: Verdict::default(),
            agenda,
            rooms: vec![Vec::new(); layout.count()],
            in_service: vec![0; layout.count()],
            refused: BTreeSet::new(),
            losses: BTreeMap::new(),
        }
    }

    pub fn after(&mut self, delay: Ps, phase: Phase, event: E) -> Ticket {
        self.ranked(delay, (phase, 0), event)
    }

    pub fn ranked(&mut self, delay: Ps, order: (Phase, u64), event: E) -> Ticket {
        self.agenda.enter(self.now + delay, order, Entry::Own(event))
    }

    /// It runs by the station's clock.
    pub fn set_timer(&mut self, station: usize, length: Ps, order: (Phase, u64), event: E) -> Ticket {
        self.agenda.set_timer((station, self.now), length, order, Entry::Own(event))
    }

    pub fn cancel(&mut self, ticket: Option<Ticket>) {
        self.agenda.cancel(ticket);
    }

    pub fn clock(&self, station: usize, time: Ps) -> Ps {
        self.agenda.reading(station, time)
    }

    pub fn next_step(&mut self) -> Option<Step<E>> {
        loop {
            let entry;
            (self.now, entry) = self.agenda.pop().filter(|(time, _)| *time <= self.layout.horizon)?;
            match entry {
                Entry::Own(event) => return Some(Step::Own(event)),
                Entry::Offer(frame) if self.admit(frame) => return Some(Step::Joined(frame.sender)),
                Entry::Edge { fault, starts } if self.turn(fault, starts) => return Some(Step::Fault(fault)),
                _ => {}
            }
        }
    }

    /// Whether no frame waits and nothing is due.
    pub fn is_at_rest(&self) -> bool {
        self.agenda.is_empty() && self.rooms.iter().all(Vec::is_empty)
    }

    fn offer_next(&mut self, station: usize) {
        if let Some(offer) = self.script.saturated.get_mut(&station).and_then(|offers| offers.pop_front()) {
            self.agenda.enter(self.now, (Phase::FrameArrives, offer.rank), Entry::Offer(offer.frame));
        }
    }

    fn admit(&mut self, frame: Frame) -> bool {
        if frame.is_saturated {
            self.say_of_whole(frame.sender, "arrive", &frame, "");
        }
        if self.layout.network.drops_oversize && self.is_cut_up(&frame) {
            self.corner("oversize");
            self.say_of_whole(frame.sender, "drop", &frame, "oversize");
            return false;
        }
        if self.refuses(frame.sender) {
            self.corner("a frame is offered to what is off");
            self.drop_as_off(&frame);
            return false;
        }
        if !self.has_place(frame.sender) {
            self.corner("a full room");
            self.say_of_whole(frame.sender, "drop", &frame, "buffer");
            if frame.is_saturated {
                self.refused.insert(frame.sender);
            }
            return false;
        }
        self.insert(frame, self.layout.network.discipline == Discipline::Lifo);
        true
    }

    fn has_place(&self, station: usize) -> bool {
        let waiting = self.waiting(station).iter().filter(|frame| frame.sender == station).count();
        match self.layout.rooms[station] {
            Room::Unlimited => true,
            Room::Buffer(places) => waiting < places || self.has_free_server(station),
            Room::Capacity(places) => waiting + self.in_service[station] < places,
        }
    }

    pub fn has_free_server(&self, station: usize) -> bool {
        match self.layout.network.method {
            Method::Queue { servers } => self.in_service.iter().sum::<usize>() < servers,
            Method::Bus(_) => self.in_service[station] == 0,
            Method::Ring(_) => false,
        }
    }

    fn insert(&mut self, frame: Frame, at_head_of_level: bool) {
        let network = self.layout.network;
        let has_levels = network.discipline == Discipline::Priority
            || matches!(
                network.method,
                Method::Ring(Ring { access: Access::Ieee8025 { .. } | Access::RingBus { .. }, .. })
            );
        let level = |frame: &Frame| if has_levels { frame.priority } else { 0 };
        // A frame that was put back keeps the head of its level, even against last in, first out.
        let is_begun = |other: &Frame| other.fragment > 0 || other.attempts > 0;
        let goes_before = |other: &Frame| {
            level(&frame) > level(other) || at_head_of_level && level(&frame) == level(other) && !is_begun(other)
        };
        let room = self.waiting_mut(frame.sender);
        room.insert(room.iter().position(goes_before).unwrap_or(room.len()), frame);
    }

    fn room_of(&self, station: usize) -> usize {
        if matches!(self.layout.network.method, Method::Queue { .. }) { 0 } else { station }
    }

    pub fn waiting(&self, station: usize) -> &[Frame] {
        &self.rooms[self.room_of(station)]
    }

    pub fn waiting_mut(&mut self, station: usize) -> &mut Vec<Frame> {
        let room = self.room_of(station);
        &mut self.rooms[room]
    }

    /// The rules' Pm.
    pub fn highest_waiting(&self, station: usize) -> Option<u8> {
        self.waiting(station).iter().map(|frame| frame.priority).max()
    }

    /// Takes a waiting frame into service.
    pub fn take(&mut self, station: usize, position: usize) -> Frame {
        let frame = self.waiting_mut(station).remove(position);
        self.in_service[frame.sender] += 1;
        frame
    }

    pub fn put_back(&mut self, frame: Frame) {
        self.in_service[frame.sender] -= 1;
        self.insert(frame, true);
    }

    /// The frame's sender is done with it, for good or ill.
    pub fn finish(&mut self, frame: &Frame) {
        self.in_service[frame.sender] -= 1;
        let was_refused = self.refused.remove(&frame.sender);
        if frame.is_saturated || was_refused {
            self.corner(if was_refused { "a saturated sender waits for a place" } else { "saturation" });
            self.offer_next(frame.sender);
        }
    }

    /// In a queue, a port's frame frees a server for the queue's own station too.
    pub fn free_server(&mut self) {
        if self.refused.remove(&0) {
            self.offer_next(0);
        }
    }

    fn is_cut_up(&self, frame: &Frame) -> bool {
        self.layout.network.max_payload.is_some_and(|most| frame.bits > most)
    }

    /// The bits that the frame's present fragment carries, and whether more follow.
    fn payload(&self, frame: &Frame) -> (u64, bool) {
        let most = self.layout.network.max_payload.unwrap_or(frame.bits);
        let left = frame.bits - most * u64::from(frame.fragment);
        (left.min(most), left > most)
    }

    pub fn is_last_fragment(&self, frame: &Frame) -> bool {
        !self.payload(frame).1
    }

    fn wire_bits(&self, frame: &Frame) -> u64 {
        let bits = self.payload(frame).0 + self.layout.network.overhead;
        match &self.layout.network.method {
            Method::Bus(bus) => bus.preamble + bits.max(bus.min_frame),
            _ => bits,
        }
    }

    pub fn time_to_send(&self, frame: &Frame) -> Ps {
        self.layout.network.time_of(self.wire_bits(frame))
    }

    /// Begins an attempt, and gives its length.
    pub fn start(&mut self, frame: &mut Frame) -> Ps {
        frame.attempts += 1;
        let receiver = if frame.is_broadcast { "all" } else { &self.layout.names[frame.receiver] };
        let detail = format!("attempt {} wire {} to {receiver}", frame.attempts, self.wire_bits(frame));
        self.say_of(frame.sender, "tx_start", frame, &detail);
        self.time_to_send(frame)
    }

    /// Completes an attempt, and gives the rest of the frame, which is still in service.
    pub fn end(&mut self, frame: &Frame) -> Option<Frame> {
        let (bits, more) = self.payload(frame);
        self.say_of(frame.sender, "tx_end", frame, &format!("bits {bits}{}", if more { " more" } else { "" }));
        if !more {
            self.finish(frame);
            return None;
        }
        self.corner("fragments");
        self.corner_if(frame.is_broadcast, "a broadcast in fragments");
        Some(Frame { fragment: frame.fragment + 1, attempts: 0, ..*frame })
    }

    pub fn say(&mut self, station: usize, event: &'static str, detail: &str) -> &mut Line {
        let station = self.layout.names[station].clone();
        let line = Line { time: self.now, station, event, frame: None, fragment: None, detail: detail.into() };
        self.verdict.lines.push(line);
        self.verdict.lines.last_mut().unwrap()
    }

    pub fn say_of(&mut self, station: usize, event: &'static str, frame: &Frame, detail: &str) {
        let fragment = self.is_cut_up(frame).then_some(frame.fragment);
        let line = self.say(station, event, detail);
        (line.frame, line.fragment) = (Some(frame.number), fragment);
    }

    pub fn say_of_whole(&mut self, station: usize, event: &'static str, frame: &Frame, detail: &str) {
        self.say(station, event, detail).frame = Some(frame.number);
    }

    pub fn corner(&mut self, name: &'static str) {
        self.verdict.corners.insert(name);
    }

    pub fn corner_if(&mut self, is_reached: bool, name: &'static str) {
        if is_reached {
            self.corner(name);
        }
    }
}
