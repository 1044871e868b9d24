//! Turning the time since a frame's last record into parts.

use super::{Doing, Journey};
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::fault::FaultId;
use crate::trace::why::hindrance::Hindrance;
use crate::trace::why::part::{Frames, Part, Reaction, What};
use crate::trace::why::story::Gaps;
use crate::trace::why::surroundings::{Reading, Surroundings};
use crate::trace::why::token_bus::Shares;

/// Beyond so many parts, the rest are summed by kind.
const MOST_PARTS: usize = 200;

impl Journey {
    /// Accounts for the time up to the present.
    pub(super) fn close(&mut self, around: &Surroundings) {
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
            doing if self.hindered.is_some() && doing.is_waiting(now) => {
                if let Doing::Pausing(what, until) = doing {
                    self.add(what, until, Frames::default());
                }
                if let Some(Hindrance { obstacle, faults }) = self.hindered.as_mut().map(|it| it.take(now))
                    && self.since < now
                {
                    self.add_blaming(What::Hindered(obstacle), now, Frames::default(), faults);
                }
            }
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
            Doing::Two(first, until, second) => {
                self.add(first, until.min(now), Frames::default());
                if self.since < now {
                    self.add(second, now, Frames::default());
                }
            }
            Doing::Plain(What::AtOutput | What::AwaitingProcessor) if now == self.since => {}
            Doing::Plain(What::AtOutput) => {
                self.add(What::AtOutput, now, around.sent_by_switch(self.station, self.since))
            }
            Doing::Plain(What::Propagation { to }) => self.close_way(to, own_stations, around),
            Doing::Plain(what) => {
                let named: Vec<_> = what.rival().and_then(|rival| rival.frame).into_iter().collect();
                let fault = match what {
                    What::Aborted(_) | What::Collision { reaction: Reaction::Aborts, .. } => {
                        around.troubles(self.station).and_then(|troubles| troubles.taking_off(self.station, now))
                    }
                    _ => None,
                };
                let faults = what.rival().and_then(|rival| rival.jabber).into_iter().chain(fault).collect();
                self.add_blaming(what, now, Frames { count: named.len() as u64, named, chief: None }, faults);
            }
        }
    }

    /// An own station may keep a frame for a while before it delivers it.
    fn close_way(&mut self, to: StationId, own_stations: bool, around: &Surroundings) {
        let mut arrival = around.now;
        if own_stations && around.topology.network_of(to) == around.topology.network_of(self.station) {
            arrival = arrival.min(around.arrival(self.station, self.since, to));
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
        self.close_stages(around, false);
        if self.since < around.now {
            self.add(What::Turn(around.stay(self.station, self.since)), around.now, Frames::default());
        }
    }

    fn close_deferral(&mut self, around: &Surroundings) {
        self.close_stages(around, true);
        self.defer_until(around.now, around);
    }

    pub(super) fn defer_until(&mut self, until: Time, around: &Surroundings) {
        if self.since < until {
            let is_known = around.is_known(self.station, self.since);
            let (frames, deference) =
                if is_known { around.deferred_to(self.station, self.since, until) } else { Default::default() };
            let faults = deference.jabbers.iter().filter_map(|rival| rival.jabber).collect();
            self.add_blaming(What::Deferring(deference), until, frames, faults);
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
        if let Some(Shares { own: sending, others, control, lost }) = around.shares_since(joined, self.station) {
            let control =
                control.map(|(last, count, time)| (What::ControlFrames(last, count), time, Frames::default()));
            let walking = (around.now - self.since)
                - sending
                - others
                - lost
                - control.as_ref().map_or(Duration::ZERO, |it| it.1);
            let others = (What::OthersSend, others, around.since(joined, self.station, false).frames);
            let rest = [(What::TokenWalks, walking, Frames::default()), (What::Queueing, sending, own.frames)];
            return self.add_shares(
                [(What::NoToken, lost, Frames::default()), others].into_iter().chain(control).chain(rest),
                around,
            );
        }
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
            false => {
                let control = around.control_since(joined, self.station);
                let control =
                    control.map(|(last, count, time)| (What::ControlFrames(last, count), time, Frames::default()));
                let walking = not_own - others.sending - control.as_ref().map_or(Duration::ZERO, |share| share.1);
                let sending = [(What::OthersSend, others.sending, others.frames)].into_iter().chain(control);
                sending.chain([(What::TokenWalks, walking, Frames::default())]).collect()
            }
        };
        shares.push((What::Queueing, own.sending, own.frames));
        self.add_shares(shares, around);
    }

    /// The stretches of a wait alternate, so only the first of these sums has a start.
    fn add_shares(&mut self, shares: impl IntoIterator<Item = (What, Duration, Frames)>, around: &Surroundings) {
        let mut start = Some(self.since);
        for (what, duration, frames) in shares.into_iter().filter(|share| !share.1.is_zero()) {
            self.push(Part { what, station: self.station, start: start.take(), duration, frames, faults: Vec::new() });
        }
        self.since = around.now;
    }

    pub(super) fn add(&mut self, what: What, until: Time, frames: Frames) {
        self.add_blaming(what, until, frames, Vec::new());
    }

    pub(super) fn add_blaming(&mut self, what: What, until: Time, frames: Frames, faults: Vec<FaultId>) {
        self.push(Part {
            what,
            station: self.station,
            start: Some(self.since),
            duration: until - self.since,
            frames,
            faults,
        });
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
                    faults: Vec::new(),
                    ..part
                };
            }
            None => self.parts.push(part),
        }
    }
}
