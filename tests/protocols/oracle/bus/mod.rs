//! CSMA/CD. Both edges of every signal visit every station, and each station keeps its own gap.

mod cable;
mod mishaps;
mod reception;

use std::collections::BTreeMap;

use super::Verdict;
use super::agenda::{Phase, Ticket};
use super::network::{Bus, Layout, Persistence};
use super::script::{Frame, Script};
use super::stage::{Stage, Step};
use crate::line::Ps;
use cable::{Cable, Gate};
use reception::Heard;

enum Event {
    Front { gate: Gate, signal: usize },
    Back { gate: Gate, signal: usize },
    GatesShut,
    GatesOpen,
    Lands { at: usize, signal: usize },
    FrameEnds { signal: usize },
    JamEnds { signal: usize },
    GapEnds { at: usize },
    PauseEnds { at: usize },
    TooBusy { at: usize },
    Returns { at: usize },
    JabberBegins { at: usize },
    Sensed { at: usize, signal: usize },
    Overlap { at: usize },
}

#[derive(Default)]
struct Signal {
    sender: usize,
    /// A jabber carries none.
    frame: Option<Frame>,
    start: Ps,
    is_struck: bool,
    collided: Option<Ps>,
    /// The line that tells of its collision.
    collision_line: usize,
    is_late: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Deference {
    #[default]
    Free,
    Carrier,
    Gap,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Wait {
    #[default]
    Nothing,
    Gap,
    Cable,
}

#[derive(Clone, Default)]
struct Station {
    deference: Deference,
    own_signal: Option<usize>,
    jabber: Option<usize>,
    other_signals: Vec<usize>,
    frame: Option<Frame>,
    waits_for: Wait,
    busy_senses: u32,
    /// The end of its frame, its jam or its pause.
    due: Option<Ticket>,
    hears_nothing: bool,
    /// When that last ended. It then sensed at once what was at its tap.
    hears_since: Option<Ps>,
    /// When its latest interframe gap began, and that gap's end.
    gap: Option<(Ps, Ticket)>,
    /// Whether it has sent since it last began to defer.
    was_sending: bool,
    /// When a signal last ended here, and how far the nearest of that instant had come.
    last_end: Option<(Ps, Ps)>,
}

struct Oracle<'a> {
    stage: Stage<'a, Event>,
    bus: &'a Bus,
    cable: Cable,
    stations: Vec<Station>,
    signals: Vec<Signal>,
    /// By signal and station.
    heard: BTreeMap<(usize, usize), Heard>,
}

pub fn play(layout: &Layout, bus: &Bus, script: Script) -> Verdict {
    let mut oracle = Oracle {
        stage: Stage::new(layout, script),
        bus,
        cable: Cable::new(layout),
        stations: vec![Station::default(); layout.count()],
        signals: Vec::new(),
        heard: BTreeMap::new(),
    };
    while let Some(step) = oracle.stage.next_step() {
        match step {
            Step::Joined(station) => oracle.take_next_frame(station),
            Step::Fault(fault) => layout.faults[fault].stations.iter().for_each(|&at| oracle.heed_faults(at)),
            Step::Own(Event::Front { gate, signal }) => oracle.front_reaches(gate, signal),
            Step::Own(Event::Back { gate, signal }) => oracle.back_reaches(gate, signal),
            Step::Own(Event::GatesShut) => oracle.shut_gates(),
            Step::Own(Event::GatesOpen) => oracle.open_gates(),
            Step::Own(Event::Lands { at, signal }) => oracle.frame_lands(at, signal),
            Step::Own(Event::FrameEnds { signal }) => oracle.frame_ends(signal),
            Step::Own(Event::JamEnds { signal }) => oracle.jam_ends(signal),
            Step::Own(Event::GapEnds { at }) => oracle.gap_ends(at),
            Step::Own(Event::PauseEnds { at }) => oracle.sense(at),
            Step::Own(Event::TooBusy { at }) => oracle.give_up(at, "busy"),
            Step::Own(Event::Sensed { at, signal }) => oracle.carrier_begins(at, signal),
            Step::Own(Event::Overlap { at }) => oracle.garble(at),
            Step::Own(Event::Returns { at }) => oracle.returns(at),
            Step::Own(Event::JabberBegins { at }) => oracle.jabber_begins(at),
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
        let (deference, is_away) = (self.stations[station].deference, self.stage.faults.is_off_the_cable(station));
        if deference == Deference::Free && !is_away {
            return self.send_or_hold_off(station);
        }
        self.stage.say_of(station, "defer", &self.frame_at(station), "");
        if is_away {
            self.stations[station].waits_for = Wait::Cable;
            return;
        }
        let Persistence::Non { busy_limit } = self.bus.persistence else {
            self.stations[station].waits_for = Wait::Gap;
            return;
        };
        self.stations[station].busy_senses += 1;
        let senses = self.stations[station].busy_senses;
        if Some(senses) == busy_limit {
            self.stage.corner("the busy limit");
            let rank = self.stage.script.drop_ranks.get(&self.frame_at(station).number).copied().unwrap_or(0);
            let due = self.stage.ranked(0, (Phase::FrameArrives, rank), Event::TooBusy { at: station });
            self.stations[station].due = Some(due);
        } else {
            self.back_off(station, senses, " busy");
        }
    }

    fn back_off(&mut self, station: usize, count: u32, remark: &str) {
        // With no draw left the two runs have parted already, and the comparison will show where.
        let slots = self.stage.script.backoffs.entry(station).or_default().pop_front().unwrap_or(1);
        // A draw out of range thus shows as a difference.
        let doubled = (1 << count.min(self.bus.backoff_limit)) - 1;
        let slots = slots.min(if self.bus.rules.is_linear { count.into() } else { doubled });
        self.stage.corner_if(slots > doubled, "a linear draw beyond the doubled range");
        self.stage.say_of(station, "backoff", &self.frame_at(station), &format!("slots {slots}{remark}"));
        self.pause(station, slots);
    }

    fn pause(&mut self, at: usize, slots: u64) {
        let length = self.time_of(self.bus.slot) * Ps::from(slots);
        self.stations[at].due =
            Some(self.stage.set_timer(at, length, (Phase::FrameArrives, 0), Event::PauseEnds { at }));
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
        self.pause(station, 1);
    }

    fn send(&mut self, station: usize) {
        let signal = self.signals.len();
        let state = &mut self.stations[station];
        let length = self.stage.start(state.frame.as_mut().unwrap());
        let (frame, start) = (state.frame, self.stage.now);
        let is_struck = self.stage.is_struck(station, frame.as_ref());
        self.signals.push(Signal { sender: station, frame, start, is_struck, ..Signal::default() });
        (state.own_signal, state.deference, state.busy_senses) = (Some(signal), Deference::Carrier, 0);
        state.was_sending = true;
        state.due = Some(self.stage.after(length, Phase::TransmissionEnds, Event::FrameEnds { signal }));
        self.front_reaches(Gate::Leaving(station), signal);
        self.stage.corner_if(!self.stations[station].other_signals.is_empty(), "sending into carrier at the gap's end");
        self.notice_overlaps(station);
    }

    fn piece_begins(&mut self, station: usize, signal: usize) {
        let heard = self.heard.entry((signal, station)).or_default();
        heard.since = self.stage.now;
        self.stage.corner_if(heard.length > 0, "a signal arrives in pieces");
        let (now, way) = (self.stage.now, self.way(signal, station));
        let takes_over = self.stations[station].last_end.is_some_and(|(end, nearest)| end == now && nearest < way);
        if self.bus.jam == 0 && takes_over && self.stations[station].gap.is_some_and(|(start, _)| start == now) {
            self.stage.corner("signals meet end to end");
            self.cancel_gap(station);
        }
        self.sense_start(station, signal);
    }

    fn way(&self, signal: usize, to: usize) -> Ps {
        Some(self.signals[signal].sender).filter(|&from| from != to).map_or(0, |from| self.stage.layout.way(from, to))
    }

    fn cancel_gap(&mut self, station: usize) {
        self.stage.cancel(self.stations[station].gap.take().map(|(_, ticket)| ticket));
        self.stations[station].deference = Deference::Carrier;
    }

    /// Whether a station has only now come to hear a signal that was there already.
    fn finds(&self, at: usize, signal: usize) -> bool {
        self.stations[at].hears_since == Some(self.stage.now) && self.signals[signal].start < self.stage.now
    }

    fn sense_start(&mut self, at: usize, signal: usize) {
        let is_at_once = self.finds(at, signal);
        self.stage.after(
            0,
            if is_at_once { Phase::FrontTravels } else { Phase::CarrierBegins },
            Event::Sensed { at, signal },
        );
    }

    fn piece_ends(&mut self, station: usize, signal: usize) {
        let heard = self.heard.get_mut(&(signal, station)).unwrap();
        heard.length += self.stage.now - heard.since;
        self.stations[station].other_signals.retain(|&other| other != signal);
        self.stage.corner_if(self.stations[station].deference == Deference::Gap, "a whole signal within a gap");
        self.signal_ends(station, signal);
    }

    fn carrier_begins(&mut self, station: usize, signal: usize) {
        match self.signals[signal].sender == station {
            true => self.stations[station].jabber = Some(signal),
            false => self.stations[station].other_signals.push(signal),
        }
        // There has been no silence between what has just ended and what it finds.
        let (finds, now) = (self.finds(station, signal), self.stage.now);
        let Station { deference, gap, was_sending, .. } = self.stations[station];
        let elapsed = gap.filter(|_| deference == Deference::Gap).map(|(start, _)| now - start);
        // The first part ends as a whole gap does: before signals begin, but after what is found.
        let part_one = self.time_of(self.bus.gap) * 2 / 3;
        let is_early = self.bus.rules.is_two_part && elapsed.is_some_and(|it| it < part_one + Ps::from(finds));
        self.stage.corner_if(is_early, if was_sending { "early carrier after sending" } else { "a gap restarts" });
        self.stage.corner_if(self.bus.rules.is_two_part && elapsed == Some(part_one), "carrier as part one ends");
        if finds && elapsed == Some(0) || is_early && !was_sending {
            self.cancel_gap(station);
        } else if deference == Deference::Free {
            self.stations[station].deference = Deference::Carrier;
        }
        self.notice_overlaps(station);
    }

    fn notice_overlaps(&mut self, station: usize) {
        if !self.stations[station].has_overlap() {
            return;
        }
        // An overlap harms a frame only if it outlasts the instant, which a sender with no jam may not.
        self.stage.ranked(0, (Phase::CarrierBegins, 2), Event::Overlap { at: station });
        let Some(own) = self.stations[station].own_signal else { return };
        for other in self.stations[station].other_signals.clone() {
            self.stage.corner_if(self.signals[other].frame.is_none(), "a collision with a jabber");
            self.collide(own, self.signals[other].sender);
        }
    }

    fn garble(&mut self, station: usize) {
        let state = &self.stations[station];
        for &other in state.other_signals.iter().filter(|_| state.has_overlap()) {
            self.heard.get_mut(&(other, station)).unwrap().is_overlapped = true;
        }
    }

    fn collide(&mut self, signal: usize, with: usize) {
        let Signal { sender, start, collided, collision_line, .. } = self.signals[signal];
        let now = self.stage.now;
        let is_late = now - start > self.time_of(self.bus.slot);
        let detail = format!("{}with {}", if is_late { "late " } else { "" }, self.stage.layout.names[with]);
        if let Some(time) = collided {
            if time == now && self.stage.script.blamed.get(&(sender, now)) == Some(&with) {
                self.stage.verdict.lines[collision_line].detail = detail;
            }
            return;
        }
        self.stage.corner_if(is_late, "a late collision");
        self.stage.corner_if(now == start, "a collision at the first instant");
        (self.signals[signal].collided, self.signals[signal].is_late) = (Some(now), is_late);
        self.signals[signal].collision_line = self.stage.verdict.lines.len();
        self.stage.say_of(sender, "collision", &self.frame_at(sender), &detail);
        let rest_of_preamble = (start + self.time_of(self.bus.preamble)).saturating_sub(now);
        let jamming = rest_of_preamble + self.time_of(self.bus.jam);
        self.stage.corner_if(jamming == 0, if now == start { "a signal of no length" } else { "a sender stops dead" });
        // One that stops dead first senses all that begins in this instant.
        let order = if jamming == 0 { (Phase::CarrierBegins, 1) } else { (Phase::TransmissionEnds, 0) };
        let due = self.stage.ranked(jamming, order, Event::JamEnds { signal });
        self.stage.cancel(self.stations[sender].due.replace(due));
    }

    fn frame_ends(&mut self, signal: usize) {
        let frame = self.signals[signal].frame.unwrap();
        self.fall_silent(frame.sender);
        self.send_last_bit(signal, &frame);
        self.stations[frame.sender].frame = self.stage.end(&frame);
        match self.stations[frame.sender].frame {
            Some(_) => self.sense(frame.sender),
            None => self.take_next_frame(frame.sender),
        }
    }

    fn jam_ends(&mut self, signal: usize) {
        let frame = self.signals[signal].frame.unwrap();
        self.fall_silent(frame.sender);
        self.stage.say_of(frame.sender, "jam_end", &frame, "");
        let is_last = self.bus.attempt_limit.is_some_and(|limit| frame.attempts >= limit);
        if is_last || self.signals[signal].is_late && self.bus.rules.drops_late {
            self.stage.corner(if is_last { "the attempt limit" } else { "a drop after a late collision" });
            self.give_up(frame.sender, "attempts");
        } else {
            self.back_off(frame.sender, frame.attempts, "");
        }
    }

    fn fall_silent(&mut self, station: usize) {
        let signal = self.stations[station].own_signal.take().unwrap();
        self.back_reaches(Gate::Leaving(station), signal);
        self.signal_ends(station, signal);
    }

    /// The gap starts if that leaves silence.
    fn signal_ends(&mut self, station: usize, signal: usize) {
        let end = (self.stage.now, self.way(signal, station));
        let state = &mut self.stations[station];
        state.last_end = state.last_end.filter(|last| last.0 == end.0 && last.1 < end.1).or(Some(end));
        if state.deference == Deference::Carrier && !state.has_carrier() {
            state.deference = Deference::Gap;
            let ticket = self.stage.after(self.time_of(self.bus.gap), Phase::GapEnds, Event::GapEnds { at: station });
            self.stations[station].gap = Some((self.stage.now, ticket));
        }
    }

    fn gap_ends(&mut self, station: usize) {
        let state = &mut self.stations[station];
        state.deference = if state.has_carrier() { Deference::Carrier } else { Deference::Free };
        state.was_sending = false;
        if state.waits_for == Wait::Gap {
            state.waits_for = Wait::Nothing;
            self.send_or_hold_off(station);
        } else {
            self.stage.corner_if(state.deference == Deference::Carrier, "deferring anew");
        }
    }
}

impl Station {
    fn has_overlap(&self) -> bool {
        self.other_signals.len() + usize::from(self.own_signal.or(self.jabber).is_some()) > 1
    }

    fn has_carrier(&self) -> bool {
        self.own_signal.or(self.jabber).is_some() || !self.other_signals.is_empty()
    }
}
