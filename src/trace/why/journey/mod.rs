//! One frame on its way. Each of its records closes a part, so no instant is lost or counted twice.

mod closing;
mod copies;
mod stages;

pub use copies::Copies;

use super::blame::Mishaps;
use super::chain::Chain;
use super::hindrance::Hindered;
use super::part::{Part, Reaction, Try, What};
use super::story::{Birth, Gaps, Loss, Outcome, Place, Story};
use super::surroundings::{Reading, Surroundings};
use crate::kernel::Time;
use crate::model::StationId;
use crate::records::{DropReason, Event, Record};

#[derive(Clone)]
pub struct Journey {
    birth: Birth,
    station: StationId,
    parts: Vec<Part>,
    /// The parts cover everything before this.
    since: Time,
    doing: Doing,
    /// Any wait is put down to this.
    hindered: Option<Box<Hindered>>,
    mishaps: Mishaps,
    loss: Option<Loss>,
    gaps: Gaps,
    place: Place,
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
    /// One thing until then, and another from then on.
    Two(What, Time, What),
    Plain(What),
}

impl Doing {
    fn in_line(station: StationId, around: &Surroundings) -> Self {
        Self::InLine(around.reading(station), around.held(station))
    }

    fn is_waiting(&self, now: Time) -> bool {
        match *self {
            Self::InLine(..) | Self::AwaitingTurn | Self::Deferring => true,
            Self::Pausing(_, until) => until <= now,
            Self::AwaitingHeader(..) | Self::Two(..) | Self::Plain(_) => false,
        }
    }
}

impl Journey {
    pub fn begin(record: &Record, around: &Surroundings) -> Option<Self> {
        let Event::Arrive { traffic, bits, priority, to, broadcast, .. } = *record.event() else { return None };
        let (frame, from) = (record.frame()?, record.entity());
        let errand = around.requests.as_ref().and_then(|requests| requests.errand(frame));
        let birth = Birth { frame, time: around.now, traffic, from, to, broadcast, bits, priority, errand };
        let (parts, mishaps, loss) = Default::default();
        let hindered = around.hindrance(from).map(|hindrance| Box::new(Hindered::new(hindrance, around.now)));
        let doing = Doing::in_line(from, around);
        Some(Self {
            birth,
            station: from,
            parts,
            since: birth.time,
            doing,
            hindered,
            mishaps,
            loss,
            gaps: Gaps::None,
            place: Place::Station,
        })
    }

    /// Ends a wait if what hinders its station has come, gone or become something else.
    pub fn review(&mut self, around: &Surroundings) {
        let (next, now) = (around.hindrance(self.station), around.now);
        let goes_on = match (&mut self.hindered, &next) {
            (Some(hindered), Some(next)) => hindered.goes_on_as(next, now),
            (hindered, next) => hindered.is_none() && next.is_none(),
        };
        if goes_on {
            return;
        }
        if self.doing.is_waiting(now) {
            self.close(around);
            self.doing = match self.doing {
                Doing::InLine(joined, ahead) => {
                    let gone = around.since(joined, self.station, true).frames.count;
                    Doing::InLine(around.reading(self.station), ahead.saturating_sub(gone))
                }
                _ if around.profile(self.station).own_stations && !matches!(self.doing, Doing::Deferring) => {
                    Doing::AwaitingTurn
                }
                _ => Doing::Deferring,
            };
        }
        self.hindered = next.map(|next| Box::new(Hindered::new(next, now)));
    }

    /// Takes one of the frame's records, and gives the outcome if it is the last.
    pub fn follow(&mut self, record: &Record, around: &Surroundings) -> Option<Outcome> {
        let (station, now) = (record.entity(), around.now);
        let profile = around.profile(station);
        self.mishaps.note(record, around);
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
            (Event::TxEnd { .. }, _) if profile.switch().is_some() => {
                Some(Doing::Two(What::ToSwitch, now + around.topology.stub(station), What::InSwitch))
            }
            (Event::Enqueue { .. }, _) => Some(Doing::Plain(What::AtOutput)),
            (Event::Egress { wire_bits }, _) => {
                let end = now + around.topology.network(station).time_of(wire_bits);
                Some(Doing::Two(What::FromSwitch { wire_bits }, end, What::Propagation { to: station }))
            }
            (Event::Process { service }, doing) => {
                *doing = Doing::Plain(What::AwaitingProcessor);
                Some(Doing::Two(What::Processing, now + service, What::Bridge(None)))
            }
            (Event::Forward { onto, .. }, Doing::Plain(What::Bridge(known)) | Doing::Two(.., What::Bridge(known))) => {
                *known = Some(onto);
                None
            }
            (
                Event::TxEnd { more: false, .. },
                &mut (Doing::Plain(What::Sending(Try { to, .. })) | Doing::AwaitingHeader(Try { to, .. }, _)),
            ) => Some(Doing::Plain(What::Propagation { to })),
            (Event::TxEnd { .. }, _) => kept,
            // Of receivers that tie for last, the record names one. A port may overhear what is for another.
            (
                event @ (Event::Deliver | Event::Drop { .. } | Event::Receive),
                Doing::Plain(What::Propagation { to }),
            ) if self.birth.broadcast || around.topology.network(station).floods() => {
                *to = station;
                (event == Event::Receive).then_some(Doing::Plain(What::Bridge(None)))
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
            (Event::Receive, _) => Some(Doing::Plain(What::Bridge(None))),
            (Event::Forward { .. } | Event::Deliver | Event::Drop { .. }, _) => None,
            // Out of turn, as only in a damaged log or a slice.
            (Event::Collision { .. } | Event::AwaitHeader | Event::TxAbort | Event::Arrive { .. }, _) => return None,
            // These are no steps of the frame's own.
            (Event::Observe { .. } | Event::Preempt { .. } | Event::TokenCapture(_) | Event::TokenRelease(_), _) => {
                return None;
            }
            (Event::Control { .. } | Event::Note { .. } | Event::State { .. }, _) => return None,
            (Event::Learn { .. } | Event::BpduReady { .. } | Event::BpduHeard { .. }, _) => return None,
            (Event::Root { .. } | Event::TopologyChange { .. }, _) => return None,
            // Its copies go on from here. The others have come as the `drop` or `deliver` of this one.
            (Event::Flood { .. } | Event::Discard { .. } | Event::Duplicate | Event::Reach, _) => return None,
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
        self.place = match record.event() {
            Event::Receive | Event::Process { .. } => Place::Bridge,
            Event::Enqueue { .. } => Place::Switch,
            Event::Drop { .. } => self.place,
            _ => Place::Station,
        };
        self.doing = next.unwrap_or_else(|| Doing::in_line(station, around));
        self.hindered = around.hindrance(station).map(|hindrance| Box::new(Hindered::new(hindrance, now)));
        match *record.event() {
            Event::Deliver => Some(Outcome::Delivered),
            Event::Drop { reason, .. } => {
                self.loss = std::mem::take(&mut self.mishaps).loss(record, around);
                Some(Outcome::Dropped(reason))
            }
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
        let waits = outcome == Outcome::InFlight && self.hindered.is_some() && self.doing.is_waiting(around.now);
        let is_stalled = waits && around.troubles(self.station).is_some_and(|it| it.has_stalled(around.now));
        let Self { birth, station, parts, since: ended, loss, gaps, place, .. } = self;
        let is_garbled = outcome == Outcome::Dropped(DropReason::Garbled) && gaps == Gaps::None;
        let garbling = || around.signals(station).garbling(&around.topology, birth.frame, station, birth.broadcast);
        let garbling = is_garbled.then(garbling).flatten();
        let (topology, chain) = (around.topology.clone(), Chain::default());
        Story { topology, birth, ended, station, outcome, garbling, loss, is_stalled, place, parts, chain, gaps }
    }

    /// Whether the frame's next record is sure to be seen.
    fn is_recorded(&self, around: &Surroundings) -> bool {
        let sees = |station| around.coverage.follows_frames_at(station);
        sees(self.station)
            && match self.doing {
                Doing::Plain(What::Propagation { to }) => sees(to),
                Doing::Plain(What::Bridge(_)) | Doing::Two(What::Processing, ..) => {
                    around.topology.bridge(self.station).is_none_or(|bridge| bridge.ports.iter().copied().all(sees))
                }
                Doing::Two(What::ToSwitch, ..) => around.topology.network(self.station).members().all(sees),
                _ => true,
            }
    }
}
