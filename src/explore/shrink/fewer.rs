//! Fewer faults and fewer frames.

use std::ops::Range;

use super::Shrinker;
use crate::Time;
use crate::explore::case::{Case, is_listed};
use crate::model::StationId;
use crate::model::resolve::stations::{self, network_of};

/// With more frames than this, there is still plenty to take away without a search.
const FEW_FRAMES: usize = 24;

impl Shrinker<'_> {
    /// Takes away what comes after the failure.
    pub(super) fn cut_off_the_rest(&mut self) {
        let time = self.time;
        let mut case = self.best.clone();
        case.frames.retain(|(_, frame)| Time::ZERO + frame.at <= time);
        case.faults.retain(|fault| fault.at <= time);
        if case.frames.len() + case.faults.len() < self.best.frames.len() + self.best.faults.len() {
            self.attempt(case);
        }
    }

    pub(super) fn remove_faults_and_frames(&mut self) {
        // Cheap ways first. Each that helps may open the way for those before it.
        let mut effort = 0;
        while effort < 3 && self.goes_on() {
            let kept = self.kept;
            self.remove_chunks(|case| case.faults.len(), |case, chunk| drop(case.faults.drain(chunk)), effort);
            if effort < 2 || self.best.frames.len() <= FEW_FRAMES {
                self.remove_chunks(|case| case.frames.len(), |case, chunk| drop(case.frames.drain(chunk)), effort);
            }
            self.cut_off_the_rest();
            effort = if self.kept > kept { 0 } else { effort + 1 };
        }
    }

    /// Takes away all, then each half, each quarter and so on.
    fn remove_chunks(&mut self, length: fn(&Case) -> usize, remove: fn(&mut Case, Range<usize>), effort: u8) {
        let mut size = length(&self.best);
        while size > 0 {
            let mut start = 0;
            while start < length(&self.best) && self.goes_on() {
                let mut case = self.best.clone();
                remove(&mut case, start..length(&self.best).min(start + size));
                if !self.attempt_with(case, effort) {
                    start += size;
                }
            }
            size = if size == 1 { 0 } else { size.div_ceil(2).min(length(&self.best)) };
        }
    }

    /// Lets fewer stations play the parts, where the model's traffic and targets allow it, so that the others can go.
    pub(super) fn share_stations(&mut self) {
        if !self.best.stage.model.traffic.iter().all(is_listed) || self.best.frames.len() > FEW_FRAMES {
            return;
        }
        for from in self.best.parts().into_iter().rev() {
            let others = self.best.parts().into_iter().filter(|other| *other != from);
            for case in others.filter_map(|to| self.recast(from, to)).collect::<Vec<_>>() {
                if self.attempt_with(case, 1) {
                    break;
                }
            }
        }
    }

    /// The best case with one station in the place of another.
    fn recast(&self, from: StationId, to: StationId) -> Option<Case> {
        let (model, mut case) = (&self.variant.stage.model, self.best.clone());
        let home = network_of(&model.networks, from);
        if network_of(&model.networks, to) != home {
            return None;
        }
        let parts = self.best.parts();
        for (traffic, frame) in case.frames.iter_mut().filter(|(_, frame)| frame.from == from || frame.to == from) {
            let laws = &model.traffic[self.origin(*traffic)?];
            let is_destination = |station: &StationId| match &laws.destinations[..] {
                [] => stations::ordinary(&model.networks[home.index()]).contains(&station.0),
                groups => groups.iter().flat_map(|group| &group.stations).any(|range| range.contains(&station.0)),
            };
            let (sender, is_local) = (if frame.from == from { to } else { frame.from }, frame.to == frame.from);
            if sender != frame.from && !(self.is_free(*traffic) && laws.senders.contains(&sender)) {
                return None;
            }
            // A frame between the two goes to some other part instead.
            let mut others = [to].into_iter().chain(parts.iter().copied()).filter(|it| ![from, sender].contains(it));
            frame.to = match frame.to {
                _ if is_local => sender,
                kept if kept != from && kept != sender => kept,
                _ => others.find(is_destination).filter(|_| laws.work.is_some())?,
            };
            frame.from = sender;
        }
        for fault in case.faults.iter_mut().filter(|fault| fault.stations == [from]) {
            self.retarget(fault, to)?;
        }
        Some(case)
    }
}

impl Case {
    /// The stations that a frame or a fault names, ascending.
    pub(super) fn parts(&self) -> Vec<StationId> {
        let ends = self.frames.iter().flat_map(|(_, frame)| [frame.from, frame.to]);
        let struck = self.faults.iter().filter(|fault| fault.stations.len() == 1).map(|fault| fault.entity());
        let mut parts: Vec<_> = ends.chain(struck).collect();
        parts.sort_unstable();
        parts.dedup();
        parts
    }
}
