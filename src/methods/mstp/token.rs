//! What a master does with the token: the decisions of clause 9.5.6, apart from all timing.

use super::keys::Settings;

/// A master's next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Send a frame of data.
    Use,
    Pass(u8),
    Poll(u8),
    /// Keep the token in silence: it is the sole master, and has no address to poll.
    Hold,
}

/// A master's place in the ring. The standard's names are in brackets.
#[derive(Clone)]
pub struct Ring {
    /// (TS)
    own: u8,
    /// Its own address while it knows of none (NS).
    successor: u8,
    /// (PS)
    polled: u8,
    /// Since its last sweep of polls (TokenCount).
    visits: u8,
    /// In this visit (FrameCount).
    frames: u8,
    is_sole: bool,
    max_master: u8,
    max_info_frames: u8,
    poll_rest: u8,
}

impl Ring {
    pub fn new(&Settings { address, max_master, max_info_frames, poll_rest, .. }: &Settings) -> Self {
        let (own, successor, polled) = (address, address, address);
        Self {
            own,
            successor,
            polled,
            visits: poll_rest,
            frames: 0,
            is_sole: false,
            max_master,
            max_info_frames,
            poll_rest,
        }
    }

    pub fn is_sole(&self) -> bool {
        self.is_sole
    }

    /// Whether a frame that arrived now could go in this visit.
    pub fn may_send_more(&self) -> bool {
        self.frames < self.max_info_frames || self.is_sole
    }

    pub fn receive_token(&mut self, has_frame: bool) -> Step {
        self.is_sole = false;
        self.begin_visit(has_frame)
    }

    /// The line has been silent until its slot.
    pub fn make_token(&mut self, has_frame: bool) -> Step {
        (self.successor, self.visits) = (self.own, 0);
        self.search_from(self.own, has_frame)
    }

    /// Its successor has not used the token, nor its repeat.
    pub fn lose_successor(&mut self, has_frame: bool) -> Step {
        let failed = std::mem::replace(&mut self.successor, self.own);
        self.visits = 0;
        self.search_from(if self.after(failed) == self.own { self.own } else { failed }, has_frame)
    }

    pub fn find_successor(&mut self, address: u8) -> Step {
        (self.successor, self.polled, self.visits, self.is_sole) = (address, self.own, 0, false);
        Step::Pass(address)
    }

    pub fn poll_unanswered(&mut self, has_frame: bool) -> Step {
        match self.successor {
            _ if self.is_sole => self.begin_visit(has_frame),
            successor if successor != self.own => Step::Pass(successor),
            _ => self.search_from(self.polled, has_frame),
        }
    }

    pub fn reply_timed_out(&mut self, has_frame: bool) -> Step {
        self.frames = self.max_info_frames;
        self.go_on(has_frame)
    }

    pub fn begin_visit(&mut self, has_frame: bool) -> Step {
        self.frames = 0;
        self.go_on(has_frame)
    }

    /// It has the token, and is done with whatever it last sent.
    pub fn go_on(&mut self, has_frame: bool) -> Step {
        if has_frame && self.frames < self.max_info_frames {
            self.frames += 1;
            return Step::Use;
        }
        if !self.is_sole && self.successor == self.own {
            return self.search_from(self.own, has_frame);
        }
        if self.visits < self.poll_rest {
            if !self.is_sole {
                self.visits += 1;
                return Step::Pass(self.successor);
            } else if has_frame {
                self.visits += 1;
                return self.begin_visit(has_frame);
            }
            // A sole master's visits take no time when it has nothing to send.
            self.visits = self.poll_rest;
        }
        let next = self.after(self.polled);
        // A successor above `max_master` is never reached, so a sweep also ends at its own address.
        if next != self.successor && next != self.own {
            return self.poll(next);
        }
        (self.polled, self.visits) = (self.own, 1);
        match self.after(self.own) {
            _ if !self.is_sole => Step::Pass(self.successor),
            next if next != self.own => self.poll(next),
            _ if has_frame => self.begin_visit(has_frame),
            _ => Step::Hold,
        }
    }

    /// Polls the address after this one, or becomes the sole master if it has come round to itself.
    fn search_from(&mut self, address: u8, has_frame: bool) -> Step {
        let next = self.after(address);
        if next != self.own {
            return self.poll(next);
        }
        self.is_sole = true;
        self.begin_visit(has_frame)
    }

    fn poll(&mut self, address: u8) -> Step {
        self.polled = address;
        Step::Poll(address)
    }

    fn after(&self, address: u8) -> u8 {
        ((u16::from(address) + 1) % (u16::from(self.max_master) + 1)) as u8
    }
}
