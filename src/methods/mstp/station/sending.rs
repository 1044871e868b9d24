//! What a station sends, and when.

use super::{IN_RING, Mstp, Outgoing, SEARCHING, SOLE_MASTER, Sequel, State};
use crate::Time;
use crate::methods::mstp::frame::{self, BROADCAST, FrameType, HEADER_OCTETS};
use crate::methods::mstp::keys::OCTET_BITS;
use crate::methods::mstp::payload;
use crate::methods::mstp::token::Step;
use crate::station::{Control, Frame, Nic};

impl Mstp {
    pub(super) fn take_frame(&mut self, nic: &Nic, now: Time) {
        if matches!(self.state, State::Answering(_) | State::Holding) {
            self.note_overheard(&nic.overheard());
        }
        match self.state {
            State::Answering(_) if let Some(reply) = nic.new_reply() => {
                self.prepare(Outgoing::Reply(reply.into()), nic, now)
            }
            State::Holding => {
                let step = self.ring.begin_visit(true);
                self.take(step, nic, now);
            }
            _ => {}
        }
        if !self.settings.is_master {
            self.abandon_unsendable(nic);
        }
    }

    /// A slave never has the token, so it can send nothing but a prompt reply.
    fn abandon_unsendable(&self, nic: &Nic) {
        let reply = match &self.state {
            State::TurningRound(Outgoing::Reply(reply)) | State::Reacting(Outgoing::Reply(reply), _) => {
                Some(reply.number())
            }
            State::Sending(_) => return,
            _ => None,
        };
        nic.frames().iter().filter(|frame| Some(frame.number()) != reply).for_each(|frame| nic.give_up(frame));
    }

    pub(super) fn go_on(&mut self, nic: &Nic, now: Time) {
        let has_frame = nic.head().is_some();
        if !has_frame && self.ring.may_send_more() {
            self.state = State::Lingering(now);
        } else {
            let step = self.ring.go_on(has_frame);
            self.take(step, nic, now);
        }
    }

    pub(super) fn take(&mut self, step: Step, nic: &Nic, now: Time) {
        if self.ring.is_sole() && self.standing == SEARCHING {
            self.stand(SOLE_MASTER, nic);
        }
        match step {
            Step::Use => self.prepare(Outgoing::Data(nic.head().expect("it has a frame").into()), nic, now),
            Step::Poll(address) => self.prepare(Outgoing::Poll(address), nic, now),
            Step::Hold => self.state = State::Holding,
            Step::Pass(to) => {
                self.stand(IN_RING, nic);
                let token = if nic.loses_token() { Outgoing::Noise } else { Outgoing::Token { to, is_repeat: false } };
                self.prepare(token, nic, now);
            }
        }
    }

    /// Sends once the line has been silent for the turnaround, and its reaction is over.
    pub(super) fn prepare(&mut self, outgoing: Outgoing, nic: &Nic, now: Time) {
        let silence = now - self.silent_since;
        if silence < self.settings.turnaround {
            self.state = State::TurningRound(outgoing);
        } else if silence < self.settings.response_time() {
            self.state = State::Reacting(outgoing, self.silent_since + self.settings.response_time());
        } else {
            self.send(outgoing, nic);
        }
    }

    pub(super) fn send(&mut self, outgoing: Outgoing, nic: &Nic) {
        let own = self.settings.address;
        let bare = |kind, to| self.send_control(kind, to, &frame::header(kind, to, own), nic);
        let sequel = match outgoing {
            Outgoing::Token { to, is_repeat } => {
                bare(FrameType::Token, to);
                Sequel::WatchToken { to, is_repeat }
            }
            Outgoing::Noise => {
                nic.jam(nic.time_of(HEADER_OCTETS as u64 * OCTET_BITS));
                Sequel::Idle
            }
            Outgoing::Poll(to) => {
                bare(FrameType::Poll, to);
                Sequel::AwaitPollReply
            }
            Outgoing::Answer(kind, to) => {
                bare(kind, to);
                Sequel::Idle
            }
            Outgoing::Echo(to, data) => {
                self.send_control(
                    FrameType::TestResponse,
                    to,
                    &frame::encode(FrameType::TestResponse, to, own, &data),
                    nic,
                );
                Sequel::Idle
            }
            Outgoing::Data(data) => {
                self.send_data(&data, nic);
                if data.is_request() { Sequel::AwaitReply } else { Sequel::GoOn }
            }
            Outgoing::Reply(reply) => {
                self.send_data(&reply, nic);
                Sequel::Idle
            }
        };
        self.receiver.give_up();
        self.state = State::Sending(sequel);
    }

    /// The record of a frame for an address that nobody has names no receiver.
    fn send_control(&self, kind: FrameType, to: u8, octets: &[u8], nic: &Nic) {
        let control = Control::new(kind.name()).bytes(octets);
        nic.send_control(match memchr::memchr(to, &self.addresses) {
            Some(index) => control.to(nic.peer(index as u32)),
            None => control,
        });
    }

    fn send_data(&self, data: &Frame, nic: &Nic) {
        let to = data.to().and_then(|to| nic.index_of(to)).map_or(BROADCAST, |index| self.addresses[index as usize]);
        let kind = if data.is_request() { FrameType::Request } else { FrameType::Data };
        nic.send_as(data, frame::encode(kind, to, self.settings.address, &payload::of(data, self.overhead)));
    }

    pub(super) fn end_sending(&mut self, nic: &Nic, now: Time) {
        let State::Sending(sequel) = self.state else { return };
        self.silent_since = now;
        self.state = match sequel {
            Sequel::GoOn => return self.go_on(nic, now),
            Sequel::Idle => State::Idle,
            Sequel::AwaitReply => State::AwaitingReply,
            Sequel::WatchToken { to, is_repeat } => State::Passing { to, is_repeat, events: 0 },
            Sequel::AwaitPollReply => State::Polling,
        };
    }
}
