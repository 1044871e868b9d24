//! What only some stations have: collisions, drops, and frames of a priority above 0.

use std::num::NonZeroU32;

use super::meters::StationMeter;
use crate::model::StationId;
use crate::stats::track::{LevelTracks, StationRow, WaitRow};

/// A station gets its place here when it first needs one.
#[derive(Clone, Debug, Default)]
pub struct Details {
    open: Vec<Detail>,
    pub levels: LevelTracks,
}

/// Of the open stretch.
#[derive(Clone, Debug, Default)]
pub struct Detail {
    pub collisions: u64,
    pub dropped: u64,
    levels: Vec<(u8, WaitRow)>,
}

impl Details {
    pub fn of(&mut self, station: &mut StationMeter) -> &mut Detail {
        let place = *station.detail.get_or_insert_with(|| self.add());
        &mut self.open[place.get() as usize - 1]
    }

    #[cold]
    fn add(&mut self) -> NonZeroU32 {
        self.open.push(Detail::default());
        NonZeroU32::MIN.saturating_add(self.open.len() as u32 - 1)
    }

    #[inline(never)]
    pub fn receive(&mut self, station: &mut StationMeter, priority: u8, wait: f64) {
        let levels = &mut self.of(station).levels;
        match levels.iter_mut().find(|(level, _)| *level == priority) {
            Some((_, row)) => (row.received, row.wait) = (row.received + 1.0, row.wait + wait),
            None => {
                levels.reserve_exact(1);
                levels.push((priority, WaitRow { received: 1.0, wait }));
            }
        }
    }

    /// Ends a station's stretch, which began with the slice `first`, and completes its row.
    pub fn close(&mut self, (id, station): (StationId, &StationMeter), first: u32, row: &mut StationRow) {
        let Some(place) = station.detail else { return };
        let Detail { collisions, dropped, levels } = &mut self.open[place.get() as usize - 1];
        [row.collisions, row.dropped] = [collisions, dropped].map(|count| std::mem::take(count) as f64);
        levels.drain(..).for_each(|(priority, waits)| self.levels.track(id, priority).add(first, waits));
    }
}
