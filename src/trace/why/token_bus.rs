//! What the time of a bus that passes a token has gone on. Each frame counts with the silence that follows it.

use std::collections::VecDeque;
use std::ops::Range;

use super::part::Rival;
use crate::kernel::{Duration, Time};
use crate::model::profile::TokenPassing;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::words::printable;
use crate::records::{Event, Record};

/// A wait that spans more losses puts the earliest down to the frames before them.
const LOSSES_REMEMBERED: usize = 256;

#[derive(Clone)]
pub struct TokenBus {
    lost_after: Duration,
    first_station: StationId,
    /// Up to the start of the latest frame.
    totals: Totals,
    /// By station: the time of its frames of the traffic.
    sending: Vec<Duration>,
    latest: Option<(Use, Range<Time>)>,
    last_control: Option<Rival>,
    /// The silences in which nobody had the token, each with what `totals` has charged it to.
    losses: VecDeque<(Option<Use>, Range<Time>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Traffic(StationId),
    Token,
    /// A control frame that is no token.
    Control,
}

#[derive(Clone, Copy, Default)]
pub struct Totals {
    time: Time,
    starts: u64,
    /// Of the station that a reading is for.
    own: Duration,
    traffic: Duration,
    control: Duration,
    control_frames: u64,
}

/// The shares of one wait. The rest of it is the token's own time.
#[derive(Default)]
pub struct Shares {
    pub own: Duration,
    pub others: Duration,
    pub control: Option<(Rival, u64, Duration)>,
    pub lost: Duration,
}

impl TokenBus {
    pub fn new(network: &Network) -> Option<Self> {
        let (lost_after, first_station) = (network.profile.token_bus?.lost_after, network.first_station);
        let (totals, latest, last_control, losses) = Default::default();
        let sending = vec![Duration::ZERO; network.station_count() as usize];
        Some(Self { lost_after, first_station, totals, sending, latest, last_control, losses })
    }

    pub fn note(&mut self, topology: &Topology, record: &Record, now: Time) {
        let station = record.entity();
        let (next, wire_bits) = match *record.event() {
            Event::TxStart { wire_bits, .. } => (Use::Traffic(station), wire_bits),
            Event::Control { kind, wire_bits, .. } => match printable(topology, kind) {
                kind if kind == TokenPassing::TOKEN => (Use::Token, wire_bits),
                kind => {
                    self.last_control = Some(Rival { control: Some(kind.into()), ..Rival::new(station, None) });
                    (Use::Control, wire_bits)
                }
            },
            _ => return,
        };
        self.losses.extend(self.present_loss(now));
        self.losses.drain(..self.losses.len().saturating_sub(LOSSES_REMEMBERED));
        if let Some((Use::Traffic(sender), frame)) = &self.latest {
            self.sending[(sender.0 - self.first_station.0) as usize] += now - frame.start;
        }
        self.totals = self.reading(station, now);
        self.totals.starts += 1;
        self.totals.control_frames += u64::from(next == Use::Control);
        self.latest = Some((next, now..now + topology.network(station).time_of(wire_bits)));
    }

    fn present_loss(&self, now: Time) -> Option<(Option<Use>, Range<Time>)> {
        match &self.latest {
            Some((last, frame)) => (now - frame.end >= self.lost_after).then_some((Some(*last), frame.end..now)),
            None => Some((None, Time::ZERO..now)),
        }
    }

    pub fn reading(&self, station: StationId, now: Time) -> Totals {
        let own = self.sending[(station.0 - self.first_station.0) as usize];
        let mut reading = Totals { time: now, own, ..self.totals };
        match &self.latest {
            Some((Use::Traffic(sender), frame)) => {
                reading.traffic += now - frame.start;
                reading.own += if *sender == station { now - frame.start } else { Duration::ZERO };
            }
            Some((Use::Control, frame)) => reading.control += now - frame.start,
            Some((Use::Token, _)) | None => {}
        }
        reading
    }

    /// `None` if no other frame has begun since that reading, so that it has waited for nothing but its own station.
    pub fn since(&self, before: Totals, station: StationId, now: Time) -> Option<Shares> {
        let after = self.reading(station, now);
        let (own, mut control) = (after.own - before.own, after.control - before.control);
        let mut shares = Shares { own, others: (after.traffic - before.traffic) - own, ..Shares::default() };
        for (charged, silence) in self.losses.iter().cloned().chain(self.present_loss(now)) {
            let time = silence.end - silence.start.max(before.time);
            shares.lost += time;
            match charged {
                Some(Use::Traffic(sender)) if sender == station => shares.own = shares.own - time,
                Some(Use::Traffic(_)) => shares.others = shares.others - time,
                Some(Use::Control) => control = control - time,
                Some(Use::Token) | None => {}
            }
        }
        shares.control =
            self.last_control.clone().map(|last| (last, after.control_frames - before.control_frames, control));
        (after.starts > before.starts || !shares.lost.is_zero() || !own.is_zero()).then_some(shares)
    }
}
