//! The standard normal distribution, with the same digits on every platform.

use std::f64::consts::{SQRT_2, TAU};

/// The chances of a draw below some value and above it. Each keeps its digits when it is small.
#[derive(Clone, Copy, Debug)]
pub struct Tails {
    pub below: f64,
    pub above: f64,
}

impl Tails {
    pub fn below(below: f64) -> Self {
        Self { below, above: 1.0 - below }
    }

    pub fn above(above: f64) -> Self {
        Self { below: 1.0 - above, above }
    }
}

pub fn density(score: f64) -> f64 {
    libm::exp(-score * score / 2.0) / TAU.sqrt()
}

pub fn tails(score: f64) -> Tails {
    let lesser = libm::erfc(score.abs() / SQRT_2) / 2.0;
    if score < 0.0 { Tails::below(lesser) } else { Tails::above(lesser) }
}

/// The inverse of [`tails`].
pub fn score(chance: Tails) -> f64 {
    let lesser = chance.below.min(chance.above).max(f64::MIN_POSITIVE);
    // Hastings' approximation is within 0.003, and each of Halley's steps triples the digits.
    let root = (-2.0 * libm::log(lesser)).sqrt();
    let mut score = root - (2.30753 + 0.27061 * root) / (1.0 + root * (0.99229 + 0.04481 * root));
    for _ in 0..2 {
        let step = (tails(score).above - lesser) / density(score);
        score += step / (1.0 - score * step / 2.0);
    }
    if chance.below < chance.above { -score } else { score }
}
