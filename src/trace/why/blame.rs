//! Why a frame was dropped as `damaged` or `off`.

use super::story::Loss;
use super::surroundings::Surroundings;
use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};
use crate::records::{DropReason, Event, Record};
use crate::trace::wire::{Harm, Sent};

/// What has befallen one frame on its present network.
#[derive(Clone, Default)]
pub(super) struct Mishaps {
    sending: Option<(Sent, Option<Harm>)>,
    /// Its fragments that may yet meet something, oldest first.
    on_their_way: Vec<Sent>,
    harm: Option<Harm>,
    /// Of its first fragment.
    first: Option<Sent>,
}

impl Mishaps {
    /// Takes one of the frame's records.
    pub fn note(&mut self, record: &Record, around: &Surroundings) {
        let (from, now) = (record.entity(), around.now);
        if around.troubles(from).is_none() {
            return;
        }
        match *record.event() {
            Event::Forward { .. } => *self = Self::default(),
            Event::TxStart { to, broadcast, .. } => {
                self.judge(around, |sent| sent.time.end + around.signals(from).reach(&around.topology, from) < now);
                self.sending = Some((Sent { from, to, broadcast, time: now..now }, None));
            }
            Event::AwaitHeader => self.sending.iter_mut().for_each(|(sent, _)| sent.time.end = now),
            Event::TxEnd { .. } => self.finish(now),
            event if event.ends_transmission() => self.sending = None,
            event => {
                let told = Harm::told_by(&around.topology, &event, now);
                self.sending.iter_mut().for_each(|(_, harm)| *harm = harm.or(told));
            }
        }
    }

    fn finish(&mut self, now: Time) {
        if let Some((mut sent, harm)) = self.sending.take() {
            if sent.time.is_empty() {
                sent.time.end = now;
            }
            self.harm = self.harm.or(harm);
            self.first.get_or_insert_with(|| sent.clone());
            self.on_their_way.push(sent);
        }
    }

    fn judge(&mut self, around: &Surroundings, has_landed: impl Fn(&Sent) -> bool) {
        for sent in self.on_their_way.extract_if(.., |sent| has_landed(sent)) {
            // Only the model's faults are sure where a slice lacks what stations did.
            let is_sure = |harm: &Harm| harm.fault().is_some() || around.is_known(sent.from, sent.time.start);
            let found = || around.troubles(sent.from)?.hazards.harm(&around.topology, &sent).filter(is_sure);
            self.harm = self.harm.or_else(found);
        }
    }

    /// `None` unless the record drops the frame for one of the two reasons.
    pub fn loss(mut self, record: &Record, around: &Surroundings) -> Option<Loss> {
        let Event::Drop { reason: reason @ (DropReason::Damaged | DropReason::Off), unsent } = *record.event() else {
            return None;
        };
        let (station, now, nothing) = (record.entity(), around.now, Loss { unsent, ..Loss::default() });
        let Some(troubles) = around.troubles(station) else { return Some(nothing) };
        self.finish(now);
        let is_known = around.is_known(station, now);
        if reason == DropReason::Off {
            let since = self.first.map_or(now, |sent| around.arrival(sent.from, sent.time.start, station).min(now));
            let absence = troubles.absence(station, now).filter(|_| is_known && !unsent);
            let switched_off = switched_off(around, station, if unsent { None } else { Some(since) });
            return Some(match (switched_off, absence) {
                (Some(fault), _) => Loss { fault: Some(fault.id), ..nothing },
                (None, Some((absence, fault))) => Loss { fault, absence: Some(absence), ..nothing },
                // It has come back since the frame began to arrive.
                (None, None) => Loss { fault: troubles.latest_to_strike(station, now).filter(|_| is_known), ..nothing },
            });
        }
        // A ring's record names a broadcast's last receiver.
        self.on_their_way.iter_mut().filter(|sent| sent.broadcast).for_each(|sent| sent.to = station);
        self.judge(around, |_| true);
        let harm = if unsent { troubles.interruption(station).filter(|_| is_known) } else { self.harm };
        let fault = harm.and_then(|harm| troubles.behind(harm, now));
        Some(Loss { harm, fault, ..nothing })
    }
}

/// The fault by which a station is off, or a receiver has been off or unplugged since a frame began to arrive.
fn switched_off(around: &Surroundings, station: StationId, arriving_since: Option<Time>) -> Option<&Fault> {
    let (faults, line) =
        (&around.troubles(station)?.hazards.faults, around.topology.network(station).queue_of(station));
    // A bridge's ports go on refusing for its delay.
    let bridge = around.topology.bridge_of(station).map(|bridge| &around.topology.model().bridges[bridge]);
    let refusing_since =
        bridge.map_or(around.now, |bridge| around.now.saturating_sub(bridge.delay + Duration::from_ps(1)));
    faults.during(arriving_since.unwrap_or(refusing_since), around.now).rfind(|fault| match fault.kind {
        FaultKind::Off => fault.concerns(station) || fault.concerns(line),
        FaultKind::Unplug => fault.concerns(station) && arriving_since.is_some(),
        _ => false,
    })
}
