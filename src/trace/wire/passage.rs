//! How far a frame gets round a fallible ring, from what each station has lately been doing.

use std::collections::VecDeque;
use std::ops::Range;

use super::circuit::Circuit;
use super::free_tokens::FreeTokens;
use super::harm::{Harm, LastingFaults, Phase};
use crate::kernel::{Duration, Time};
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Effect, Event, Record};
use crate::trace::log::Slice;

/// For each station. Only those within one frame's time on the ring matter.
const REMEMBERED: usize = 16;

#[derive(Clone)]
pub struct Passages {
    pub tokens: FreeTokens,
    /// By position, each with its start, oldest first. None is empty.
    stances: Vec<VecDeque<(Time, Stance)>>,
    /// `None` on a ring with no maintenance, whose stations' states are their own affair.
    switching: Option<Duration>,
    /// An own station may repeat frames while it holds a token.
    holders_strip: bool,
}

/// What a station does with what reaches it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stance {
    is_in: bool,
    holds_token: bool,
    phase: Phase,
    /// To the next station.
    walk: Duration,
    /// Of the break that it last made by switching.
    break_end: Time,
}

/// Each with the hops that the frame has made by then.
#[derive(Clone, Copy, Default)]
pub struct Fate {
    /// Its first bit goes on.
    pub damaged: Option<(usize, Harm)>,
    pub dies: Option<(usize, Harm)>,
}

impl Passages {
    /// `None` if the network is no ring.
    pub fn of(topology: &Topology, network: &Network, slice: Option<&Slice>) -> Option<Self> {
        let tokens = FreeTokens::of(topology, network, slice)?;
        let stance = |position| {
            let (station, circuit) = (tokens.circuit.station(position), &tokens.circuit);
            let (is_in, walk) = (circuit.is_in(station), circuit.hop_from(station).1);
            [(Time::ZERO, Stance { is_in, holds_token: false, phase: Phase::Repeating, walk, break_end: Time::ZERO })]
        };
        let stances = (0..tokens.circuit.len()).map(stance).map(VecDeque::from).collect();
        let switching = network.profile.maintenance().map(|it| it.switching);
        Some(Self { tokens, stances, switching, holders_strip: !network.profile.own_stations })
    }

    pub fn observe(&mut self, topology: &Topology, record: &Record) {
        let (station, now, event) = (record.entity(), record.time(), *record.event());
        self.tokens.observe(record);
        match event {
            Event::State { state, role: None } if self.switching.is_some() => {
                let phase = Phase::of(&topology.text(state).unwrap_or_default());
                self.update(station, now, |stance| stance.phase = phase);
            }
            // A station that is out from the start makes no break, nor an own station that is in.
            Event::SwitchOut | Event::SwitchIn if now == Time::ZERO && !self.is_newcomer(record) => {
                self.update(station, now, |_| {})
            }
            Event::SwitchOut | Event::SwitchIn => {
                let end = now + self.switching.unwrap_or_default();
                self.update(station, now, |stance| stance.break_end = end);
            }
            Event::Preempt { with } => [station, with].into_iter().for_each(|it| self.update(it, now, |_| {})),
            _ if event == Event::TokenLost || Circuit::heeds(&event) || event.effect() != Effect::None => {
                self.update(station, now, |_| {});
            }
            _ => {}
        }
    }

    fn is_newcomer(&self, switch: &Record) -> bool {
        *switch.event() == Event::SwitchIn && (self.holders_strip || self.phase(switch.entity()) == Phase::Joining)
    }

    fn update(&mut self, station: StationId, now: Time, change: impl FnOnce(&mut Stance)) {
        let FreeTokens { circuit, holders, .. } = &self.tokens;
        let (before, walk) = (self.present(station), circuit.hop_from(station).1);
        let mut stance =
            Stance { is_in: circuit.is_in(station), holds_token: holders.contains_key(&station), walk, ..before };
        change(&mut stance);
        let stances = &mut self.stances[circuit.position(station)];
        if stance != before {
            stances.pop_back_if(|(start, _)| *start >= now);
            stances.drain(..stances.len().saturating_sub(REMEMBERED));
            stances.push_back((now, stance));
        }
    }

    fn present(&self, station: StationId) -> Stance {
        self.stance_at(station, Time::MAX)
    }

    pub fn phase(&self, station: StationId) -> Phase {
        self.present(station).phase
    }

    /// Whether the ring is now broken where a station has switched.
    pub fn is_switching(&self, station: StationId, now: Time) -> bool {
        now < self.present(station).break_end
    }

    fn stance_at(&self, station: StationId, time: Time) -> Stance {
        let stances = &self.stances[self.tokens.circuit.position(station)];
        stances.iter().rfind(|(start, _)| *start <= time).unwrap_or(&stances[0]).1
    }

    /// Of a broadcast that ends at some time: the last ordinary station that is then in the ring.
    pub fn last_receiver(&self, topology: &Topology, from: StationId, end: Time) -> StationId {
        let circuit = &self.tokens.circuit;
        let mut upstream = (1..circuit.len()).rev().map(|hops| circuit.station(circuit.position(from) + hops));
        upstream.find(|it| topology.bridge_of(*it).is_none() && self.stance_at(*it, end).is_in).unwrap_or(from)
    }

    /// An ordinary station on the way that is out as some of these bits go by, and in when the last has arrived.
    pub fn missed_by(
        &self,
        topology: &Topology,
        from: StationId,
        to: StationId,
        sent: Range<Time>,
    ) -> Option<StationId> {
        let (landing, mut station, mut passing) = (self.arrival((from, sent.end), to), from, sent);
        loop {
            let onward = |time| time + self.stance_at(station, time).walk;
            (passing, station) = (onward(passing.start)..onward(passing.end), self.tokens.circuit.hop_from(station).0);
            if station == to {
                return None;
            }
            let counts = topology.bridge_of(station).is_none() && self.stance_at(station, landing).is_in;
            if counts && self.stances_over(station, &passing).any(|(_, stance)| !stance.is_in) {
                return Some(station);
            }
        }
    }

    /// Each with its start, or that of the time.
    fn stances_over(&self, station: StationId, time: &Range<Time>) -> impl Iterator<Item = (Time, Stance)> + Clone {
        let later = self.stances[self.tokens.circuit.position(station)].iter().copied();
        let later = later.filter(|(start, _)| time.start < *start && *start < time.end);
        [(time.start, self.stance_at(station, time.start))].into_iter().chain(later)
    }

    /// When a bit that leaves one station reaches another.
    pub fn arrival(&self, (mut station, mut time): (StationId, Time), to: StationId) -> Time {
        while station != to {
            time += self.stance_at(station, time).walk;
            station = self.tokens.circuit.hop_from(station).0;
        }
        time
    }

    /// What becomes of the bits that a station sends over a time, on their way to another, or once round to itself.
    pub fn fate(&self, faults: &LastingFaults, from: StationId, to: StationId, sent: Range<Time>) -> Fate {
        let circuit = &self.tokens.circuit;
        let horizon = self.arrival((circuit.hop_from(from).0, sent.end + self.stance_at(from, sent.end).walk), to);
        let faults: Vec<_> = faults.during(sent.start, horizon).collect();
        let (mut fate, mut station, mut passing) = (Fate::default(), from, sent);
        for hops in 0.. {
            let is_last = hops > 0 && station == to;
            for (start, harm) in self.obstacles(&faults, station, &passing, (hops > 0, !is_last)) {
                if start <= passing.start {
                    return Fate { dies: Some((hops, harm)), ..fate };
                }
                fate.damaged.get_or_insert((hops, harm));
            }
            if is_last {
                break;
            }
            let onward = |time| time + self.stance_at(station, time).walk;
            let next = onward(passing.start)..onward(passing.end);
            let mut noises = faults.iter().filter(|it| it.kind == FaultKind::Noise);
            if let Some(noise) = noises.find(|it| overlaps(it, &(passing.start..next.end))) {
                if noise.at <= next.start {
                    return Fate { dies: Some((hops, Harm::Fault(noise.id))), ..fate };
                }
                fate.damaged.get_or_insert((hops, Harm::Fault(noise.id)));
            }
            (station, passing) = (circuit.hop_from(station).0, next);
        }
        fate
    }

    /// What bits meet as they come to a station and as they leave it, in that order, each with its start.
    fn obstacles(
        &self,
        faults: &[&Fault],
        station: StationId,
        passing: &Range<Time>,
        (comes, leaves): (bool, bool),
    ) -> Vec<(Time, Harm)> {
        let stances = self.stances_over(station, passing);
        let is_in = stances.clone().any(|(_, stance)| stance.is_in);
        let of_kinds = |is_one: fn(&FaultKind, bool) -> bool| {
            let here = faults.iter().filter(move |it| is_one(&it.kind, is_in) && it.concerns(station));
            here.filter(|fault| overlaps(fault, passing)).map(|fault| (fault.at, Harm::Fault(fault.id)))
        };
        let mut found = Vec::new();
        if comes {
            found.extend(of_kinds(|kind, is_in| is_in && *kind == FaultKind::Deaf));
            let breaks = stances.clone().filter(|(start, stance)| *start < stance.break_end);
            found.extend(breaks.map(|(start, stance)| (start, Harm::Switching { station, inwards: stance.is_in })));
        }
        if comes && leaves {
            let strips = |it: &Stance| it.is_in && (it.phase.sends().is_some() || it.holds_token && self.holders_strip);
            let stripping = stances.filter(|(_, stance)| strips(stance));
            found.extend(stripping.map(|(start, stance)| (start, Harm::Stripped { by: station, phase: stance.phase })));
        }
        if leaves {
            found.extend(of_kinds(|kind, is_in| {
                *kind == FaultKind::Cut || is_in && matches!(kind, FaultKind::Mute | FaultKind::Jabber)
            }));
        }
        found
    }
}

fn overlaps(fault: &Fault, time: &Range<Time>) -> bool {
    fault.at < time.end && fault.until.is_none_or(|until| until > time.start)
}
