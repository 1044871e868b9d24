//! Choosing an axis's range, ticks and unit from the values that it must hold.

use std::ops::Range;

use libm::{exp10, log10};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::report::html::page::label;

/// Values that span this ratio would hide one another on a linear axis.
const LOG_RATIO: f64 = 100.0;

/// What an axis measures.
#[derive(Clone, Debug)]
pub struct Axis {
    name: String,
    /// `s` becomes whichever unit of time suits the values.
    unit: String,
    spacing: Spacing,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Spacing {
    /// Linear, from zero.
    Linear,
    /// The same, or logarithmic where the range needs it.
    Magnitude,
    /// Always logarithmic, for values above zero.
    Ratio,
    /// For a swept key: logarithmic if the values were chosen by ratios, and otherwise linear.
    Setting,
    /// Linear, from the least value to the greatest.
    Window,
    /// Whole numbers from 0.
    Index,
    /// The values 0, 1, 2… stand for these names.
    Categories(Vec<String>),
    /// Percentiles, stretched so that each further nine takes the same room.
    Tail,
}

/// An axis fitted to its values.
#[derive(Clone, Debug)]
pub struct Scale {
    pub title: String,
    pub ticks: Vec<(f64, String)>,
    range: Range<f64>,
    warp: Warp,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Warp {
    None,
    Log,
    Tail,
}

impl Axis {
    pub fn new(name: impl Into<String>, unit: &str, spacing: Spacing) -> Self {
        Self { name: name.into(), unit: unit.to_owned(), spacing }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// `values` decide between linear and logarithmic; `margins`, such as the ends of intervals,
    /// only widen the range.
    pub(super) fn fit(&self, mut values: Vec<f64>, margins: impl Iterator<Item = f64>) -> Scale {
        values.retain(|value| value.is_finite());
        values.sort_by(f64::total_cmp);
        let all = || values.iter().copied();
        let margins = margins.filter(|value| value.is_finite());
        let high = all().fold(0.0, f64::max);
        match &self.spacing {
            Spacing::Categories(names) => self.categories(names),
            Spacing::Index => self.index(high),
            Spacing::Tail => self.tail(high),
            Spacing::Setting => self.setting(&values),
            Spacing::Ratio => self.logarithmic(extent(all().flat_map(|value| [value / 1.5, value * 1.5]))),
            Spacing::Window => self.window(extent(all())),
            _ if self.needs_log(&values) => {
                let least = all().find(|value| *value > 0.0).unwrap_or(1.0);
                // An interval that reaches almost to zero would otherwise add empty decades.
                self.logarithmic(extent(all().chain(margins).filter(|value| *value >= least / 10.0)))
            }
            _ => self.linear(0.0..margins.fold(high, f64::max), 0.0),
        }
    }

    fn needs_log(&self, sorted: &[f64]) -> bool {
        let positive = &sorted[sorted.partition_point(|value| *value <= 0.0)..];
        let [low, .., high] = *positive else { return false };
        match self.spacing {
            Spacing::Magnitude => high / low >= LOG_RATIO && positive[positive.len() / 4] < high / 20.0,
            // Every setting must be drawn, and zero has no logarithm.
            Spacing::Setting if positive.len() == sorted.len() => {
                high / low >= 16.0 && positive[(positive.len() - 1) / 2] <= high / 4.0
            }
            _ => false,
        }
    }

    /// Just holds the values, with room for the markers at either end.
    fn setting(&self, sorted: &[f64]) -> Scale {
        let Range { start, end } = extent(sorted.iter().copied());
        let (start, end) = if start < end { (start, end) } else { (0.0, (2.0 * end).max(1.0)) };
        let (mut scale, range) = if self.needs_log(sorted) {
            let margin = libm::pow(end / start, 0.04);
            (self.logarithmic(start..end), start / margin..end * margin)
        } else {
            let least_step = if sorted.iter().all(|value| value.fract() == 0.0) { 1.0 } else { 0.0 };
            let margin = 0.04 * (end - start);
            (self.linear(start..end, least_step), start - margin..end + margin)
        };
        scale.ticks.retain(|(at, _)| range.contains(at));
        Scale { range, ..scale }
    }

    fn window(&self, range: Range<f64>) -> Scale {
        let mut scale = self.linear(range.clone(), 0.0);
        // The slack keeps a rounding error from losing a tick.
        let slack = 1e-9 * (range.end - range.start);
        scale.ticks.retain(|(at, _)| (range.start - slack..=range.end + slack).contains(at));
        if range.is_empty() { scale } else { Scale { range, ..scale } }
    }

    fn linear(&self, range: Range<f64>, least_step: f64) -> Scale {
        let range = if range.start < range.end { range } else { range.start..range.start + 1.0 };
        let step = round_step((range.end - range.start) / 7.0).max(least_step);
        // The slack keeps a rounding error from adding a tick.
        let (first, last) = ((range.start / step + 1e-9).floor() as i64, (range.end / step - 1e-9).ceil() as i64);
        let (size, unit) = self.unit_for(range.end);
        let decimals = (-log10(step / size) - 1e-9).ceil().max(0.0) as usize;
        let tick = |count: i64| (count as f64 * step, format!("{:.decimals$}", count as f64 * step / size));
        let range = first as f64 * step..last as f64 * step;
        Scale { title: self.title(&unit), ticks: (first..=last).map(tick).collect(), range, warp: Warp::None }
    }

    fn logarithmic(&self, range: Range<f64>) -> Scale {
        let (first, last) = ((log10(range.start) + 1e-9).floor() as i32, (log10(range.end) - 1e-9).ceil() as i32);
        let (size, unit) = if self.unit == "s" { time_unit(exp10(f64::from(first + last) / 2.0)) } else { self.own() };
        let shift = log10(size).round() as i32;
        let plain = first - shift >= -3 && last - shift <= 5;
        let tick = |power: i32, times: f64| {
            let (shown, decimals) = (power - shift, (shift - power).max(0) as usize);
            let text = if plain { format!("{:.decimals$}", times * exp10(shown.into())) } else { power_of_ten(shown) };
            (times * exp10(power.into()), text)
        };
        let decades = (first..=last).rev().step_by((last - first) as usize / 8 + 1);
        let mut ticks: Vec<_> = decades.map(|power| tick(power, 1.0)).collect();
        if plain && range.end / range.start < LOG_RATIO {
            ticks.extend((first..last).flat_map(|power| [tick(power, 2.0), tick(power, 5.0)]));
        }
        let range = exp10(first.into())..round_step(range.end);
        ticks.retain(|(at, _)| *at <= range.end);
        Scale { title: self.title(&unit), ticks, range, warp: Warp::Log }
    }

    fn index(&self, high: f64) -> Scale {
        let step = round_step(high / 7.0).max(1.0) as usize;
        let ticks = (0..=high as usize).step_by(step).map(|index| (index as f64, index.to_string())).collect();
        let margin = (high / 50.0).max(0.5);
        Scale { title: self.title(""), ticks, range: -margin..high + margin, warp: Warp::None }
    }

    fn categories(&self, names: &[String]) -> Scale {
        const COLUMNS: usize = 54;
        let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).clamp(3, 9);
        let step = names.len().div_ceil(COLUMNS / (longest + 1)).max(1);
        let room = COLUMNS / names.len().div_ceil(step).max(1);
        let tick = |(index, name): (usize, &String)| (index as f64, label(name, room).into_owned());
        let ticks = names.iter().enumerate().step_by(step).map(tick).collect();
        Scale { title: self.title(""), ticks, range: -0.5..names.len().max(1) as f64 - 0.5, warp: Warp::None }
    }

    fn tail(&self, high: f64) -> Scale {
        let nines = (Warp::Tail.apply(high) + 1e-6).clamp(1.0, 9.0) as usize;
        let percent = |nines: usize| 100.0 - exp10(2.0 - nines as f64);
        let tick = |nines: usize| (percent(nines), format!("{:.*}", nines.saturating_sub(2), percent(nines)));
        let mut ticks: Vec<_> = (0..=nines).step_by(nines / 7 + 1).map(tick).collect();
        if nines <= 5 {
            ticks.push((50.0, "50".to_owned()));
        }
        Scale { title: self.title("%"), ticks, range: 0.0..high.clamp(percent(nines), percent(9)), warp: Warp::Tail }
    }

    /// A unit in which values up to `high` take few digits, with its size in the axis's own unit.
    fn unit_for(&self, high: f64) -> (f64, String) {
        if self.unit == "s" && high < 1e6 {
            time_unit(high)
        } else if (1e-3..1e6).contains(&high) {
            self.own()
        } else {
            let power = log10(high).floor();
            (exp10(power), format!("×{} {}", power_of_ten(power as i32), self.unit).trim_end().to_owned())
        }
    }

    fn own(&self) -> (f64, String) {
        (1.0, self.unit.clone())
    }

    fn title(&self, unit: &str) -> String {
        let name = label(&self.name, 48);
        if unit.is_empty() { name.into_owned() } else { format!("{name} ({unit})") }
    }
}

impl Scale {
    /// A logarithmic axis has no place for zero.
    pub fn shows(&self, value: f64) -> bool {
        value.is_finite() && (self.warp != Warp::Log || value > 0.0)
    }

    pub fn clamp(&self, value: f64) -> f64 {
        value.max(self.range.start).min(self.range.end)
    }
}

impl Warp {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::None => value,
            Self::Log => log10(value),
            Self::Tail => 2.0 - log10(100.0 - value),
        }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let [low, at, high] = [self.range.start, self.clamp(*value), self.range.end].map(|v| self.warp.apply(v));
        from + (f64::from(to - from) * (at - low) / (high - low)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !hint.weight().allow_light_points() {
            return self.ticks.iter().map(|(value, _)| *value).collect();
        }
        // Faint lines within each decade show at a glance that an axis is logarithmic.
        if self.warp != Warp::Log || self.range.end / self.range.start > 2e5 {
            return Vec::new();
        }
        let decades = log10(self.range.start).floor() as i32..=log10(self.range.end) as i32;
        let multiples = |power: i32| (2..10).map(move |times| f64::from(times) * exp10(power.into()));
        decades.flat_map(multiples).filter(|at| self.range.contains(at)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(at, _)| at == value).map(|(_, text)| text.clone()).unwrap_or_default()
    }
}

fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    values
        .fold(None, |seen: Option<Range<f64>>, value| {
            Some(seen.map_or(value..value, |seen| seen.start.min(value)..seen.end.max(value)))
        })
        .unwrap_or(0.0..1.0)
}

/// The first of 1, 2, 5, 10, 20… (or their tenths) that is at least `least`.
fn round_step(least: f64) -> f64 {
    let decade = exp10(log10(least).floor());
    [1.0, 2.0, 5.0].map(|times| times * decade).into_iter().find(|step| *step >= least).unwrap_or(10.0 * decade)
}

fn time_unit(seconds: f64) -> (f64, String) {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= *size).unwrap_or((1e-12, "ps"));
    (size, unit.to_owned())
}

fn power_of_ten(power: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |c: char| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(power.to_string().chars().map(raised)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(unit: &str, spacing: Spacing, values: &[f64]) -> (String, String) {
        let scale = Axis::new("y", unit, spacing).fit(values.to_vec(), [].into_iter());
        (scale.title, scale.ticks.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn times_take_the_unit_that_suits_them() {
        assert_eq!(fitted("s", Spacing::Magnitude, &[1e-3, 9e-3]), ("y (ms)".into(), "0 2 4 6 8 10".into()));
    }

    #[test]
    fn a_wide_range_is_logarithmic() {
        assert_eq!(fitted("s", Spacing::Magnitude, &[2e-4, 1e-3, 0.5]).1, "100 10 1 0.1");
        assert_eq!(fitted("", Spacing::Magnitude, &[0.0, 3e-5, 0.004]).1, "10⁻³ 10⁻⁴ 10⁻⁵");
    }

    #[test]
    fn settings_are_logarithmic_only_if_chosen_by_ratios() {
        assert_eq!(fitted("", Spacing::Setting, &[10.0, 100.0, 1000.0]).1, "1000 100 10");
        assert_eq!(fitted("", Spacing::Setting, &[0.01, 0.3, 0.6, 0.9]).1, "0.0 0.2 0.4 0.6 0.8");
        assert_eq!(fitted("", Spacing::Setting, &[1.0, 2.0, 4.0]).1, "1 2 3 4");
    }

    #[test]
    fn tiny_values_share_a_power_of_ten() {
        assert_eq!(fitted("", Spacing::Magnitude, &[5.3e-10]), ("y (×10⁻¹⁰)".into(), "0 1 2 3 4 5 6".into()));
    }

    #[test]
    fn nothing_and_zero_still_get_an_axis() {
        for values in [&[][..], &[0.0], &[f64::NAN, f64::INFINITY]] {
            assert_eq!(fitted("", Spacing::Magnitude, values).1, "0.0 0.2 0.4 0.6 0.8 1.0");
        }
    }
}
