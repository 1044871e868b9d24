//! A run's records, as a monitor on the trunk would see them.

use rustc_hash::FxHashMap;

use super::frame::Header;
use super::keys::Trunk;
use super::monitor::{Finding, Monitor, Seen};
use crate::kernel::Time;
use crate::model::contents::BytesId;
use crate::model::fault::FaultKind;
use crate::model::spec::Network;
use crate::model::{StationId, Topology};
use crate::records::{Event, Record};
use crate::stats::token_bus::{Meter, TokenBusSums};
use crate::stats::{TokenBusResults, TokenBusStation};

/// Enough for every token and poll of a full trunk.
const MOST_HEADERS: usize = 4096;

#[derive(Clone)]
pub struct TrunkMeter {
    monitor: Monitor,
    first_station: StationId,
    addresses: Vec<u8>,
    /// By station: when it was last switched on, until it has joined.
    joining_since: Vec<Option<Time>>,
    /// The same few frames come again and again.
    headers: FxHashMap<BytesId, Option<Header>>,
}

impl TrunkMeter {
    pub fn new(trunk: &Trunk, network: &Network) -> Self {
        Self {
            monitor: Monitor::new(trunk.0.len()),
            first_station: network.first_station,
            addresses: trunk.0.iter().map(|station| station.address).collect(),
            joining_since: vec![Some(Time::ZERO); trunk.0.len()],
            headers: FxHashMap::default(),
        }
    }

    fn see(&mut self, seen: Seen, sender: usize) {
        let (finding, stations) = (self.monitor.see(seen), &mut self.monitor.sums.stations);
        let has_token_since = match finding {
            Some(Finding::Visit { since, was_repeated }) => {
                stations[sender].visits += 1;
                stations[sender].late_visits += u64::from(was_repeated);
                since
            }
            Some(Finding::NewToken(_)) => seen.start,
            Some(Finding::RepeatedToken) => {
                let addressed = stations
                    .iter_mut()
                    .zip(&self.addresses)
                    .filter(|(_, it)| Some(**it) == seen.header.map(|it| it.to));
                return addressed.for_each(|(station, _)| station.repeated_tokens += 1);
            }
            Some(Finding::Silent(_)) | None => return,
        };
        if let Some(since) = self.joining_since[sender].take() {
            (stations[sender].joins, stations[sender].join_s) = (1, (has_token_since - since).as_secs_f64());
        }
    }
}

impl Meter for TrunkMeter {
    fn observe(&mut self, topology: &Topology, record: &Record) {
        let index = |station: StationId| station.0.wrapping_sub(self.first_station.0) as usize;
        let (start, sender) = (record.time(), index(record.entity()));
        match *record.event() {
            Event::Control { wire_bits, bytes, .. } | Event::TxStart { wire_bits, bytes, .. } => {
                if self.headers.len() == MOST_HEADERS {
                    self.headers.clear();
                }
                let read = |id| Header::read(&topology.bytes(id)?);
                let header = bytes.and_then(|id| *self.headers.entry(id).or_insert_with(|| read(id)));
                self.see(
                    Seen { start, end: start + topology.network(record.entity()).time_of(wire_bits), header },
                    sender,
                );
            }
            Event::FaultEnd { fault } => {
                let fault = topology
                    .model()
                    .faults
                    .get(fault)
                    .filter(|it| matches!(it.kind, FaultKind::Off | FaultKind::Unplug));
                for index in fault.iter().flat_map(|fault| &fault.stations).map(|station| index(*station)) {
                    if let Some(station) = self.monitor.sums.stations.get_mut(index) {
                        (station.joins, station.join_s, self.joining_since[index]) = (0, 0.0, Some(start));
                    }
                }
            }
            _ => {}
        }
    }

    fn sums(&mut self, now: Time) -> &mut TokenBusSums {
        self.monitor.share_out(now);
        &mut self.monitor.sums
    }
}

/// All but the mistakes.
pub fn results(trunk: &Trunk, topology: &Topology, network: &Network, sums: &TokenBusSums) -> TokenBusResults {
    let each = network.members().zip(&trunk.0).zip(&sums.stations).map(|((station, settings), sums)| TokenBusStation {
        name: topology.station_name(station),
        address: settings.address.into(),
        master: settings.is_master,
        join_s: (sums.joins > 0).then(|| sums.join_s / sums.joins as f64),
        visits: sums.visits,
        repeated_tokens: sums.repeated_tokens,
    });
    TokenBusResults { stations: each.collect(), ..sums.results() }
}
