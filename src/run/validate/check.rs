//! One measured figure, and the rule by which it is judged.

use crate::kernel::Duration;
use crate::stats::Estimate;

/// An interval wider than this share of the mean would pass anything.
const WIDEST: f64 = 0.15;

#[derive(Clone, Debug)]
pub struct Check {
    pub figure: String,
    pub unit: Unit,
    pub expected: f64,
    pub measured: Estimate,
    /// What must hold, in words.
    pub rule: String,
    pub passed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Seconds,
    Plain,
}

/// A figure that awaits its rule.
pub struct Measured {
    figure: String,
    unit: Unit,
    estimate: Estimate,
}

pub fn time(figure: impl Into<String>, estimate: Estimate) -> Measured {
    Measured { figure: figure.into(), unit: Unit::Seconds, estimate }
}

pub fn plain(figure: impl Into<String>, estimate: Estimate) -> Measured {
    Measured { figure: figure.into(), unit: Unit::Plain, estimate }
}

/// A time that must be right to the picosecond.
pub fn exact_time(figure: impl Into<String>, measured: Option<Duration>, expected: Duration) -> Check {
    let figure = time(figure, Estimate::point(measured.map(Duration::as_secs_f64)));
    figure.judge(expected.as_secs_f64(), "exact", |_| measured == Some(expected))
}

impl Measured {
    /// Equal but for the rounding of floats.
    pub fn equals(self, expected: f64) -> Check {
        self.judge(expected, "exact", |mean| (mean - expected).abs() <= 1e-12 * expected)
    }

    pub fn in_interval(self, expected: f64) -> Check {
        let covers = self.useful_half_width().is_some() && self.estimate.covers(expected);
        self.judge(expected, "99.9% interval", |_| covers)
    }

    pub fn within_percent(self, percent: f64, expected: f64) -> Check {
        self.judge(expected, &format!("{percent}%"), |mean| (mean - expected).abs() <= percent / 100.0 * expected)
    }

    pub fn within_percent_and_interval(self, percent: f64, expected: f64) -> Check {
        let allowed = self.useful_half_width().map(|half| half + percent / 100.0 * expected);
        let rule = format!("{percent}% + 95% interval");
        self.judge(expected, &rule, |mean| allowed.is_some_and(|allowed| (mean - expected).abs() <= allowed))
    }

    pub fn within(self, distance: f64, expected: f64) -> Check {
        self.judge(expected, &format!("±{distance}"), |mean| (mean - expected).abs() <= distance)
    }

    /// The whole interval lies below the other figure's.
    pub fn below(self, other: Estimate) -> Check {
        let apart = self.estimate.ci.zip(other.ci).is_some_and(|([_, high], [low, _])| high < low);
        self.judge(other.mean.unwrap_or(f64::NAN), "below, intervals apart", |_| apart)
    }

    pub fn above(self, bound: f64) -> Check {
        self.judge(bound, "above", |mean| mean > bound)
    }

    fn useful_half_width(&self) -> Option<f64> {
        self.estimate.half_width().filter(|half| Some(*half) <= self.estimate.mean.map(|mean| WIDEST * mean))
    }

    fn judge(self, expected: f64, rule: &str, holds: impl FnOnce(f64) -> bool) -> Check {
        let Self { figure, unit, estimate } = self;
        Check {
            figure,
            unit,
            expected,
            measured: estimate,
            rule: rule.into(),
            passed: estimate.mean.is_some_and(holds),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn around(mean: f64, half: f64) -> Estimate {
        Estimate { mean: Some(mean), ci: Some([mean - half, mean + half]) }
    }

    #[test]
    fn each_rule_passes_just_inside_and_fails_just_outside() {
        let figure = || plain("x", around(100.0, 2.0));
        let verdicts = |rule: &dyn Fn(f64) -> Check, inside, outside| [rule(inside).passed, rule(outside).passed];
        let all = [
            verdicts(&|x| figure().equals(x), 100.0, 100.000_001),
            verdicts(&|x| figure().in_interval(x), 101.9, 102.1),
            verdicts(&|x| figure().within_percent(1.0, x), 100.9, 101.1),
            verdicts(&|x| figure().within_percent_and_interval(1.0, x), 102.9, 103.1),
            verdicts(&|x| figure().within(0.5, x), 99.6, 99.4),
            verdicts(&|x| figure().below(around(x, 1.0)), 103.1, 102.9),
            verdicts(&|x| figure().above(x), 99.9, 100.1),
        ];
        assert_eq!(all, [[true, false]; 7]);
        assert!(!exact_time("x", Some(Duration::from_ps(1_000_000_000_001)), Duration::from_secs(1)).passed);
    }

    #[test]
    fn a_missing_or_useless_interval_fails() {
        for estimate in [Estimate::default(), Estimate::point(100.0), around(100.0, 50.0)] {
            assert!(!plain("x", estimate).in_interval(100.0).passed);
            assert!(!plain("x", estimate).within_percent_and_interval(1.0, 100.0).passed);
        }
    }
}
