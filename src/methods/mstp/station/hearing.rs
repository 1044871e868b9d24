//! What a station makes of the octets and frames that it hears.

use super::{IN_RING, LISTENING, MIN_OCTETS, Mstp, Outgoing, State};
use crate::Time;
use crate::methods::mstp::frame::{FrameType, HEADER_OCTETS, Header};
use crate::methods::mstp::keys::Settings;
use crate::methods::mstp::receiver::Reception;
use crate::station::{Nic, Overheard};

impl Mstp {
    pub(super) fn note_activity(&mut self, time: Time, octets: usize) {
        self.silent_since = self.silent_since.max(time);
        if let State::Passing { events, .. } = &mut self.state {
            *events += octets;
            if *events > MIN_OCTETS {
                self.state = State::Idle;
            }
        }
    }

    pub(super) fn note_overheard(&mut self, overheard: &Overheard) {
        if let Some(end) = overheard.last_frame().filter(|end| *end > self.silent_since) {
            self.note_activity(end, HEADER_OCTETS);
        }
        self.silent_since = self.silent_since.max(overheard.last_octet().unwrap_or_default());
    }

    pub(super) fn catch_up(&mut self, missed: &Overheard, nic: &Nic, now: Time) {
        self.dozing = None;
        self.note_overheard(missed);
        for octet in missed.octets() {
            self.hear(self.silent_since, Some(*octet), nic, now);
        }
    }

    /// `None` is a receive error.
    pub(super) fn hear(&mut self, time: Time, octet: Option<u8>, nic: &Nic, now: Time) {
        if matches!(self.state, State::Sending(_)) {
            return;
        }
        self.note_activity(time, 1);
        let reception = match octet {
            Some(octet) => self.receiver.take(octet, self.settings.address),
            None => self.receiver.give_up(),
        };
        reception.into_iter().for_each(|reception| self.receive(reception, None, nic, now));
    }

    /// `octets` are the frame's, unless the receiver has them.
    pub(super) fn receive(&mut self, reception: Reception, octets: Option<&[u8]>, nic: &Nic, now: Time) {
        use FrameType::{Data, PollReply, Postponed, TestResponse};

        let own = self.settings.address;
        let step = match (&self.state, reception) {
            (State::Idle | State::Answering(_) | State::Holding, Reception::Valid(header)) => {
                self.state = State::Idle;
                return self.receive_when_idle(header, octets, nic, now);
            }
            (State::Polling, Reception::Valid(Header { kind: PollReply, to, from, .. })) if to == own => {
                self.ring.find_successor(from)
            }
            (State::Polling, Reception::Invalid) => self.ring.poll_unanswered(nic.head().is_some()),
            (State::AwaitingReply, Reception::Valid(Header { kind: Data | Postponed | TestResponse, to, .. }))
                if to == own =>
            {
                nic.accept();
                return self.go_on(nic, now);
            }
            (State::AwaitingReply, Reception::Invalid) => return self.go_on(nic, now),
            // Another has a token too, so this one is dropped.
            (State::Polling | State::AwaitingReply, Reception::Valid(_)) => {
                self.state = State::Idle;
                if self.standing != IN_RING {
                    self.stand(LISTENING, nic);
                }
                return;
            }
            _ => return,
        };
        self.take(step, nic, now);
    }

    fn receive_when_idle(&mut self, header: Header, octets: Option<&[u8]>, nic: &Nic, now: Time) {
        let Settings { address, is_master, .. } = self.settings;
        match header.kind {
            _ if header.to != address => {}
            FrameType::Token if is_master => {
                let step = self.ring.receive_token(nic.head().is_some());
                self.stand(IN_RING, nic);
                self.take(step, nic, now);
            }
            FrameType::Poll if is_master => self.prepare(Outgoing::Answer(FrameType::PollReply, header.from), nic, now),
            FrameType::TestRequest => {
                let octets = octets.unwrap_or(self.receiver.frame());
                let data = octets[HEADER_OCTETS..][..header.data_octets(octets)].to_vec();
                self.prepare(Outgoing::Echo(header.from, data), nic, now);
            }
            FrameType::Request => {
                nic.accept();
                self.state = State::Answering(header.from);
            }
            FrameType::Data => nic.accept(),
            _ => {}
        }
    }
}
