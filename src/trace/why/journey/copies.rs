//! All the copies of one frame. Its story is that of the copy which arrives, or whose loss the records blame.

use std::collections::BTreeMap;

use super::Journey;
use crate::model::StationId;
use crate::records::lineage::Lineage;
use crate::records::{Event, Record, frame_key};
use crate::trace::why::story::{Outcome, Story};
use crate::trace::why::surroundings::Surroundings;

#[derive(Clone)]
pub struct Copies {
    /// By key.
    under_way: Vec<(u64, Journey)>,
    flooded: Option<Box<Flooded>>,
}

#[derive(Clone)]
struct Flooded {
    lineage: Lineage<Journey>,
    /// Those that the frame's own end may name as its cause, with their last records: the first to be lost for each
    /// reason at each station, and under `None` the last of a broadcast to reach anyone.
    ended: BTreeMap<Option<(StationId, &'static str)>, (u64, Journey)>,
}

impl Copies {
    pub fn begin(record: &Record, around: &Surroundings) -> Option<Self> {
        Some(Self { under_way: vec![(record.key()?, Journey::begin(record, around)?)], flooded: None })
    }

    pub fn review(&mut self, around: &Surroundings) {
        self.under_way.iter_mut().for_each(|(_, journey)| journey.review(around));
    }

    /// Takes one of the frame's records, and gives the outcome if it is the frame's last. Only the copy that has
    /// ended so is then left.
    pub fn follow(&mut self, record: &Record, around: &Surroundings) -> Option<Outcome> {
        let (key, Some(hop)) = (record.key()?, record.as_hop()) else { return self.end_all(record) };
        let place = self.under_way.iter().position(|(known, _)| *known == key).or_else(|| {
            let parent =
                self.flooded.as_ref()?.lineage.parent(record.cause()).filter(|_| frame_key::copy(key).is_some())?;
            self.under_way.push((key, parent.clone()));
            Some(self.under_way.len() - 1)
        })?;
        let outcome = self.under_way[place].1.follow(&hop, around);
        if Lineage::<()>::begets(&around.topology, record) {
            let new = || Box::new(Flooded { lineage: Lineage::new(around.topology.model()), ended: BTreeMap::new() });
            self.flooded.get_or_insert_with(new).lineage.note(
                record.seq(),
                around.now,
                self.under_way[place].1.clone(),
            );
        }
        if outcome.is_none() && !matches!(record.event(), Event::Flood { .. }) {
            return None;
        }
        let (_, journey) = self.under_way.swap_remove(place);
        match (*record.event(), &mut self.flooded) {
            // Only a damaged log discards a frame that has no copies.
            (_, None) => {
                self.under_way = vec![(key, journey)];
                return outcome;
            }
            (Event::Deliver | Event::Drop { .. }, _) => {
                self.under_way = vec![(key, journey)];
                return outcome;
            }
            (Event::Reach, Some(flooded)) => _ = flooded.ended.insert(None, (record.seq(), journey)),
            (Event::Discard { reason, .. }, Some(flooded)) => {
                flooded.ended.entry(Some((record.entity(), reason.name()))).or_insert((record.seq(), journey));
            }
            _ => {}
        }
        None
    }

    fn end_all(&mut self, record: &Record) -> Option<Outcome> {
        let ended = &self.flooded.as_ref()?.ended;
        let blamed = ended.values().find(|(seq, _)| Some(*seq) == record.cause());
        let (_, journey) = blamed.or_else(|| ended.values().max_by_key(|(seq, _)| *seq))?;
        self.under_way = vec![(record.key()?, journey.clone())];
        Some(if let Event::Drop { reason, .. } = *record.event() {
            Outcome::Dropped(reason)
        } else {
            Outcome::Delivered
        })
    }

    /// Of copies that are still under way, the story is that of the one which has come furthest.
    pub fn end(self, outcome: Outcome, around: &Surroundings) -> Story {
        let furthest = self.under_way.into_iter().map(|(_, journey)| journey).max_by_key(|journey| journey.since);
        let journey = furthest.or_else(|| self.flooded?.lineage.latest().cloned());
        journey.expect("a frame whose copies are all gone has had a parent").end(outcome, around)
    }
}
