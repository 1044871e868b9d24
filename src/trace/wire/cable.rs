//! Which of a bus's bits its faults keep from which stations.

use std::ops::Range;

use super::harm::LastingFaults;
use crate::kernel::{Duration, Time};
use crate::model::fault::{Fault, FaultKind};
use crate::model::{StationId, Topology};

/// One signal's way from its sender to another station.
#[derive(Clone, Copy)]
pub struct Cable<'a> {
    pub topology: &'a Topology,
    pub faults: &'a LastingFaults,
    pub from: StationId,
    pub to: StationId,
    /// A jabber drowns its station's frames, but not itself.
    pub is_jabber: bool,
}

impl<'a> Cable<'a> {
    /// How long after it is sent a bit meets a fault, if that lies on its way.
    pub fn meets(self, fault: &Fault) -> Option<Duration> {
        let Self { topology, from, to, .. } = self;
        let order = |station| (topology.place(station), station);
        match fault.kind {
            _ if from == to => None,
            FaultKind::Off | FaultKind::Unplug | FaultKind::Mute if fault.concerns(from) => Some(Duration::ZERO),
            FaultKind::Jabber if fault.concerns(from) && !self.is_jabber => Some(Duration::ZERO),
            FaultKind::Off | FaultKind::Unplug | FaultKind::Deaf if fault.concerns(to) => {
                Some(topology.distance(from, to))
            }
            FaultKind::Cut if (order(from) <= order(fault.entity())) != (order(to) <= order(fault.entity())) => {
                Some(topology.stub(from) + topology.place(from).abs_diff(topology.place(fault.entity())))
            }
            _ => None,
        }
    }

    /// The faults that stop any of the bits sent over a time, each with the time over which it does.
    pub fn obstacles(self, sent: Range<Time>) -> impl Iterator<Item = (&'a Fault, Range<Time>)> {
        let way = self.topology.distance(self.from, self.to);
        self.faults.during(sent.start, sent.end + way).filter_map(move |fault| {
            let delay = self.meets(fault)?;
            // One that strikes both ends also stops the bits that are on their way as it starts.
            let strikes_receiver = matches!(fault.kind, FaultKind::Off | FaultKind::Unplug) && fault.concerns(self.to);
            let start = fault.at.saturating_sub(if strikes_receiver { way } else { delay }).max(sent.start);
            let end = fault.until.map_or(sent.end, |until| until.saturating_sub(delay).min(sent.end));
            (start < end).then_some((fault, start..end))
        })
    }

    /// What arrives of the bits sent over a time, by when it was sent.
    pub fn pieces(self, sent: Range<Time>) -> Vec<Range<Time>> {
        let mut gaps: Vec<_> = self.obstacles(sent.clone()).map(|(_, gap)| gap).collect();
        gaps.sort_by_key(|gap| gap.start);
        let (mut pieces, mut start) = (Vec::new(), sent.start);
        for gap in gaps.into_iter().chain(std::iter::once(sent.end..sent.end)) {
            pieces.extend(Some(start..gap.start).filter(|piece| !piece.is_empty()));
            start = start.max(gap.end);
        }
        pieces
    }
}
