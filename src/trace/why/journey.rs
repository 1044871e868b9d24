//! One frame on its way. Each of its records closes a part, so no instant is lost or counted twice.

use super::chain::Chain;
use super::story::{Birth, Frames, Gaps, Outcome, Part, Reaction, Story, Try, What};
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

#[derive(Clone)]
enum Doing {
    /// With the number of frames that an own station had before this one.
    InLine(Reading, u64),
    /// It is first at an own station on a bus, which has not said what it waits for.
    AwaitingTurn,
    Deferring,
    /// A backoff or a hold-off, after which it waits again.
    Pausing(What, Time),
    AwaitingHeader(Try, Time),
    Plain(What),
}

impl Doing {
    fn in_line(station: StationId, around: &Surroundings) -> Self {
        Self::InLine(around.reading(station), around.held(station))
    }
}

impl Journey {
    pub fn begin(record: &Record, around: &Surroundings) -> Option<Self> {
        let Event::Arrive { traffic, bits, priority, to, broadcast, .. } = *record.event() else { return None };
        let (frame, from) = (record.frame()?, record.entity());
        let birth = Birth { frame, time: around.now, traffic, from, to, broadcast, bits, priority };
        let doing = Doing::in_line(from, around);
        Some(Self { birth, station: from, parts: Vec::new(), since: birth.time, doing, gaps: Gaps::None })
    }

    /// Takes one of the frame's records, and gives the outcome if it is the last.
    pub fn follow(&mut self, record: &Record, around: &Surroundings) -> Option<Outcome> {
        let (station, now) = (record.entity(), around.now);
        let profile = around.profile(station);
        let slots = |slots: u64| profile.slot * slots;
        // What follows a transmission, if the station keeps the frame.
        let kept = (profile.own_stations && profile.ring().is_none()).then_some(Doing::AwaitingTurn);
        let next = match (*record.event(), &mut self.doing) {
            (Event::Collision { with, late }, &mut Doing::Plain(What::Sending(attempt))) => {
                let (with, after) = (around.rival(with, record.cause()), now - self.since);
                let reaction = if profile.own_stations { Reaction::Unknown } else { Reaction::Jams };
                self.doing = Doing::Plain(What::Collision { attempt, with, after, late, reaction });
                return None;
            }
            (Event::AwaitHeader, &mut Doing::Plain(What::Sending(attempt))) => {
                self.doing = Doing::AwaitingHeader(attempt, now);
                return None;
            }
            (Event::TxAbort, &mut (Doing::Plain(What::Sending(attempt)) | Doing::AwaitingHeader(attempt, _))) => {
                let by = around.preempter(station).filter(|_| around.is_known(station, now));
                self.doing = Doing::Plain(What::Preempted { attempt, by });
                None
            }
            (Event::Abort, &mut Doing::Plain(What::Sending(attempt))) => {
                self.doing = Doing::Plain(What::Aborted(attempt));
                kept
            }
            (event @ (Event::JamEnd | Event::TxFail | Event::Abort), doing) => {
                if let Doing::Plain(What::Collision { reaction, .. }) = doing {
                    *reaction = match event {
                        Event::TxFail => Reaction::SendsOn,
                        Event::Abort => Reaction::Aborts,
                        _ => Reaction::Jams,
                    };
                }
                kept.or(profile.ring().is_none().then_some(Doing::Deferring))
            }
            (Event::Defer, Doing::Deferring) => return None,
            (Event::TxStart { attempt, wire_bits, to, broadcast, .. }, _) => {
                let to = if broadcast { around.signals(station).last_receiver(&around.topology, station) } else { to };
                Some(Doing::Plain(What::Sending(Try { attempt, fragment: record.fragment(), wire_bits, to })))
            }
            (
                Event::TxEnd { more: false, .. },
                &mut (Doing::Plain(What::Sending(Try { to, .. })) | Doing::AwaitingHeader(Try { to, .. }, _)),
            ) => Some(Doing::Plain(What::Propagation { to })),
            (Event::TxEnd { .. }, _) => kept,
            // Of receivers that tie for last, the record names one.
            (Event::Deliver | Event::Drop { .. }, Doing::Plain(What::Propagation { to })) if self.birth.broadcast => {
                *to = station;
                None
            }
            (Event::Defer, _) => Some(Doing::Deferring),
            (Event::Backoff { slots: count, busy }, _) => {
                // With no slot, its length is the station's own affair.
                let end = if profile.own_stations && profile.slot.is_zero() && count > 0 {
                    Time::MAX
                } else {
                    now + slots(count)
                };
                Some(Doing::Pausing(What::Backoff { slots: count, busy }, end))
            }
            (Event::HoldOff, _) => Some(Doing::Pausing(What::HoldOff { slots: 1 }, now + slots(1))),
            (Event::Receive, _) => Some(Doing::Plain(What::Bridge)),
            (Event::Forward { .. } | Event::Deliver | Event::Drop { .. }, _) => None,
            // Out of turn, as only in a damaged log or a slice.
            (Event::Collision { .. } | Event::AwaitHeader | Event::TxAbort | Event::Arrive { .. }, _) => return None,
            // These are no steps of the frame's own.
            (Event::Observe { .. } | Event::Preempt { .. } | Event::TokenCapture(_) | Event::TokenRelease(_), _) => {
                return None;
            }
            (Event::Control { .. } | Event::Note { .. } | Event::State { .. }, _) => return None,
            (
                Event::FaultStart { .. }
                | Event::FaultEnd { .. }
                | Event::BitError { .. }
                | Event::TokenLost
                | Event::StrayToken
                | Event::SwitchOut
                | Event::SwitchIn
                | Event::Monitor { .. }
                | Event::Uncopied { .. }
                | Event::Request { .. }
                | Event::Answer { .. }
                | Event::Timeout { .. },
                _,
            ) => return None,
            (Event::Reserve(_) | Event::PriorityRaise(_) | Event::PriorityLower(_), _) => return None,
        };
        // A frame that its station acts on is first there, even if it has overtaken others.
        if let (Doing::InLine(_, ahead @ 1..), Some(_)) = (&mut self.doing, &next) {
            *ahead = 1;
        }
        self.close(around);
        self.station = station;
        self.doing = next.unwrap_or_else(|| Doing::in_line(station, around));
        match *record.event() {
            Event::Deliver => Some(Outcome::Delivered),
            Event::Drop { reason, .. } => Some(Outcome::Dropped(reason)),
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
        let garbling = || around.signals(station).garbling(&around.topology, birth.frame, station, birth.broadcast);
        let garbling = is_garbled.then(garbling).flatten();
        let (topology, chain) = (around.topology.clone(), Chain::default());
        Story { topology, birth, ended, station, outcome, garbling, parts, chain, gaps }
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
        let own_stations = around.profile(self.station).own_stations;
        match self.doing.clone() {
            Doing::InLine(..) if now == self.since => {}
            Doing::InLine(joined, ahead) => self.close_wait(joined, ahead, around),
            Doing::AwaitingTurn => self.close_turn(around),
            Doing::Deferring => self.close_deferral(around),
            Doing::Pausing(what, until) => {
                self.add(what, until.min(now), Frames::default());
                if own_stations { self.close_turn(around) } else { self.close_deferral(around) }
            }
            Doing::AwaitingHeader(attempt, last_bit) => {
                self.add(What::Sending(attempt), last_bit, Frames::default());
                self.add(What::Header, now, Frames::default());
            }
            Doing::Plain(What::Propagation { to }) => self.close_way(to, own_stations, around),
            Doing::Plain(what) => {
                let named: Vec<_> = what.rival().and_then(|rival| rival.frame).into_iter().collect();
                self.add(what, now, Frames { count: named.len() as u64, named, chief: None });
            }
        }
    }

    /// An own station may keep a frame for a while before it delivers it.
    fn close_way(&mut self, to: StationId, own_stations: bool, around: &Surroundings) {
        let mut arrival = around.now;
        if own_stations && around.topology.network_of(to) == around.topology.network_of(self.station) {
            arrival = arrival.min(self.since + around.signals(to).transit(&around.topology, self.station, to));
        }
        if self.since < arrival {
            self.add(What::Propagation { to }, arrival, Frames::default());
        }
        if arrival < around.now {
            self.station = to;
            self.add(What::AtReceiver(around.stay(to, arrival)), around.now, Frames::default());
        }
    }

    fn close_turn(&mut self, around: &Surroundings) {
        if self.since < around.now {
            self.add(What::Turn(around.stay(self.station, self.since)), around.now, Frames::default());
        }
    }

    fn close_deferral(&mut self, around: &Surroundings) {
        if self.since < around.now {
            let is_known = around.is_known(self.station, self.since);
            let (frames, deference) =
                if is_known { around.deferred_to(self.station, self.since) } else { Default::default() };
            self.add(What::Deferring(deference), around.now, frames);
        }
    }

    fn close_wait(&mut self, joined: Reading, ahead: u64, around: &Surroundings) {
        let profile = around.profile(self.station);
        let (on_ring, own_stations) = (profile.ring().is_some(), profile.own_stations);
        if !around.is_known(self.station, self.since) {
            let what = if on_ring || own_stations { What::Wait } else { What::Queueing };
            return self.add(what, around.now, Frames::default());
        }
        let mut own = around.since(joined, self.station, true);
        // On a ring its own last fragment, which ended as it began to wait, counts as a departure.
        own.frames.count -= own.frames.named.extract_if(.., |frame| *frame == self.birth.frame).count() as u64;
        own.frames.chief.take_if(|frame| *frame == self.birth.frame);
        if !on_ring {
            let first_since = match ahead {
                _ if !own_stations => around.now,
                0 => self.since,
                _ if own.frames.count < ahead => around.now,
                _ => around.last_departure(self.station),
            };
            if self.since < first_since {
                self.add(What::Queueing, first_since, own.frames);
            }
            return self.close_turn(around);
        }
        let others = around.since(joined, self.station, false);
        let not_own = (around.now - self.since) - own.sending;
        let mut shares = match own_stations {
            // Such a ring may have no token, or several.
            true => vec![(What::Turn(around.stay(self.station, self.since)), not_own, others.frames)],
            false => vec![
                (What::OthersSend, others.sending, others.frames),
                (What::TokenWalks, not_own - others.sending, Frames::default()),
            ],
        };
        shares.push((What::Queueing, own.sending, own.frames));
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
