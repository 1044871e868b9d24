//! What a master sends in its turn, judged by what it has sent before.

use super::turn::Right;
use super::wire::{Fields, POLL, TOKEN};
use crate::methods::mstp::keys::Settings;

/// What one master's frames have shown of it.
#[derive(Clone, Copy, Default)]
pub enum Memory {
    /// It has not had the token since it was switched on.
    #[default]
    Newcomer,
    Unknown,
    InRing {
        successor: u8,
        /// In its last visit, without an answer.
        polled: Option<u8>,
        /// Its visits since the last in which it polled, once there has been one.
        rested: Option<u32>,
    },
}

/// The present holder's time with the token.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    frames: u32,
    /// Its latest poll.
    polled: Option<u8>,
    /// Whether it has no successor, and polls until it finds one. `None` if that is not known.
    is_searching: Option<bool>,
    /// Whether its search has come round to itself.
    is_sole: bool,
    tokens: u32,
    passed_to: u8,
}

/// What must come next, as a type and an address.
type Due = (u8, u8);

impl Visit {
    /// Takes one of the holder's frames. `has_frame` is whether one surely waited when it decided.
    /// An error says what the frame should have been.
    pub fn take(
        &mut self,
        (right, last_sender): (Right, u8),
        frame: Fields,
        (master, memory): (&Settings, &mut Memory),
        has_frame: bool,
    ) -> Result<(), String> {
        let next = |address: u8| ((u32::from(address) + 1) % (u32::from(master.max_master) + 1)) as u8;
        let next_other = |address| if next(address) == master.address { next(master.address) } else { next(address) };
        match right {
            Right::Token(_) => *self = Self::default(),
            Right::LostToken => *self = Self { is_searching: Some(true), ..Self::default() },
            Right::UnansweredRequest if !self.is_sole => self.frames = master.max_info_frames.into(),
            Right::UnansweredPoll if self.is_searching != Some(false) => {
                self.is_sole |= self.polled.is_some_and(|address| next(address) == master.address);
            }
            _ => {}
        }
        let goes_on = matches!(right, Right::Token(_) | Right::GoesOn | Right::UnansweredRequest);
        let has_room = goes_on && self.frames < master.max_info_frames.into();
        if frame.is_data() {
            self.frames += 1;
            // One that has been the sole master may take itself for that again, after a token that it has made.
            let may_be_sole = self.is_sole || self.is_searching == Some(true) && right != Right::LostToken;
            self.is_sole = may_be_sole;
            let is_over =
                || format!("no more data in this visit, with a `max_info_frames` of {}", master.max_info_frames);
            return (has_room || may_be_sole).then_some(()).ok_or_else(is_over);
        }
        if has_room && has_frame && !self.is_sole {
            return Err("the frame that waits".to_owned());
        }
        let due = match (right, self.polled) {
            (Right::AnsweredPoll, _) => Some((TOKEN, last_sender)),
            (Right::UnusedToken, _) if self.tokens == 1 => Some((TOKEN, self.passed_to)),
            (Right::UnusedToken, _) => Some((POLL, next_other(self.passed_to))),
            (Right::LostToken, _) => Some((POLL, next(master.address))),
            (_, Some(polled)) => match (self.is_searching, *memory) {
                (Some(true), _) => Some((POLL, next_other(polled))),
                (Some(false), Memory::InRing { successor, .. }) => Some((TOKEN, successor)),
                _ => None,
            },
            (_, None) => self.after_data(master, *memory, next),
        };
        self.note(right, frame, memory);
        match due.filter(|due| *due != (frame.code, frame.to)) {
            Some((code, to)) => Err(format!("{} for address {to}", if code == TOKEN { "a token" } else { "a poll" })),
            None if matches!(frame.code, TOKEN | POLL) => Ok(()),
            None => Err("data, a poll or the token".to_owned()),
        }
    }

    /// The first poll or token of a visit.
    fn after_data(&mut self, master: &Settings, memory: Memory, next: impl Fn(u8) -> u8) -> Option<Due> {
        let Memory::InRing { successor, polled, rested } = memory else {
            self.is_searching = matches!(memory, Memory::Newcomer).then_some(true);
            return self.is_searching.map(|_| (POLL, next(master.address)));
        };
        self.is_searching = Some(false);
        let from = match polled {
            Some(polled) => polled,
            None if rested? >= master.poll_rest.into() => master.address,
            None => return Some((TOKEN, successor)),
        };
        Some(if [successor, master.address].contains(&next(from)) { (TOKEN, successor) } else { (POLL, next(from)) })
    }

    fn note(&mut self, right: Right, frame: Fields, memory: &mut Memory) {
        if frame.code == POLL {
            self.is_searching = if right == Right::UnusedToken { Some(true) } else { self.is_searching };
            (self.polled, self.tokens) = (Some(frame.to), 0);
            if self.is_searching == Some(true) {
                *memory = Memory::Unknown;
            }
            return;
        }
        if right != Right::UnusedToken {
            let before = if let Memory::InRing { rested, .. } = *memory { rested } else { None };
            let rested = if self.polled.is_some() { Some(0) } else { before.map(|visits| visits.saturating_add(1)) };
            let polled = self.polled.filter(|_| right != Right::AnsweredPoll);
            (*memory, self.tokens, self.is_sole) = (Memory::InRing { successor: frame.to, polled, rested }, 0, false);
        }
        (self.tokens, self.passed_to) = (self.tokens + 1, frame.to);
    }

    /// As it stands after a first token, when nothing is known of what went before.
    pub fn after_token(to: u8) -> Self {
        Self { tokens: 1, passed_to: to, ..Self::default() }
    }
}
