//! Where the warm-up ends.

use super::WarmupRule;
use super::estimate::{FEWEST_SLICES, Ratio, residuals};
use super::track::{NetworkRow, Track};
use crate::kernel::Time;
use crate::model::spec::{Method, Run, Warmup};

/// A cut that leaves less than this share of the squared error has removed a real transient.
const BEYOND_CHANCE: f64 = 0.25;

impl WarmupRule {
    pub(super) fn of(run: &Run) -> Self {
        match run.warmup {
            // The first cycle is like any other.
            Warmup::Auto if run.method == Method::Regenerative => Self::None,
            Warmup::Auto => Self::Auto,
            Warmup::None => Self::None,
            Warmup::Time(_) | Warmup::Share(_) => Self::Fixed,
        }
    }
}

/// The last instant of a fixed warm-up, and the first frame and record after it. The first to come ends it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threshold {
    pub time: Time,
    pub frame: u64,
    pub record: u64,
}

impl Threshold {
    pub const NEVER: Self = Self { time: Time::NEVER, frame: u64::MAX, record: u64::MAX };

    pub fn of(run: &Run) -> Self {
        match run.warmup {
            Warmup::Auto | Warmup::None => Self::NEVER,
            Warmup::Time(time) => Self { time: Time::ZERO + time, ..Self::NEVER },
            Warmup::Share(share) => {
                // Through a whole number, so that 10% of 1000 s is exactly 100 s.
                const WHOLE: u128 = 1_000_000_000;
                let part = |stop: u128| stop * (share * WHOLE as f64).round() as u128 / WHOLE;
                let count = |stop: Option<u64>| stop.map_or(u64::MAX, |stop| part(stop.into()) as u64);
                let time = run.duration.map_or(Self::NEVER.time, |stop| Time::from_ps(part(stop.as_ps())));
                Self { time, frame: count(run.frames), record: count(run.events) }
            }
        }
    }
}

/// The slices to cut, by the marginal standard error rule (White, 1997): of the candidates in the
/// run's first half, that which leaves the least standard error. All networks share one cut, so
/// the product of their errors decides.
///
/// Once slices have `merged` and hold more than five arrivals, the rule cannot see into the first
/// one, where the system started empty. That slice then goes in any case.
pub fn choose_cut<'a>(networks: impl Iterator<Item = &'a Track<NetworkRow>>, slices: u32, merged: bool) -> u32 {
    if (slices as usize) < FEWEST_SLICES {
        return 0;
    }
    let later = (0..).map(|power| 1 << power).take_while(|cut| 2 * cut < slices);
    let mut scores: Vec<(u32, f64)> = (!merged).then_some(0).into_iter().chain(later).map(|cut| (cut, 0.0)).collect();
    for track in networks {
        let series = if track.total().received > 0.0 {
            track.ratios(|row| (row.wait, row.received))
        } else {
            track.ratios(|row| (row.held, row.duration))
        };
        let least_cut = &series[usize::from(merged)..];
        for (cut, score) in &mut scores {
            *score += libm::log(error_left(least_cut, &series[*cut as usize..]));
        }
    }
    scores.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(cut, _)| cut)
}

/// The share of the squared error that a cut leaves.
///
/// A system that starts empty starts low. The bare rule would also cut away any long queue that
/// chance put early in the run, which biases the mean and spoils its interval. So a cut that
/// lowers the mean earns nothing, unless it earns more than chance explains.
fn error_left(whole: &[Ratio], rest: &[Ratio]) -> f64 {
    let squared_error = |series| residuals(series).iter().map(|residual| residual * residual).sum::<f64>();
    let share = squared_error(rest) / squared_error(whole);
    let lowers = Ratio::total(rest).value() <= Ratio::total(whole).value();
    match share {
        _ if !share.is_finite() => 1.0,
        BEYOND_CHANCE.. if lowers => share.max(1.0),
        // A network that turns constant must not outweigh all the others.
        _ => share.max(1e-3),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut_of(wait: impl Fn(u32) -> f64, merged: bool) -> u32 {
        let mut track = Track::default();
        for slice in 0..500 {
            let noise = f64::from(slice % 2);
            track.add(slice, NetworkRow { received: 1.0, wait: wait(slice) + noise, ..NetworkRow::default() });
        }
        choose_cut([&track].into_iter(), 500, merged)
    }

    #[test]
    fn the_cut_is_the_first_candidate_past_the_transient() {
        assert_eq!(cut_of(|slice| if slice < 27 { 0.0 } else { 10.0 }, false), 32);
        assert_eq!(cut_of(|_| 10.0, false), 0);
        assert_eq!(cut_of(|_| 10.0, true), 1);
    }

    #[test]
    fn a_high_start_is_cut_only_if_it_is_beyond_chance() {
        assert_eq!(cut_of(|slice| if slice < 8 { 14.0 } else { 10.0 }, false), 0);
        assert_eq!(cut_of(|slice| if slice < 8 { 40.0 } else { 10.0 }, false), 8);
    }

    #[test]
    fn the_cut_stays_in_the_first_half() {
        assert_eq!(cut_of(|slice| f64::from(slice.min(200)), false), 128);
    }
}
