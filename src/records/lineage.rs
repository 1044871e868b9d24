//! What an observer knew of a frame when copies were made of it.
//!
//! A copy's first record has as its cause the `tx_end` that a port has overheard, or the `flood` that has made it.

use std::collections::VecDeque;

use super::event::Event;
use super::record::Record;
use crate::kernel::{Duration, Time};
use crate::model::spec::Network;
use crate::model::{Model, Topology};

#[derive(Clone, Debug)]
pub(crate) struct Lineage<T> {
    /// By the number and the time of their records.
    parents: VecDeque<(u64, Time, T)>,
    /// No port overhears a frame later after its end.
    reach: Duration,
}

impl<T> Lineage<T> {
    pub fn new(model: &Model) -> Self {
        let reach = |network: &Network| {
            let stations = network.profile.ring().map_or(Duration::ZERO, |ring| {
                let monitor = ring.maintenance.map_or(Duration::ZERO, |it| it.monitor_delay);
                let each = ring.station_delay + ring.preempted_delay + monitor;
                each * network.station_count().into() + ring.extra_delays.iter().map(|it| it.delay).sum::<Duration>()
            });
            network.span() + stations
        };
        let reach = model.networks.iter().filter(|network| !network.listeners.is_empty()).map(reach).max();
        Self { parents: VecDeque::new(), reach: reach.unwrap_or_default() }
    }

    /// Whether copies may follow from a record.
    pub fn begets(topology: &Topology, record: &Record) -> bool {
        let network = || topology.network(record.entity());
        match record.event() {
            Event::TxEnd { more: false, .. } => !network().listeners.is_empty() && !network().profile.is_full_duplex(),
            event => matches!(event, Event::Flood { .. }),
        }
    }

    pub fn note(&mut self, seq: u64, now: Time, parent: T) {
        while self.parents.pop_front_if(|(_, time, _)| *time + self.reach < now).is_some() {}
        self.parents.push_back((seq, now, parent));
    }

    pub fn parent(&self, cause: Option<u64>) -> Option<&T> {
        let place = self.parents.binary_search_by_key(&cause?, |(seq, ..)| *seq).ok()?;
        Some(&self.parents[place].2)
    }

    pub fn latest(&self) -> Option<&T> {
        self.parents.back().map(|(.., parent)| parent)
    }
}
