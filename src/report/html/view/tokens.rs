//! Where each ring's free tokens were, and what they carried.

use crate::kernel::{Duration, Time};
use crate::model::{StationId, Topology};
use crate::records::{Record, TokenBits};
use crate::trace::log::Slice;
use crate::trace::wire::Circuit;
use crate::trace::wire::free_tokens::{Ended, FreeToken, FreeTokens};

/// The free token leaves a station, and circles unchanged until `end`.
#[derive(Clone, Copy)]
pub struct Walk {
    pub station: StationId,
    /// After `end` if it is lost on its way there.
    pub start: Time,
    pub end: Time,
    pub bits: TokenBits,
    lap: Duration,
}

impl Walk {
    fn of(Ended { token: FreeToken { station, time, bits, .. }, end, lap }: Ended) -> Self {
        Self { station, start: time, end, bits, lap }
    }

    /// The same walk without the whole laps before `time`, of which there may be too many for a
    /// float to count exactly.
    pub fn since(self, time: Time) -> Self {
        let idle = (time.min(self.end) - self.start).as_ps();
        let laps = idle - idle.checked_rem(self.lap.as_ps()).unwrap_or(0);
        Self { start: self.start + Duration::from_ps(laps), ..self }
    }
}

/// By network; `None` where there is no ring.
pub struct Tokens(Vec<Option<FreeTokens>>);

impl Tokens {
    pub fn new(topology: &Topology, slice: Option<&Slice>) -> Self {
        Self(topology.model().networks.iter().map(|network| FreeTokens::of(topology, network, slice)).collect())
    }

    /// Takes the next record, and gives the walks that it ends.
    pub fn observe(&mut self, topology: &Topology, record: &Record) -> impl Iterator<Item = Walk> + use<> {
        let ring = self.0[topology.network_of(record.entity()).index()].as_mut();
        ring.map(|ring| ring.observe(record)).into_iter().flatten().map(Walk::of)
    }

    /// As it now stands.
    pub fn circuit(&self, network: usize) -> Option<&Circuit> {
        self.0[network].as_ref().map(|ring| &ring.circuit)
    }

    /// The walks under way, cut off at `end`.
    pub fn finish(self, end: Time) -> impl Iterator<Item = Walk> {
        self.0.into_iter().flatten().flat_map(move |FreeTokens { tokens, circuit, .. }| {
            tokens.into_iter().map(move |token| Walk::of(Ended { token, end, lap: circuit.latency() }))
        })
    }
}
