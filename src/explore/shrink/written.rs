//! Writing out what a case has so far left to chance, or to its run.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use super::networks::path;
use super::{SETTING_UP, Shrinker};
use crate::explore::case::{BACKOFFS, Case, list_frames};
use crate::explore::trial;
use crate::methods::kinds;
use crate::model::StationId;
use crate::model::fault::FaultKind;
use crate::model::resolve::stations::network_of;
use crate::model::spec::{ListedFrame, Timing};
use crate::{Duration, Event, Record, Time};

/// The bits of a frame that are tried for the one that was drawn.
const MOST_FLIPS: u64 = 256;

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
        let is_wanted =
            |traffic: u32| matches!(model.traffic[traffic as usize].timing, Timing::Saturated | Timing::File(_));
        let mut lists: BTreeMap<_, Vec<_>> =
            (0..model.traffic.len() as u32).filter(|it| is_wanted(*it)).map(|it| (it, Vec::new())).collect();
        if lists.is_empty() {
            return;
        }
        self.review(|record| {
            // With replies, a traffic's frames include answers and copies, which its requests will bring again.
            let (traffic, bits, service, priority, to) = match *record.event() {
                Event::Request { traffic, bits, priority, to, .. } => (traffic, bits, Duration::ZERO, priority, to),
                Event::Arrive { traffic, bits, service, priority, to, .. }
                    if model.traffic[traffic as usize].replies.is_none() =>
                {
                    (traffic, bits, service, priority, to)
                }
                _ => return,
            };
            let priority = (priority != model.traffic[traffic as usize].priority).then_some(priority);
            let frame =
                ListedFrame { at: record.time().since_start(), from: record.entity(), to, bits, service, priority };
            lists.get_mut(&traffic).into_iter().for_each(|list| list.push(frame));
        });
        let (mut keys, best) = (self.best.keys(), &self.best);
        for (traffic, frames) in lists {
            let sends = frames.iter().filter_map(|frame| best.frame_keys(frame, &|it| Some(best.stage.name_of(it))));
            list_frames(&mut keys, &model.traffic[traffic as usize].name, sends.collect());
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
        let (stage, subject) = (&self.best.stage, self.trial.subject);
        // What users' own code decides is theirs to repeat.
        let customised = subject.script().customised(&crate::model::Topology::new(&stage.model));
        let mut settings = Vec::new();
        for network in stage
            .model
            .networks
            .iter()
            .filter(|it| kinds::named(&it.kind).is_ok_and(|kind| kind.key(BACKOFFS).is_some()))
        {
            let ours = network.members().filter(|station| !customised.contains(station));
            let entry = |station| {
                Some(format!("{} = {}", Json::from(stage.name_of(station)), Json::from(draws.remove(&station)?)))
            };
            let entries: Vec<_> = ours.filter_map(entry).collect();
            let key = format!("{}.{BACKOFFS}", path("network", &network.name));
            settings.extend((!entries.is_empty()).then(|| format!("{key}={{ {} }}", entries.join(", "))));
        }
        let is_pinned = !settings.is_empty() && self.best.without(&[], settings).is_some_and(|case| self.attempt(case));
        if is_pinned && self.best.seed != 1 {
            self.attempt_change(|case| case.seed = 1);
        }
        is_pinned
    }
}
