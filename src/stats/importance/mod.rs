//! A single-server queue's rare loss, by importance sampling.
//!
//! The loss is the frames lost in a busy cycle over the frames that arrive in one. Ordinary cycles
//! give the second. For the first, gaps and service times are tilted so that the queue fills, up
//! to the first loss, and the cycle counts by its likelihood ratio. The best tilt θ makes
//! E[exp(θ (service − gap))] one (Sadowsky, 1991); for M/M/1 it swaps the two rates.

mod law;

use law::{Law, Tilted};

use super::estimate::{Estimator, Spread};
use super::steadiness::{has_replies, traffic_on};
use super::{Estimate, PS_PER_SECOND};
use crate::kernel::{Seeds, Stream};
use crate::methods::method;
use crate::model::spec::{Arrivals, Network, QueueLimit, Timing, Traffic, Work};
use crate::model::{Distribution, Model};

/// The relative half-width sought, unless the model's `precision` says otherwise.
const PRECISION: f64 = 0.01;
/// A second or two of work.
const MOST_FRAMES: u64 = 50_000_000;
const MOST_PLACES: u64 = 100_000;
/// Ordinary cycles are short, so several go with each tilted one.
const PLAIN_CYCLES: usize = 8;
/// Tilted cycles with a loss, between looks at the interval.
const LOSSES_PER_LOOK: u64 = 200;

pub struct RareLoss {
    pub loss: Estimate,
    /// The frames that plain simulation would need for this interval, over those that it took.
    pub gain: Option<f64>,
}

/// The loss of a network, or the reason why this method cannot find it.
pub fn rare_loss(model: &Model, network: &Network, estimator: &mut Estimator) -> Result<RareLoss, &'static str> {
    let (gap, service, places) = describe(model, network)?;
    let tilt = best_tilt(&gap, &service)?;
    let queue = Queue {
        places,
        plain: [gap.tilted(0.0), service.tilted(0.0)],
        tilted: [gap.tilted(-tilt), service.tilted(tilt)],
    };
    // Weights are kept relative to this rough loss, so that their squares do not underflow.
    let log_scale = places as f64 * queue.tilted[0].cumulant;
    if log_scale < -650.0 || places > MOST_PLACES {
        return Err("its room is so large that the loss is as good as zero");
    }
    let mut random = Seeds::new(model.run.seed, 0).stream(&format!("{}/importance", network.name));
    let (mut lost, mut arrived) = (Moments::default(), Moments::default());
    let (mut plain_squares, mut frames) = (0.0, 0);
    loop {
        let mut losses = 0;
        while losses < LOSSES_PER_LOOK && frames < MOST_FRAMES {
            let cycle = queue.cycle(true, &mut random);
            let weighted = if cycle.lost > 0.0 { cycle.lost * libm::exp(cycle.log_weight - log_scale) } else { 0.0 };
            lost.add(weighted);
            plain_squares += weighted * cycle.lost;
            losses += u64::from(cycle.lost > 0.0);
            frames += cycle.arrived;
            for _ in 0..PLAIN_CYCLES {
                let cycle = queue.cycle(false, &mut random);
                arrived.add(cycle.arrived as f64);
                frames += cycle.arrived;
            }
        }
        if lost.sum == 0.0 {
            return Err("even the tilted queue lost no frame");
        }
        let scale = libm::exp(log_scale);
        let (mean, variance) =
            (lost.mean() / arrived.mean() * scale, lost.relative_variance() + arrived.relative_variance());
        let relative = estimator.around(1.0, Spread::new(variance, lost.count - 1.0));
        if relative[1] - 1.0 <= model.run.precision.unwrap_or(PRECISION) || frames >= MOST_FRAMES {
            // The same cycles tell how plain cycles' losses would vary.
            let plain = plain_squares / lost.count / (lost.mean() * lost.mean() * scale) - 1.0;
            let gain = Some(plain * arrived.mean() / (variance * frames as f64)).filter(|gain| gain.is_finite());
            return Ok(RareLoss {
                loss: Estimate { mean: Some(mean), ci: Some(relative.map(|end| end * mean)) },
                gain,
            });
        }
    }
}

/// The laws of gaps and service times in picoseconds, and the places.
fn describe(model: &Model, network: &Network) -> Result<(Law, Law, u64), &'static str> {
    if !network.profile.has_servers() || network.profile.servers() > 1 {
        return Err("it is not a queue with one server");
    }
    let places = match network.queue_limit {
        QueueLimit::Unlimited => return Err("its room is unlimited, so it loses nothing"),
        QueueLimit::Buffer(waiting) => waiting.saturating_add(1),
        QueueLimit::Capacity(places) => places,
    };
    if !network.ports.is_empty() || network.max_frame.is_some() || model.run.tick.is_some() {
        return Err("it has a bridge, a `max_frame` or a `tick`");
    }
    if network.profile.fallible || has_replies(model, network) {
        return Err("it has a fault, or traffic with replies");
    }
    let mut all = traffic_on(model, network);
    let (Some((traffic, senders)), None) = (all.next(), all.next()) else {
        return Err("it does not have exactly one traffic");
    };
    let gap = gap_law(traffic, senders.start).filter(|_| traffic.batch.is_none());
    let gap = gap.ok_or("its frames do not arrive singly, with gaps drawn from one distribution")?;
    let service = match (method::work_of(traffic, network), network.rate) {
        (Some(Work::Size(size)), _) if is_rounded(size) && size.mean() < 100.0 => {
            return Err("its sizes are so small that rounding them to bits matters");
        }
        (Some(Work::Size(size)), Some(rate)) => {
            Law::of(size, network.overhead as f64, PS_PER_SECOND / rate.bits_per_second())
        }
        (Some(Work::ServiceTime(time)), _) => Law::of(time, 0.0, 1.0),
        _ => None,
    };
    let service = service.filter(|law| !law.has_heavy_tail());
    Ok((gap, service.ok_or("its service times are a sequence, or have a heavy tail")?, places))
}

fn is_rounded(law: &Distribution) -> bool {
    matches!(law, Distribution::Exponential { .. } | Distribution::Uniform { .. } | Distribution::Continuous(_))
}

fn gap_law(traffic: &Traffic, sender: usize) -> Option<Law> {
    match &traffic.timing {
        Timing::Gap(gap) => Law::of(gap, 0.0, 1.0),
        Timing::Rate { per_second, arrivals } => {
            let mean = PS_PER_SECOND / per_second[sender];
            match *arrivals {
                Arrivals::Poisson => Some(Law::Exponential { least: 0.0, mean }),
                Arrivals::Constant => Some(Law::Table(vec![(mean, 1.0)])),
                Arrivals::Pareto { shape } => Law::of(&Distribution::Pareto { mean, shape }, 0.0, 1.0),
                Arrivals::OnOff(_) => None,
                Arrivals::Bernoulli { slot } => {
                    Some(Law::Geometric { step: slot.as_ps_f64(), chance: slot.as_ps_f64() / mean })
                }
            }
        }
        Timing::Saturated | Timing::File(_) | Timing::Listed(_) | Timing::Application(_) => None,
    }
}

/// The positive root of a convex function that is zero at zero.
fn best_tilt(gap: &Law, service: &Law) -> Result<f64, &'static str> {
    let excess = |tilt: f64| gap.cumulant(-tilt) + service.cumulant(tilt);
    // The unit of time is unknown, so this comes down from a tilt too large for any.
    let halvings = std::iter::successors(Some(1e3), |tilt| Some(tilt / 2.0)).take(120);
    let below = halvings.into_iter().find(|tilt| (f64::MIN..-1e-7).contains(&excess(*tilt)));
    let mut low = below.ok_or("its load is not below 1, so loss is not rare")?;
    let mut high = 2.0 * low;
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        *if (f64::MIN..0.0).contains(&excess(middle)) { &mut low } else { &mut high } = middle;
    }
    if excess(low) > -1e-6 { Ok(low) } else { Err("no service outlasts a gap, so no queue builds up") }
}

/// Gaps and service times, as they are and tilted.
struct Queue {
    places: u64,
    plain: [Tilted; 2],
    tilted: [Tilted; 2],
}

#[derive(Default)]
struct Cycle {
    arrived: u64,
    lost: f64,
    log_weight: f64,
}

impl Queue {
    /// From an arrival at the empty queue until it is empty again.
    fn cycle(&self, tilted: bool, random: &mut Stream) -> Cycle {
        let [mut gap, mut service] = if tilted { &self.tilted } else { &self.plain }.each_ref();
        let mut cycle = Cycle { arrived: 1, ..Cycle::default() };
        let mut held = 1;
        let mut arrival = gap.draw(random, &mut cycle.log_weight);
        let mut departure = service.draw(random, &mut cycle.log_weight);
        while cycle.arrived < MOST_FRAMES {
            if departure <= arrival {
                held -= 1;
                if held == 0 {
                    break;
                }
                departure += service.draw(random, &mut cycle.log_weight);
                continue;
            }
            cycle.arrived += 1;
            if held < self.places {
                held += 1;
            } else {
                cycle.lost += 1.0;
                [gap, service] = self.plain.each_ref();
            }
            arrival += gap.draw(random, &mut cycle.log_weight);
        }
        cycle
    }
}

#[derive(Default)]
struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        self.count += 1.0;
        self.sum += value;
        self.squares += value * value;
    }

    fn mean(&self) -> f64 {
        self.sum / self.count
    }

    /// The variance of the mean, over its square.
    fn relative_variance(&self) -> f64 {
        (self.squares / (self.sum * self.sum) - 1.0 / self.count).max(0.0)
    }
}
