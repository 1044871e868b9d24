//! A ring that carries any stations, and any number of tokens and frames.
//!
//! What travels stops only at the stations that listen for it or are sending, so an idle token costs nothing.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::path::{Position, RingPath};
use crate::kernel::{Duration, ProcessId, Time, Timer};
use crate::net::actor::{Actor, Inspect, View};
use crate::net::frame::Frame;
use crate::net::medium::receivers::{Receivers, set_member};
use crate::net::medium::wire::{Outgoing, RingAction, ToStation, Wire};
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::own_messages::Packed;
use crate::net::segment::Segment;
use crate::records::{DropReason, Event, Record, TokenBits};
use crate::station::packet::Origin;
use crate::station::{Input, Listen, Packet};

/// Messages hold so much of a number.
const NUMBERS: u32 = 1 << <u32 as Packed>::WIDTH;

#[derive(Clone)]
pub(crate) struct GeneralRing {
    me: ProcessId,
    path: RingPath<ProcessId>,
    receivers: Receivers,
    /// Positions.
    hearing_tokens: BTreeSet<Position>,
    hearing_frames: BTreeSet<Position>,
    sending: BTreeSet<Position>,
    /// By number.
    travellers: BTreeMap<u32, Traveller>,
    launched: u32,
    /// The one that is at the station being called, and whether it is to go on.
    stopped: Option<(u32, Traveller, bool)>,
    /// In order of start.
    signals: VecDeque<Signal>,
    /// By position: the priority of the token that it last took.
    taken: Vec<u8>,
}

/// A token, or a frame's first bit.
#[derive(Clone)]
struct Traveller {
    /// With its sender; `None` for a token.
    frame: Option<(Position, Packet)>,
    bits: TokenBits,
    /// It reaches this position then.
    next: (Position, Time),
    /// Its next stop, and the message that makes it.
    planned: Option<(Position, Time, Timer)>,
    cause: Option<u64>,
}

/// One transmission. It has its traveller's number.
#[derive(Clone)]
struct Signal {
    number: u32,
    from: Position,
    start: Time,
    end: Time,
    record: u64,
    /// What the stations more than so many hops away get: `None` if it is stripped. Nearest first.
    versions: Vec<(u32, Option<Packet>)>,
    is_spoilt: bool,
}

impl GeneralRing {
    pub fn new(me: ProcessId, path: RingPath<ProcessId>, segment: Segment) -> Self {
        let (hearing_tokens, hearing_frames, sending, signals) = Default::default();
        let next = (path.position(segment.station(0)), Time::ZERO);
        let token = Traveller { frame: None, bits: TokenBits::default(), next, planned: None, cause: None };
        Self {
            me,
            receivers: Receivers::new(segment, path.len() as usize),
            taken: vec![0; path.len() as usize],
            path,
            hearing_tokens,
            hearing_frames,
            sending,
            travellers: [(0, token)].into(),
            launched: 0,
            stopped: None,
            signals,
        }
    }

    fn position(&self, index: u32) -> Position {
        self.path.position(self.receivers.segment.station(index))
    }

    /// Something sets out from a station. Returns its number.
    fn launch(&mut self, from: Position, frame: Option<Packet>, bits: TokenBits, cx: &mut Context<impl Sink>) -> u32 {
        self.launched = (self.launched + 1) % NUMBERS;
        let frame = frame.map(|packet| (from, packet));
        self.send_on(
            self.launched,
            from,
            Traveller { frame, bits, next: (from, cx.now()), planned: None, cause: cx.cause() },
            cx,
        );
        self.launched
    }

    fn send_on(&mut self, number: u32, from: Position, traveller: Traveller, cx: &mut Context<impl Sink>) {
        let to = self.path.after(from);
        let walk = if to == from { self.path.latency() } else { self.path.walk(from, to) };
        let mut traveller = Traveller { next: (to, cx.now() + walk), planned: None, ..traveller };
        self.aim(number, &mut traveller, cx);
        self.travellers.insert(number, traveller);
    }

    /// Plans a traveller's next stop.
    fn aim(&self, number: u32, traveller: &mut Traveller, cx: &mut Context<impl Sink>) {
        let (next, time) = self.path.first_pass(traveller.next, cx.now());
        let (hearing, phase) = match traveller.frame {
            Some(_) => (&self.hearing_frames, phase::HEADER),
            None => (&self.hearing_tokens, phase::TOKEN),
        };
        let firsts = [hearing, &self.sending].map(|set| set.range(next..).next().or(set.first()).copied());
        let stops = firsts.into_iter().flatten().chain(traveller.frame.as_ref().map(|(sender, _)| *sender));
        let stop = stops.min_by_key(|at| self.path.hops(next, *at)).map(|at| (at, time + self.path.walk(next, at)));
        traveller.next = (next, time);
        if stop != traveller.planned.map(|(at, time, _)| (at, time)) {
            traveller.planned.into_iter().for_each(|(.., message)| _ = cx.cancel(message));
            let passes = Message::from(ToStation::Passes { traveller: number });
            traveller.planned = stop.map(|(at, time)| (at, time, cx.send(self.path.attached(at), time, phase, passes)));
        }
    }

    fn aim_all(&mut self, cx: &mut Context<impl Sink>) {
        let mut travellers = std::mem::take(&mut self.travellers);
        travellers.iter_mut().for_each(|(number, traveller)| self.aim(*number, traveller, cx));
        self.travellers = travellers;
    }

    fn passes(&mut self, at: Position, number: u32, cx: &mut Context<impl Sink>) -> Option<Input> {
        let traveller = self.travellers.remove(&number)?;
        cx.set_cause(traveller.cause);
        let (input, is_own) = match &traveller.frame {
            None => (self.hearing_tokens.contains(&at).then_some(Input::Token(traveller.bits)), false),
            Some((sender, packet)) => {
                let passing = || Input::Passing(Packet { access: traveller.bits, ..packet.clone() });
                (self.hearing_frames.contains(&at).then(passing), *sender == at)
            }
        };
        self.stopped = Some((number, traveller, !is_own));
        input
    }

    /// The stations beyond this one get something else of a frame, on its first lap.
    fn alter(&mut self, number: u32, at: Position, packet: Option<Packet>, now: Time) {
        let Some(signal) = self.signals.iter_mut().rfind(|signal| signal.number == number) else { return };
        if at != signal.from && signal.start + self.path.walk(signal.from, at) == now {
            signal.versions.push((self.path.hops(signal.from, at), packet));
        }
    }

    /// What has reached a position of a signal whose last bit is there now.
    fn received(&self, signal: &Signal, at: Position) -> Result<Packet, DropReason> {
        let hops = self.path.hops(signal.from, at);
        let cuts_in = |other: &Signal| {
            let walk = self.path.walk(signal.from, other.from);
            (1..hops).contains(&self.path.hops(signal.from, other.from))
                && other.start.max(signal.start + walk) < other.end.min(signal.end + walk)
        };
        if signal.is_spoilt || self.signals.iter().any(cuts_in) {
            return Err(DropReason::Garbled);
        }
        let version = signal.versions.iter().rfind(|(after, _)| *after < hops);
        version.and_then(|(_, packet)| packet.clone()).ok_or(DropReason::Discarded)
    }

    fn land(&mut self, frame: Box<Frame>, cx: &mut Context<impl Sink>) {
        let [from, to] = [frame.at, frame.hop].map(|station| self.path.position(station));
        let is_it = |signal: &&Signal| signal.from == from && signal.end + self.path.walk(from, to) == cx.now();
        let signal = self.signals.iter().find(is_it).expect("a signal is kept while it is on the ring");
        let loss = self.received(signal, to).err();
        self.receivers.land(frame, loss, cx);
    }

    fn latest(&mut self, from: Position) -> &mut Signal {
        self.signals.iter_mut().rfind(|signal| signal.from == from).expect("a signal is kept while it is on the ring")
    }

    /// A record about a token, or about a frame that is passing.
    fn emit(&self, at: Position, event: Event, frame: Option<&Packet>, cx: &mut Context<impl Sink>) {
        let (frame, fragment) = match frame.map(|packet| packet.origin) {
            Some(Origin::Traffic { frame, fragment, .. }) => (Some(frame), fragment),
            _ => (None, None),
        };
        cx.emit(|stamp| Record::stamped(stamp, self.path.station(at), event).with_frame(frame, fragment));
    }
}

impl Wire for GeneralRing {
    fn receivers(&mut self) -> &mut Receivers {
        &mut self.receivers
    }

    fn reach(&self) -> Duration {
        self.path.latency()
    }

    fn start(&mut self, index: u32, Outgoing { packet, duration, record, .. }: Outgoing, cx: &mut Context<impl Sink>) {
        let (from, now, latency) = (self.position(index), cx.now(), self.path.latency());
        let oldest_live = self.signals.iter().find(|signal| signal.end + latency >= now).map_or(now, |live| live.start);
        while self.signals.pop_front_if(|signal| signal.end + latency < oldest_live).is_some() {}
        self.sending.insert(from);
        self.aim_all(cx);
        let bits = TokenBits::new(self.taken[from as usize], 0);
        let packet = packet.map(|packet| Packet { access: bits, ..packet });
        let number = self.launch(from, packet.clone(), bits, cx);
        let (end, versions) = (now + duration, vec![(0, packet)]);
        self.signals.push_back(Signal { number, from, start: now, end, record, versions, is_spoilt: false });
    }

    fn spoil(&mut self, index: u32, end: Time, _: &mut Context<impl Sink>) {
        let signal = self.latest(self.position(index));
        (signal.end, signal.is_spoilt) = (end, true);
    }

    fn finish(&mut self, index: u32, frame: Option<Box<Frame>>, cx: &mut Context<impl Sink>) {
        let from = self.position(index);
        self.sending.remove(&from);
        self.aim_all(cx);
        if let Some(mut frame) = frame {
            if frame.broadcast {
                frame.end_at(self.path.last_receiver(from, |station| self.receivers.segment.is_ordinary(station)));
            }
            let walk = self.path.walk(from, self.path.position(frame.hop));
            cx.send(self.me, cx.now() + walk, phase::LAND, Message::Land(frame));
        }
        let Signal { number, versions, .. } = self.latest(from);
        let (heard, Some(packet)) = (ToStation::Heard { signal: *number }, versions[0].1.clone()) else { return };
        for at in self.receivers.listeners(&packet).map(|listener| self.position(listener)) {
            cx.send(self.path.attached(at), cx.now() + self.path.walk(from, at), phase::LAND, heard.into());
        }
    }

    fn listen(&mut self, index: u32, listen: Listen, cx: &mut Context<impl Sink>) {
        let at = self.position(index);
        if set_member(&mut self.hearing_tokens, at, listen.has_any(Listen::TOKEN))
            | set_member(&mut self.hearing_frames, at, listen.has_any(Listen::PASSING))
        {
            self.aim_all(cx);
        }
    }

    fn input(&mut self, index: u32, message: ToStation, cx: &mut Context<impl Sink>) -> Option<Input> {
        let at = self.position(index);
        match message {
            ToStation::Passes { traveller } => self.passes(at, traveller, cx),
            ToStation::Heard { signal } => {
                let signal = self
                    .signals
                    .iter()
                    .rfind(|it| it.number == signal)
                    .filter(|_| self.receivers.still_hears(index))?;
                cx.set_cause(Some(signal.record));
                match self.received(signal, at) {
                    Ok(packet) => Some(Input::Received(packet)),
                    Err(reason) => (reason == DropReason::Garbled).then_some(Input::ReceiveError),
                }
            }
            ToStation::Carrier | ToStation::Octet | ToStation::Sent => {
                cx.unexpected(message, "on a ring");
                None
            }
        }
    }

    fn act(&mut self, index: u32, action: RingAction, cx: &mut Context<impl Sink>) {
        let at = self.position(index);
        if let RingAction::ReleaseToken(bits) = action {
            if bits.priority > self.taken[at as usize] {
                self.emit(at, Event::PriorityRaise(bits), None, cx);
            }
            self.emit(at, Event::TokenRelease(bits), None, cx);
            self.launch(at, None, bits, cx);
            return;
        }
        let Some((number, mut traveller, mut goes_on)) = self.stopped.take() else { return };
        match (action, &mut traveller.frame) {
            (RingAction::Pass { goes_on: false }, None) => {
                self.taken[at as usize] = traveller.bits.priority;
                return self.emit(at, Event::TokenCapture(traveller.bits), None, cx);
            }
            (RingAction::Pass { goes_on: chosen }, _) => goes_on = chosen,
            (RingAction::Change(bits), frame) if bits != traveller.bits => {
                let event = match bits.priority.cmp(&traveller.bits.priority) {
                    Ordering::Equal if bits.reservation > traveller.bits.reservation => Event::Reserve,
                    Ordering::Greater => Event::PriorityRaise,
                    _ => Event::PriorityLower,
                };
                let packet = frame.as_ref().map(|(_, packet)| packet);
                // With no frame's number, a record about a control frame would read as one about the token.
                if packet.is_none_or(|packet| packet.frame().is_some()) {
                    self.emit(at, event(bits), packet, cx);
                }
                (traveller.bits, traveller.cause) = (bits, cx.cause());
            }
            (RingAction::Rewrite(bytes), Some((_, packet))) => packet.bytes = Some(bytes),
            _ => {}
        }
        self.stopped = Some((number, traveller, goes_on));
    }

    fn pass_on(&mut self, index: u32, cx: &mut Context<impl Sink>) {
        let Some((number, traveller, goes_on)) = self.stopped.take() else { return };
        let at = self.position(index);
        let goes_on = goes_on && !self.sending.contains(&at);
        match &traveller.frame {
            Some((_, packet)) => {
                let onward = goes_on.then(|| Packet { access: traveller.bits, ..packet.clone() });
                self.alter(number, at, onward, cx.now());
            }
            None if !goes_on => self.emit(at, Event::TokenCapture(traveller.bits), None, cx),
            None => {}
        }
        if goes_on {
            self.send_on(number, at, traveller, cx);
        }
    }
}

impl Actor for GeneralRing {
    #[inline(never)]
    fn handle(&mut self, message: Message, cx: &mut Context<impl Sink>) {
        match message {
            Message::Land(frame) => self.land(frame, cx),
            Message::Forget { frame } => self.receivers.reassembly.forget(frame),
            message => cx.unexpected(message, "a ring"),
        }
    }
}

impl Inspect for GeneralRing {
    fn state(&self, view: &View) -> Vec<String> {
        let name = |at| view.topology.station_name(self.path.station(at));
        let describe = |traveller: &Traveller| {
            let (at, time) = self.path.first_pass(traveller.next, view.now);
            let what = traveller
                .frame
                .as_ref()
                .map_or("a token".to_owned(), |(from, _)| format!("a frame of {}", name(*from)));
            format!("{what} reaches {} at {time}", name(at))
        };
        self.travellers.values().map(describe).chain([format!("ring latency {}", self.path.latency())]).collect()
    }

    fn frames_held(&self) -> usize {
        self.receivers.frames_held()
    }
}
