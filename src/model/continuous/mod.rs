//! The continuous distributions that are known by their moments, tails and quantiles alone, so that
//! what uses one need not know its family.

mod gamma;
pub mod normal;

pub use normal::Tails;

use crate::kernel::Stream;

/// A distribution of positive values, with some spread.
#[derive(Clone, Debug, PartialEq)]
pub enum Continuous {
    /// Erlang's, if the shape is whole.
    Gamma {
        shape: f64,
        scale: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    /// By the mean and the standard deviation of its logarithm.
    Lognormal {
        mu: f64,
        sigma: f64,
    },
    /// What a normal distribution of this mean and standard deviation has above zero.
    Normal {
        mu: f64,
        sigma: f64,
    },
    Triangular {
        low: f64,
        mode: f64,
        high: f64,
    },
    /// The means of its phases, ascending, with their masses.
    Hyperexponential(Vec<(f64, f64)>),
}

impl Continuous {
    pub fn gamma(mean: f64, shape: f64) -> Self {
        Self::Gamma { shape, scale: mean / shape }
    }

    pub fn weibull(mean: f64, shape: f64) -> Self {
        Self::Weibull { shape, scale: mean / libm::tgamma(1.0 + shape.recip()) }
    }

    pub fn lognormal(mean: f64, stddev: f64) -> Self {
        let variance = libm::log1p(square(stddev / mean));
        Self::Lognormal { mu: libm::log(mean) - variance / 2.0, sigma: variance.sqrt() }
    }

    pub fn mean(&self) -> f64 {
        match *self {
            Self::Gamma { shape, scale } => shape * scale,
            Self::Weibull { shape, scale } => scale * libm::tgamma(1.0 + shape.recip()),
            Self::Lognormal { mu, sigma } => libm::exp(mu + square(sigma) / 2.0),
            Self::Normal { mu, sigma } => mu + sigma * normal::density(mu / sigma) / normal::tails(mu / sigma).below,
            Self::Triangular { low, mode, high } => (low + mode + high) / 3.0,
            Self::Hyperexponential(ref phases) => mixed(phases, |mean| mean),
        }
    }

    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        match *self {
            Self::Gamma { scale, .. } => mean * scale,
            Self::Weibull { shape, .. } => {
                square(mean) * libm::expm1(libm::lgamma(1.0 + 2.0 / shape) - 2.0 * libm::lgamma(1.0 + 1.0 / shape))
            }
            Self::Lognormal { sigma, .. } => square(mean) * libm::expm1(square(sigma)),
            Self::Normal { mu, sigma } => square(sigma) - mean * (mean - mu),
            Self::Triangular { low, mode, high } => {
                (square(mode - low) + square(high - mode) + square(high - low)) / 36.0
            }
            Self::Hyperexponential(ref phases) => 2.0 * mixed(phases, square) - square(mean),
        }
    }

    /// The ends of its range, unless that is all positive values.
    pub fn bounds(&self) -> Option<(f64, f64)> {
        if let Self::Triangular { low, high, .. } = *self { Some((low, high)) } else { None }
    }

    /// Whether its tail outlasts every exponential one.
    pub fn has_heavy_tail(&self) -> bool {
        matches!(self, Self::Lognormal { .. } | Self::Weibull { shape: ..1.0, .. })
    }

    /// At a value of zero or more.
    pub fn tails(&self, value: f64) -> Tails {
        let by_hazard = |hazard: f64| Tails { below: -libm::expm1(-hazard), above: libm::exp(-hazard) };
        match *self {
            Self::Gamma { shape, scale } => gamma::tails(shape, value / scale),
            Self::Weibull { shape, scale } => by_hazard(libm::pow(value / scale, shape)),
            Self::Lognormal { mu, sigma } => normal::tails((libm::log(value) - mu) / sigma),
            Self::Normal { mu, sigma } => {
                let (zero, whole) = (normal::tails(-mu / sigma), normal::tails((value - mu) / sigma));
                Tails { below: (whole.below - zero.below) / zero.above, above: whole.above / zero.above }
            }
            Self::Triangular { low, mode, high } => match value {
                _ if value <= low => Tails::below(0.0),
                _ if value >= high => Tails::above(0.0),
                _ if value < mode => Tails::below(square(value - low) / ((high - low) * (mode - low))),
                _ => Tails::above(square(high - value) / ((high - low) * (high - mode))),
            },
            Self::Hyperexponential(ref phases) => Tails {
                below: mixed(phases, |mean| by_hazard(value / mean).below),
                above: mixed(phases, |mean| by_hazard(value / mean).above),
            },
        }
    }

    /// The inverse of [`tails`](Self::tails), for chances above zero.
    pub fn quantile(&self, chance: Tails) -> f64 {
        let Tails { below, above } = chance;
        match *self {
            Self::Gamma { shape, scale } => self.solve(chance, |value| gamma::density_of_log(shape, value / scale)),
            Self::Weibull { shape, scale } => {
                let hazard = if below < above { -libm::log1p(-below) } else { -libm::log(above) };
                scale * libm::pow(hazard, shape.recip())
            }
            Self::Lognormal { mu, sigma } => libm::exp(mu + sigma * normal::score(chance)),
            Self::Normal { mu, sigma } => {
                let zero = normal::tails(-mu / sigma);
                let whole = Tails { below: zero.below + zero.above * below, above: zero.above * above };
                (mu + sigma * normal::score(whole)).max(0.0)
            }
            Self::Triangular { low, mode, high } => match below * (high - low) < mode - low {
                true => low + (below * (high - low) * (mode - low)).sqrt(),
                false => high - (above * (high - low) * (high - mode)).sqrt(),
            },
            Self::Hyperexponential(ref phases) => {
                self.solve(chance, |value| mixed(phases, |mean| value / mean * libm::exp(-value / mean)))
            }
        }
    }

    /// A quantile by Newton's method, between the logarithms of the value and of the lesser tail. A step
    /// that would leave the range known to hold the answer halves that range instead.
    fn solve(&self, chance: Tails, density_of_log: impl Fn(f64) -> f64) -> f64 {
        let mut log = libm::log(self.mean());
        let (mut low, mut high) = (log - 600.0, log + 100.0);
        for _ in 0..200 {
            let value = libm::exp(log);
            let (tail, wanted, sign) = match self.tails(value) {
                tails if chance.below < chance.above => (tails.below, chance.below, 1.0),
                tails => (tails.above, chance.above, -1.0),
            };
            let excess = sign * libm::log(tail / wanted);
            let step = excess * tail / density_of_log(value);
            if step.abs() < 1e-8 {
                return libm::exp(log - step);
            }
            *if excess > 0.0 { &mut high } else { &mut low } = log;
            log = if low < log - step && log - step < high { log - step } else { (low + high) / 2.0 };
        }
        libm::exp(log)
    }

    /// In an antithetic pair, the one's draw is low where the other's is high.
    pub fn draw(&self, random: &mut Stream) -> f64 {
        match *self {
            // Rejection is several times faster than inversion, but cannot be mirrored.
            Self::Gamma { shape, scale } if !random.is_twin() => scale * gamma::draw(shape, random),
            Self::Hyperexponential(ref phases) => {
                let mut share = random.unit();
                let reached = phases.iter().find(|(_, mass)| {
                    share -= mass;
                    share <= 0.0
                });
                reached.or(phases.last()).map_or(0.0, |(mean, _)| mean * random.exponential())
            }
            _ => self.quantile(Tails::below(random.unit())),
        }
    }
}

fn square(value: f64) -> f64 {
    value * value
}

/// The mean over the phases of a function of their means.
fn mixed(phases: &[(f64, f64)], of: impl Fn(f64) -> f64) -> f64 {
    phases.iter().map(|(mean, mass)| mass * of(*mean)).sum()
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, Exp, Gamma, LogNormal, Normal, Triangular, Weibull};

    use super::*;
    use crate::kernel::Seeds;

    type Cdf = Box<dyn Fn(f64) -> f64>;

    /// Each with its distribution function as `statrs` has it.
    fn laws() -> Vec<(Continuous, Cdf)> {
        fn cdf(law: impl ContinuousCDF<f64, f64> + 'static) -> Cdf {
            Box::new(move |value| law.cdf(value))
        }
        let (whole, fast, slow) = (Normal::new(1.0, 2.0).unwrap(), Exp::new(2.0).unwrap(), Exp::new(0.1).unwrap());
        let gammas = [0.05, 0.5, 2.0, 7.3, 10_000.0]
            .map(|shape| (Continuous::gamma(4.0, shape), cdf(Gamma::new(shape, shape / 4.0).unwrap())));
        let others: [(_, Cdf); _] = [
            (Continuous::Weibull { shape: 0.6, scale: 2.0 }, cdf(Weibull::new(0.6, 2.0).unwrap())),
            (Continuous::Weibull { shape: 3.0, scale: 2.0 }, cdf(Weibull::new(3.0, 2.0).unwrap())),
            (Continuous::Lognormal { mu: 0.3, sigma: 0.8 }, cdf(LogNormal::new(0.3, 0.8).unwrap())),
            (Continuous::Triangular { low: 1.0, mode: 2.0, high: 6.0 }, cdf(Triangular::new(1.0, 6.0, 2.0).unwrap())),
            (Continuous::Triangular { low: 0.0, mode: 0.0, high: 6.0 }, cdf(Triangular::new(0.0, 6.0, 0.0).unwrap())),
            (Continuous::Normal { mu: 1.0, sigma: 2.0 }, Box::new(move |x| 1.0 - whole.sf(x) / whole.sf(0.0))),
            (
                Continuous::Hyperexponential(vec![(0.5, 0.9), (10.0, 0.1)]),
                Box::new(move |x| 0.9 * fast.cdf(x) + 0.1 * slow.cdf(x)),
            ),
        ];
        gammas.into_iter().chain(others).collect()
    }

    #[test]
    fn quantiles_and_tails_are_those_of_statrs() {
        for (law, cdf) in laws() {
            for share in [0.2, 0.5, 0.9, 0.999] {
                let value = law.quantile(Tails::below(share));
                assert!((cdf(value) - share).abs() < 1e-9, "{law:?} at {share}: {value}");
                assert!((law.tails(value).below - share).abs() < 1e-9, "{law:?} at {share}");
            }
            for rare in [1e-9, 1e-200].into_iter().filter(|_| law.bounds().is_none()) {
                let found = law.tails(law.quantile(Tails::above(rare))).above;
                assert!((found / rare - 1.0).abs() < 1e-6, "{law:?} at {rare}: {found}");
            }
        }
    }

    #[test]
    fn moments_are_the_integrals_of_the_quantiles() {
        for (law, _) in laws() {
            let scores = (-900..=900).map(|step| f64::from(step) / 100.0);
            let nodes: Vec<_> = scores.map(|z| (law.quantile(normal::tails(z)), normal::density(z) / 100.0)).collect();
            assert!((mixed(&nodes, |x| x) / law.mean() - 1.0).abs() < 1e-6, "{law:?}");
            assert!((mixed(&nodes, |x| square(x - law.mean())) / law.variance() - 1.0).abs() < 1e-6, "{law:?}");
        }
    }

    #[test]
    fn draws_pass_the_kolmogorov_smirnov_test_and_twins_oppose_each_other() {
        const DRAWS: u32 = 10_000;
        let seeds = Seeds::new(1, 0);
        for (law, cdf) in laws() {
            let [plain, twin, mirrored] = [seeds, seeds.twin(false), seeds.twin(true)].map(|seeds| {
                let mut random = seeds.stream("test");
                (0..DRAWS).map(|_| cdf(law.draw(&mut random))).collect::<Vec<_>>()
            });
            // Each share is uniform, of variance 1/12.
            let covariance: f64 = twin.iter().zip(&mirrored).map(|(a, b)| (a - 0.5) * (b - 0.5)).sum();
            assert!(12.0 * covariance / f64::from(DRAWS) < -0.5, "{law:?}");
            for mut shares in [plain, twin] {
                shares.sort_by(f64::total_cmp);
                let gaps = (0..).zip(shares).map(|(rank, share)| (share - f64::from(rank) / f64::from(DRAWS)).abs());
                // The critical value for one in 10,000.
                assert!(gaps.fold(0.0, f64::max) < 2.23 / f64::from(DRAWS).sqrt(), "{law:?}");
            }
        }
    }
}
