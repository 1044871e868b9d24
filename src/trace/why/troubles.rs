//! What is wrong with a fallible network at present, and which fault is to blame.

use std::collections::{BTreeMap, BTreeSet};

use super::hindrance::{Absence, Hindrance, Obstacle, Stage, add_new};
use crate::kernel::Time;
use crate::model::fault::{Fault, FaultId, FaultKind};
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Effect, Event, Record};
use crate::trace::log::Slice;
use crate::trace::wire::{Harm, Hazards, Phase};

#[derive(Clone)]
pub(crate) struct Troubles {
    pub hazards: Hazards,
    /// The stations that test themselves, purge, claim or beacon.
    recovering: BTreeSet<(Phase, StationId)>,
    /// Whether anything may issue a new token.
    can_recover: bool,
    /// The last fault to disturb the ring, unless a whole visit of the token has followed; and whether one has begun.
    suspect: Option<(FaultId, bool)>,
    /// For the present outage.
    culprit: Option<FaultId>,
    /// When each station last left to test itself, and for which fault.
    tests: BTreeMap<StationId, (Time, FaultId)>,
    has_lost_token: bool,
    /// The fault that has last added a token.
    extra_token: Option<FaultId>,
    /// A slice gives the suspect and the culprit as they are at this time, so its lead-in changes neither.
    known_from: Time,
}

/// Whether it lets no token round a ring.
fn breaks_ring(fault: &Fault) -> bool {
    matches!(fault.kind, FaultKind::Cut | FaultKind::Deaf | FaultKind::Mute | FaultKind::Jabber | FaultKind::Noise)
}

fn takes_off(fault: &Fault) -> bool {
    matches!(fault.kind, FaultKind::Off | FaultKind::Unplug)
}

fn is_of_kind(topology: &Topology, fault: FaultId, kind: &FaultKind) -> bool {
    topology.model().faults.get(fault).is_some_and(|fault| fault.kind == *kind)
}

impl Troubles {
    pub fn of(topology: &Topology, network: &Network, slice: Option<&Slice>) -> Option<Self> {
        let blames = slice.iter().flat_map(|slice| &slice.blames);
        let blame = blames.copied().find(|blame| blame.network == topology.network_of(network.first_station));
        Some(Self {
            hazards: Hazards::of(topology, network, slice)?,
            recovering: BTreeSet::new(),
            can_recover: network.profile.own_stations || network.profile.maintenance().is_some(),
            suspect: blame.and_then(|blame| blame.suspect).map(|fault| (fault, false)),
            culprit: blame.and_then(|blame| blame.outage),
            tests: BTreeMap::new(),
            has_lost_token: false,
            extra_token: None,
            known_from: slice.map_or(Time::ZERO, |slice| slice.from),
        })
    }

    /// Takes one of the network's records, and says whether any station's hindrance may have changed.
    pub fn note(&mut self, topology: &Topology, record: &Record) -> bool {
        let (station, now, event) = (record.entity(), record.time(), *record.event());
        let (was_down, lacked_token, phase) = (self.is_down(), self.lacks_token(), self.phase(station));
        self.hazards.observe(topology, record);
        if self.phase(station) != phase {
            self.recovering.remove(&(phase, station));
            self.recovering.extend(Some((self.phase(station), station)).filter(|(phase, _)| *phase >= Phase::Testing));
        }
        if self.phase(station) == Phase::Testing && phase != Phase::Testing {
            self.tests.extend(self.culprit.map(|fault| (station, (now, fault))));
        }
        let suspect = match event {
            Event::FaultStart { fault } | Event::FaultEnd { fault } => {
                let is_start = matches!(event, Event::FaultStart { .. });
                let disturbs = |it: &Fault| {
                    !it.kind.strikes_once() && is_start || it.kind.strikes_once() && !is_start && it.until != Some(now)
                };
                topology.model().faults.get(fault).filter(|it| disturbs(it)).map(|it| it.id)
            }
            Event::SwitchOut | Event::SwitchIn => self.latest_to_strike(station, now),
            // Back from its test on a ring that has recovered, it hears no more beacons.
            _ if (phase, self.phase(station)) == (Phase::RepeatingBeacons, Phase::Claiming) && !was_down => {
                self.latest_to_strike(station, now)
            }
            _ => None,
        };
        self.extra_token =
            suspect.filter(|fault| is_of_kind(topology, *fault, &FaultKind::ExtraToken)).or(self.extra_token);
        self.has_lost_token |= event == Event::TokenLost;
        if now < self.known_from {
            return false;
        }
        self.suspect = match (suspect, self.suspect, event.effect()) {
            (Some(fault), ..) => Some((fault, false)),
            (None, Some((fault, _)), Effect::TakesToken) => Some((fault, true)),
            (None, Some((_, true)), Effect::IssuesToken(_)) => None,
            (None, suspect, _) => suspect,
        };
        if !self.is_down() {
            self.culprit = None;
            self.suspect.take_if(|_| was_down);
        } else if self.culprit.is_none() && (!was_down || event == Event::TokenLost || suspect.is_some()) {
            self.culprit = self.culprit_at(topology, station, now);
        }
        let is_news = matches!(
            event,
            Event::FaultStart { .. } | Event::FaultEnd { .. } | Event::SwitchOut | Event::SwitchIn | Event::TokenLost
        );
        is_news || self.phase(station) != phase || self.lacks_token() != lacked_token
    }

    /// For a slice that starts now. `None` if no fault is to blame.
    #[cfg(feature = "cli")]
    pub fn blame(&self, network: crate::model::NetworkId) -> Option<crate::trace::log::Blame> {
        let (outage, suspect) = (self.culprit, self.suspect.map(|(fault, _)| fault));
        outage.or(suspect).map(|_| crate::trace::log::Blame { network, outage, suspect })
    }

    /// For an outage that has just shown itself at a station.
    fn culprit_at(&self, topology: &Topology, station: StationId, now: Time) -> Option<FaultId> {
        let in_force = self.hazards.faults.at(now).rev();
        let is_switching = self.hazards.ring.as_ref().is_some_and(|ring| ring.is_switching(station, now));
        let suspect = self.suspect.map(|(fault, _)| fault);
        let here =
            in_force.clone().find(|it| it.concerns(station) && (breaks_ring(it) || takes_off(it) && it.at == now));
        (suspect.filter(|fault| is_of_kind(topology, *fault, &FaultKind::LoseToken)))
            .or(here.map(|fault| fault.id))
            .or_else(|| self.latest_to_strike(station, now).filter(|_| is_switching))
            .or(suspect)
    }

    /// The fault that has last taken a station off its network, or kept it from working there, or had it test itself.
    pub fn latest_to_strike(&self, station: StationId, now: Time) -> Option<FaultId> {
        let strikes =
            |it: &&Fault| it.concerns(station) && (takes_off(it) || breaks_ring(it) && it.kind != FaultKind::Noise);
        let faults = self.hazards.faults.during(Time::ZERO, now).filter(strikes);
        let own = faults.map(|it| (it.until.unwrap_or(Time::MAX).min(now), takes_off(it), it.id));
        let test = self.tests.get(&station).map(|&(time, fault)| (time, false, fault));
        test.into_iter().chain(own).max_by_key(|&(time, takes_off, _)| (time, takes_off)).map(|(.., fault)| fault)
    }

    fn phase(&self, station: StationId) -> Phase {
        self.hazards.ring.as_ref().map_or(Phase::Repeating, |ring| ring.phase(station))
    }

    fn lacks_token(&self) -> bool {
        self.hazards.ring.as_ref().is_some_and(|ring| ring.tokens.is_empty())
    }

    /// The station furthest on in a recovery that lets no token by.
    fn stripper(&self) -> Option<(Phase, StationId)> {
        self.recovering.last().copied().filter(|(phase, _)| phase.sends().is_some())
    }

    fn is_down(&self) -> bool {
        self.lacks_token() || self.stripper().is_some()
    }

    /// Whether the ring can never have a token again.
    pub fn has_stalled(&self, now: Time) -> bool {
        let is_endless = |it: &Fault| matches!(it.kind, FaultKind::Cut | FaultKind::Noise) && it.until.is_none();
        self.lacks_token() && (!self.can_recover || self.hazards.faults.at(now).any(is_endless))
    }

    /// The fault behind a frame's harm.
    pub fn behind(&self, harm: Harm, now: Time) -> Option<FaultId> {
        match harm {
            Harm::Switching { station, .. } | Harm::Missed { station } => {
                self.latest_to_strike(station, now).or(self.culprit)
            }
            Harm::Stripped { phase, .. } if phase.sends().is_none() => self.extra_token,
            Harm::Stripped { .. } | Harm::BrokenOff { .. } => self.culprit,
            Harm::Fault(_) | Harm::BitError { .. } => harm.fault(),
        }
    }

    /// The fault that takes a station off its network in this very instant.
    pub fn taking_off(&self, station: StationId, now: Time) -> Option<FaultId> {
        self.hazards.faults.at(now).find(|it| takes_off(it) && it.at == now && it.concerns(station)).map(|it| it.id)
    }

    /// Why a station has just broken off its frame, and dropped it.
    pub fn interruption(&self, station: StationId) -> Option<Harm> {
        let own = Some((self.phase(station), station)).filter(|(phase, _)| phase.sends().is_some());
        own.or(self.stripper()).map(|(phase, by)| Harm::BrokenOff { by, phase })
    }

    /// Why a station is not on its network, or not yet working there.
    pub(super) fn absence(&self, station: StationId, now: Time) -> Option<(Absence, Option<FaultId>)> {
        let unplugged = self.hazards.faults.at(now).find(|it| it.kind == FaultKind::Unplug && it.concerns(station));
        let is_in = self.hazards.ring.as_ref().is_none_or(|ring| ring.tokens.circuit.is_in(station));
        let absence = match (unplugged, self.phase(station)) {
            (Some(fault), _) => return Some((Absence::Unplugged, Some(fault.id))),
            (None, Phase::Joining) => Absence::Joining,
            (None, _) if is_in => return None,
            (None, Phase::Testing) => Absence::Testing,
            (None, _) => Absence::Out,
        };
        Some((absence, self.latest_to_strike(station, now)))
    }

    pub(super) fn hindrance(&self, station: StationId, now: Time) -> Option<Hindrance> {
        if let Some((absence, fault)) = self.absence(station, now) {
            return Some(Hindrance { obstacle: Obstacle::Absence(absence), faults: fault.into_iter().collect() });
        }
        if !self.is_down() {
            return None;
        }
        let first = |phase| {
            let found = self.recovering.range((phase, StationId(0))..).next();
            found.filter(|(found, _)| *found == phase).map(|(_, station)| *station)
        };
        let stages = [
            (self.lacks_token() && self.has_lost_token).then_some(Stage::TokenLost),
            first(Phase::Purging).map(Stage::Purge),
            first(Phase::Claiming).map(|_| Stage::Election),
            first(Phase::Beaconing).map(Stage::Beacon),
            first(Phase::Testing).map(Stage::SelfTest),
        ];
        let mut faults = Vec::from_iter(self.culprit);
        let bars_recovery = |it: &&Fault| self.can_recover && breaks_ring(it);
        add_new(&mut faults, &self.hazards.faults.at(now).filter(bars_recovery).map(|it| it.id).collect::<Vec<_>>());
        Some(Hindrance { obstacle: Obstacle::Outage(stages.into_iter().flatten().collect()), faults })
    }
}
