//! The simple ring and IEEE 802.5, and so the Ring/Bus without priorities. The token, every header
//! and every last bit hop from station to station.

use super::Verdict;
use super::network::{Access, Layout, Release, Ring, Walk};
use super::script::{Frame, Script};
use super::stage::{Phase, Stage, Step};
use super::visit::Visit;

#[derive(Clone, Copy, Default, PartialEq)]
struct Bits {
    priority: u8,
    reservation: u8,
}

impl Bits {
    fn text(self) -> String {
        format!("P{} R{}", self.priority, self.reservation)
    }
}

/// One frame's or fragment's trip round the ring.
#[derive(Clone, Copy)]
struct Trip {
    number: u64,
    frame: Frame,
}

enum Event {
    Token { at: usize, bits: Bits },
    Header { at: usize, trip: Trip, bits: Bits },
    LastBit { at: usize, trip: Trip },
    FrameEnds(Trip),
    Decide,
    Release,
}

#[derive(Default)]
struct Holder {
    visit: Visit,
    priority: u8,
    first_trip: u64,
    /// The latest of this visit's headers to have come back, with its reservation.
    header_back: Option<(u64, u8)>,
    /// What must come back before the token leaves.
    awaits: Option<Release>,
}

struct Stacked {
    old: u8,
    new: u8,
}

struct Oracle<'a> {
    stage: Stage<'a, Event>,
    ring: &'a Ring,
    walks: Vec<Walk>,
    stacks: Vec<Vec<Stacked>>,
    holder: Holder,
    /// The number of the latest trip.
    trips: u64,
}

pub fn play(layout: &Layout, ring: &Ring, script: Script) -> Verdict {
    let mut oracle = Oracle {
        stage: Stage::new(layout, script),
        ring,
        walks: layout.walks(ring),
        stacks: layout.names.iter().map(|_| Vec::new()).collect(),
        holder: Holder::default(),
        trips: 0,
    };
    oracle.stage.corner_if(oracle.walks.iter().any(|walk| walk.time == 0), "a walk of no time");
    oracle.stage.after(0, Phase::TokenPasses, Event::Token { at: 0, bits: Bits::default() });
    let mut joined = vec![None; layout.count()];
    while let Some(step) = oracle.stage.next_step() {
        match step {
            Step::Joined(station) => joined[station] = Some(oracle.stage.now),
            Step::Own(event) => {
                if let Event::Token { at, .. } = event {
                    oracle.stage.corner_if(joined[at] == Some(oracle.stage.now), "an arrival ties with the token");
                }
                oracle.handle(event);
            }
        }
    }
    assert!(oracle.stacks.iter().all(Vec::is_empty), "the token is at priority 0, yet a stack is not empty");
    oracle.stage.verdict
}

impl Oracle<'_> {
    fn handle(&mut self, event: Event) {
        match event {
            Event::Token { at, bits } => self.token_reaches(at, bits),
            Event::Header { at, trip, bits } => self.header_reaches(at, trip, bits),
            Event::LastBit { at, trip } => self.last_bit_reaches(at, trip),
            Event::FrameEnds(trip) => self.frame_ends(trip),
            Event::Decide => self.decide(),
            Event::Release => self.release(),
        }
    }

    fn hop(&mut self, from: usize, phase: Phase, event: impl FnOnce(usize) -> Event) {
        let Walk { to, time } = self.walks[from];
        self.stage.after(time, phase, event(to));
    }

    /// The rules' Pm. Only the 802.5 token knows of priorities.
    fn wanted(&self, station: usize) -> Option<u8> {
        let has_priorities = matches!(self.ring.access, Access::Ieee8025 { .. });
        self.stage.highest_waiting(station).map(|priority| if has_priorities { priority } else { 0 })
    }

    fn token_reaches(&mut self, station: usize, mut bits: Bits) {
        match self.wanted(station) {
            Some(wanted) if wanted >= bits.priority => return self.capture(station, bits),
            Some(wanted) if wanted > bits.reservation => {
                bits.reservation = wanted;
                self.stage.corner("a reservation in the token");
                self.stage.say(station, "reserve", &bits.text());
            }
            _ => {}
        }
        if let Some(top) = self.stacks[station].pop_if(|top| top.new == bits.priority) {
            if bits.reservation > top.old {
                self.stage.corner("lowering to a reservation");
                self.stacks[station].push(Stacked { old: top.old, new: bits.reservation });
                bits = Bits { priority: bits.reservation, reservation: 0 };
            } else {
                self.stage.corner("unstacking");
                bits.priority = top.old;
            }
            let event = if bits.priority > top.new { "priority_raise" } else { "priority_lower" };
            self.stage.say(station, event, &bits.text());
        }
        if bits != Bits::default() || !self.stage.is_at_rest() {
            self.hop(station, Phase::TokenPasses, |at| Event::Token { at, bits });
        }
    }

    fn capture(&mut self, station: usize, bits: Bits) {
        self.stage.say(station, "token_capture", &bits.text());
        let visit = Visit::begin(&mut self.stage, station);
        self.holder = Holder { visit, priority: bits.priority, first_trip: self.trips + 1, ..Holder::default() };
        self.decide();
    }

    fn decide(&mut self) {
        let Holder { visit, priority, header_back, .. } = &mut self.holder;
        if let Some(frame) = visit.next_frame(&mut self.stage, self.ring.service, *priority) {
            return self.send(frame);
        }
        let is_header_back = header_back.is_some_and(|(trip, _)| trip == self.trips);
        self.stage.corner_if(!is_header_back, "a frame shorter than the ring");
        match self.ring.release {
            Release::Early => self.release(),
            Release::Header if is_header_back => self.release(),
            rule => self.holder.awaits = Some(rule),
        }
    }

    fn send(&mut self, mut frame: Frame) {
        let length = self.stage.start(&mut frame);
        self.trips += 1;
        let trip = Trip { number: self.trips, frame };
        let bits = Bits { priority: self.holder.priority, reservation: 0 };
        self.hop(frame.sender, Phase::HeaderPasses, |at| Event::Header { at, trip, bits });
        self.stage.after(length, Phase::RingFrameEnds, Event::FrameEnds(trip));
    }

    fn frame_ends(&mut self, trip: Trip) {
        if let Some(rest) = self.stage.end(&trip.frame) {
            self.stage.put_back(rest);
        }
        self.hop(trip.frame.sender, Phase::LastBitPasses, |at| Event::LastBit { at, trip });
        self.stage.after(0, Phase::TokenPasses, Event::Decide);
    }

    fn header_reaches(&mut self, station: usize, trip: Trip, mut bits: Bits) {
        if station == trip.frame.sender {
            if trip.number >= self.holder.first_trip {
                self.holder.header_back = Some((trip.number, bits.reservation));
            }
            return self.came_back(trip, Release::Header);
        }
        if let Some(wanted) = self.wanted(station).filter(|&wanted| wanted > bits.reservation) {
            bits.reservation = wanted;
            self.stage.corner("a reservation in a header");
            self.stage.corner_if(trip.number < self.holder.first_trip, "a reservation in an earlier holder's header");
            self.stage.say_of(station, "reserve", &trip.frame, &bits.text());
        }
        self.hop(station, Phase::HeaderPasses, |at| Event::Header { at, trip, bits });
    }

    fn last_bit_reaches(&mut self, station: usize, trip: Trip) {
        if station == trip.frame.sender {
            return self.came_back(trip, Release::Frame);
        }
        if station == trip.frame.receiver {
            self.stage.receive(&trip.frame);
        }
        self.hop(station, Phase::LastBitPasses, |at| Event::LastBit { at, trip });
    }

    fn came_back(&mut self, trip: Trip, part: Release) {
        if trip.number == self.trips && self.holder.awaits == Some(part) {
            self.stage.after(0, Phase::TokenPasses, Event::Release);
        }
    }

    fn release(&mut self) {
        let Holder { visit: Visit { station, .. }, priority, header_back, .. } = self.holder;
        self.holder.awaits = None;
        let reserved = header_back.map_or(0, |(_, reservation)| reservation);
        let wanted = reserved.max(self.wanted(station).unwrap_or(0));
        let mut bits = Bits { priority, reservation: wanted };
        if wanted > priority {
            bits = Bits { priority: wanted, reservation: 0 };
            self.stack(station, priority, wanted);
            self.stage.say(station, "priority_raise", &bits.text());
        }
        self.stage.say(station, "token_release", &bits.text());
        self.hop(station, Phase::TokenPasses, |at| Event::Token { at, bits });
    }

    fn stack(&mut self, station: usize, old: u8, new: u8) {
        let stack = &mut self.stacks[station];
        match stack.last_mut() {
            Some(top) if top.new == old => {
                top.new = new;
                self.stage.corner("a stack entry replaced");
            }
            _ => stack.push(Stacked { old, new }),
        }
        self.stage.corner_if(stack.len() > 1, "a stack two deep");
        self.stage.corner_if(self.stacks.iter().filter(|stack| !stack.is_empty()).count() > 1, "two stacking stations");
    }
}
