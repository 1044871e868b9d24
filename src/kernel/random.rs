//! Named random streams, the same on every platform.

use std::convert::Infallible;
use std::fmt;

use rand::{Rng, SeedableRng, TryRng};
use rand_distr::{Distribution, Exp1, Open01};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// Just short of where `Exp1` passes from its tables to its tail.
const ZIGGURAT_BODY: f64 = 7.5;

/// What all the random streams of one run derive from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seeds {
    seed: u64,
    replication: u64,
    /// Whether this run is one of an antithetic pair, and if so whether it is the mirrored one.
    twin: Option<bool>,
}

impl Seeds {
    /// The seeds of one replication, counted from 0.
    pub fn new(seed: u64, replication: u64) -> Self {
        Self { seed, replication, twin: None }
    }

    /// These seeds as one of an antithetic pair: where the plain twin draws `u`, the mirrored one
    /// draws `1 − u`.
    #[must_use]
    pub fn twin(self, mirrored: bool) -> Self {
        Self { twin: Some(mirrored), ..self }
    }

    /// The run's seed.
    pub fn seed(self) -> u64 {
        self.seed
    }

    /// The replication's number.
    pub fn replication(self) -> u64 {
        self.replication
    }

    /// Whether these are the mirrored one of an antithetic pair.
    pub fn is_mirrored(self) -> bool {
        self.twin == Some(true)
    }

    /// The stream of this name. It depends on no other stream, nor on the order of asking.
    pub fn stream(self, name: &str) -> Stream {
        let absorb = |state: u64, word: u64| SplitMix64::seed_from_u64(state ^ word).next_u64();
        let run = absorb(absorb(0, self.seed), self.replication);
        let state = name.bytes().map(u64::from).fold(run, absorb);
        Stream { generator: Xoshiro256PlusPlus::seed_from_u64(state), twin: self.twin }
    }
}

/// A xoshiro256++ generator, for one process and one purpose. It implements `rand::Rng`.
#[derive(Clone)]
pub struct Stream {
    generator: Xoshiro256PlusPlus,
    twin: Option<bool>,
}

impl Stream {
    /// Another stream, seeded from this one.
    pub(crate) fn fork(&mut self) -> Self {
        Self { generator: Xoshiro256PlusPlus::seed_from_u64(self.generator.next_u64()), twin: self.twin }
    }

    /// Whether its run is one of an antithetic pair, whose draws must keep in step.
    pub(crate) fn is_twin(&self) -> bool {
        self.twin.is_some()
    }

    /// A uniform draw strictly between 0 and 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        Open01.sample(self)
    }

    /// An exponential draw of mean 1.
    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        // The ziggurat is several times faster than a logarithm, but cannot be mirrored. Its tail
        // takes the platform's own logarithm, so a draw out there is made again: the law has no memory.
        if self.twin.is_some() {
            return self.exponential_by_inversion();
        }
        let draw: f64 = Exp1.sample(&mut self.generator);
        if draw < ZIGGURAT_BODY { draw } else { ZIGGURAT_BODY + self.exponential_by_inversion() }
    }

    #[cold]
    fn exponential_by_inversion(&mut self) -> f64 {
        -libm::log(self.unit())
    }

    /// A uniform whole number in `0..bound`, or 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        // The bias, bound / 2^64 at most, buys exactly one draw a call.
        ((u128::from(self.next_u64()) * u128::from(bound)) >> 64) as u64
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.next_u64() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.generator.next_u64() ^ if self.twin == Some(true) { u64::MAX } else { 0 })
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Stream")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seed_replication_and_name_each_pick_another_stream() {
        let first = |seed, replication, name| Seeds::new(seed, replication).stream(name).next_u64();
        let draws = [first(1, 0, "a"), first(2, 0, "a"), first(1, 1, "a"), first(0, 1, "a"), first(1, 0, "b")];
        assert_eq!(draws.iter().collect::<std::collections::BTreeSet<_>>().len(), draws.len());
        assert_eq!(first(1, 0, "a"), draws[0]);
    }

    #[test]
    fn a_mirrored_stream_draws_the_complement() {
        let seeds = Seeds::new(7, 3);
        let (mut plain, mut twin) = (seeds.twin(false).stream("gap"), seeds.twin(true).stream("gap"));
        assert!((0..100).all(|_| plain.unit() + twin.unit() == 1.0));
        let tail = |stream: &mut Stream| libm::exp(-stream.exponential());
        assert!((0..100).all(|_| (tail(&mut plain) + tail(&mut twin) - 1.0).abs() < 1e-12));
    }

    #[test]
    fn the_exponential_tail_is_whole() {
        let mut stream = Seeds::new(1, 0).stream("tail");
        let draws: Vec<_> = (0..4_000_000).map(|_| stream.exponential()).collect();
        for edge in [1.0, 7.0, 7.6, 9.0] {
            let expected = draws.len() as f64 * libm::exp(-edge);
            let beyond = draws.iter().filter(|draw| **draw > edge).count() as f64;
            assert!((beyond - expected).abs() < 4.0 * expected.sqrt(), "{beyond} beyond {edge}, not {expected}");
        }
    }
}
