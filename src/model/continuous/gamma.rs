//! The gamma distribution of scale 1. `statrs` and `rand_distr` have it, but their digits depend on the platform.

use super::normal::{self, Tails};
use crate::kernel::Stream;

/// The density of the value's logarithm.
pub fn density_of_log(shape: f64, value: f64) -> f64 {
    libm::exp(shape * libm::log(value) - value - libm::lgamma(shape))
}

/// The incomplete gamma functions: the lower by its series, or the upper by its continued fraction.
pub fn tails(shape: f64, value: f64) -> Tails {
    let factor = density_of_log(shape, value);
    if value < shape + 1.0 {
        let (mut term, mut sum, mut divisor) = (shape.recip(), 0.0, shape);
        while sum + term > sum {
            sum += term;
            divisor += 1.0;
            term *= value / divisor;
        }
        return Tails::below(factor * sum);
    }
    // Lentz's method, which goes from one convergent to the next by the ratios of their parts.
    let mut base = value + 1.0 - shape;
    let (mut upper, mut lower, mut fraction) = (f64::INFINITY, base.recip(), base.recip());
    for level in (1..10_000).map(f64::from) {
        let numerator = level * (shape - level);
        base += 2.0;
        (upper, lower) = (base + numerator / upper, (base + numerator * lower).recip());
        fraction *= upper * lower;
        if (upper * lower - 1.0).abs() < 1e-15 {
            break;
        }
    }
    Tails::above(factor * fraction)
}

/// By Marsaglia and Tsang's rejection of cubed normal draws.
pub fn draw(shape: f64, random: &mut Stream) -> f64 {
    if shape < 1.0 {
        return draw(shape + 1.0, random) * libm::exp(-random.exponential() / shape);
    }
    let centre = shape - 1.0 / 3.0;
    loop {
        let score = normal::score(Tails::below(random.unit()));
        let root = 1.0 + score / (9.0 * centre).sqrt();
        let cube = root * root * root;
        if root > 0.0 && -random.exponential() < score * score / 2.0 + centre * (1.0 - cube + libm::log(cube)) {
            return centre * cube;
        }
    }
}
