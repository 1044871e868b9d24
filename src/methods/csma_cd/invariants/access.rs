//! Getting onto the wire: deference, persistence and backoff.

use super::deference::Opening;
use super::{Bus, Mac, Step};
use crate::kernel::{Duration, Time};
use crate::methods::csma_cd::keys::{Backoff, Persistence};
use crate::model::StationId;
use crate::records::Record;
use crate::trace::check::state::{RunState, report, require};

impl Bus {
    /// A collision comes last in its instant, so a station that has had one has missed that instant's chance.
    fn opening(&self, station: StationId, ready: Time) -> Opening {
        let is_too_late = self.stopped_dead.get(&station) == Some(&ready);
        self.deference.opening(&self.cable, self.cable.index(station), ready + Duration::from_ps(is_too_late.into()))
    }

    /// A station is still waiting: it must have let no chance go by. Gives its next.
    pub(super) fn check_had_no_chance(&self, run: &mut RunState, mac: &mut Mac) -> Option<Time> {
        let Step::Waiting { ready, checked } = &mut mac.step else { return None };
        let at = self.opening(mac.station, *checked).at;
        *checked = run.now.max(*checked);
        let (station, frame) = (mac.station, mac.frame);
        let waits = self.rules.persistence != Persistence::Non || mac.was_unplugged;
        require!(
            run,
            at >= run.now,
            Deference,
            station,
            "does not go for the wire with frame {frame}, though it is free at {at}"
        );
        require!(
            run,
            waits,
            Persistence,
            station,
            "is non-persistent, yet does not back off from the busy wire at {ready}"
        );
        (at >= run.now).then_some(at)
    }

    /// What a waiting station that acts now has found.
    fn sense(&self, run: &mut RunState, mac: &Mac) -> Opening {
        let Step::Waiting { ready, checked } = mac.step else { return Opening { at: run.now, defers: false } };
        require!(
            run,
            run.now >= ready,
            BackoffTiming,
            mac.station,
            "tries again at {}, but must wait until {ready}",
            run.now
        );
        self.opening(mac.station, checked.min(run.now))
    }

    /// A station sends or holds off: this must be its first chance.
    fn check_chance(&self, run: &mut RunState, mac: &Mac) {
        let (station, now, Opening { at, defers }) = (mac.station, run.now, self.sense(run, mac));
        let until =
            std::fmt::from_fn(|f| if at >= Time::MAX { f.write_str("for ever") } else { write!(f, "until {at}") });
        require!(run, now >= at, Deference, station, "goes for the wire at {now}, but carrier and gap last {until}");
        require!(run, now <= at, Deference, station, "goes for the wire at {now}, though it is free at {at}");
        let persists = defers && self.rules.persistence == Persistence::Non && !mac.was_unplugged;
        require!(run, !persists, Persistence, station, "is non-persistent, yet waits for the wire");
    }

    pub(super) fn start(&mut self, run: &mut RunState, mac: Mac, record: &Record) {
        self.check_chance(run, &mac);
        let Some((_, lasts)) = run.start(record) else { return };
        let signal = self.cable.start(record, lasts);
        self.resume(run, Mac { busy_senses: 0, ..mac }, Step::Sending(signal));
    }

    pub(super) fn defer(&self, run: &mut RunState, mac: Mac) {
        let defers = run.is_absent(mac.station) || self.sense(run, &mac).defers;
        require!(run, defers, Deference, mac.station, "defers, though it senses no carrier and no gap");
    }

    pub(super) fn hold_off(&mut self, run: &mut RunState, mac: Mac) {
        self.check_chance(run, &mac);
        let tosses = matches!(self.rules.persistence, Persistence::Probability(_));
        require!(run, tosses, Persistence, mac.station, "holds off, though it is not p-persistent");
        self.resume(run, mac, Step::after(run, mac.station, self.rules.slot));
    }

    /// A station finds the wire busy, and backs off for so many slots or else gives up.
    pub(super) fn after_busy(&mut self, run: &mut RunState, mac: Mac, slots: Option<u64>) {
        let (station, defers) = (mac.station, self.sense(run, &mac).defers);
        let yields = self.rules.persistence == Persistence::Non;
        require!(run, yields, Persistence, station, "is persistent, yet shies from a busy wire");
        require!(run, defers, Deference, station, "finds the wire busy, though it senses no carrier and no gap");
        let mac = Mac { busy_senses: mac.busy_senses.saturating_add(1), ..mac };
        self.retry(
            run,
            mac,
            slots,
            Failure { what: "busy sense", count: mac.busy_senses, limit: self.rules.busy_limit },
        );
    }

    /// A station's jam has ended, and it backs off for so many slots or else gives up.
    pub(super) fn after_collision(&mut self, run: &mut RunState, mac: Mac, slots: Option<u64>) {
        let count = run.frames.get(&mac.frame).map_or(0, |frame| frame.attempts);
        let (what, limit) = match mac.was_late && self.rules.drops_late {
            true => ("the late collision of attempt", Some(count)),
            false => ("collision", self.rules.attempt_limit),
        };
        self.retry(run, mac, slots, Failure { what, count, limit });
    }

    fn retry(&mut self, run: &mut RunState, mac: Mac, slots: Option<u64>, Failure { what, count, limit }: Failure) {
        let (station, frame, at_limit) = (mac.station, mac.frame, limit.is_some_and(|limit| count >= limit));
        let Some(slots) = slots else {
            require!(
                run,
                at_limit,
                AttemptLimit,
                station,
                "gives up frame {frame} at {what} {count}, before the limit"
            );
            run.discard(frame);
            return self.move_on(run, station);
        };
        if at_limit {
            report!(run, AttemptLimit, station, "keeps frame {frame} after {what} {count}, when it should give up");
        }
        let most = match self.rules.backoff {
            Backoff::Exponential => (1_u64 << count.min(self.rules.backoff_limit).min(63)) - 1,
            Backoff::Linear => count.into(),
        };
        require!(
            run,
            slots <= most,
            BackoffRange,
            station,
            "backs off {slots} slots after {what} {count}, which allows 0 to {most}"
        );
        self.resume(run, mac, Step::after(run, station, self.rules.slot * slots));
    }
}

/// A failed try, and how many of its kind a frame may have.
struct Failure {
    what: &'static str,
    count: u32,
    limit: Option<u32>,
}
