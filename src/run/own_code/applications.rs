//! Telling applications what becomes of frames.
//!
//! It goes by the records, so it works above any station, and no station pays for it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::kernel::{Kernel, ProcessId};
use crate::model::{StationId, Topology};
use crate::net::entity::Entity;
use crate::net::host::application::ToApplication;
use crate::net::message::{Sink, phase};
use crate::records::{Event, Record, TokenBits};
use crate::station::packet::Origin;
use crate::station::{Input, Packet};

#[derive(Clone)]
pub(super) struct Applications {
    by_station: BTreeMap<StationId, Vec<ProcessId>>,
    /// By number: the frames under way that an application will hear of. Holding one keeps its bytes.
    under_way: FxHashMap<u64, Packet>,
}

impl Applications {
    pub fn of(kernel: &Kernel<Entity>) -> Self {
        let mut by_station = BTreeMap::<_, Vec<_>>::new();
        for (id, process) in kernel.processes() {
            if let Entity::Application(application) = process {
                by_station.entry(application.runner.station).or_default().push(id);
            }
        }
        Self { by_station, under_way: FxHashMap::default() }
    }

    pub fn observe(&mut self, record: &Record, topology: &Topology, kernel: &mut Kernel<Entity, impl Sink>) {
        let Some(frame) = record.frame().filter(|_| !self.by_station.is_empty()) else { return };
        let reason = match *record.event() {
            Event::Arrive { traffic, bits, to, broadcast, bytes, .. } => {
                let from = record.entity();
                if broadcast || [from, to].iter().any(|station| self.by_station.contains_key(station)) {
                    let (origin, bytes) =
                        (Origin::Traffic { traffic, frame, fragment: None }, bytes.and_then(|it| topology.bytes(it)));
                    let packet = Packet {
                        from,
                        to: (!broadcast).then_some(to),
                        origin,
                        bits,
                        bytes,
                        access: TokenBits::default(),
                    };
                    self.under_way.insert(frame, packet);
                }
                return;
            }
            Event::Deliver => None,
            Event::Drop { reason, .. } => Some(reason),
            _ => return,
        };
        let Some(packet) = self.under_way.remove(&frame) else { return };
        let mut tell = |applications: &[ProcessId], input: Input| {
            for id in applications {
                if let Some(Entity::Application(application)) = kernel.process_mut(*id) {
                    application.news.push_back(input.clone());
                    kernel.post_now(*id, phase::LAND, ToApplication::News.into(), record.seq());
                }
            }
        };
        if reason.is_none() {
            let domain = |station| topology.network(station).domain.first;
            let hears_broadcast = |station| station != packet.from && domain(station) == domain(packet.from);
            let receivers = self.by_station.range(packet.to.map_or(StationId(0)..=StationId(u32::MAX), |to| to..=to));
            let receivers = receivers.filter(|(station, _)| packet.to.is_some() || hears_broadcast(**station));
            receivers.for_each(|(_, applications)| tell(applications, Input::Received(packet.clone())));
        }
        if let Some(applications) = self.by_station.get(&packet.from) {
            tell(
                applications,
                reason.map_or(Input::Delivered(packet.clone()), |reason| Input::Dropped(packet, reason)),
            );
        }
    }
}
