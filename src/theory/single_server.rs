//! One server with Poisson arrivals, to which several access methods come down.

use std::collections::BTreeMap;

use super::law::{Holds, Law};
use super::offered::{self, Class, total_rate};
use crate::model::spec::Discipline;

/// The discipline, where `priority` with one level is first in, first out.
pub fn effective(discipline: Discipline, classes: &[Class]) -> Discipline {
    let one_level = classes.iter().all(|class| class.traffic.priority == classes[0].traffic.priority);
    if discipline == Discipline::Priority && one_level { Discipline::Fifo } else { discipline }
}

/// Each class's mean wait at one server with Poisson arrivals of frames or batches: the formula
/// of Pollaczek and Khinchine, and with priorities Cobham's. `times` are the classes' service times.
pub fn single_server_waits(classes: &[Class], times: &[Law], discipline: Discipline) -> Holds<Vec<f64>> {
    offered::require_finite_variance(classes)?;
    if discipline == Discipline::Lifo && classes.len() > 1 {
        offered::require_single_frames(classes)
            .map_err(|reason| reason + ", last in, first out beside other traffic")?;
    }
    let all = || classes.iter().zip(times);
    let residual: f64 = all().map(|(class, time)| class.rate() * time.second_moment() / 2.0).sum();
    let loads = Levels::new(discipline, all().map(|(class, time)| (class, class.rate() * time.mean())));
    let own_batch = |class: &Class, time: &Law| class.batch_ahead() * time.mean();
    let batches = all().map(|(class, time)| (class, class.rate() * time.mean() * own_batch(class, time)));
    let batches = Levels::new(discipline, batches);
    let wait = |(class, time): (&Class, &Law)| {
        let ((above, reached), (_, batched)) = (loads.around(class), batches.around(class));
        ((residual + batched) / (1.0 - reached) + own_batch(class, time)) / (1.0 - above)
    };
    Ok(all().map(wait).collect())
}

/// The mean over all frames of their classes' waits.
pub fn mean_wait(classes: &[Class], waits: &[f64]) -> f64 {
    classes.iter().zip(waits).map(|(class, wait)| class.rate() * wait).sum::<f64>() / total_rate(classes)
}

/// An amount for each priority level that the discipline tells apart.
pub struct Levels {
    by_priority: bool,
    amounts: BTreeMap<u8, f64>,
}

impl Levels {
    pub fn new<'a>(discipline: Discipline, amounts: impl Iterator<Item = (&'a Class<'a>, f64)>) -> Self {
        let mut levels = Self { by_priority: discipline == Discipline::Priority, amounts: BTreeMap::new() };
        for (class, amount) in amounts {
            *levels.amounts.entry(levels.level(class)).or_default() += amount;
        }
        levels
    }

    fn level(&self, class: &Class) -> u8 {
        if self.by_priority { class.traffic.priority } else { 0 }
    }

    /// The sum over the levels above this class's, without and with its own.
    pub fn around(&self, class: &Class) -> (f64, f64) {
        let level = self.level(class);
        let above: f64 = self.amounts.range(level..).skip(1).map(|(_, amount)| amount).sum();
        (above, above + self.amounts[&level])
    }
}
