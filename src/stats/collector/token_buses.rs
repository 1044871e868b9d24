//! The meters that protocols bring for their own networks.

use crate::kernel::Time;
use crate::methods::method;
use crate::model::spec::Network;
use crate::model::{Model, Topology};
use crate::records::{Event, Record};
use crate::stats::token_bus::{Meter, TokenBusSums};

/// By network. It is empty unless some network has one.
#[derive(Clone)]
pub struct TokenBuses(Vec<Option<Box<dyn Meter>>>);

impl TokenBuses {
    pub fn new(model: &Model) -> Self {
        let meter = |network: &Network| method::protocol(network)?.meter(network);
        let meters: Vec<_> = model.networks.iter().map(meter).collect();
        Self(if meters.iter().any(Option::is_some) { meters } else { Vec::new() })
    }

    #[inline(never)]
    pub fn observe(&mut self, topology: &Topology, record: Record) {
        // A fault may strike several networks, and is recorded on the first.
        if let Event::FaultEnd { .. } = record.event() {
            self.0.iter_mut().flatten().for_each(|meter| meter.observe(topology, &record));
        } else if let Some(Some(meter)) = self.0.get_mut(topology.network_of(record.entity()).index()) {
            meter.observe(topology, &record);
        }
    }

    pub fn restart(&mut self, now: Time) {
        self.0.iter_mut().flatten().for_each(|meter| meter.sums(now).restart());
    }

    pub fn take(&mut self, network: usize, now: Time) -> Option<Box<TokenBusSums>> {
        let mut sums = std::mem::take(self.0.get_mut(network)?.as_mut()?.sums(now));
        sums.pack();
        Some(Box::new(sums))
    }
}
