//! What chance decided in a run. Stations are numbered within their network.

use std::collections::{BTreeMap, VecDeque};

use crate::line::Ps;

#[derive(Default)]
pub struct Script {
    /// Frames that arrive, or come over a bridge, at set times.
    pub offers: Vec<Offer>,
    /// The frames of each saturated sender. Only the first one's time is given.
    pub saturated: BTreeMap<usize, VecDeque<Offer>>,
    /// Each station's draws, in slots.
    pub backoffs: BTreeMap<usize, VecDeque<u64>>,
    /// Whether each station sent, each time that it was free to.
    pub tosses: BTreeMap<usize, VecDeque<bool>>,
    /// By frame: where a drop at the busy limit falls among its instant's arrivals.
    pub drop_ranks: BTreeMap<u64, u64>,
    /// Whom a station blamed for a collision. The rules allow any whose signal is present.
    pub blamed: BTreeMap<(usize, Ps), usize>,
    /// By frame: where it ended. For a broadcast on a bus, the rules allow any of the farthest receivers.
    pub ended_at: BTreeMap<u64, usize>,
    /// Where and when tokens were lost. The rules leave open whether a second token comes before a capture or a
    /// holder's decision of its instant.
    pub tokens_lost: Vec<(usize, Ps)>,
    /// Likewise, where a station changed a token's bits.
    pub tokens_changed: Vec<(usize, Ps)>,
    /// Likewise, the priority and reservation of each token that was captured.
    pub captures: BTreeMap<(usize, Ps), (u8, u8)>,
    /// Where a station's changes of state and MAC frames of an instant fall among its arrivals.
    pub timer_ranks: BTreeMap<(usize, Ps), Vec<u64>>,
    /// By name: when a `damage` struck, and whom. The rules allow any of those that start in one instant.
    pub struck: BTreeMap<String, (Ps, usize)>,
    /// By how much each station's own timers of ring maintenance are longer.
    pub spreads: Vec<Ps>,
}

#[derive(Clone, Copy)]
pub struct Offer {
    pub time: Ps,
    /// Settles the order of one instant's arrivals, which the rules leave open.
    pub rank: u64,
    pub frame: Frame,
}

#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub number: u64,
    pub bits: u64,
    pub priority: u8,
    pub sender: usize,
    /// Of a broadcast, the last, once that is known.
    pub receiver: usize,
    pub is_broadcast: bool,
    pub is_saturated: bool,
    /// The fragment whose turn it is, and its attempts so far.
    pub fragment: u32,
    pub attempts: u32,
    /// Whether it was waiting when its station last took the token.
    pub is_gated_in: bool,
}
