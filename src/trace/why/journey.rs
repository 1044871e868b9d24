//! One frame on its way. Each of its records closes a part, so no instant is lost or counted twice.

use super::chain::Chain;
use super::story::{Birth, Frames, Gaps, Outcome, Part, Rival, Story, Try, What};
use super::surroundings::{Reading, Surroundings};
use crate::kernel::Time;
use crate::model::StationId;
use crate::records::{DropReason, Event, Record};

/// Beyond so many parts, the rest are summed by kind.
const MOST_PARTS: usize = 200;

#[derive(Clone)]
pub struct Journey {
    birth: Birth,
    station: StationId,
    parts: Vec<Part>,
    /// The parts cover everything before this.
    since: Time,
    doing: Doing,
    gaps: Gaps,
}

#[derive(Clone, Copy)]
enum Doing {
    InLine(Reading),
    Deferring,
    /// A backoff or a hold-off, after which it defers.
    Pausing(What, Time),
    AwaitingHeader(Try, Time),
    Plain(What),
}

impl Journey {
    pub fn begin(record: &Record, around: &Surroundings) -> Option<Self> {
        let Event::Arrive { traffic, bits, priority, to, .. } = *record.event() else { return None };
        let birth =
            Birth { frame: record.frame()?, time: around.now, traffic, from: record.entity(), to, bits, priority };
        let doing = Doing::InLine(around.reading(birth.from));
        Some(Self { birth, station: birth.from, parts: Vec::new(), since: birth.time, doing, gaps: Gaps::None })
    }

    /// Takes one of the frame's records, and gives the outcome if it is the last.
    pub fn follow(&mut self, record: &Record, around: &Surroundings) -> Option<Outcome> {
        let (station, now) = (record.entity(), around.now);
        let slots = |slots: u64| around.profile(station).slot * slots;
        let next = match (*record.event(), self.doing) {
            (Event::Collision { with, late }, Doing::Plain(What::Sending(attempt))) => {
                let with =
                    Rival { station: with, frame: record.cause().and_then(|seq| around.frame_started_by(with, seq)) };
                self.doing = Doing::Plain(What::Collision { attempt, with, after: now - self.since, late });
                return None;
            }
            (Event::AwaitHeader, Doing::Plain(What::Sending(attempt))) => {
                self.doing = Doing::AwaitingHeader(attempt, now);
                return None;
            }
            (Event::TxAbort, Doing::Plain(What::Sending(attempt)) | Doing::AwaitingHeader(attempt, _)) => {
                let by = around.preempter(station).filter(|_| around.is_known(station, now));
                self.doing = Doing::Plain(What::Preempted { attempt, by });
                None
            }
            (Event::Defer, Doing::Deferring) => return None,
            (Event::TxStart { attempt, wire_bits, to, .. }, _) => {
                Some(Doing::Plain(What::Sending(Try { attempt, fragment: record.fragment(), wire_bits, to })))
            }
            (
                Event::TxEnd { more: false, .. },
                Doing::Plain(What::Sending(Try { to, .. })) | Doing::AwaitingHeader(Try { to, .. }, _),
            ) => Some(Doing::Plain(What::Propagation { to })),
            (Event::Defer | Event::JamEnd, _) => Some(Doing::Deferring),
            (Event::Backoff { slots: count, busy }, _) => {
                Some(Doing::Pausing(What::Backoff { slots: count, busy }, now + slots(count)))
            }
            (Event::HoldOff, _) => Some(Doing::Pausing(What::HoldOff { slots: 1 }, now + slots(1))),
            (Event::Receive, _) => Some(Doing::Plain(What::Bridge)),
            (Event::TxEnd { .. } | Event::Forward { .. } | Event::Deliver | Event::Drop { .. }, _) => None,
            // Out of turn, as only in a damaged log or a slice.
            (Event::Collision { .. } | Event::AwaitHeader | Event::TxAbort | Event::Arrive { .. }, _) => return None,
            // These are no steps of the frame's own.
            (Event::Observe { .. } | Event::Preempt { .. } | Event::TokenCapture(_) | Event::TokenRelease(_), _) => {
                return None;
            }
            (Event::Abort | Event::TxFail, _) => None,
            (Event::Control { .. } | Event::Note { .. } | Event::State { .. }, _) => return None,
            (Event::Reserve(_) | Event::PriorityRaise(_) | Event::PriorityLower(_), _) => return None,
        };
        self.close(around);
        self.station = station;
        self.doing = next.unwrap_or_else(|| Doing::InLine(around.reading(station)));
        match *record.event() {
            Event::Deliver => Some(Outcome::Delivered),
            Event::Drop { reason } => Some(Outcome::Dropped(reason)),
            _ => None,
        }
    }

    pub fn end(mut self, outcome: Outcome, around: &Surroundings) -> Story {
        if outcome == Outcome::InFlight {
            if self.is_recorded(around) {
                self.close(around);
            } else {
                self.gaps = Gaps::End;
            }
        }
        let Self { birth, station, parts, since: ended, gaps, .. } = self;
        let is_garbled = outcome == Outcome::Dropped(DropReason::Garbled) && gaps == Gaps::None;
        let garbled_by = is_garbled.then(|| around.garbler(birth.frame, station)).flatten();
        let (topology, chain) = (around.topology.clone(), Chain::default());
        Story { topology, birth, ended, station, outcome, garbled_by, parts, chain, gaps }
    }

    /// Whether the frame's next record is sure to be seen.
    fn is_recorded(&self, around: &Surroundings) -> bool {
        let sees = |station| around.coverage.follows_frames_at(station);
        sees(self.station)
            && match self.doing {
                Doing::Plain(What::Propagation { to }) => sees(to),
                Doing::Plain(What::Bridge) => {
                    let bridge = around.topology.bridge_of(self.station);
                    bridge.is_none_or(|bridge| around.topology.model().bridges[bridge].ports.iter().copied().all(sees))
                }
                _ => true,
            }
    }

    /// Accounts for the time up to the present.
    fn close(&mut self, around: &Surroundings) {
        let now = around.now;
        if !self.is_recorded(around) {
            self.gaps = Gaps::OwnRecords;
            return self.add(What::Unrecorded, now, Frames::default());
        }
        if !around.is_known(self.station, self.since) {
            self.gaps = self.gaps.max(Gaps::OtherFrames);
        }
        match self.doing {
            Doing::InLine(_) if now == self.since => {}
            Doing::InLine(joined) => self.close_wait(joined, around),
            Doing::Deferring => self.close_deferral(around),
            Doing::Pausing(what, until) => {
                self.add(what, until.min(now), Frames::default());
                self.close_deferral(around);
            }
            Doing::AwaitingHeader(attempt, last_bit) => {
                self.add(What::Sending(attempt), last_bit, Frames::default());
                self.add(What::Header, now, Frames::default());
            }
            Doing::Plain(What::Propagation { .. }) if now == self.since => {}
            Doing::Plain(what) => {
                let named: Vec<_> = match what {
                    What::Collision { with, .. } | What::Preempted { by: Some(with), .. } => {
                        with.frame.into_iter().collect()
                    }
                    _ => Vec::new(),
                };
                self.add(what, now, Frames { count: named.len() as u64, named, chief: None });
            }
        }
    }

    fn close_deferral(&mut self, around: &Surroundings) {
        if self.since < around.now {
            let is_known = around.is_known(self.station, self.since);
            let (frames, own_gap) =
                if is_known { around.deferred_to(self.station, self.since) } else { Default::default() };
            self.add(What::Deferring { own_gap }, around.now, frames);
        }
    }

    fn close_wait(&mut self, joined: Reading, around: &Surroundings) {
        let on_ring = around.profile(self.station).ring().is_some();
        if !around.is_known(self.station, self.since) {
            return self.add(if on_ring { What::RingWait } else { What::Queueing }, around.now, Frames::default());
        }
        let mut own = around.since(joined, self.station, true);
        // On a ring its own last fragment, which ended as it began to wait, counts as a departure.
        own.frames.count -= own.frames.named.extract_if(.., |frame| *frame == self.birth.frame).count() as u64;
        own.frames.chief.take_if(|frame| *frame == self.birth.frame);
        if !on_ring {
            return self.add(What::Queueing, around.now, own.frames);
        }
        let others = around.since(joined, self.station, false);
        let silence = (around.now - self.since) - own.sending - others.sending;
        let shares = [
            (What::OthersSend, others.sending, others.frames),
            (What::TokenWalks, silence, Frames::default()),
            (What::Queueing, own.sending, own.frames),
        ];
        let mut start = Some(self.since);
        for (what, duration, frames) in shares.into_iter().filter(|share| !share.1.is_zero()) {
            self.push(Part { what, station: self.station, start: start.take(), duration, frames });
        }
        self.since = around.now;
    }

    fn add(&mut self, what: What, until: Time, frames: Frames) {
        self.push(Part { what, station: self.station, start: Some(self.since), duration: until - self.since, frames });
        self.since = until;
    }

    fn push(&mut self, part: Part) {
        if let What::HoldOff { .. } = part.what
            && let Some(Part { what: What::HoldOff { slots }, duration, .. }) = self.parts.last_mut()
        {
            *slots += 1;
            *duration += part.duration;
            return;
        }
        if let What::Unrecorded = part.what
            && let Some(Part { what: What::Unrecorded, duration, .. }) = self.parts.last_mut()
        {
            *duration += part.duration;
            return;
        }
        if self.parts.len() < MOST_PARTS {
            return self.parts.push(part);
        }
        let like = |sum: &&mut Part| sum.station == part.station && sum.kind() == part.kind();
        match self.parts[MOST_PARTS..].iter_mut().find(like) {
            Some(sum) => {
                let before = if let What::More(_, count) = sum.what { count } else { 1 };
                let what = What::More(part.kind(), before + 1);
                *sum = Part {
                    what,
                    start: None,
                    duration: sum.duration + part.duration,
                    frames: Frames::default(),
                    ..part
                };
            }
            None => self.parts.push(part),
        }
    }
}
