//! What becomes of each signal on a fallible network.

use std::collections::BTreeMap;

use crate::kernel::{Duration, Time};
use crate::model::fault::{Fault, FaultKind};
use crate::model::{StationId, Topology};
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
        if matches!(span.activity, Activity::Send(_) | Activity::Egress { .. })
            && topology.network(span.station).profile.fallible
        {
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
        let hazards = self.hazards[topology.network_of(span.station).index()].as_ref()?;
        if topology.network(span.station).profile.switch().is_some() {
            return harm_on_own_link(topology, hazards, span).map(|harm| Fate { is_damaged: true, hops: None, harm });
        }
        let (Activity::Send(sending), from) = (span.activity, span.station) else { return None };
        let sent = Sent { from, to: sending.to, broadcast: sending.broadcast, time: span.start..span.end };
        let Some(ring) = &hazards.ring else {
            let harm = sending
                .harm
                .or_else(|| harm_to_receiver(topology, hazards, &sent).filter(|_| from != sent.to || sent.broadcast))?;
            return Some(Fate { is_damaged: true, hops: None, harm });
        };
        let round = ring.fate(&hazards.faults, from, from, sent.time.clone());
        // That a claim or a beacon is stripped is no harm to it.
        let to_receiver = if span.frame.is_some() {
            harm_to_receiver(topology, hazards, &sent)
        } else {
            round.damaged.map(|it| it.1)
        };
        let damage = sending.harm.or(to_receiver);
        let harm = damage.or(round.dies.map(|(_, harm)| harm))?;
        Some(Fate { is_damaged: damage.is_some(), hops: round.dies.map(|(hops, _)| hops), harm })
    }
}

/// A frame for a learning bridge's port is as good if any other such port hears it.
fn harm_to_receiver(topology: &Topology, hazards: &Hazards, sent: &Sent) -> Option<Harm> {
    let harm = hazards.harm(topology, sent)?;
    let hears = |to: StationId| {
        to != sent.from && topology.is_listener(to) && hazards.harm(topology, &Sent { to, ..sent.clone() }).is_none()
    };
    let is_heard = !sent.broadcast && topology.is_listener(sent.to) && topology.network(sent.from).members().any(hears);
    (!is_heard).then_some(harm)
}

/// On the way to a switch or from it, a frame meets only what is wrong with that one link.
fn harm_on_own_link(topology: &Topology, hazards: &Hazards, span: &Span) -> Option<Harm> {
    let (delay, is_inbound) = (topology.stub(span.station), matches!(span.activity, Activity::Egress { .. }));
    let spoils = |fault: &&Fault| {
        let (from, until) = match fault.kind {
            FaultKind::Noise | FaultKind::Cut => (span.start, span.end + delay),
            FaultKind::Mute if !is_inbound => (span.start, span.end),
            FaultKind::Off | FaultKind::Unplug | FaultKind::Deaf if is_inbound => {
                (span.start + delay, span.end + delay)
            }
            _ => return false,
        };
        let is_here = fault.kind == FaultKind::Noise || fault.concerns(span.station);
        is_here && fault.at < until && fault.until.is_none_or(|end| end > from)
    };
    match span.activity {
        Activity::Send(sending) if sending.harm.is_some() => sending.harm,
        _ => hazards.faults.during(span.start, span.end + delay).find(spoils).map(|fault| Harm::Fault(fault.id)),
    }
}
