//! A master or a slave: its states, and what it waits for in each.

mod hearing;
mod sending;

use std::sync::Arc;

use super::frame::{BROADCAST, FrameType, HEADER_OCTETS, Header};
use super::keys::{self, NO_TOKEN, SLOT, Settings};
use super::receiver::{Receiver, Reception};
use super::token::Ring;
use crate::station::{Addressee, Bits, Doze, Frame, Input, Listen, Nic, Station, Timer};
use crate::{Duration, Time};

/// Nmin_octets: more octets or errors than this show that the line is in use.
const MIN_OCTETS: usize = 4;

/// What its `state` records say. The standard's states change with every frame, which the frames show.
pub const LISTENING: &str = "listening";
pub const SEARCHING: &str = "seeking a successor";
pub const IN_RING: &str = "in the ring";
pub const SOLE_MASTER: &str = "sole master";

#[derive(Clone)]
pub struct Mstp {
    settings: Settings,
    /// By station.
    addresses: Arc<[u8]>,
    overhead: Bits,
    receiver: Receiver,
    ring: Ring,
    state: State,
    /// The end of the last octet that it heard or sent. Every timeout runs from here.
    silent_since: Time,
    /// While it dozes: whether it is told of all frames, or of its own alone.
    dozing: Option<bool>,
    /// It is never late, but may be early: most deadlines move on before they come.
    timer: Option<(Time, Timer)>,
    /// What its present `usage_timeout` runs over by.
    overrun: Duration,
    standing: &'static str,
}

#[derive(Clone)]
enum State {
    Idle,
    /// It has had a request from this address, and waits for its own reply.
    Answering(u8),
    /// It waits for the line to have been silent for the turnaround.
    TurningRound(Outgoing),
    /// It has decided to send then, and no longer looks at the line.
    Reacting(Outgoing, Time),
    Sending(Sequel),
    /// It lets the frames of this instant arrive before it gives up the token.
    Lingering(Time),
    AwaitingReply,
    /// With the octets and errors that it has heard since the token.
    Passing {
        to: u8,
        is_repeat: bool,
        events: usize,
    },
    Polling,
    /// The sole master, with nothing to send or to poll.
    Holding,
    Unplugged,
}

#[derive(Clone)]
enum Outgoing {
    Token {
        to: u8,
        is_repeat: bool,
    },
    /// What a `lose-token` fault makes of a token. Its predecessor takes it for the token's use, and nobody waits for more.
    Noise,
    Poll(u8),
    /// An answer that has no data.
    Answer(FrameType, u8),
    Echo(u8, Vec<u8>),
    Data(Box<Frame>),
    Reply(Box<Frame>),
}

/// What follows the frame that it is sending.
#[derive(Clone, Copy)]
enum Sequel {
    Idle,
    GoOn,
    AwaitReply,
    WatchToken { to: u8, is_repeat: bool },
    AwaitPollReply,
}

impl Station for Mstp {
    fn on(&mut self, input: Input, nic: &mut Nic) {
        if matches!(input, Input::Sent(_)) && !self.settings.jitter.is_zero() {
            self.overrun = Duration::from_ps(nic.random().below(self.settings.jitter.as_ps() as u64 + 1).into());
        }
        let (nic, now) = (&*nic, nic.now());
        match input {
            Input::Start | Input::Plugged(_) => self.start(nic, now),
            Input::Octet(octet) => self.hear(now, Some(octet), nic, now),
            Input::ReceiveError => self.hear(now, None, nic, now),
            Input::Received(packet) => {
                let header = Header::read(packet.bytes()).expect("only a readable frame comes whole");
                self.note_activity(now, HEADER_OCTETS);
                self.receive(Reception::Valid(header), Some(packet.bytes()), nic, now);
            }
            Input::Woken(missed) => self.catch_up(&missed, nic, now),
            Input::FrameWaiting => self.take_frame(nic, now),
            Input::Sent(_) => self.end_sending(nic, now),
            Input::Timer(_) => {
                self.timer = None;
                self.meet_deadline(nic, now);
            }
            _ => {}
        }
        self.rest(nic, now);
    }
}

/// Others' frames can go by unheard only if they would leave a receiver hunting, as it was.
fn addressee(octets: &[u8]) -> Addressee {
    match Header::of_whole(octets) {
        Some(Header { to: BROADCAST, .. }) => Addressee::All,
        Some(header) => Addressee::One(header.to.into()),
        None => Addressee::Unreadable,
    }
}

impl Mstp {
    pub fn new(nic: &mut Nic) -> Self {
        let (addresses, index) = (keys::addresses(nic, nic.stations()), nic.index() as usize);
        let settings = keys::settings(nic, index, addresses[index]);
        let (ring, addresses, overhead) = (Ring::new(&settings), addresses.into(), nic.setting("overhead"));
        let (receiver, silent_since, dozing, timer, overrun, standing) = Default::default();
        Self {
            settings,
            addresses,
            overhead,
            receiver,
            ring,
            state: State::Idle,
            silent_since,
            dozing,
            timer,
            overrun,
            standing,
        }
    }

    /// Off the cable it keeps its frames, and when it is back it joins as a newcomer does.
    fn start(&mut self, nic: &Nic, now: Time) {
        nic.abort();
        nic.deliver_if_accepted();
        nic.listen(if nic.is_plugged() { Listen::OCTETS } else { Listen::NOTHING });
        self.state = if nic.is_plugged() { State::Idle } else { State::Unplugged };
        (self.ring, self.receiver, self.silent_since, self.dozing) =
            (Ring::new(&self.settings), Receiver::default(), now, None);
        self.stand(LISTENING, nic);
    }

    fn stand(&mut self, standing: &'static str, nic: &Nic) {
        if std::mem::replace(&mut self.standing, standing) != standing {
            nic.set_state(standing);
        }
    }

    /// Dozes if it can, and sees that a timer comes by its next deadline.
    fn rest(&mut self, nic: &Nic, now: Time) {
        let hears_all =
            matches!(self.state, State::Polling | State::AwaitingReply | State::Answering(_) | State::Holding);
        let is_between_frames = self.silent_since == now && self.receiver.is_hunting();
        let may_doze = self.dozing.is_some() || is_between_frames && !matches!(self.state, State::Unplugged);
        if may_doze && self.dozing != Some(hears_all) {
            let terms = Doze::new(addressee, NO_TOKEN - SLOT);
            let terms = if hears_all { terms } else { terms.address(self.settings.address.into()) };
            // If it was dozing and is refused, it is about to be woken.
            self.dozing = nic.doze(terms).then_some(hears_all).or(self.dozing);
        }
        let deadline = self.deadline().into_iter().chain(self.frame_deadline()).min();
        if let Some(due) = deadline.filter(|due| self.timer.is_none_or(|(set, _)| *due < set)) {
            self.timer.into_iter().for_each(|(_, timer)| _ = nic.cancel(timer));
            self.timer = Some((due, nic.timer_at(due)));
        }
    }

    fn deadline(&self) -> Option<Time> {
        let settings = &self.settings;
        let silence = match self.state {
            // One that dozes is woken before the token can be lost.
            State::Idle if settings.is_master && self.dozing.is_none() => NO_TOKEN + SLOT * settings.address.into(),
            State::Answering(_) => settings.postpone_after,
            State::TurningRound(_) => settings.turnaround,
            State::AwaitingReply => settings.reply_timeout,
            State::Passing { .. } | State::Polling => settings.usage_timeout + self.overrun,
            State::Reacting(_, time) | State::Lingering(time) => return Some(time),
            State::Idle | State::Sending(_) | State::Holding | State::Unplugged => return None,
        };
        Some(self.silent_since + silence)
    }

    fn frame_deadline(&self) -> Option<Time> {
        (!self.receiver.is_hunting()).then(|| self.silent_since + self.settings.frame_abort)
    }

    fn meet_deadline(&mut self, nic: &Nic, now: Time) {
        if self.dozing.is_some() {
            let overheard = nic.overheard();
            self.note_overheard(&overheard);
            if matches!(self.state, State::Passing { events, .. } if events + overheard.octets().len() > MIN_OCTETS) {
                self.state = State::Idle;
            }
        }
        if self.frame_deadline().is_some_and(|due| due <= now)
            && let Some(reception) = self.receiver.give_up()
        {
            self.receive(reception, None, nic, now);
        }
        if self.deadline().is_none_or(|due| due > now) {
            return;
        }
        let has_frame = || nic.head().is_some();
        let step = match std::mem::replace(&mut self.state, State::Idle) {
            State::TurningRound(outgoing) => return self.prepare(outgoing, nic, now),
            State::Reacting(outgoing, _) => return self.send(outgoing, nic),
            State::Answering(to) if self.settings.is_master => {
                return self.prepare(Outgoing::Answer(FrameType::Postponed, to), nic, now);
            }
            State::Passing { to, is_repeat: false, .. } => {
                return self.prepare(Outgoing::Token { to, is_repeat: true }, nic, now);
            }
            State::Passing { .. } => {
                self.stand(SEARCHING, nic);
                self.ring.lose_successor(has_frame())
            }
            State::Idle => {
                self.stand(SEARCHING, nic);
                self.ring.make_token(has_frame())
            }
            State::Polling => self.ring.poll_unanswered(has_frame()),
            State::AwaitingReply => self.ring.reply_timed_out(has_frame()),
            State::Lingering(_) => self.ring.go_on(has_frame()),
            // A slave cannot postpone.
            State::Answering(_) | State::Sending(_) | State::Holding | State::Unplugged => return,
        };
        self.take(step, nic, now);
    }
}
