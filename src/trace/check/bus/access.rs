//! Getting onto the wire: deference, persistence and backoff.

use super::stretch::Signal;
use super::wire::Opening;
use super::{Bus, Mac, Step};
use crate::kernel::Time;
use crate::model::spec::Persistence;
use crate::net::Record;
use crate::trace::check::books::{Books, report, require};

impl Bus {
    /// A station is still waiting: it must have let no chance go by. Gives its next.
    pub(super) fn check_had_no_chance(&self, books: &mut Books, mac: &mut Mac) -> Option<Time> {
        let Step::Waiting { ready, checked } = &mut mac.step else { return None };
        let at = self.wire.opening(self.index(mac.station), *checked).at;
        *checked = books.now.max(*checked);
        let (station, frame) = (mac.station, mac.frame);
        let waits = self.rules.persistence != Persistence::Non;
        require!(
            books,
            at >= books.now,
            Deference,
            station,
            "does not go for the wire with frame {frame}, though it is free at {at}"
        );
        require!(
            books,
            waits,
            Persistence,
            station,
            "is non-persistent, yet does not back off from the busy wire at {ready}"
        );
        (at >= books.now).then_some(at)
    }

    /// What a waiting station that acts now has found.
    fn sense(&self, books: &mut Books, mac: &Mac) -> Opening {
        let Step::Waiting { ready, checked } = mac.step else { return Opening { at: books.now, defers: false } };
        require!(
            books,
            books.now >= ready,
            BackoffTiming,
            mac.station,
            "tries again at {}, but must wait until {ready}",
            books.now
        );
        self.wire.opening(self.index(mac.station), checked.min(books.now))
    }

    /// A station sends or holds off: this must be its first chance.
    fn check_chance(&self, books: &mut Books, mac: &Mac) {
        let (station, now, Opening { at, defers }) = (mac.station, books.now, self.sense(books, mac));
        require!(
            books,
            now >= at,
            Deference,
            station,
            "goes for the wire at {now}, but carrier and gap last until {at}"
        );
        require!(books, now <= at, Deference, station, "goes for the wire at {now}, though it is free at {at}");
        let persists = defers && self.rules.persistence == Persistence::Non;
        require!(books, !persists, Persistence, station, "is non-persistent, yet waits for the wire");
    }

    pub(super) fn start(&mut self, books: &mut Books, mac: Mac, record: &Record) {
        self.check_chance(books, &mac);
        let Some((_, lasts)) = books.start(record) else { return };
        let signal =
            Signal { sender: self.index(mac.station), seq: record.seq(), start: books.now, end: books.now + lasts };
        self.wire.add(signal);
        self.resume(books, Mac { busy_senses: 0, ..mac }, Step::Sending(signal));
    }

    pub(super) fn defer(&self, books: &mut Books, mac: Mac) {
        let defers = self.sense(books, &mac).defers;
        require!(books, defers, Deference, mac.station, "defers, though it senses no carrier and no gap");
    }

    pub(super) fn hold_off(&mut self, books: &mut Books, mac: Mac) {
        self.check_chance(books, &mac);
        let tosses = matches!(self.rules.persistence, Persistence::Probability(_));
        require!(books, tosses, Persistence, mac.station, "holds off, though it is not p-persistent");
        self.resume(books, mac, Step::ready_at(books.now + self.rules.slot));
    }

    /// A station finds the wire busy, and backs off for so many slots or else gives up.
    pub(super) fn after_busy(&mut self, books: &mut Books, mac: Mac, slots: Option<u64>) {
        let (station, defers) = (mac.station, self.sense(books, &mac).defers);
        let yields = self.rules.persistence == Persistence::Non;
        require!(books, yields, Persistence, station, "is persistent, yet shies from a busy wire");
        require!(books, defers, Deference, station, "finds the wire busy, though it senses no carrier and no gap");
        let mac = Mac { busy_senses: mac.busy_senses.saturating_add(1), ..mac };
        self.retry(
            books,
            mac,
            slots,
            Failure { what: "busy sense", count: mac.busy_senses, limit: self.rules.busy_limit },
        );
    }

    /// A station's jam has ended, and it backs off for so many slots or else gives up.
    pub(super) fn after_collision(&mut self, books: &mut Books, mac: Mac, slots: Option<u64>) {
        let count = books.frames.get(&mac.frame).map_or(0, |frame| frame.attempts);
        self.retry(books, mac, slots, Failure { what: "collision", count, limit: Some(self.rules.attempt_limit) });
    }

    fn retry(&mut self, books: &mut Books, mac: Mac, slots: Option<u64>, Failure { what, count, limit }: Failure) {
        let (station, frame, at_limit) = (mac.station, mac.frame, limit.is_some_and(|limit| count >= limit));
        let Some(slots) = slots else {
            require!(
                books,
                at_limit,
                AttemptLimit,
                station,
                "gives up frame {frame} at {what} {count}, before the limit"
            );
            books.discard(frame);
            return self.move_on(books, station);
        };
        if at_limit {
            report!(books, AttemptLimit, station, "keeps frame {frame} after {what} {count}, when it should give up");
        }
        let most = (1_u64 << count.min(self.rules.backoff_limit).min(63)) - 1;
        require!(
            books,
            slots <= most,
            BackoffRange,
            station,
            "backs off {slots} slots after {what} {count}, which allows 0 to {most}"
        );
        self.resume(books, mac, Step::ready_at(books.now + self.rules.slot * slots));
    }
}

/// A failed try, and how many of its kind a frame may have.
struct Failure {
    what: &'static str,
    count: u32,
    limit: Option<u32>,
}
