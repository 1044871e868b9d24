//! The general bus's process.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alarm::Alarm;
use super::dozers::{Dozers, SILENCE};
use super::follower::Follower;
use super::gap_rules::GapRules;
use super::octets::Octets;
use super::outages::Place;
use super::signals::{Mark, Signal, Signals};
use crate::kernel::{Duration, ProcessId, Time};
use crate::model::Topology;
use crate::model::spec::Network;
use crate::net::actor::Actor;
use crate::net::frame::Frame;
use crate::net::medium::bus::notice::Notice;
use crate::net::medium::harm::Harm;
use crate::net::medium::receivers::{Receivers, set_member};
use crate::net::medium::wire::{LineAction, Outgoing, ToStation, Wire};
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::segment::Segment;
use crate::station::{Doze, Input, Listen, Packet};

pub(super) const LENT: &str = "a station has them for one call only";

/// Stations go by their tap: their index in the network.
#[derive(Clone)]
pub(crate) struct GeneralBus {
    pub(super) me: ProcessId,
    pub(super) topology: Arc<Topology>,
    /// `None` while a station is being called.
    pub(super) signals: Option<Box<Signals>>,
    pub(super) taps: Vec<Tap>,
    pub(super) ordinary: u32,
    pub(super) receivers: Receivers,
    pub(super) harm: Harm,
    pub(super) octets: Option<Octets>,
    /// The taps that send and have sensed no other signal yet; that listen for carrier; for octets; and that defer.
    detecting: BTreeSet<u32>,
    pub(super) sensing: BTreeSet<u32>,
    pub(super) hearing_octets: BTreeSet<u32>,
    pub(super) deferring: BTreeSet<u32>,
    /// By sender, once it has broadcast.
    pub(super) last_receivers: FxHashMap<u32, u32>,
    /// By tap, on a bus with line signals.
    pub(super) followers: Vec<Follower>,
    pub(super) next_repeat: Alarm,
}

#[derive(Clone, Default)]
pub(super) struct Tap {
    pub process: ProcessId,
    /// The number of its latest signal, and when that ends.
    latest: Option<(u64, Time)>,
    /// What it was last told of the carrier.
    has_carrier: bool,
    carrier: Alarm,
    collision: Alarm,
    pub octet: Alarm,
    /// It has been told of the octets that ended by then.
    pub heard_until: Time,
    /// For one of our own stations: the end of its interframe gap, or of its frame.
    pub own: Alarm,
}

impl GeneralBus {
    /// `processes` are the stations', by tap.
    pub fn new(
        me: ProcessId,
        topology: &Arc<Topology>,
        network: &Network,
        segment: Segment,
        processes: &[ProcessId],
        harm: Harm,
    ) -> Self {
        let places = network.members().map(|it| Place { along: topology.place(it), stub: topology.stub(it) }).collect();
        let (detecting, sensing, hearing_octets, deferring, last_receivers) = Default::default();
        let octets = network.profile.serial.map(|serial| Octets { serial, rate: segment.rate() });
        let mut signals = Box::new(Signals::new(places, network.span(), network.profile.interframe_gap));
        signals.gap_rules = GapRules::new(&network.profile);
        signals.dozing = Dozers::new(network.profile.serial, segment.rate(), processes.len());
        Self {
            me,
            topology: Arc::clone(topology),
            signals: Some(signals),
            octets,
            receivers: Receivers::new(segment, processes.len()),
            taps: processes.iter().map(|&process| Tap { process, ..Tap::default() }).collect(),
            ordinary: network.stations,
            harm,
            detecting,
            sensing,
            hearing_octets,
            deferring,
            last_receivers,
            followers: vec![Follower::default(); if network.profile.line_signals { processes.len() } else { 0 }],
            next_repeat: Alarm::default(),
        }
    }

    pub(super) fn cable(&self) -> &Signals {
        self.signals.as_ref().expect(LENT)
    }

    pub(super) fn cable_mut(&mut self) -> &mut Signals {
        self.signals.as_mut().expect(LENT)
    }

    /// A fault has changed what reaches whom, so all that was planned may come sooner or not at all.
    pub(super) fn look_again(&mut self, cx: &mut Context<impl Sink>) {
        self.replan_collisions(cx);
        self.sensing.iter().for_each(|tap| self.taps[*tap as usize].look_at_carrier(cx.now(), cx));
        self.deferring.iter().for_each(|tap| self.taps[*tap as usize].look_at_gap(cx.now(), cx));
        self.replan_cut_octets(cx.now().saturating_sub(Duration::from_ps(1)), cx);
    }

    /// Tells those that send or sense carrier of a signal that has just started.
    pub(super) fn announce(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let (signals, start) = (self.signals.as_ref().expect(LENT), cx.now());
        let is_sound = signals.is_sound();
        for other in self.detecting.iter().filter(|other| is_sound && **other != tap) {
            self.taps[*other as usize].collide_at(start + signals.distance(tap, *other), cx);
        }
        for listener in &self.sensing {
            let listening = &mut self.taps[*listener as usize];
            if !listening.has_carrier {
                listening.look_at_carrier(start + signals.distance(tap, *listener), cx);
            }
        }
        if !is_sound {
            self.replan_collisions(cx);
        }
    }

    pub(super) fn has_carrier_listeners(&self) -> bool {
        !self.detecting.is_empty() || !self.sensing.is_empty()
    }

    fn replan_collisions(&mut self, cx: &mut Context<impl Sink>) {
        for tap in self.detecting.clone() {
            self.taps[tap as usize].collision.clear(cx);
            self.plan_collision(tap, cx);
        }
    }

    /// Looks for each listener's next octet after this time, which may lie within the present instant.
    fn replan_cut_octets(&mut self, after: Time, cx: &mut Context<impl Sink>) {
        for listener in self.hearing_octets.clone() {
            self.plan_octet(listener, after.max(self.taps[listener as usize].heard_until), cx);
        }
    }

    /// A tap's latest signal, which is on the cable.
    pub(super) fn latest(&mut self, tap: u32) -> &mut Signal {
        let (number, _) = self.taps[tap as usize].latest.expect("it has sent");
        self.signals.as_mut().expect(LENT).get(number).expect("a signal is kept while it is on the cable")
    }

    /// Tells a sender of the first other signal to reach it before its own ends.
    fn plan_collision(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let others = self.cable().lasting_at(tap, cx.now()).filter(|(signal, ..)| signal.tap != tap);
        if let Some(begin) = others.map(|(_, begin, _)| begin).min() {
            self.taps[tap as usize].collide_at(begin.max(cx.now()), cx);
        }
    }

    /// Tells a listener of the next edge of carrier, if there is one in sight.
    fn plan_carrier(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        let (now, to_come) = (cx.now(), self.cable().lasting_at(tap, cx.now()));
        let edge = match self.taps[tap as usize].has_carrier {
            true => to_come.filter(|(_, begin, _)| *begin <= now).map(|(.., end)| end).max(),
            false => to_come.map(|(_, begin, _)| begin.max(now)).min(),
        };
        edge.into_iter().for_each(|edge| self.taps[tap as usize].look_at_carrier(edge, cx));
    }

    pub(super) fn plan_octet(&mut self, tap: u32, after: Time, cx: &mut Context<impl Sink>) {
        if let Some(end) = self.octets.and_then(|octets| octets.next_end(self.cable(), tap, after)) {
            let Tap { process, octet, .. } = &mut self.taps[tap as usize];
            octet.bring_forward(end, (*process, phase::LAND, ToStation::Octet.into()), cx);
        }
    }

    /// A signal has started or changed, which may bring each listener's next octet forward.
    fn replan_octets(&mut self, cx: &mut Context<impl Sink>) {
        for tap in self.hearing_octets.clone() {
            self.plan_octet(tap, cx.now(), cx);
        }
    }

    fn carrier_changes(&mut self, tap: u32, cx: &mut Context<impl Sink>) -> Option<Input> {
        let (had_carrier, now) = (self.taps[tap as usize].has_carrier, cx.now());
        if !had_carrier {
            self.signals.as_mut().expect(LENT).sense_starts(tap, now);
        }
        let has_carrier = self.cable().has_carrier(tap, now);
        let edge = |(_, begin, end): &(&Signal, Time, Time)| now == if has_carrier { *begin } else { *end };
        if let Some((signal, ..)) = self.cable().at(tap).find(edge) {
            cx.set_cause(signal.cause());
        }
        self.taps[tap as usize].carrier.has_rung();
        self.taps[tap as usize].has_carrier = has_carrier;
        self.plan_carrier(tap, cx);
        (has_carrier != had_carrier).then_some(Input::Carrier(has_carrier))
    }
}

impl Tap {
    fn collide_at(&mut self, time: Time, cx: &mut Context<impl Sink>) {
        if self.latest.is_some_and(|(_, end)| time < end) {
            self.collision.bring_forward(time, (self.process, phase::CARRIER, Message::Notice(Notice::Collision)), cx);
        }
    }

    fn look_at_carrier(&mut self, time: Time, cx: &mut Context<impl Sink>) {
        let phase = if self.has_carrier { phase::LAND } else { phase::CARRIER };
        self.carrier.bring_forward(time, (self.process, phase, ToStation::Carrier.into()), cx);
    }

    pub fn look_at_gap(&mut self, time: Time, cx: &mut Context<impl Sink>) {
        self.own.bring_forward(time, (self.process, phase::GAP_END, Message::Notice(Notice::GapEnd)), cx);
    }
}

impl Wire for GeneralBus {
    fn receivers(&mut self) -> &mut Receivers {
        &mut self.receivers
    }

    fn reach(&self) -> Duration {
        self.cable().span()
    }

    fn start(
        &mut self,
        tap: u32,
        Outgoing { packet, duration, wire_bits, record, detects_collision }: Outgoing,
        cx: &mut Context<impl Sink>,
    ) {
        let sender = self.receivers.segment.station(tap);
        let damage = packet.as_ref().and_then(|packet| self.harm.strike(sender, packet.label(), wire_bits, cx));
        let (signals, start) = (self.signals.as_mut().expect(LENT), cx.now());
        let follows =
            self.taps[tap as usize].latest.filter(|(_, end)| *end == start).and_then(|(number, _)| signals.get(number));
        let is_traffic = |packet: &Option<Packet>| packet.as_ref().is_some_and(|packet| packet.frame().is_some());
        let follows = follows.filter(|last| !(is_traffic(&last.packet) && is_traffic(&packet)));
        let continues = follows.is_some_and(|last| last.start < start || last.continues);
        let end = start + duration;
        let signal = Signal {
            tap,
            start,
            end,
            spoilt: None,
            has_collided: false,
            continues,
            record,
            packet,
            damage,
            is_jabber: false,
            mark: None,
        };
        let followed = (!self.followers.is_empty()).then(|| signal.clone());
        let number = signals.add(signal, self.taps[tap as usize].latest.map(|(number, _)| number));
        self.taps[tap as usize].latest = Some((number, end));
        self.announce(tap, cx);
        if let Some(signal) = followed {
            self.tell_followers(&signal, cx);
        }
        self.start_past_dozers(tap, cx);
        self.replan_octets(cx);
        if detects_collision && self.octets.is_none() {
            self.detecting.insert(tap);
            self.plan_collision(tap, cx);
        }
    }

    fn spoil(&mut self, tap: u32, end: Time, cx: &mut Context<impl Sink>) {
        self.spoil_for_dozers(end, cx);
        let signal = self.latest(tap);
        (signal.end, signal.spoilt) = (end, signal.spoilt.or(Some(cx.now())));
        let sender = &mut self.taps[tap as usize];
        sender.latest = sender.latest.map(|(number, _)| (number, end));
        sender.collision.clear(cx);
        self.detecting.remove(&tap);
        // It may no longer reach those that it was about to, or now outlast a fault that kept it from them.
        if end == cx.now() || !self.cable().is_sound() {
            self.replan_collisions(cx);
        }
        let signals = self.signals.as_ref().expect(LENT);
        let ends_at = |other: &u32| end + signals.distance(tap, *other);
        for listener in &self.sensing {
            let listening = &mut self.taps[*listener as usize];
            if listening.has_carrier {
                listening.look_at_carrier(ends_at(listener), cx);
            }
        }
        for other in &self.deferring {
            self.taps[*other as usize].look_at_gap(ends_at(other) + signals.gap(), cx);
        }
        self.tell_of_end(tap, end, cx);
        // An octet that is cut off at a tap within this very instant is an error there too.
        let after = if end == cx.now() { cx.now().saturating_sub(Duration::from_ps(1)) } else { cx.now() };
        self.replan_cut_octets(after, cx);
    }

    fn finish(&mut self, tap: u32, frame: Option<Box<Frame>>, cx: &mut Context<impl Sink>) {
        self.detecting.remove(&tap);
        self.finish_for_dozers(tap, cx);
        if let Some(mut frame) = frame {
            if frame.broadcast {
                let last = self.last_receiver(tap);
                frame.end_at(self.receivers.segment.station(last));
            }
            let (segment, cable) = (&self.receivers.segment, self.cable());
            segment.spread(&frame, cx, |copy, cx| {
                let distance = cable.distance(tap, segment.index(copy.hop) as u32);
                cx.send(self.me, cx.now() + distance, phase::LAND, Message::Overhear(copy));
            });
            let distance = self.cable().distance(tap, self.receivers.segment.index(frame.hop) as u32);
            cx.send(self.me, cx.now() + distance, self.receivers.landing_phase(&frame), Message::Land(frame));
        }
        let (number, _) = self.taps[tap as usize].latest.expect("it has sent");
        let signal = self.latest(tap);
        let Some(packet) = signal.packet.clone().filter(|_| signal.start < signal.end) else { return };
        for listener in self.receivers.listeners(&packet) {
            let (process, heard) =
                (self.taps[listener as usize].process, cx.now() + self.cable().distance(tap, listener));
            cx.send(process, heard, phase::LAND, ToStation::Heard { signal: number as u32 }.into());
        }
    }

    fn listen(&mut self, tap: u32, listen: Listen, cx: &mut Context<impl Sink>) {
        self.follow(tap, listen.has_any(Listen::LINE), cx);
        let [carrier, octets] = [Listen::CARRIER, Listen::OCTETS].map(|what| listen.has_any(what));
        if set_member(&mut self.sensing, tap, carrier) {
            self.taps[tap as usize].carrier.clear(cx);
            if carrier {
                self.taps[tap as usize].has_carrier = self.cable().has_carrier(tap, cx.now());
                self.plan_carrier(tap, cx);
            }
        }
        if !octets {
            self.forget_doze(tap, cx);
        }
        if !self.is_resting(tap) && set_member(&mut self.hearing_octets, tap, octets) {
            self.taps[tap as usize].octet.clear(cx);
            if octets {
                self.plan_octet(tap, cx.now(), cx);
            }
        }
    }

    fn input(&mut self, tap: u32, message: ToStation, cx: &mut Context<impl Sink>) -> Option<Input> {
        match message {
            ToStation::Carrier => self.carrier_changes(tap, cx),
            ToStation::Line { begins } => self.look_at_line(tap, begins, cx),
            ToStation::Heard { signal } => self.hear(tap, signal, cx),
            ToStation::Octet if self.is_resting(tap) => self.tell_dozer(tap, cx),
            ToStation::Octet => {
                self.taps[tap as usize].octet.has_rung();
                self.taps[tap as usize].heard_until = cx.now();
                self.plan_octet(tap, cx.now(), cx);
                let (input, record) = self.octets?.heard(self.cable(), tap, cx.now())?;
                cx.set_cause(Some(record));
                Some(input)
            }
            ToStation::Passes { .. } | ToStation::Signal { .. } | ToStation::Disturbed | ToStation::Sent => {
                cx.unexpected(message, "on a bus");
                None
            }
        }
    }

    fn doze(&mut self, tap: u32, terms: Doze, cx: &mut Context<impl Sink>) {
        self.let_doze(tap, terms, cx);
    }

    fn harm(&mut self) -> Option<&mut Harm> {
        Some(&mut self.harm)
    }

    fn act_on_line(&mut self, tap: u32, action: LineAction, cx: &mut Context<impl Sink>) {
        match action {
            LineAction::Mark(kind) => self.latest(tap).mark = Some(Mark { kind, train: None }),
            LineAction::Repeat(repeat) => self.repeat(tap, repeat, cx),
            LineAction::StopRepeating => self.stop_repeating(tap, cx),
            LineAction::Rest => self.let_rest(tap),
        }
    }

    fn before_call(&mut self, tap: u32, now: Time) {
        if !self.followers.is_empty() {
            self.rouse(tap, now);
        }
    }

    fn pass_on(&mut self, tap: u32, cx: &mut Context<impl Sink>) {
        if !self.followers.is_empty() {
            self.plan_line(tap, cx);
        }
    }

    fn signals(&mut self) -> Option<&mut Option<Box<Signals>>> {
        Some(&mut self.signals)
    }

    fn rival(&mut self, tap: u32, now: Time) -> Option<(u32, Option<u64>)> {
        self.taps[tap as usize].collision.has_rung();
        self.detecting.remove(&tap);
        self.latest(tap).has_collided = true;
        self.signals.as_mut().expect(LENT).sense_starts(tap, now);
        let present = self.cable().lasting_at(tap, now).filter(|(signal, begin, _)| signal.tap != tap && *begin <= now);
        present.min_by_key(|(_, begin, _)| *begin).map(|(signal, ..)| (signal.tap, signal.cause()))
    }
}

impl Actor for GeneralBus {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        self.catch_up(cx.now());
        match message {
            Message::Timer(SILENCE) => self.review_silence(cx),
            Message::Timer(_) => self.repeat_on_time(cx),
            Message::Land(frame) => {
                let loss = self.loss(&frame, frame.broadcast, cx.now());
                self.receivers.land(frame, loss, cx);
            }
            Message::Overhear(frame) => {
                let loss = self.loss(&frame, false, cx.now());
                self.receivers.overhear(frame, loss, cx);
            }
            Message::Forget { frame } => self.receivers.reassembly.forget(frame),
            Message::Strike(strike) => self.meet(*strike, cx),
            message => cx.unexpected(message, "a cable"),
        }
    }
}
