//! What becomes of each signal on a fallible network.

use std::collections::BTreeMap;

use crate::kernel::{Duration, Time};
use crate::model::Topology;
use crate::records::Record;
use crate::trace::export::activity::{Activity, Span};
use crate::trace::log::Slice;
use crate::trace::wire::{Harm, Hazards, Sent};

/// Of a signal that meets any harm.
pub struct Fate {
    /// Whether it is to be drawn as damaged.
    pub is_damaged: bool,
    /// On a ring, how many hops its first bit makes, if it does not get round.
    pub hops: Option<usize>,
    pub harm: Harm,
}

/// Judges each signal once it has left the medium.
pub struct Fates {
    /// By network.
    hazards: Vec<Option<Hazards>>,
    /// By when each is gone, and the record that began it.
    on_their_way: BTreeMap<(Time, u64), Span>,
    /// By that record.
    judged: BTreeMap<u64, Fate>,
}

impl Fates {
    pub fn new(topology: &Topology, slice: Option<&Slice>) -> Self {
        let hazards = topology.model().networks.iter().map(|network| Hazards::of(topology, network, slice)).collect();
        Self { hazards, on_their_way: BTreeMap::new(), judged: BTreeMap::new() }
    }

    /// Takes any span that has just ended, of which the last bit then stays so long.
    pub fn follow(&mut self, topology: &Topology, span: &Span, lingering: Duration) {
        if matches!(span.activity, Activity::Send(_)) && topology.network(span.station).profile.fallible {
            self.on_their_way.insert((span.end + lingering, span.first_record), span.clone());
        }
    }

    pub fn observe(&mut self, topology: &Topology, record: &Record) {
        self.judge_before(topology, record.time());
        self.hazards[topology.network_of(record.entity()).index()]
            .iter_mut()
            .for_each(|it| it.observe(topology, record));
    }

    pub fn finish(mut self, topology: &Topology) -> BTreeMap<u64, Fate> {
        self.judge_before(topology, Time::NEVER);
        self.judged
    }

    fn judge_before(&mut self, topology: &Topology, time: Time) {
        while let Some(span) = self.on_their_way.first_entry().filter(|it| it.key().0 < time).map(|it| it.remove()) {
            self.judged.extend(self.judge(topology, &span).map(|fate| (span.first_record, fate)));
        }
    }

    fn judge(&self, topology: &Topology, span: &Span) -> Option<Fate> {
        let (Activity::Send(sending), from) = (span.activity, span.station) else { return None };
        let hazards = self.hazards[topology.network_of(from).index()].as_ref()?;
        let sent = Sent { from, to: sending.to, broadcast: sending.broadcast, time: span.start..span.end };
        let Some(ring) = &hazards.ring else {
            let harm =
                sending.harm.or_else(|| hazards.harm(topology, &sent).filter(|_| from != sent.to || sent.broadcast))?;
            return Some(Fate { is_damaged: true, hops: None, harm });
        };
        let round = ring.fate(&hazards.faults, from, from, sent.time.clone());
        // That a claim or a beacon is stripped is no harm to it.
        let to_receiver =
            if span.frame.is_some() { hazards.harm(topology, &sent) } else { round.damaged.map(|it| it.1) };
        let damage = sending.harm.or(to_receiver);
        let harm = damage.or(round.dies.map(|(_, harm)| harm))?;
        Some(Fate { is_damaged: damage.is_some(), hops: round.dies.map(|(hops, _)| hops), harm })
    }
}
