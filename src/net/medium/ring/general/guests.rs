//! A general ring, as stations on the public interface use it.

use super::ring::GeneralRing;
use super::sending::Transmission;
use super::stops::{Passing, Tail};
use super::travellers::Audience;
use crate::kernel::{Duration, Time};
use crate::net::frame::Frame;
use crate::net::medium::receivers::Receivers;
use crate::net::medium::ring::Position;
use crate::net::medium::wire::{Outgoing, RingAction, ToStation, Wire};
use crate::net::message::{Context, Sink};
use crate::records::TokenBits;
use crate::station::{Input, Listen, Packet, Status};

impl GeneralRing {
    fn position(&self, index: u32) -> Position {
        self.path.position(self.segment().station(index))
    }

    fn passing_input(&self, at: Position, Passing { number, sender, bits, .. }: Passing) -> Option<Input> {
        let Some(sender) = sender else { return self.stops.tokens.has(at).then_some(Input::Token(bits)) };
        let signal = self.signal(number).map(|index| &self.signals[index]).filter(|_| self.stops.headers.has(at))?;
        let packet = signal.versions.last().map(|(_, packet)| packet).filter(|packet| packet.from == sender)?;
        Some(Input::Passing(Packet { access: bits, ..packet.clone() }))
    }

    fn tail_input(&mut self, at: Position, tail: Tail) -> Option<Input> {
        let packet = tail.packet.filter(|_| tail.is_heard)?;
        if tail.is_own {
            return self
                .post(at)
                .hears_returns
                .then_some(Input::Returned(packet, Status { damaged: !tail.is_whole, ..tail.status }));
        }
        let listens =
            self.stops.all_frames.has(at) || (tail.is_for_it || tail.is_broadcast) && self.stops.own_frames.has(at);
        listens.then_some(if tail.is_whole { Input::Received(packet) } else { Input::ReceiveError })
    }
}

impl Wire for GeneralRing {
    fn receivers(&mut self) -> &mut Receivers {
        &mut self.receivers
    }

    fn reach(&self) -> Duration {
        GeneralRing::reach(self)
    }

    fn start(
        &mut self,
        index: u32,
        Outgoing { packet, duration, wire_bits, record, .. }: Outgoing,
        cx: &mut Context<impl Sink>,
    ) {
        let (from, post) = (self.position(index), self.post(self.position(index)));
        let (label, bits) = (packet.as_ref().and_then(Packet::label), TokenBits::new(post.taken, 0));
        let to = packet.as_ref().and_then(|packet| packet.to).map(|to| self.path.position(to));
        let audience = if post.hears_returns { Audience::Sender } else { Audience::Nobody };
        self.transmit(from, Transmission { duration, wire_bits, record, label, to, bits, audience, packet }, cx);
    }

    fn spoil(&mut self, index: u32, end: Time, _: &mut Context<impl Sink>) {
        GeneralRing::spoil(self, self.position(index), end);
    }

    fn finish(&mut self, index: u32, frame: Option<Box<Frame>>, cx: &mut Context<impl Sink>) {
        let number = self.end(self.position(index), cx);
        frame.into_iter().for_each(|frame| self.entrust(number, frame, cx));
    }

    fn listen(&mut self, index: u32, listen: Listen, cx: &mut Context<impl Sink>) {
        let (at, hears_own) = (self.position(index), self.receivers.still_hears(index));
        let post = &mut self.posts[at as usize];
        (post.hears_signal, post.hears_returns) = (listen.has_any(Listen::SIGNAL), listen.has_any(Listen::RETURNS));
        if self.stops.tokens.set(at, listen.has_any(Listen::TOKEN))
            | self.stops.headers.set(at, listen.has_any(Listen::PASSING))
            | self.stops.all_frames.set(at, listen.has_any(Listen::ALL_FRAMES))
            | self.stops.own_frames.set(at, hears_own)
        {
            self.aim_all(cx);
        }
    }

    fn input(&mut self, index: u32, message: ToStation, cx: &mut Context<impl Sink>) -> Option<Input> {
        let at = self.position(index);
        match message {
            ToStation::Passes { traveller } => {
                self.head_arrives(at, traveller, cx).and_then(|it| self.passing_input(at, it))
            }
            ToStation::Heard { signal } => self.tail_arrives(at, signal, cx).and_then(|tail| self.tail_input(at, tail)),
            ToStation::Signal { is_there } => self.post(at).hears_signal.then_some(Input::Signal(is_there)),
            _ => {
                cx.unexpected(message, "on a ring");
                None
            }
        }
    }

    fn attach(&mut self, index: u32, is_on_cable: bool, cx: &mut Context<impl Sink>) {
        self.meeting_fault(|ring| ring.switch(ring.position(index), is_on_cable, cx));
    }

    fn act(&mut self, index: u32, action: RingAction, cx: &mut Context<impl Sink>) {
        let (at, stopped) = (self.position(index), self.stopped.map(|(index, _)| self.heads[index]));
        match action {
            RingAction::ReleaseToken(bits) => self.release_token(at, bits, bits.priority > self.post(at).taken, cx),
            RingAction::Pass { goes_on: false } if stopped.is_some_and(|head| head.frame.is_none()) => {
                self.capture(at, cx)
            }
            RingAction::Pass { goes_on } => self.let_pass(goes_on),
            RingAction::Change(bits) if stopped.is_some_and(|head| head.bits != bits) => self.change(at, bits, cx),
            RingAction::Change(_) => {}
            RingAction::Rewrite(bytes) => self.rewrite(at, bytes),
        }
    }

    fn pass_on(&mut self, index: u32, cx: &mut Context<impl Sink>) {
        GeneralRing::pass_on(self, self.position(index), cx);
    }
}
