//! From octets to frames: the receive state machine of clause 9.5.4.

use super::frame::{HEADER_OCTETS, Header, PREAMBLE};

#[derive(Clone, Copy)]
pub enum Reception {
    Valid(Header),
    Invalid,
}

#[derive(Clone, Default)]
pub struct Receiver {
    /// Those of the frame under way, or of the last.
    octets: Vec<u8>,
    state: State,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Hunting,
    Preamble,
    Header,
    Data(Header),
}

impl Receiver {
    /// Data for an address other than its own is counted off, and not checked.
    pub fn take(&mut self, octet: u8, address: u8) -> Option<Reception> {
        let header = match self.state {
            State::Hunting | State::Preamble => {
                self.hunt(octet);
                return None;
            }
            State::Data(header) => {
                self.octets.push(octet);
                header
            }
            State::Header => {
                self.octets.push(octet);
                if self.octets.len() < HEADER_OCTETS {
                    return None;
                }
                let Some(header) = Header::read(&self.octets) else { return self.give_up() };
                header
            }
        };
        if self.octets.len() < header.octets() {
            self.state = State::Data(header);
            return None;
        }
        self.state = State::Hunting;
        let is_good = !header.is_for(address) || header.has_good_data(&self.octets);
        Some(if is_good { Reception::Valid(header) } else { Reception::Invalid })
    }

    fn hunt(&mut self, octet: u8) {
        self.state = match self.state {
            _ if octet == PREAMBLE[0] => State::Preamble,
            State::Preamble if octet == PREAMBLE[1] => {
                self.octets.clear();
                self.octets.extend(PREAMBLE);
                State::Header
            }
            _ => State::Hunting,
        };
    }

    /// On a receive error or a long silence. Only what has had a whole preamble counts as an invalid frame.
    pub fn give_up(&mut self) -> Option<Reception> {
        matches!(std::mem::take(&mut self.state), State::Header | State::Data(_)).then_some(Reception::Invalid)
    }

    pub fn is_hunting(&self) -> bool {
        matches!(self.state, State::Hunting)
    }

    /// The octets of the frame that it has just received.
    pub fn frame(&self) -> &[u8] {
        &self.octets
    }
}
