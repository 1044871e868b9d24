//! The signals in a window that make no records.

use std::collections::BTreeMap;

use crate::kernel::Time;
use crate::model::{StationId, Topology};
use crate::records::Record;
use crate::trace::export::activity::{Activity, Ending, Span, Transmission};
use crate::trace::log::Slice;
use crate::trace::wire::{LineEdge, LineSignals, LineTurn};

/// Records limit a window, and any number of these can lie between two. More could not be told apart.
const MOST: usize = 20_000;

pub struct LineSpans {
    /// By network.
    followers: Vec<Option<Box<dyn LineSignals>>>,
    open: BTreeMap<StationId, LineEdge>,
    /// `None` once there are too many.
    spans: Option<Vec<Span>>,
}

impl LineSpans {
    pub fn new(topology: &Topology, slice: Option<&Slice>) -> Self {
        let followers = topology.model().networks.iter().map(|it| <dyn LineSignals>::of(topology, it, slice)).collect();
        Self { followers, open: BTreeMap::new(), spans: Some(Vec::new()) }
    }

    /// Keeps those that start before `time`, if they are still on the cable at `from`.
    pub fn advance(&mut self, topology: &Topology, time: Time, from: Time) {
        for (index, network) in topology.model().networks.iter().enumerate() {
            let wanted = from.saturating_sub(network.span());
            while self.spans.is_some()
                && let Some(edge) = self.followers[index].as_mut().and_then(|it| it.next_before(time, wanted))
            {
                let ended = match edge.turn {
                    LineTurn::Starts { end: Some(end) } => Some((edge, end)),
                    LineTurn::Starts { end: None } => {
                        self.open.insert(edge.station, edge).map(|last| (last, edge.time))
                    }
                    LineTurn::Stops => self.open.remove(&edge.station).map(|start| (start, edge.time)),
                };
                let reaching = ended.filter(|(_, end)| *end >= wanted).map(|(start, end)| span(topology, start, end));
                self.spans.iter_mut().zip(reaching).for_each(|(spans, span)| spans.push(span));
                self.spans.take_if(|spans| spans.len() > MOST);
            }
        }
    }

    pub fn observe(&mut self, topology: &Topology, record: &Record) {
        let follower = &mut self.followers[topology.network_of(record.entity()).index()];
        follower.iter_mut().filter(|_| self.spans.is_some()).for_each(|follower| follower.observe(record));
    }

    /// `None` if there are too many to draw. Any that goes on is cut off at `until`.
    pub fn finish(self, topology: &Topology, until: Time) -> Option<Vec<Span>> {
        let open = self.open.into_values().map(|start| span(topology, start, until));
        Some(self.spans?.into_iter().chain(open).collect())
    }
}

/// As a control frame's, for all stations.
fn span(topology: &Topology, LineEdge { time: start, station, kind, .. }: LineEdge, end: Time) -> Span {
    let wire_bits = topology.network(station).rate.map_or(0, |rate| rate.bits_in(end - start));
    let (fragment, server, harm, ending) = (None, 0, None, Ending::Sent);
    let sending = Transmission { fragment, attempt: 1, wire_bits, to: station, broadcast: true, server, ending, harm };
    let (activity, name) = (Activity::Send(sending), Some(kind.into()));
    Span {
        station,
        start,
        end,
        frame: None,
        copy: None,
        bpdu: None,
        activity,
        name,
        first_record: u64::MAX,
        chosen: true,
    }
}
