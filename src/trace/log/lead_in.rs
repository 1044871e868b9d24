//! Picking, from the records before a slice, those that its start cannot be understood without.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::slice::{Blame, Slice};
use crate::kernel::{Duration, Time};
use crate::model::contents::Content;
use crate::model::fault::FaultId;
use crate::model::profile::Shape;
use crate::model::spec::Network;
use crate::model::{NetworkId, StationId, Topology};
use crate::net::medium::ring::RingPath;
use crate::records::lineage::Lineage;
use crate::records::{Effect, Event, Record, TokenBits};
use crate::trace::why::troubles::Troubles;
use crate::trace::wire::Circuit;
use crate::trace::wire::free_tokens::FreeTokens;

/// Enough to reach back to a token's capture, past the reservations made since.
const TOKEN_RECORDS: usize = 16;
/// So many faults are kept however long ago they ended, since a token that one has added may still be there.
const ENDED_FAULTS: usize = 16;

/// Keeps the records of frames and control frames under way or still on a wire, each token's latest,
/// each station's state and place in its ring, and the faults in force.
pub struct LeadIn<'a> {
    topology: &'a Topology,
    under_way: FxHashMap<u64, Frame>,
    /// Frames, with the time at which the last trace of each is gone.
    ended: VecDeque<(Time, Kept)>,
    /// Likewise, oldest first.
    control_frames: VecDeque<(Time, Kept)>,
    lingering: Duration,
    /// By network.
    tokens: Vec<Tokens>,
    /// What leads up to each record that copies of a frame may follow from.
    lineage: Lineage<Kept>,
    /// Each station's latest state, and each port's in a spanning tree.
    states: BTreeMap<(StationId, bool), Kept>,
    /// Each station's latest switch, and its latest change of the monitor's role.
    roles: BTreeMap<(StationId, bool), Record>,
    faults: Faults,
    /// By fallible ring.
    troubles: BTreeMap<NetworkId, Troubles>,
}

/// The faults in force, and those that have ended but may yet be blamed or leave their mark on a wire.
#[derive(Default)]
struct Faults {
    starts: FxHashMap<FaultId, Record>,
    /// Oldest first, each with its end.
    ended: VecDeque<(Option<Record>, Record)>,
}

#[derive(Clone, Default)]
struct Kept {
    records: Vec<Record>,
    /// Their texts and bytes, which would be forgotten.
    contents: Vec<Content>,
}

#[derive(Default)]
struct Frame {
    kept: Kept,
    /// A ring's sender may finish after the delivery.
    transmissions: u32,
    has_ended: bool,
}

enum Tokens {
    /// The latest records of the only one, if there is any.
    One(VecDeque<Record>),
    /// On a ring of own stations.
    Any {
        free: FreeTokens,
        /// That of the token which a run starts with, and which a reader would otherwise assume.
        first_capture: Option<Box<Record>>,
        /// That of each station that has issued no token since.
        captures: BTreeMap<StationId, Record>,
        /// Each station's last, which ends its holding, with any capture that ends that token's walk.
        releases: BTreeMap<StationId, (Record, Option<Record>)>,
    },
    /// On a fallible ring, whose free tokens the slice gives as they are.
    Fallible {
        free: FreeTokens,
        /// The record that left the ring with no token, while it has none.
        loss: Option<Box<Record>>,
    },
}

impl<'a> LeadIn<'a> {
    /// `slice` is that of the log which is read.
    pub fn new(topology: &'a Topology, slice: Option<&Slice>) -> Self {
        let networks = &topology.model().networks;
        let lingering = |network: &Network| match network.profile.shape() {
            Shape::Bus | Shape::Link | Shape::Switch => Some(network.span() + network.profile.interframe_gap),
            _ if network.profile.own_stations || network.profile.fallible => {
                RingPath::of(topology, network).map(|ring| ring.latency())
            }
            _ => None,
        };
        let rings = (0..).map(NetworkId).zip(networks).filter(|(_, network)| network.profile.ring().is_some());
        Self {
            topology,
            under_way: FxHashMap::default(),
            ended: VecDeque::new(),
            control_frames: VecDeque::new(),
            lingering: networks.iter().filter_map(lingering).max().unwrap_or_default(),
            tokens: networks.iter().map(|network| Tokens::new(topology, network, slice)).collect(),
            lineage: Lineage::new(topology.model()),
            states: BTreeMap::new(),
            roles: BTreeMap::new(),
            faults: Faults::default(),
            troubles: rings.filter_map(|(id, network)| Some((id, Troubles::of(topology, network, slice)?))).collect(),
        }
    }

    pub fn observe(&mut self, record: &Record) {
        let (topology, station) = (self.topology, record.entity());
        if let Some(troubles) = self.troubles.get_mut(&topology.network_of(station)) {
            troubles.note(topology, record);
        }
        match (*record.event(), record.key()) {
            (Event::Note { .. } | Event::Uncopied { .. }, _) => {}
            (Event::Request { .. } | Event::Answer { .. } | Event::Timeout { .. }, _) => {}
            (Event::FaultStart { fault }, _) => _ = self.faults.starts.insert(fault, *record),
            (Event::FaultEnd { fault }, frame) => {
                self.faults.end(fault, record, self.lingering);
                let hit = frame.and_then(|frame| self.under_way.get_mut(&frame));
                hit.into_iter().for_each(|frame| frame.kept.push(record, topology));
            }
            (event, _) if Circuit::heeds(&event) => {
                self.roles.insert((station, matches!(event, Event::Monitor { .. })), *record);
                self.tokens[topology.network_of(station).index()].observe(record);
            }
            (Event::State { role, .. }, _) => {
                drop(self.states.insert((station, role.is_some()), Kept::of(record, topology)))
            }
            (Event::Learn { .. } | Event::BpduHeard { .. } | Event::Root { .. } | Event::TopologyChange { .. }, _) => {}
            (Event::Control { .. }, Some(bpdu)) => self.follow_frame(bpdu, record),
            (Event::Control { wire_bits, .. }, _) => {
                forget_before(&mut self.control_frames, record.time());
                let gone = record.time() + topology.network(station).time_of(wire_bits) + self.lingering;
                self.control_frames.push_back((gone, Kept::of(record, topology)));
            }
            (Event::Collision { .. } | Event::Abort | Event::BitError { .. }, None) => {
                let latest = self.control_frames.iter_mut().rfind(|(_, kept)| kept.records[0].entity() == station);
                latest.into_iter().for_each(|(_, kept)| kept.push(record, topology));
            }
            (event, Some(frame))
                if event.needs_frame()
                    || matches!(event, Event::Collision { .. } | Event::Abort | Event::BitError { .. }) =>
            {
                self.follow_frame(frame, record);
            }
            _ if topology.network(station).profile.shape() == Shape::Ring => {
                self.tokens[topology.network_of(station).index()].observe(record);
            }
            _ => {}
        }
    }

    fn follow_frame(&mut self, number: u64, record: &Record) {
        let Some(hop) = record.as_hop() else { return };
        // Only its sender's records of a BPDU are kept.
        if record.bpdu().is_some()
            && !self.under_way.contains_key(&number)
            && !matches!(hop.event(), Event::BpduReady { .. })
        {
            return;
        }
        let parent = self.lineage.parent(record.cause()).filter(|_| record.copy().is_some());
        let frame = self
            .under_way
            .entry(number)
            .or_insert_with(|| Frame { kept: parent.cloned().unwrap_or_default(), ..Frame::default() });
        frame.kept.push(record, self.topology);
        match hop.event() {
            Event::TxStart { .. } | Event::Control { .. } => frame.transmissions += 1,
            event if event.ends_transmission() => {
                frame.transmissions = frame.transmissions.saturating_sub(1);
                frame.has_ended |= record.bpdu().is_some() && matches!(event, Event::TxEnd { .. });
            }
            Event::Deliver | Event::Drop { .. } | Event::Flood { .. } => frame.has_ended = true,
            _ => {}
        }
        if Lineage::<()>::begets(self.topology, record) {
            self.lineage.note(record.seq(), record.time(), frame.kept.clone());
        }
        if frame.has_ended && frame.transmissions == 0 {
            forget_before(&mut self.ended, record.time());
            self.ended.extend(self.under_way.remove(&number).map(|it| (record.time() + self.lingering, it.kept)));
        }
    }

    /// Those of fallible rings.
    pub fn free_tokens(&self) -> Vec<(StationId, Time, TokenBits)> {
        let rings =
            self.tokens.iter().filter_map(|it| if let Tokens::Fallible { free, .. } = it { Some(free) } else { None });
        rings.flat_map(|ring| &ring.tokens).map(|token| (token.station, token.time, token.bits)).collect()
    }

    pub fn blames(&self) -> Vec<Blame> {
        self.troubles.iter().filter_map(|(network, troubles)| troubles.blame(*network)).collect()
    }

    /// What matters at `start`, in order. Its contents stay known until more records are read.
    pub fn finish(self, start: Time) -> Vec<Record> {
        let lingering = self.ended.into_iter().chain(self.control_frames).filter(|(gone, _)| *gone >= start);
        let frames = self.under_way.into_values().map(|frame| frame.kept).chain(lingering.map(|(_, kept)| kept));
        let records = frames.chain(self.states.into_values()).flat_map(|kept| kept.records);
        let mut records: Vec<_> = records.chain(self.tokens.into_iter().flat_map(Tokens::into_records)).collect();
        let ended = self.faults.ended.into_iter().flat_map(|(start, end)| start.into_iter().chain([end]));
        records.extend(ended.chain(self.faults.starts.into_values()).chain(self.roles.into_values()));
        records.sort_by_key(Record::seq);
        records.dedup();
        records
    }
}

fn forget_before(signals: &mut VecDeque<(Time, Kept)>, now: Time) {
    while signals.pop_front_if(|(gone, _)| *gone < now).is_some() {}
}

impl Faults {
    fn end(&mut self, fault: FaultId, record: &Record, lingering: Duration) {
        while self.ended.len() >= ENDED_FAULTS
            && self.ended.pop_front_if(|(_, end)| end.time() + lingering < record.time()).is_some()
        {}
        self.ended.push_back((self.starts.remove(&fault), *record));
    }
}

impl Kept {
    fn of(record: &Record, topology: &Topology) -> Self {
        Self { records: vec![*record], contents: record.contents(topology) }
    }

    fn push(&mut self, record: &Record, topology: &Topology) {
        self.records.push(*record);
        self.contents.extend(record.contents(topology));
    }
}

impl Tokens {
    fn new(topology: &Topology, network: &Network, slice: Option<&Slice>) -> Self {
        match FreeTokens::of(topology, network, slice)
            .filter(|_| network.profile.own_stations || network.profile.fallible)
        {
            Some(free) if network.profile.fallible => Self::Fallible { free, loss: None },
            Some(free) => Self::Any { free, first_capture: None, captures: BTreeMap::new(), releases: BTreeMap::new() },
            None => Self::One(VecDeque::new()),
        }
    }

    fn observe(&mut self, record: &Record) {
        match self {
            Self::One(latest) => {
                if latest.len() == TOKEN_RECORDS {
                    latest.pop_front();
                }
                latest.push_back(*record);
            }
            Self::Fallible { free, loss } => {
                free.observe(record);
                if *record.event() == Event::TokenLost {
                    *loss = Some(Box::new(*record));
                }
                loss.take_if(|_| !free.is_empty());
            }
            Self::Any { free, first_capture, captures, releases } => {
                match (record.event().effect(), free.observe(record).pop()) {
                    (Effect::TakesToken, taken) => {
                        captures.insert(record.entity(), *record);
                        match taken.map(|taken| taken.token.release) {
                            Some(None) => *first_capture = Some(Box::new(*record)),
                            Some(Some(release)) => {
                                let kept = releases.get_mut(&release.entity()).filter(|(last, _)| *last == release);
                                kept.into_iter().for_each(|(_, capture)| *capture = Some(*record));
                            }
                            None => {}
                        }
                    }
                    (Effect::IssuesToken(_), _) => {
                        captures.remove(&record.entity());
                        releases.insert(record.entity(), (*record, None));
                    }
                    _ => {}
                }
            }
        }
    }

    fn into_records(self) -> Vec<Record> {
        match self {
            Self::One(latest) => latest.into(),
            Self::Fallible { free, loss } => free.holders.into_values().chain(loss.map(|record| *record)).collect(),
            Self::Any { free, first_capture, captures, releases } => {
                let of_free = free.tokens.into_iter().flat_map(|token| [token.release, token.change]).flatten();
                let released = releases.into_values().flat_map(|(release, capture)| [Some(release), capture]).flatten();
                of_free
                    .chain(released)
                    .chain(first_capture.map(|record| *record))
                    .chain(captures.into_values())
                    .collect()
            }
        }
    }
}
