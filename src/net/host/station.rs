//! The process of a station on the public interface. It keeps the books, and leaves all decisions to its code.

use crate::kernel::{Duration, ProcessId, Time, Timer};
use crate::model::Topology;
use crate::net::actor::{Inspect, View};
use crate::net::admission::{Admission, Fill};
use crate::net::emit::emit;
use crate::net::fault::strike::{Change, Condition, Strike};
use crate::net::frame::Frame;
use crate::net::medium::bus::notice::Notice;
use crate::net::medium::receivers::Delivery;
use crate::net::medium::wire::{LineAction, Outgoing, ToStation, Wire};
use crate::net::message::{Context, Message, Sink, phase};
use crate::net::own_messages::Address;
use crate::records::{DropReason, Event, Record};
use crate::station::local::{Action, Local};
use crate::station::nic::JAM;
use crate::station::port::{Passing, Port, PortAction, Sending};
use crate::station::runner::Runner;
use crate::station::{Input, Listen, Packet};

#[derive(Clone)]
pub(crate) struct HostedStation {
    pub runner: Runner,
    pub attachment: Attachment,
}

/// All of it but its code.
#[derive(Clone)]
pub(crate) struct Attachment {
    pub medium: ProcessId,
    /// In its network.
    index: u32,
    is_on_ring: bool,
    is_off: bool,
    admission: Admission,
    /// Of its latest signal: the start, and the message of its end.
    started: Time,
    end: Timer,
    /// Whether that is a line signal, which makes no records.
    is_unrecorded: bool,
}

impl HostedStation {
    pub fn new(runner: Runner, medium: ProcessId, admission: Admission) -> Self {
        let index = runner.topology.index_in_network(runner.station);
        let is_on_ring = runner.topology.network(runner.station).profile.ring().is_some();
        let (started, end, is_unrecorded) = Default::default();
        Self {
            runner,
            attachment: Attachment { medium, index, is_on_ring, is_off: false, admission, started, end, is_unrecorded },
        }
    }

    #[inline(never)]
    pub fn handle(&mut self, message: Message, wire: &mut impl Wire, cx: &mut Context<impl Sink>) {
        let index = self.attachment.index;
        let input = match message {
            Message::Start => (!self.attachment.is_off).then_some(Input::Start),
            Message::Strike(strike) if let Strike::Station(change) = *strike => self.meet(&change, wire, cx),
            Message::Offer(frame) => self.arrive(frame, wire, cx),
            Message::Shed(shed) => {
                // Its code has been told of the head, and may count on it.
                let port = self.port();
                return port.queue.shed(&shed, port.in_service.is_none(), cx);
            }
            Message::Timer(tag) => Some(self.runner.fire(tag)),
            Message::Notice(Notice::End) => self.end(wire, cx),
            Message::Notice(Notice::Collision) => self.collide(wire, cx),
            message => match ToStation::read(&message) {
                Some(ToStation::Sent) => Some(Input::Sent(self.port().fall_silent())),
                Some(message) => wire.input(index, message, cx).map(|input| input.by(&self.runner.local().clock)),
                None => return cx.unexpected(message, "a station on the public interface"),
            },
        };
        let mut next = input;
        if next.is_none() {
            wire.pass_on(index, cx);
        }
        while let Some(input) = next {
            if let Err(why) = self.call(input, wire, cx) {
                return cx.fail(why);
            }
            let port = self.port();
            let has_new_head = port.sending.is_none() && std::mem::take(&mut port.has_new_head);
            next = (has_new_head && port.held() > 0).then_some(Input::FrameWaiting);
        }
    }

    fn port(&mut self) -> &mut Port {
        self.runner.local_mut().port()
    }

    fn call(&mut self, input: Input, wire: &mut impl Wire, cx: &mut Context<impl Sink>) -> Result<(), String> {
        let (was_alive, index) = (!self.runner.has_returned(), self.attachment.index);
        wire.before_call(index, cx.now());
        let port = self.port();
        port.passing = match input {
            Input::Token(_) => Some(Passing::Token),
            Input::Passing(_) => Some(Passing::Frame),
            _ => None,
        };
        port.is_token_doomed = wire.harm().is_some_and(|harm| harm.dooms_token());
        port.signals = wire.signals().and_then(Option::take);
        let outcome = self.runner.call(input, cx.now());
        if let Some(signals) = wire.signals() {
            *signals = self.port().signals.take();
        }
        if was_alive && self.runner.has_returned() {
            let local = self.runner.local_mut();
            local.actions.push(Action::Port(PortAction::Listen(Listen::NOTHING, Delivery::Never)));
            local.cancel_all();
        }
        self.carry_out(wire, cx);
        wire.pass_on(index, cx);
        outcome
    }

    fn carry_out(&mut self, wire: &mut impl Wire, cx: &mut Context<impl Sink>) {
        self.runner.carry_out(cx, |runner, action, cx| {
            if let Action::Port(action) = action {
                self.attachment.carry_out(runner, action, wire, cx);
            }
        });
    }

    /// A fault starts or ends. The medium has seen to its own part.
    #[cold]
    fn meet(&mut self, change: &Change, wire: &mut impl Wire, cx: &mut Context<impl Sink>) -> Option<Input> {
        if let Some(drift) = change.of(|it| it.drift) {
            self.runner.local_mut().drift(cx.now(), drift);
            self.carry_out(wire, cx);
        }
        self.attachment.admission.switch(change, cx);
        let goes_off = change.of(|it| it.is_off);
        if goes_off == Some(true) {
            self.shut_down(wire, cx);
        }
        (self.attachment.is_off, self.port().is_unplugged) = (change.after.is_off, change.after.is_unplugged);
        if let Some(is_on_cable) = change.of(Condition::is_on_cable) {
            wire.attach(self.attachment.index, is_on_cable, cx);
        }
        match goes_off {
            Some(false) => Some(Input::Start),
            _ => change.of(|it| !it.is_unplugged).filter(|_| self.runner.has_begun()).map(Input::Plugged),
        }
    }

    fn shut_down(&mut self, wire: &mut impl Wire, cx: &mut Context<impl Sink>) {
        let local = self.runner.local_mut();
        let abort = local.port().sending.map(|_| Action::Port(PortAction::Abort(local.port().fail())));
        local.actions.extend(abort);
        local.actions.push(Action::Port(PortAction::Listen(Listen::NOTHING, Delivery::Automatic)));
        local.cancel_all();
        self.carry_out(wire, cx);
        let port = self.port();
        let held = port.in_service.take().into_iter().chain(port.queue.extract(|_| true));
        let Attachment { medium, index, ref mut admission, .. } = self.attachment;
        admission.drop_all(held, (medium, wire.reach()), cx);
        wire.receivers().drop_undecided(index, DropReason::Off, cx);
        self.runner.reset(Local::of_station(Port::new(self.runner.topology.network(self.runner.station))));
    }

    fn arrive(&mut self, frame: Box<Frame>, wire: &mut impl Wire, cx: &mut Context<impl Sink>) -> Option<Input> {
        let port = self.runner.local_mut().port();
        // Where no head is in service, as on a ring, every frame waits, if only for an instant.
        let waiting = if port.head_in_service { port.held() } else { port.queue.len() + 1 };
        let fill = Fill { held: port.held() + 1, waiting };
        let frame = self.attachment.admission.admit(frame, || fill, &wire.receivers().segment, cx)?;
        port.new_reply = wire.receivers().is_awaited_reply(self.attachment.index, &frame).then_some(frame.number);
        port.push(frame);
        Some(Input::FrameWaiting)
    }

    fn collide(&mut self, wire: &mut impl Wire, cx: &mut Context<impl Sink>) -> Option<Input> {
        let (rival, cause) = wire.rival(self.attachment.index, cx.now())?;
        let (station, slot) = (self.runner.station, self.runner.topology.network(self.runner.station).profile.slot);
        let late = !slot.is_zero() && cx.now() > self.attachment.started + slot;
        let event = Event::Collision { with: wire.receivers().segment.station(rival), late };
        let port = self.port();
        let sending = port.sending.as_mut()?;
        sending.collided = true;
        cx.set_cause(cause);
        match port.in_service.as_ref().filter(|_| sending.carries_frame) {
            Some(frame) => _ = frame.emit(event, cx),
            None => emit(station, event, cx),
        }
        Some(Input::Collision)
    }

    /// Its signal has run to its end.
    fn end(&mut self, wire: &mut impl Wire, cx: &mut Context<impl Sink>) -> Option<Input> {
        let Attachment { index, is_on_ring, ref mut admission, .. } = self.attachment;
        let port = self.runner.local_mut().port();
        let Sending { carries_frame, collided, jamming, .. } = port.sending?;
        let mut travels = None;
        if collided || jamming {
            let event = if !jamming {
                Event::TxFail
            } else if collided {
                Event::JamEnd
            } else {
                Event::Abort
            };
            port.fail().into_iter().for_each(|frame| _ = frame.emit(event, cx));
        } else if let Some(frame) = port.in_service.as_mut().filter(|_| carries_frame) {
            frame.emit_end(cx);
            let number = frame.number;
            if frame.fragment.more {
                travels = Some(frame.clone());
                wire.receivers().segment.next_fragment(frame);
                port.keep();
                port.has_new_head = true;
            } else {
                admission.finished(frame.follower(), cx);
                travels = port.remove(number);
            }
        }
        wire.finish(index, travels, cx);
        if !is_on_ring {
            return Some(Input::Sent(port.fall_silent()));
        }
        // Whatever else this instant brings, such as a saturated source's next frame, comes first.
        port.sending = Some(Sending { has_left: true, ..Sending::default() });
        Address::of(cx.me()).send_now(phase::END_AFTER_HEADER, ToStation::Sent, cx);
        None
    }
}

impl Attachment {
    fn carry_out(
        &mut self,
        runner: &mut Runner,
        action: PortAction,
        wire: &mut impl Wire,
        cx: &mut Context<impl Sink>,
    ) {
        match action {
            PortAction::Start { frame, packet, framed, wire_bits } => {
                let record = start_record(runner, frame.as_deref(), (&packet, framed, wire_bits), cx);
                let duration = runner.topology.network(runner.station).time_of(wire_bits);
                let is_jam = packet.control() == Some(JAM);
                (self.started, self.is_unrecorded) = (cx.now(), false);
                self.end_at(cx.now() + duration, cx);
                let packet = Some(packet).filter(|_| !is_jam);
                wire.start(
                    self.index,
                    Outgoing { packet, duration, wire_bits, record, detects_collision: !is_jam },
                    cx,
                );
            }
            PortAction::Signal { kind, length } => {
                (self.started, self.is_unrecorded) = (cx.now(), true);
                self.end_at(cx.now() + length, cx);
                let (packet, wire_bits, record, detects_collision) = Default::default();
                wire.start(self.index, Outgoing { packet, duration: length, wire_bits, record, detects_collision }, cx);
                wire.act_on_line(self.index, LineAction::Mark(kind), cx);
            }
            PortAction::Line(action) => wire.act_on_line(self.index, action, cx),
            PortAction::Jam(end) => {
                cx.cancel(self.end);
                self.end_at(end, cx);
                wire.spoil(self.index, end, cx);
            }
            PortAction::Abort(frame) => {
                match frame {
                    Some(frame) => _ = frame.emit(Event::Abort, cx),
                    None if self.is_unrecorded => {}
                    None => emit(runner.station, Event::Abort, cx),
                }
                cx.cancel(self.end);
                wire.spoil(self.index, cx.now(), cx);
                wire.finish(self.index, None, cx);
            }
            PortAction::GiveUp(frame) => {
                let reason = if frame.fragment.failures > 0 { DropReason::Attempts } else { DropReason::Abandoned };
                let follower = frame.follower();
                if follower.is_some() {
                    runner.count_input();
                }
                frame.give_up(reason, (self.medium, wire.reach()), cx);
                self.admission.finished(follower, cx);
            }
            PortAction::Tell(frame, event) => _ = frame.emit(event, cx),
            PortAction::Listen(listen, delivery) => {
                wire.receivers().listen(self.index, listen, delivery, cx);
                wire.listen(self.index, listen, cx);
            }
            PortAction::Decide { frame, deliver } => wire.receivers().decide(self.index, frame, deliver, cx),
            PortAction::Doze(terms) => wire.doze(self.index, terms, cx),
            PortAction::Accept => wire.receivers().accept(self.index, cx.now()),
            PortAction::LoseToken => wire.harm().into_iter().for_each(|harm| harm.strike_token(cx)),
            PortAction::Ring(action) => wire.act(self.index, action, cx),
        }
    }

    fn end_at(&mut self, time: Time, cx: &mut Context<impl Sink>) {
        let phase = if self.is_on_ring { phase::RING_END } else { phase::END };
        self.end = cx.set_timer(time, phase, Message::Notice(Notice::End));
    }
}

fn start_record(
    runner: &mut Runner,
    frame: Option<&Frame>,
    (packet, framed, wire_bits): (&Packet, bool, u64),
    cx: &mut Context<impl Sink>,
) -> u64 {
    let (station, bytes) = (runner.station, packet.bytes.as_ref().filter(|_| framed).map(|bytes| runner.bytes(bytes)));
    if let Some(frame) = frame {
        return frame.emit_start_as(bytes, Duration::ZERO, cx);
    }
    let (kind, to) = (runner.text(packet.control().unwrap_or_default()), packet.to.unwrap_or(station));
    let event = Event::Control { wire_bits, to, broadcast: packet.to.is_none(), kind, bytes };
    cx.emit(|stamp| Record::stamped(stamp, station, event))
}

impl Inspect for HostedStation {
    fn state(&self, _: &View) -> Vec<String> {
        let Some(port) = self.runner.local().port.as_ref().filter(|_| !self.attachment.is_off) else {
            return vec!["off".to_owned()];
        };
        let doing = match port.sending {
            Some(Sending { jamming: true, .. }) => format!("jams; its signal started at {}", self.attachment.started),
            Some(_) => format!("sends since {}", self.attachment.started),
            None => "silent".to_owned(),
        };
        let head =
            port.in_service.as_ref().map(|it| format!("{it:?}, attempt {}", u64::from(it.fragment.failures) + 1));
        [self.runner.describe(), doing].into_iter().chain(head).chain([port.queue.describe()]).collect()
    }

    fn meaning(&self, message: &Message, _: &Topology) -> String {
        ToStation::read(message).map_or("its timer is due", ToStation::meaning).to_owned()
    }

    fn frames_held(&self) -> usize {
        self.runner.local().port.as_ref().map_or(0, Port::held)
    }
}
