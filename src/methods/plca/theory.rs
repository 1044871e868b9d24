//! The cycle's times, and the bounds on a wait.

use super::keys::{
    BEACON_LENGTH, DELAY_LINE, FRAMING, GAP, JAM, LONGEST_FRAME, MOST_OPPORTUNITIES, Node, PENDING_TIMER, PREAMBLE,
    SHORTEST_FRAME, STATUS_TIMER, Segment, bits,
};
use crate::kernel::Duration;
use crate::model::spec::{Network, Timing, Work};
use crate::model::{StationId, Topology};
use crate::theory::solution::Extra;

pub struct Times {
    /// Those of the nodes that send and have an opportunity, in the cycle's order.
    turns: Vec<Turn>,
    node_count: u64,
    to_timer: Duration,
    /// No two nodes are further apart.
    span: Duration,
}

struct Turn {
    station: StationId,
    node: Node,
    /// Its longest on the wire.
    frame: Duration,
}

impl Turn {
    /// With frames that are queued already.
    fn saturated(&self) -> Duration {
        match self.node.burst_count {
            1.. if self.node.burst_timer <= GAP => GAP + self.frame + self.node.burst_timer,
            count => (GAP + self.frame) * (u64::from(count) + 1),
        }
    }

    /// With each further frame at the last moment.
    fn longest(&self) -> Duration {
        match self.node.burst_timer > GAP {
            true => GAP + self.frame + (self.node.burst_timer + self.frame) * self.node.burst_count.into(),
            false => self.saturated(),
        }
    }
}

/// The greatest size that the traffic may have a station send, in bits. Any may reply, and a port may pass on anything.
fn greatest_size(topology: &Topology, station: StationId) -> Option<u128> {
    let sizes = topology.model().traffic.iter().flat_map(|traffic| {
        let sends = topology.bridge_of(station).is_some() || traffic.senders.binary_search(&station).is_ok();
        let size = match (&traffic.work, &traffic.timing) {
            (Some(Work::Size(size)), _) => size.greatest(),
            (_, Timing::Listed(frames)) => frames.iter().map(|frame| frame.bits.into()).max(),
            _ => None,
        };
        sends.then_some(size).into_iter().chain(traffic.replies.iter().map(|replies| replies.size.greatest()))
    });
    sizes.map(|size| size.unwrap_or(u128::MAX)).max()
}

impl Times {
    /// Whatever the traffic: any node may send the longest frames.
    pub fn at_worst(segment: &Segment, network: &Network) -> Self {
        Self::new(segment, network, |_| Some(u128::MAX))
    }

    /// For the model's traffic, if any is on this network.
    pub fn of_traffic(segment: &Segment, topology: &Topology, network: &Network) -> Self {
        let times = Self::new(segment, network, |station| greatest_size(topology, station));
        if times.turns.is_empty() { Self::at_worst(segment, network) } else { times }
    }

    fn new(segment: &Segment, network: &Network, greatest_size: impl Fn(StationId) -> Option<u128>) -> Self {
        let in_cycle = network.members().zip(&segment.nodes).filter(|(_, node)| node.id < segment.node_count);
        let turns = in_cycle.filter_map(|(station, &node)| {
            let most = network.max_frame.unwrap_or(LONGEST_FRAME);
            let longest = greatest_size(station)?.saturating_add(network.overhead.into()).min(most.into()) as u64;
            Some(Turn { station, node, frame: bits(longest.max(SHORTEST_FRAME) + FRAMING) })
        });
        let mut turns: Vec<_> = turns.collect();
        turns.sort_by_key(|turn| turn.node.id);
        Self { turns, node_count: segment.node_count.into(), to_timer: segment.nodes[0].to_timer, span: network.span() }
    }

    fn longest_frame(&self) -> Duration {
        self.turns.iter().map(|turn| turn.frame).max().unwrap_or_default()
    }

    /// The beacon, and the opportunities that are never used.
    fn overhead(&self) -> Duration {
        BEACON_LENGTH + self.to_timer * self.node_count.saturating_sub(self.turns.len() as u64)
    }

    /// From being held or pending to the wire, for the node whose own turn is shortest. Signals take no time.
    fn one_cycle(&self) -> Duration {
        let turns = self.turns.iter().map(Turn::longest);
        let others = turns.clone().sum::<Duration>() - turns.min().unwrap_or_default();
        self.to_timer + others + self.overhead() + GAP
    }

    /// From the head of the queue to the wire. A frame may defer to another, and be held, jam and be blind, before its
    /// cycle begins. Each turn may pass on from one end of the cable to the other.
    pub fn wait_bound(&self) -> Duration {
        let handovers = self.span * (self.turns.len() as u64 + 1);
        self.longest_frame() + GAP + DELAY_LINE + JAM + PENDING_TIMER + self.one_cycle() + handovers
    }

    /// For an orderly segment with this coordinator.
    pub fn figures(&self, topology: &Topology, coordinator: StationId) -> Vec<Extra> {
        let senders = || [coordinator].into_iter().chain(self.turns.iter().map(|turn| turn.station));
        let handovers =
            senders().zip(senders().skip(1).chain([coordinator])).map(|(from, to)| topology.distance(from, to));
        let saturated = self.overhead() + self.turns.iter().map(Turn::saturated).chain(handovers).sum();
        // A node that has just sent needs so long to be pending again, or else it misses every other cycle.
        let rearming = GAP + PREAMBLE + JAM + PENDING_TIMER;
        let keeps_up = self.turns.len() > 1 && self.turns.iter().all(|turn| saturated - turn.saturated() >= rearming);
        let (idle, bound) = (BEACON_LENGTH + self.to_timer * self.node_count, self.wait_bound());
        let time = |metric, time: Duration, exact, formula| Extra { metric, value: time.as_secs_f64(), exact, formula };
        vec![
            time("idle_cycle_s", idle, true, "no opportunity is used"),
            time("saturated_cycle_s", saturated, keeps_up, "every sender has its longest frames queued"),
            time("one_cycle_wait_s", self.one_cycle(), true, "the usual bound, which is not safe"),
            time("wait_bound_s", bound, true, "safe bound, from the head of the queue to the wire"),
            time("latency_bound_s", bound + self.longest_frame() + self.span, true, "the same, to delivery"),
            time(
                "fall_back_s",
                self.to_timer * MOST_OPPORTUNITIES + STATUS_TIMER,
                true,
                "from the last beacon, on a silent wire",
            ),
        ]
    }
}
