//! Numbers, times and intervals, with as many digits as they deserve.

use crate::stats::Estimate;

/// Stands for a mean of nothing.
pub const NOTHING: &str = "–";

/// A whole number with its thousands marked: `1,000,000`.
pub fn count(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// The same for a count that is a figure.
#[cfg(feature = "cli")]
pub fn total(total: f64) -> String {
    count(total as u64)
}

/// Four significant digits at most: `0.875`, `1234`, `5.347e-10`.
pub fn number(value: f64) -> String {
    if is_extreme(value) {
        let text = format!("{value:.3e}");
        let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
        return format!("{}e{power}", trim(digits));
    }
    trim(&format!("{value:.*}", decimals(value, 4))).to_owned()
}

/// A share as a percentage: `12.5%`.
pub fn percent(share: f64) -> String {
    number(share * 100.0) + "%"
}

/// Seconds, in the unit that suits them: `114.6 µs`.
pub fn time(seconds: f64) -> String {
    let (scale, unit) = time_unit(seconds);
    format!("{} {unit}", number(seconds * scale))
}

/// Bits a second, in the unit that suits them: `4 Mb/s`.
pub fn rate(bits_per_second: f64) -> String {
    let units = [(1e12, "Tb/s"), (1e9, "Gb/s"), (1e6, "Mb/s"), (1e3, "kb/s")];
    let (size, unit) = units.into_iter().find(|(size, _)| bits_per_second >= *size).unwrap_or((1.0, "b/s"));
    format!("{} {unit}", number(bits_per_second / size))
}

/// A mean and its half-width: `0.800 ± 0.002`.
pub fn estimate(estimate: Estimate) -> String {
    scaled(estimate, 1.0)
}

/// The same for seconds: `4.02 ± 0.11 ms`.
pub fn time_estimate(estimate: Estimate) -> String {
    let Some(mean) = estimate.mean else { return NOTHING.to_owned() };
    let (scale, unit) = time_unit(mean);
    format!("{} {unit}", scaled(estimate, scale))
}

/// A value that may be missing, in one of the forms above.
pub fn optional(value: Option<f64>, form: fn(f64) -> String) -> String {
    value.map_or_else(|| NOTHING.to_owned(), form)
}

/// Both numbers end at the half-width's second digit, or at the mean's fifth.
fn scaled(estimate: Estimate, scale: f64) -> String {
    let Some(mean) = estimate.mean.map(|mean| mean * scale) else { return NOTHING.to_owned() };
    let Some(half) = estimate.half_width().map(|half| half * scale).filter(|half| *half > 0.0) else {
        return number(mean);
    };
    if is_extreme(mean) {
        return format!("{mean:.2e} ± {half:.1e}");
    }
    let places = decimals(half, 2).min(decimals(mean, 5));
    // An interval is never shown as narrower than it is by rounding to nothing.
    let half = half.max(libm::exp10(-(places as f64)));
    format!("{mean:.places$} ± {half:.places$}")
}

fn time_unit(seconds: f64) -> (f64, &'static str) {
    let units = [(1.0, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")];
    let fits = |(scale, _): &(f64, &str)| seconds == 0.0 || seconds.abs() * scale >= 0.99995;
    units.into_iter().find(fits).unwrap_or((1e12, "ps"))
}

fn is_extreme(value: f64) -> bool {
    value != 0.0 && !(1e-4..1e9).contains(&value.abs())
}

/// The decimal places that show so many significant digits.
fn decimals(value: f64, digits: i32) -> usize {
    let power = if value == 0.0 { 0 } else { libm::log10(value.abs()).floor() as i32 };
    (digits - 1 - power).max(0) as usize
}

fn trim(digits: &str) -> &str {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn around(mean: f64, half: f64) -> Estimate {
        Estimate { mean: Some(mean), ci: Some([mean - half, mean + half]) }
    }

    #[test]
    fn numbers_keep_four_digits() {
        let shown = [0.0, 0.875, 100.0, 12_345.6, 5.3471e-10, 2e12].map(number);
        assert_eq!(shown, ["0", "0.875", "100", "12346", "5.347e-10", "2e12"]);
        assert_eq!([0, 999, 1_000, 12_345_678].map(count), ["0", "999", "1,000", "12,345,678"]);
    }

    #[test]
    fn times_take_the_unit_that_suits_them() {
        let shown = [0.0, 3.5, 114.6e-6, 0.999_999_9e-3, 5e-12].map(time);
        assert_eq!(shown, ["0 s", "3.5 s", "114.6 µs", "1 ms", "5 ps"]);
    }

    #[test]
    fn a_mean_ends_where_its_interval_does() {
        assert_eq!(time_estimate(around(4.0213e-3, 0.113e-3)), "4.02 ± 0.11 ms");
        assert_eq!(estimate(around(0.8, 1e-9)), "0.80000 ± 0.00001");
        assert_eq!(estimate(around(5.347e-10, 5.2e-12)), "5.35e-10 ± 5.2e-12");
        assert_eq!(estimate(Estimate::default()), NOTHING);
    }
}
