//! The free tokens on a ring whose stations may issue as many as they like.

use std::collections::BTreeMap;

use crate::kernel::Time;
use crate::model::StationId;
use crate::trace::check::ring::Geometry;
use crate::trace::check::state::{RunState, require};

/// A sender strips tokens with no record. So with more places than this, they are no longer followed.
const MOST_PLACES: usize = 1 << 12;

/// How many there may be at each place, as the time within a lap at which it passes position 0.
#[derive(Clone)]
pub struct Tokens(Option<BTreeMap<u128, u64>>);

impl Tokens {
    pub fn new(geometry: &Geometry, first_station: StationId) -> Self {
        Self(Some([(place(geometry, first_station, Time::ZERO), 1)].into()))
    }

    pub fn release(&mut self, geometry: &Geometry, station: StationId, now: Time) {
        if let Some(free) = &mut self.0 {
            *free.entry(place(geometry, station, now)).or_default() += 1;
        }
        self.0.take_if(|free| free.len() > MOST_PLACES);
    }

    pub fn capture(&mut self, run: &mut RunState, geometry: &Geometry, station: StationId) {
        let (Some(free), now) = (&mut self.0, run.now) else { return };
        let here = place(geometry, station, now);
        let count = free.remove(&here).unwrap_or(0);
        require!(run, count > 0, TokenTravel, station, "captures a token at {now}, when none is passing it");
        free.extend((count > 1).then(|| (here, count - 1)));
    }
}

fn place(geometry: &Geometry, station: StationId, now: Time) -> u128 {
    (now + geometry.between(geometry.position(station), 0)).as_ps() % geometry.lap().as_ps().max(1)
}
