//! The gaps of a source that is on and off by turns, for Pareto spells, and sends evenly while it is on.

use crate::kernel::{Stream, Time};
use crate::model::spec::Spells;

/// A spell that would overflow the clock lasts centuries instead.
const LONGEST_SPELL: u128 = Time::MAX.as_ps() / 8;

/// Its times are picoseconds.
#[derive(Clone)]
pub(crate) struct OnOff {
    spells: Spells,
    /// The time on from one arrival to the next. It adds up over spells, so the mean rate is exact.
    pub step: u128,
    /// What the latest arrival left of its spell; `None` before the first.
    left: Option<u128>,
}

impl OnOff {
    pub fn new(spells: Spells, mean_gap: f64) -> Self {
        Self { spells, step: libm::round(mean_gap * spells.share_on()) as u128, left: None }
    }

    /// The shortest gap that has a spell off in it.
    pub fn least_pause(&self) -> u128 {
        self.step + self.least(self.spells.off) as u128
    }

    pub fn next_gap(&mut self, random: &mut Stream) -> u128 {
        let Spells { on, off, .. } = self.spells;
        let (mut gap, mut needed, mut left) = match self.left {
            Some(left) => (0, self.step, left),
            // It starts as if it had always run, so that senders are out of step and offer their load from the start.
            None => {
                let phase = (self.step as f64 * random.unit()) as u128;
                match random.unit() < self.spells.share_on() {
                    true => (0, phase, self.rest_of_spell(on, random)),
                    false => (self.rest_of_spell(off, random), phase, self.spell(on, random)),
                }
            }
        };
        while needed > left {
            needed -= left;
            gap += left + self.spell(off, random);
            left = self.spell(on, random);
        }
        self.left = Some(left - needed);
        gap + needed
    }

    fn least(&self, mean: f64) -> f64 {
        mean * (self.spells.shape - 1.0) / self.spells.shape
    }

    fn spell(&self, mean: f64, random: &mut Stream) -> u128 {
        whole(self.least(mean) * libm::exp(random.exponential() / self.spells.shape))
    }

    /// From an instant chosen at random: even up to the shortest spell, and Pareto of a shape one less beyond it.
    fn rest_of_spell(&self, mean: f64, random: &mut Stream) -> u128 {
        let (above, shape) = (random.unit(), self.spells.shape);
        whole(match above * shape {
            1.0.. => mean * (1.0 - above),
            beyond => self.least(mean) * libm::pow(beyond, (1.0 - shape).recip()),
        })
    }
}

fn whole(spell: f64) -> u128 {
    (libm::round(spell) as u128).clamp(1, LONGEST_SPELL)
}
