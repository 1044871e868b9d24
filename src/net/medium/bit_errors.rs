//! Which bits on a network are wrong.
//!
//! Each bit has a hazard, −ln(1 − b), and an error comes when the hazards have used up an exponential draw. So one
//! draw serves many frames, whatever the rate does meanwhile.

use std::collections::VecDeque;

use crate::kernel::{Duration, Stream, Time};
use crate::model::Rate;
use crate::model::fault::{BitErrors, Bursts};

#[derive(Clone)]
pub(super) struct ErrorSource {
    rate: Rate,
    /// Of a bit in a good spell, and in a bad one.
    hazards: [f64; 2],
    /// What is left of the draw.
    allowance: f64,
    random: Stream,
    spells: Option<Spells>,
}

/// The line's good and bad spells, drawn only where frames are.
#[derive(Clone)]
struct Spells {
    /// In picoseconds: of a good one, and of a bad one.
    means: [f64; 2],
    /// From the present on: whether each is bad, and when it ends.
    ahead: VecDeque<(bool, Time)>,
    random: Stream,
}

impl ErrorSource {
    pub fn new(BitErrors { rate: good, bursts }: BitErrors, rate: Rate, stream: impl Fn(&str) -> Stream) -> Self {
        let mut random = stream("errors");
        let spells = |Bursts { good, bad, .. }| Spells {
            means: [good, bad].map(Duration::as_ps_f64),
            ahead: VecDeque::new(),
            random: stream("bursts"),
        };
        let hazards = [good, bursts.map_or(good, |bursts| bursts.rate)].map(|chance| -libm::log1p(-chance));
        Self { rate, hazards, allowance: random.exponential(), random, spells: bursts.map(spells) }
    }

    /// The first wrong one among these bits of a signal that starts now.
    pub fn first_among(&mut self, bits: std::ops::Range<u64>, now: Time) -> Option<u64> {
        let mut bit = bits.start;
        while bit < bits.end {
            let (is_bad, end) = self.spells.as_mut().map_or((false, bits.end), |spells| {
                let (is_bad, ends) = spells.at(now + self.rate.time_of(bit), now);
                (is_bad, self.rate.bits_in(ends - now).clamp(bit + 1, bits.end))
            });
            let (hazard, count) = (self.hazards[usize::from(is_bad)], (end - bit) as f64);
            if hazard > 0.0 && self.allowance / hazard < count {
                let clean = (std::mem::replace(&mut self.allowance, self.random.exponential()) / hazard) as u64;
                return Some(bit + clean);
            }
            (self.allowance, bit) = ((self.allowance - hazard * count).max(0.0), end);
        }
        None
    }
}

impl Spells {
    /// The one that a time lies in, now or later.
    fn at(&mut self, time: Time, now: Time) -> (bool, Time) {
        let mut last_past = None;
        while let Some(past) = self.ahead.pop_front_if(|(_, end)| *end <= now) {
            last_past = Some(past);
        }
        if self.ahead.is_empty() {
            let is_bad = self.random.unit() < self.chance_of_bad(last_past, now);
            self.add(is_bad, now);
        }
        while let Some((is_bad, end)) = self.ahead.back().copied().filter(|(_, end)| *end <= time) {
            self.add(!is_bad, end);
        }
        self.ahead[self.ahead.partition_point(|(_, end)| *end <= time)]
    }

    /// The line has no memory, so the spells since the `last` one that was drawn need not be.
    fn chance_of_bad(&self, last: Option<(bool, Time)>, now: Time) -> f64 {
        let [good, bad] = self.means;
        let share = bad / (good + bad);
        last.map_or(share, |(was_bad, end)| {
            share + (f64::from(!was_bad) - share) * libm::exp(-(now - end).as_ps_f64() * (1.0 / good + 1.0 / bad))
        })
    }

    fn add(&mut self, is_bad: bool, start: Time) {
        let length = self.random.exponential() * self.means[usize::from(is_bad)];
        self.ahead.push_back((is_bad, start + Duration::from_ps(length as u128 + 1)));
    }
}
