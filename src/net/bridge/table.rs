//! Where a learning bridge has last heard each station.

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::StationId;

/// Entries that have aged out are passed over, and swept out only when that matters.
#[derive(Clone)]
pub(super) struct Table {
    entries: FxHashMap<StationId, (usize, Time)>,
    ageing: Duration,
    size: u64,
    /// No entry is older.
    oldest: Time,
}

impl Table {
    pub fn new(ageing: Duration, size: Option<u64>) -> Self {
        Self { entries: FxHashMap::default(), ageing, size: size.unwrap_or(u64::MAX), oldest: Time::ZERO }
    }

    pub fn port_of(&self, station: StationId, now: Time) -> Option<usize> {
        self.entries.get(&station).filter(|(_, heard)| now - *heard < self.ageing).map(|(port, _)| *port)
    }

    /// Returns whether that is news.
    pub fn learn(&mut self, station: StationId, port: usize, now: Time) -> bool {
        if let Some(entry) = self.entries.get_mut(&station) {
            let (known, heard) = std::mem::replace(entry, (port, now));
            return known != port || now - heard >= self.ageing;
        }
        if self.entries.len() as u64 >= self.size {
            self.sweep(now);
        }
        (self.entries.len() as u64) < self.size && self.entries.insert(station, (port, now)).is_none()
    }

    /// What has aged out by now stays out.
    pub fn set_ageing(&mut self, ageing: Duration, now: Time) {
        self.sweep(now);
        self.ageing = ageing;
    }

    fn sweep(&mut self, now: Time) {
        if now - self.oldest >= self.ageing {
            self.entries.retain(|_, (_, heard)| now - *heard < self.ageing);
            self.oldest = self.entries.values().map(|(_, heard)| *heard).min().unwrap_or(now);
        }
    }

    pub fn forget_port(&mut self, port: usize) {
        self.entries.retain(|_, (known, _)| *known != port);
    }

    /// The stations that it knows, in order, with their ports.
    pub fn known(&self, now: Time) -> Vec<(StationId, usize)> {
        let mut known: Vec<_> = self.entries.keys().filter_map(|it| Some((*it, self.port_of(*it, now)?))).collect();
        known.sort_unstable();
        known
    }
}
