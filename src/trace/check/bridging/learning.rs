//! What a learning bridge must know, from the frames that it has received.

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::bridge::Learning;

#[derive(Clone)]
pub struct Knowledge {
    /// By station: the port, and when the station was last heard.
    heard: FxHashMap<StationId, (StationId, Time)>,
    limit: Duration,
    /// What was heard no later than this has aged out under an earlier limit.
    lapsed: Option<Time>,
    size: Option<u64>,
}

impl Knowledge {
    pub fn new(learning: &Learning) -> Self {
        Self { heard: FxHashMap::default(), limit: learning.ageing, lapsed: None, size: learning.table_size }
    }

    fn is_fresh(&self, heard: Time, now: Time) -> bool {
        now < heard + self.limit && Some(heard) > self.lapsed
    }

    pub fn port_of(&self, station: StationId, now: Time) -> Option<StationId> {
        self.heard.get(&station).filter(|(_, heard)| self.is_fresh(*heard, now)).map(|(port, _)| *port)
    }

    /// Says whether the bridge must tell that it has learnt something.
    pub fn hear(&mut self, station: StationId, port: StationId, now: Time) -> bool {
        let known = self.port_of(station, now);
        let entries = || self.heard.values().filter(|(_, heard)| self.is_fresh(*heard, now)).count() as u64;
        if known.is_none() && self.size.is_some_and(|size| entries() >= size) {
            return false;
        }
        self.heard.insert(station, (port, now));
        known != Some(port)
    }

    pub fn set_limit(&mut self, limit: Duration, now: Time) {
        self.lapsed = self.lapsed.max(now.as_ps().checked_sub(self.limit.as_ps()).map(Time::from_ps));
        self.limit = limit;
    }

    pub fn forget(&mut self, port: StationId) {
        self.heard.retain(|_, (known, _)| *known != port);
    }
}
