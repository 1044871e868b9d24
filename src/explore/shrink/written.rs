//! Writing out what a case has so far left to chance, or to its run.

use std::collections::BTreeMap;

use serde_json::Map;

use super::{SETTING_UP, Shrinker};
use crate::explore::case::{BACKOFFS, Case, list_frames, listed_frame};
use crate::explore::trial;
use crate::methods::kinds;
use crate::model::fault::FaultKind;
use crate::model::resolve::stations::network_of;
use crate::model::spec::{Network, Timing};
use crate::model::{StationId, Topology};
use crate::{Event, Record, Time};

/// The bits of a frame that are tried for the one that was drawn.
const MOST_FLIPS: u64 = 256;
/// Enough for a few frames to reach 802.3's limit of attempts.
const ZERO_DRAWS: usize = 64;

impl Shrinker<'_> {
    /// Shows the best case's records, up to its failure.
    fn review(&mut self, mut look: impl FnMut(&Record)) {
        let (time, subject) = (self.time, self.trial.subject);
        let steps = trial::peek(subject, &self.best, Time::ZERO, |record| {
            (record.time() <= time).then(|| look(record)).is_some()
        });
        self.spent += SETTING_UP + steps;
    }

    /// Lists the frames that a saturated sender or a file has given.
    pub(super) fn write_out_traffic(&mut self) {
        let model = self.best.stage.model.clone();
        let is_wanted = |traffic: &usize| matches!(model.traffic[*traffic].timing, Timing::Saturated | Timing::File(_));
        let mut lists: BTreeMap<_, Vec<_>> =
            (0..model.traffic.len()).filter(is_wanted).map(|it| (it, Vec::new())).collect();
        if lists.is_empty() {
            return;
        }
        self.review(|record| {
            if let Some((traffic, frame)) = listed_frame(record, &model) {
                lists.entry(traffic).and_modify(|list| list.push(frame));
            }
        });
        let (mut keys, best) = (self.best.keys(), &self.best);
        for (traffic, frames) in lists {
            let sends = frames.iter().filter_map(|frame| best.frame_keys(frame, &|it| Some(best.stage.name_of(it))));
            list_frames(&mut keys, &model.traffic[traffic].name, sends.collect());
        }
        _ = Case::read(keys, best.stage.changed.clone()).is_ok_and(|case| self.attempt(case));
    }

    /// Names the bit that each `damage` flips on a serial bus. One that is drawn would change with the faults before it.
    pub(super) fn write_out_flips(&mut self) {
        for place in (0..self.best.faults.len()).rev() {
            let (fault, networks) = (self.best.faults[place].clone(), &self.best.stage.model.networks);
            let serial = networks[network_of(networks, fault.entity()).index()].profile.serial;
            let (FaultKind::Damage(bits), Some(serial)) = (&fault.kind, serial) else { continue };
            let mut tried = if bits.len() > 1 { bits.clone() } else { Vec::new() };
            if bits.is_empty() {
                self.review(|record| match *record.event() {
                    Event::TxStart { wire_bits, .. } | Event::Control { wire_bits, .. }
                        if tried.is_empty() && record.time() >= fault.at && fault.concerns(record.entity()) =>
                    {
                        tried.extend(0..MOST_FLIPS.min(wire_bits / u64::from(serial.octet_bits) * 8));
                    }
                    _ => {}
                });
            }
            _ = tried
                .into_iter()
                .any(|bit| self.attempt_change(|case| case.faults[place].kind = FaultKind::Damage(vec![bit])));
        }
    }

    /// Pins our stations' backoffs, so that the case does not hang on a generator. Says whether it has.
    pub(super) fn write_out_backoffs(&mut self) -> bool {
        let mut draws: BTreeMap<StationId, Vec<u64>> = BTreeMap::new();
        self.review(|record| {
            if let Event::Backoff { slots, .. } = *record.event() {
                draws.entry(record.entity()).or_default().push(slots);
            }
        });
        let is_pinned = self.with_backoffs(|station| draws.remove(&station)).is_some_and(|case| self.attempt(case));
        if is_pinned && self.best.seed != 1 {
            self.attempt_change(|case| case.seed = 1);
        }
        is_pinned
    }

    /// Has every backoff be zero, so that two frames collide as often as many do by chance.
    pub(super) fn draw_no_backoff(&mut self) {
        let parts = self.best.parts();
        let zeros = |station| parts.binary_search(&station).is_ok().then(|| vec![0; ZERO_DRAWS]);
        _ = self.with_backoffs(zeros).is_some_and(|case| self.attempt(case));
    }

    /// The best case with these draws for our stations, and no others. `None` if no station has any.
    fn with_backoffs(&self, mut draws: impl FnMut(StationId) -> Option<Vec<u64>>) -> Option<Case> {
        let (stage, mut keys, mut has_any) = (&self.best.stage, self.best.keys(), false);
        // What users' own code decides is theirs to repeat.
        let customised = self.trial.subject.script().customised(&Topology::new(&stage.model));
        let takes_them =
            |network: &&Network| kinds::named(&network.kind).is_ok_and(|kind| kind.key(BACKOFFS).is_some());
        for network in stage.model.networks.iter().filter(takes_them) {
            let ours = network.members().filter(|station| !customised.contains(station));
            let table: Map<_, _> = ours.filter_map(|it| Some((stage.name_of(it), draws(it)?.into()))).collect();
            has_any |= !table.is_empty();
            keys["network"][&network.name][BACKOFFS] = (!table.is_empty()).then_some(table).into();
        }
        Case::read(keys, stage.changed.clone()).ok().filter(|_| has_any)
    }
}
