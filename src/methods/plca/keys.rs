//! The keys of a segment, the standard's fixed times, and the names in records.

use crate::Duration;
use crate::station::Setting;

/// So many bit times. The rate is always 10 Mb/s.
pub const fn bits(count: u64) -> Duration {
    Duration::from_nanos(100 * count)
}

pub const GAP: Duration = bits(96);
pub const PREAMBLE: Duration = bits(64);
pub const JAM: Duration = bits(32);
pub const SLOT: Duration = bits(512);
/// Bits on the wire beside a frame's own: the preamble, and the end delimiter.
pub const FRAMING: u64 = 64 + 8;
pub const SHORTEST_FRAME: u64 = 8 * 64;
pub const LONGEST_FRAME: u64 = 8 * 1518;

pub const BEACON_LENGTH: Duration = bits(20);
/// The longest that the layer can hold a frame.
pub const DELAY_LINE: Duration = bits(400);
pub const PENDING_TIMER: Duration = bits(512);
pub const COMMIT_TIMER: Duration = bits(288);
/// After so long without a part in the cycle, a node falls back to CSMA/CD.
pub const STATUS_TIMER: Duration = bits(130_090);
/// A follower that has counted so many opportunities gives up the cycle.
pub const MOST_OPPORTUNITIES: u64 = 255;

pub const COORDINATOR: u8 = 0;
pub const PLAIN: u8 = 255;

/// The two line signals.
pub const BEACON: &str = "beacon";
pub const COMMIT: &str = "commit";

/// The states of the PLCA layer, as records name them. A node that has recorded none is idle.
pub mod state {
    pub const IDLE: &str = "idle";
    pub const HELD: &str = "held";
    pub const COLLIDED: &str = "collided";
    pub const BLIND: &str = "blind";
    pub const PENDING: &str = "pending";
    pub const COMMITTED: &str = "committed";
    pub const SENDING: &str = "sending";
    pub const BURSTING: &str = "bursting";
    pub const FALLBACK: &str = "fallback";
    pub const ALL: [&str; 9] = [IDLE, HELD, COLLIDED, BLIND, PENDING, COMMITTED, SENDING, BURSTING, FALLBACK];
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub id: u8,
    pub to_timer: Duration,
    pub burst_count: u8,
    pub burst_timer: Duration,
}

impl Node {
    /// What a bridge's port has where a list leaves it out.
    const USUAL: Self = Self { id: PLAIN, to_timer: bits(32), burst_count: 0, burst_timer: bits(128) };
}

/// Where the keys' values come from: the model's text, or a station's interface.
pub trait Source {
    /// One item if the model gives no list, and none if the key has no value.
    fn items<T: Setting>(&self, key: &str) -> Vec<T>;
}

#[derive(Clone, Debug)]
pub struct Segment {
    /// The stations, and then the ports.
    pub nodes: Vec<Node>,
    pub node_count: u8,
}

impl Segment {
    pub fn new(source: &impl Source, members: usize) -> Self {
        fn each<T: Copy>(items: &[T], index: usize) -> Option<T> {
            items.get(if items.len() == 1 { 0 } else { index }).copied()
        }
        let (ids, to_timers) = (source.items::<u8>("ids"), source.items("to_timer"));
        let (burst_counts, burst_timers) = (source.items("burst_count"), source.items("burst_timer"));
        let mut free_ids = (0..PLAIN).filter(|id| !ids.contains(id));
        let node = |index| Node {
            id: each(&ids, index).or_else(|| free_ids.next()).unwrap_or(PLAIN),
            to_timer: each(&to_timers, index).unwrap_or(Node::USUAL.to_timer),
            burst_count: each(&burst_counts, index).unwrap_or(Node::USUAL.burst_count),
            burst_timer: each(&burst_timers, index).unwrap_or(Node::USUAL.burst_timer),
        };
        let node_count = source.items("node_count").pop().unwrap_or(u8::try_from(members).unwrap_or(u8::MAX));
        Self { nodes: (0..members).map(node).collect(), node_count }
    }

    /// The nodes with this id, by index.
    pub fn owners(&self, id: u8) -> impl Iterator<Item = usize> + Clone {
        (0..self.nodes.len()).filter(move |index| self.nodes[*index].id == id)
    }

    /// Whether the cycle ends before a node's opportunity.
    pub fn shuts_out(&self, node: &Node) -> bool {
        (self.node_count..PLAIN).contains(&node.id)
    }

    /// Its one coordinator, if the nodes keep in step and never collide while nothing goes wrong. No two are further
    /// apart than `span`.
    pub fn orderly(&self, span: Duration) -> Option<usize> {
        let coordinator = self.owners(COORDINATOR).next()?;
        let to_timer = self.nodes[coordinator].to_timer;
        let fits = |node: &Node| node.id != PLAIN && node.to_timer == to_timer && self.owners(node.id).count() == 1;
        (to_timer > span * 2 && self.nodes.iter().all(fits)).then_some(coordinator)
    }
}
