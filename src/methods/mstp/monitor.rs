//! What the order of frames shows, to someone who only listens. Runs and real captures are both judged by it.

use super::frame::{FrameType, Header};
use crate::kernel::{Duration, Time};
use crate::stats::token_bus::{Spent, TokenBusSums};

/// Between the longest wait that the standard allows a token's holder, 300 ms, and the earliest new token, at 500 ms.
/// So it also suits a coarse clock.
pub const LOST_AFTER: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub struct Seen {
    pub start: Time,
    pub end: Time,
    /// `None` if it has no sound one.
    pub header: Option<Header>,
}

/// What a frame shows, by addresses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    /// Its sender uses the token that was sent to it then.
    Visit {
        since: Time,
        was_repeated: bool,
    },
    /// Its sender makes a token, after this silence unless it is the first frame of all.
    NewToken(Option<Duration>),
    RepeatedToken,
    /// Its sender has given up on this successor.
    Silent(u8),
}

#[derive(Clone)]
pub struct Monitor {
    pub sums: TokenBusSums,
    last: Option<Seen>,
    /// How often in a row the last frame has been sent, if it is a token.
    passes: u32,
    /// By address: when its latest visit began, unless it has left the ring since.
    visited: Vec<Option<Time>>,
    /// The wire's time has been shared out up to here.
    counted_until: Time,
    has_rotated: bool,
}

impl Monitor {
    pub fn new(stations: usize) -> Self {
        let (last, passes, counted_until, has_rotated) = Default::default();
        Self { sums: TokenBusSums::new(stations), last, passes, visited: vec![None; 256], counted_until, has_rotated }
    }

    /// For a trunk that has been running.
    #[cfg(feature = "cli")]
    pub fn midway() -> Self {
        Self { has_rotated: true, ..Self::new(0) }
    }

    pub fn see(&mut self, seen: Seen) -> Option<Finding> {
        self.share_out(seen.start);
        let last = self.last.replace(seen);
        self.sums.overlaps += u64::from(last.is_some_and(|last| seen.start < last.end));
        let (passes, header) = (std::mem::take(&mut self.passes), seen.header?);
        self.passes = u32::from(header.kind == FrameType::Token);
        match header.kind {
            FrameType::PollReply => self.visited[usize::from(header.from)] = None,
            FrameType::Postponed => self.sums.postponed_replies += 1,
            _ => {}
        }
        let silence = last.map(|last| seen.start - last.end);
        if silence.is_none_or(|silence| silence >= LOST_AFTER) && header.kind == FrameType::Poll {
            self.sums.lost_tokens += u64::from(silence.is_some());
            return Some(Finding::NewToken(silence));
        }
        let (last, token) =
            last.and_then(|last| Some((last, last.header.filter(|it| it.kind == FrameType::Token)?)))?;
        if header == token && seen.start >= last.end {
            (self.passes, self.sums.repeated_tokens) = (passes + 1, self.sums.repeated_tokens + 1);
            Some(Finding::RepeatedToken)
        } else if header.from == token.from {
            let has_given_up = header.kind == FrameType::Poll && passes > 1 && token.to != token.from;
            self.visited[usize::from(token.to)].take_if(|_| has_given_up);
            has_given_up.then_some(Finding::Silent(token.to))
        } else if header.from == token.to && header.kind != FrameType::PollReply {
            self.visit(header.from, last.start, seen.start);
            Some(Finding::Visit { since: last.start, was_repeated: passes > 1 })
        } else {
            None
        }
    }

    fn visit(&mut self, address: u8, since: Time, now: Time) {
        let Some(before) = self.visited[usize::from(address)].replace(since) else { return };
        if std::mem::replace(&mut self.has_rotated, true) {
            self.sums.add_rotation(since - before);
        } else {
            // The first time round holds a cold start's searches.
            self.visited.fill(None);
            self.visited[usize::from(address)] = Some(since);
            self.sums.forget_time();
            self.counted_until = now;
        }
    }

    /// A frame is charged with the silence that follows it, unless that shows the token to be lost.
    pub fn share_out(&mut self, now: Time) {
        let from = std::mem::replace(&mut self.counted_until, now);
        let Some(last) = self.last else { return self.sums.spend(Spent::Lost, now - from) };
        let until = if now - last.end >= LOST_AFTER { last.end.max(from) } else { now };
        let spent = match last.header.map(|header| (header.kind, header.to)) {
            Some((FrameType::Token, _)) => Spent::Token,
            Some((FrameType::Poll | FrameType::PollReply, address)) => Spent::Poll(address),
            Some(_) => Spent::Data,
            None => Spent::Lost,
        };
        self.sums.spend(spent, until - from);
        self.sums.spend(Spent::Lost, now - until);
    }
}
