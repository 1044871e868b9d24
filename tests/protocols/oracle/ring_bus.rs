//! The Ring/Bus with priorities. Either the idle token or one header is hopping round.

use super::Verdict;
use super::network::{Layout, Ring, Walk};
use super::script::{Frame, Script};
use super::stage::{Phase, Stage, Step};
use super::visit::Visit;
use crate::line::Ps;

enum Event {
    Token { at: usize },
    Header { at: usize, sender: usize, priority: u8 },
    FrameEnds { at: usize, attempt: u64 },
    Decide,
    LastBit(Frame),
}

#[derive(Clone, Copy)]
struct Attempt {
    number: u64,
    frame: Frame,
    ended: Option<Ps>,
    is_header_back: bool,
}

#[derive(Clone, Default)]
struct Station {
    attempt: Option<Attempt>,
    is_delayed: bool,
}

struct Oracle<'a> {
    stage: Stage<'a, Event>,
    ring: &'a Ring,
    walks: Vec<Walk>,
    token_length: Ps,
    stations: Vec<Station>,
    visit: Visit,
    attempts: u64,
}

pub fn play(layout: &Layout, ring: &Ring, priorities: u8, script: Script) -> Verdict {
    let mut oracle = Oracle {
        stage: Stage::new(layout, script),
        ring,
        walks: layout.walks(ring),
        token_length: layout.network.time_of(8 + u64::from(priorities) - 1),
        stations: vec![Station::default(); layout.count()],
        visit: Visit::default(),
        attempts: 0,
    };
    oracle.stage.after(0, Phase::TokenPasses, Event::Token { at: 0 });
    while let Some(step) = oracle.stage.next_step() {
        match step {
            Step::Joined(_) => {}
            Step::Own(Event::Token { at }) => oracle.token_reaches(at),
            Step::Own(Event::Header { at, sender, .. }) if at == sender => oracle.header_is_back(at),
            Step::Own(Event::Header { at, sender, priority }) => oracle.header_passes(at, sender, priority),
            Step::Own(Event::FrameEnds { at, attempt }) => oracle.frame_ends(at, attempt),
            Step::Own(Event::Decide) => oracle.decide(),
            Step::Own(Event::LastBit(frame)) => oracle.stage.receive(&frame),
        }
    }
    oracle.stage.verdict
}

impl Oracle<'_> {
    fn walk(&self, from: usize) -> Walk {
        let Walk { to, time } = self.walks[from];
        Walk { to, time: time + if self.stations[from].is_delayed { self.token_length } else { 0 } }
    }

    fn pass_token(&mut self, from: usize) {
        let Walk { to, time } = self.walk(from);
        self.stage.after(time, Phase::TokenPasses, Event::Token { at: to });
    }

    fn pass_header(&mut self, from: usize, sender: usize, priority: u8) {
        let Walk { to, time } = self.walk(from);
        self.stage.after(time, Phase::HeaderPasses, Event::Header { at: to, sender, priority });
    }

    fn token_reaches(&mut self, station: usize) {
        if !self.stage.waiting(station).is_empty() {
            self.stage.say(station, "token_capture", "P0 R0");
            self.visit = Visit::begin(&mut self.stage, station);
            self.decide();
        } else if !self.stage.is_at_rest() {
            self.pass_token(station);
        }
    }

    fn decide(&mut self) {
        let at = self.visit.station;
        let Some(mut frame) = self.visit.next_frame(&mut self.stage, self.ring.service, 0) else {
            self.stage.say(at, "token_release", "P0 R0");
            return self.pass_token(at);
        };
        let length = self.stage.start(&mut frame);
        self.attempts += 1;
        self.stations[at].attempt = Some(Attempt { number: self.attempts, frame, ended: None, is_header_back: false });
        self.pass_header(at, at, frame.priority);
        self.stage.after(length, Phase::RingBusFrameEnds, Event::FrameEnds { at, attempt: self.attempts });
    }

    fn header_passes(&mut self, station: usize, sender: usize, priority: u8) {
        let stopped = self.stations[station].attempt.take();
        if let Some(attempt) = stopped {
            self.stage.corner_if(attempt.ended.is_some(), "pre-empted after the frame's end");
            self.stage.say_of(station, "tx_abort", &attempt.frame, "");
            self.stage.put_back(attempt.frame);
            self.stations[station].is_delayed = true;
        }
        if self.stage.highest_waiting(station) <= Some(priority) {
            return self.pass_header(station, sender, priority);
        }
        let senders = self.stations.iter().filter(|station| station.attempt.is_some()).count();
        self.stage.corner_if(senders > 1, "a pre-emption of a pre-emption");
        self.stage.corner_if(stopped.is_some(), "the pre-empted pre-empts in turn");
        self.stage.say(station, "preempt", &format!("with {}", self.stage.layout.names[sender]));
        self.visit = Visit::begin(&mut self.stage, station);
        self.decide();
    }

    fn header_is_back(&mut self, station: usize) {
        let attempt = self.stations[station].attempt.as_mut().expect("a header's sender is sending");
        attempt.is_header_back = true;
        if let Some(ended) = attempt.ended {
            self.stage.corner_if(self.stations[station].is_delayed, "a last bit takes its sender's delayed walk");
            self.count_as_sent(station, ended);
        }
        self.stations[station].is_delayed = false;
    }

    fn frame_ends(&mut self, station: usize, number: u64) {
        let Some(attempt) = self.stations[station].attempt.as_mut().filter(|attempt| attempt.number == number) else {
            return;
        };
        attempt.ended = Some(self.stage.now);
        if attempt.is_header_back {
            self.count_as_sent(station, self.stage.now);
        } else {
            self.stage.say_of(station, "await_header", &attempt.frame, "");
        }
    }

    fn count_as_sent(&mut self, station: usize, ended: Ps) {
        let frame = self.stations[station].attempt.take().unwrap().frame;
        if let Some(rest) = self.stage.end(&frame) {
            self.stage.put_back(rest);
        }
        let (mut at, mut reaches) = (station, ended);
        while at != frame.receiver {
            let Walk { to, time } = self.walk(at);
            (at, reaches) = (to, reaches + time);
        }
        self.stage.corner_if(reaches < self.stage.now, "delivery waits for the header");
        self.stage.after(reaches.saturating_sub(self.stage.now), Phase::LastBitPasses, Event::LastBit(frame));
        self.stage.after(0, Phase::TokenPasses, Event::Decide);
    }
}
