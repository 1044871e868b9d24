//! CSMA/CD. Both edges of every signal visit every station, and each station keeps its own gap.

use std::collections::BTreeSet;

use super::Verdict;
use super::network::{Bus, Layout, Persistence};
use super::script::{Frame, Script};
use super::stage::{Phase, Stage, Step};
use crate::line::Ps;

enum Event {
    SignalBegins { at: usize, signal: usize },
    SignalEnds { at: usize, signal: usize },
    FrameEnds { signal: usize },
    JamEnds { signal: usize },
    GapEnds { at: usize },
    PauseEnds { at: usize },
    TooBusy { at: usize },
}

struct Signal {
    frame: Frame,
    start: Ps,
    collided: Option<Ps>,
    /// The line that tells of its collision.
    collision_line: usize,
    /// The receivers that its last bit has reached, and when.
    reached: Vec<(usize, Ps)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Deference {
    #[default]
    Free,
    Carrier,
    Gap,
}

#[derive(Clone, Default)]
struct Station {
    deference: Deference,
    own_signal: Option<usize>,
    other_signals: Vec<usize>,
    frame: Option<Frame>,
    waits_for_gap: bool,
    busy_senses: u32,
}

struct Oracle<'a> {
    stage: Stage<'a, Event>,
    bus: &'a Bus,
    stations: Vec<Station>,
    signals: Vec<Signal>,
    /// Signals that overlapped another at a receiver, with that receiver.
    overlapped: BTreeSet<(usize, usize)>,
    /// Frames with a garbled fragment.
    garbled: BTreeSet<u64>,
}

pub fn play(layout: &Layout, bus: &Bus, script: Script) -> Verdict {
    let mut oracle = Oracle {
        stage: Stage::new(layout, script),
        bus,
        stations: vec![Station::default(); layout.count()],
        signals: Vec::new(),
        overlapped: BTreeSet::new(),
        garbled: BTreeSet::new(),
    };
    while let Some(step) = oracle.stage.next_step() {
        match step {
            Step::Joined(station) => oracle.take_next_frame(station),
            Step::Own(Event::SignalBegins { at, signal }) => oracle.signal_begins(at, signal),
            Step::Own(Event::SignalEnds { at, signal }) => oracle.signal_ends(at, signal),
            Step::Own(Event::FrameEnds { signal }) => oracle.frame_ends(signal),
            Step::Own(Event::JamEnds { signal }) => oracle.jam_ends(signal),
            Step::Own(Event::GapEnds { at }) => oracle.gap_ends(at),
            Step::Own(Event::PauseEnds { at }) => oracle.sense(at),
            Step::Own(Event::TooBusy { at }) => oracle.give_up(at, "busy"),
        }
    }
    oracle.stage.verdict
}

impl Oracle<'_> {
    fn time_of(&self, bits: u64) -> Ps {
        self.stage.layout.network.time_of(bits)
    }

    fn frame_at(&self, station: usize) -> Frame {
        self.stations[station].frame.expect("the station has a frame in service")
    }

    fn take_next_frame(&mut self, station: usize) {
        if self.stations[station].frame.is_none() && !self.stage.waiting(station).is_empty() {
            self.stations[station].frame = Some(self.stage.take(station, 0));
            self.stations[station].busy_senses = 0;
            self.sense(station);
        }
    }

    fn sense(&mut self, station: usize) {
        if self.stations[station].deference == Deference::Free {
            return self.send_or_hold_off(station);
        }
        self.stage.say_of(station, "defer", &self.frame_at(station), "");
        let Persistence::Non { busy_limit } = self.bus.persistence else {
            self.stations[station].waits_for_gap = true;
            return;
        };
        self.stations[station].busy_senses += 1;
        let senses = self.stations[station].busy_senses;
        if Some(senses) == busy_limit {
            self.stage.corner("the busy limit");
            let rank = self.stage.script.drop_ranks.get(&self.frame_at(station).number).copied().unwrap_or(0);
            self.stage.among_arrivals(rank, Event::TooBusy { at: station });
        } else {
            self.back_off(station, senses, " busy");
        }
    }

    fn back_off(&mut self, station: usize, count: u32, remark: &str) {
        // With no draw left the two runs have parted already, and the comparison will show where.
        let slots = self.stage.script.backoffs.entry(station).or_default().pop_front().unwrap_or(1);
        // A draw out of range thus shows as a difference.
        let slots = slots.min((1 << count.min(self.bus.backoff_limit)) - 1);
        self.stage.say_of(station, "backoff", &self.frame_at(station), &format!("slots {slots}{remark}"));
        let wait = self.time_of(self.bus.slot) * Ps::from(slots);
        self.stage.after(wait, Phase::FrameArrives, Event::PauseEnds { at: station });
    }

    fn give_up(&mut self, station: usize, reason: &str) {
        let frame = self.stations[station].frame.take().unwrap();
        self.stage.say_of_whole(station, "drop", &frame, reason);
        self.stage.finish(&frame);
        self.take_next_frame(station);
    }

    fn send_or_hold_off(&mut self, station: usize) {
        let lost_toss = self.stage.script.tosses.entry(station).or_default().pop_front() == Some(false);
        if !(lost_toss && matches!(self.bus.persistence, Persistence::Probability(_))) {
            return self.send(station);
        }
        self.stage.corner("a hold-off");
        self.stage.say_of(station, "hold_off", &self.frame_at(station), "");
        self.stage.after(self.time_of(self.bus.slot), Phase::FrameArrives, Event::PauseEnds { at: station });
    }

    fn send(&mut self, station: usize) {
        let signal = self.signals.len();
        let state = &mut self.stations[station];
        let frame = state.frame.as_mut().unwrap();
        let length = self.stage.start(frame);
        self.signals.push(Signal {
            frame: *frame,
            start: self.stage.now,
            collided: None,
            collision_line: 0,
            reached: Vec::new(),
        });
        (state.own_signal, state.deference, state.busy_senses) = (Some(signal), Deference::Carrier, 0);
        self.stage.after(length, Phase::TransmissionEnds, Event::FrameEnds { signal });
        self.spread(station, Phase::CarrierBegins, |at| Event::SignalBegins { at, signal });
        self.stage.corner_if(!self.stations[station].other_signals.is_empty(), "sending into carrier at the gap's end");
        self.notice_overlaps(station);
    }

    fn spread(&mut self, from: usize, phase: Phase, edge: impl Fn(usize) -> Event) {
        let layout = self.stage.layout;
        for at in (0..layout.count()).filter(|&at| at != from) {
            self.stage.after(layout.way(from, at), phase, edge(at));
        }
    }

    fn is_for(&self, frame: &Frame, station: usize) -> bool {
        match frame.is_broadcast {
            true => station != frame.sender && !self.stage.layout.is_port(station),
            false => station == frame.receiver,
        }
    }

    fn signal_begins(&mut self, station: usize, signal: usize) {
        let state = &mut self.stations[station];
        state.other_signals.push(signal);
        if state.deference == Deference::Free {
            state.deference = Deference::Carrier;
        }
        self.notice_overlaps(station);
    }

    fn notice_overlaps(&mut self, station: usize) {
        let Station { own_signal, other_signals, .. } = self.stations[station].clone();
        if other_signals.len() + usize::from(own_signal.is_some()) < 2 {
            return;
        }
        for other in other_signals {
            if self.is_for(&self.signals[other].frame, station) {
                self.overlapped.insert((other, station));
            }
            if let Some(own) = own_signal {
                self.collide(own, self.signals[other].frame.sender);
            }
        }
    }

    fn collide(&mut self, signal: usize, with: usize) {
        let Signal { frame, start, collided, collision_line, .. } = self.signals[signal];
        let now = self.stage.now;
        let is_late = now - start > self.time_of(self.bus.slot);
        let detail = format!("{}with {}", if is_late { "late " } else { "" }, self.stage.layout.names[with]);
        if let Some(time) = collided {
            if time == now && self.stage.script.blamed.get(&(frame.sender, now)) == Some(&with) {
                self.stage.verdict.lines[collision_line].detail = detail;
            }
            return;
        }
        self.stage.corner_if(is_late, "a late collision");
        self.stage.corner_if(now == start, "a collision at the first instant");
        self.signals[signal].collided = Some(now);
        self.signals[signal].collision_line = self.stage.verdict.lines.len();
        self.stage.say_of(frame.sender, "collision", &frame, &detail);
        let rest_of_preamble = (start + self.time_of(self.bus.preamble)).saturating_sub(now);
        let jamming = rest_of_preamble + self.time_of(self.bus.jam);
        self.stage.after(jamming, Phase::TransmissionEnds, Event::JamEnds { signal });
    }

    fn frame_ends(&mut self, signal: usize) {
        let Signal { frame, collided: None, .. } = self.signals[signal] else { return };
        self.fall_silent(frame.sender, signal);
        self.stations[frame.sender].frame = self.stage.end(&frame);
        match self.stations[frame.sender].frame {
            Some(_) => self.sense(frame.sender),
            None => self.take_next_frame(frame.sender),
        }
    }

    fn jam_ends(&mut self, signal: usize) {
        let frame = self.signals[signal].frame;
        self.fall_silent(frame.sender, signal);
        self.stage.say_of(frame.sender, "jam_end", &frame, "");
        if frame.attempts == self.bus.attempt_limit {
            self.stage.corner("the attempt limit");
            self.give_up(frame.sender, "attempts");
        } else {
            self.back_off(frame.sender, frame.attempts, "");
        }
    }

    fn fall_silent(&mut self, station: usize, signal: usize) {
        self.stations[station].own_signal = None;
        self.spread(station, Phase::LastBitPasses, |at| Event::SignalEnds { at, signal });
        self.start_gap_if_silent(station);
    }

    fn signal_ends(&mut self, station: usize, signal: usize) {
        let Signal { frame, collided, .. } = self.signals[signal];
        self.stations[station].other_signals.retain(|&other| other != signal);
        self.stage.corner_if(self.stations[station].deference == Deference::Gap, "a whole signal within a gap");
        self.start_gap_if_silent(station);
        if self.is_for(&frame, station) && collided.is_none() {
            self.signals[signal].reached.push((station, self.stage.now));
            let receivers = (0..self.stations.len()).filter(|&station| self.is_for(&frame, station));
            if self.signals[signal].reached.len() == receivers.count() {
                self.reached_all(signal, station);
            }
        }
    }

    fn reached_all(&mut self, signal: usize, last: usize) {
        let Signal { frame, ref reached, .. } = self.signals[signal];
        let tied: Vec<_> = reached.iter().filter(|(_, time)| *time == self.stage.now).map(|(at, _)| *at).collect();
        let station =
            self.stage.script.ended_at.get(&frame.number).copied().filter(|at| tied.contains(at)).unwrap_or(last);
        let frame = Frame { receiver: station, ..frame };
        let is_spoilt_at = |at: usize| self.overlapped.contains(&(signal, at));
        self.stage.corner_if(tied.len() > 1, "a tie for the last receiver");
        if reached.iter().any(|(at, _)| is_spoilt_at(*at)) {
            self.stage.corner_if(!tied.iter().any(|at| is_spoilt_at(*at)), "garbling before the last receiver");
            self.stage.corner(if self.stage.is_last_fragment(&frame) {
                "garbling"
            } else {
                "a garbled early fragment"
            });
            self.garbled.insert(frame.number);
        }
        if !self.garbled.contains(&frame.number) {
            self.stage.receive(&frame);
        } else if self.stage.is_last_fragment(&frame) {
            self.stage.say_of_whole(station, "drop", &frame, "garbled");
        }
    }

    fn start_gap_if_silent(&mut self, station: usize) {
        let state = &mut self.stations[station];
        if state.deference == Deference::Carrier && state.own_signal.is_none() && state.other_signals.is_empty() {
            state.deference = Deference::Gap;
            self.stage.after(self.time_of(self.bus.gap), Phase::GapEnds, Event::GapEnds { at: station });
        }
    }

    fn gap_ends(&mut self, station: usize) {
        let state = &mut self.stations[station];
        state.deference = if state.other_signals.is_empty() { Deference::Free } else { Deference::Carrier };
        if std::mem::take(&mut state.waits_for_gap) {
            self.send_or_hold_off(station);
        } else {
            self.stage.corner_if(state.deference == Deference::Carrier, "deferring anew");
        }
    }
}
