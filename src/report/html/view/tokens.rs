//! Where each ring's free tokens were, and what they carried.

use crate::kernel::{Duration, Time};
use crate::model::{StationId, Topology};
use crate::records::{Record, TokenBits};
use crate::trace::wire::free_tokens::{FreeToken, FreeTokens};

/// The free token leaves a station, and circles unchanged until `end`.
#[derive(Clone, Copy)]
pub struct Walk {
    pub station: StationId,
    pub start: Time,
    pub end: Time,
    pub bits: TokenBits,
}

impl Walk {
    fn of(FreeToken { station, time, bits, .. }: FreeToken, end: Time) -> Self {
        Self { station, start: time, end, bits }
    }

    /// The same walk without the whole laps before `time`, of which there may be too many for a
    /// float to count exactly.
    pub fn since(self, time: Time, lap: Duration) -> Self {
        let idle = (time.min(self.end) - self.start).as_ps();
        let laps = idle - idle.checked_rem(lap.as_ps()).unwrap_or(0);
        Self { start: self.start + Duration::from_ps(laps), ..self }
    }
}

/// By network; `None` where there is no ring.
pub struct Tokens(Vec<Option<FreeTokens>>);

impl Tokens {
    pub fn new(topology: &Topology) -> Self {
        Self(topology.model().networks.iter().map(|network| FreeTokens::of(topology, network)).collect())
    }

    /// Takes the next record, and gives the walk that it ends.
    pub fn observe(&mut self, topology: &Topology, record: &Record) -> Option<Walk> {
        let token = self.0[topology.network_of(record.entity()).index()].as_mut()?.observe(record)?;
        Some(Walk::of(token, record.time()))
    }

    /// The walks under way, cut off at `end`.
    pub fn finish(self, end: Time) -> impl Iterator<Item = Walk> {
        self.0.into_iter().flatten().flat_map(|ring| ring.tokens).map(move |token| Walk::of(token, end))
    }
}
