//! Signals that make no records, as a protocol works them out from those that do.

use crate::kernel::Time;
use crate::methods::method;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::Record;
use crate::trace::log::{Coverage, Slice};

/// A line signal starts or stops at its sender.
#[derive(Clone, Copy, Debug)]
pub struct LineEdge {
    pub time: Time,
    pub station: StationId,
    pub kind: &'static str,
    pub turn: LineTurn,
}

#[derive(Clone, Copy, Debug)]
pub enum LineTurn {
    /// If its end is given, another edge tells only of an earlier one.
    Starts {
        end: Option<Time>,
    },
    Stops,
}

/// Follows one network. It may be advanced only to times before the next record's.
pub trait LineSignals: Send {
    fn observe(&mut self, record: &Record);

    /// The next time at which there may be an edge.
    fn due(&self) -> Option<Time>;

    /// Goes to that time, and gives an edge if there is one.
    fn advance(&mut self) -> Option<LineEdge>;

    /// May leave out any number of signals that end before this time.
    fn hurry(&mut self, time: Time);
}

impl dyn LineSignals {
    /// `None` if the network has none, or the records at hand cannot tell of them.
    pub fn of(topology: &Topology, network: &Network, slice: Option<&Slice>) -> Option<Box<Self>> {
        let coverage = Coverage::new(topology, slice);
        let is_known = network.profile.keeps_rules && coverage.holds_all_of(topology.network_of(network.first_station));
        method::protocol(network).filter(|_| is_known)?.line_signals(topology, network, coverage.from)
    }

    /// The next edge before `time`. Signals that end before `wanted` may be left out.
    pub fn next_before(&mut self, time: Time, wanted: Time) -> Option<LineEdge> {
        loop {
            self.hurry(wanted.min(time));
            self.due().filter(|due| *due < time)?;
            if let Some(edge) = self.advance() {
                return Some(edge);
            }
        }
    }
}
