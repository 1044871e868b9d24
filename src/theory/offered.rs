//! The traffic that each network is offered, in the terms that formulas need.

use std::collections::BTreeSet;
use std::ops::Range;

use super::forwarded::{Flows, entered};
use super::law::{Holds, Law, square};
use crate::kernel::Time;
use crate::methods::method;
use crate::model::spec::{Arrivals, Batch, Network, Timing, Traffic, Work};
use crate::model::{Distribution, Model, StationId};

const PICOSECOND: f64 = 1e-12;
/// Below this chance of an arrival in a slot, the sums over a gap's slots are too long.
const LEAST_BERNOULLI_CHANCE: f64 = 1e-4;

const ANSWERED: &str = "has replies, which come when the network delivers their requests";

/// A load of 1, with room for rounding.
pub(crate) const FULL_LOAD: f64 = 1.0 + 1e-12;

/// Whether a traffic leaves nothing to chance in when its frames come and how long they take.
pub(crate) fn is_periodic(traffic: &Traffic) -> bool {
    let is_constant = |law: &Distribution| law.greatest().is_some_and(|greatest| greatest as f64 == law.mean());
    let has_even_gaps = match &traffic.timing {
        Timing::Rate { arrivals, .. } => *arrivals == Arrivals::Constant,
        Timing::Gap(gap) => is_constant(gap),
        Timing::Saturated | Timing::File(_) | Timing::Listed(_) | Timing::Application(_) => false,
    };
    has_even_gaps
        && traffic.replies.is_none()
        && traffic.batch.is_none_or(|batch| matches!(batch, Batch::Uniform { low, high } if low == high))
        && matches!(&traffic.work, Some(Work::Size(law) | Work::ServiceTime(law)) if is_constant(law))
}

/// One traffic's senders on one network.
pub struct Class<'a> {
    pub traffic: &'a Traffic,
    /// Each with its frames a second, or 0 if it is saturated.
    pub senders: Vec<(StationId, f64)>,
    pub input: Input,
    /// A frame's time with its overhead.
    pub service: Law,
    /// The mean time of its size alone.
    pub payload: f64,
    /// Whether the traffic has no other senders, and no destination on another network.
    pub is_whole: bool,
    /// Whether all its destinations are on this network.
    pub is_local: bool,
}

pub enum Input {
    Poisson,
    /// Independent times between arrivals at each sender.
    Renewal(Law),
    Saturated,
}

impl Class<'_> {
    /// Frames a second, from all its senders.
    pub fn rate(&self) -> f64 {
        self.senders.iter().map(|(_, rate)| rate).sum()
    }

    pub fn load(&self) -> f64 {
        self.rate() * self.service.mean()
    }

    /// The mean number of frames ahead of one within its own batch.
    pub fn batch_ahead(&self) -> f64 {
        match self.traffic.batch {
            None => 0.0,
            Some(Batch::Geometric { mean }) => mean - 1.0,
            Some(batch @ Batch::Uniform { low, high }) => {
                let variance = (square((high - low) as f64 + 1.0) - 1.0) / 12.0;
                (variance / batch.mean() + batch.mean() - 1.0) / 2.0
            }
        }
    }

    /// A clause that says of this traffic what breaks an assumption.
    pub fn fails(&self, clause: &str) -> String {
        fails(self.traffic, clause)
    }
}

fn fails(traffic: &Traffic, clause: &str) -> String {
    format!("traffic `{}` {clause}", traffic.name)
}

pub fn total_rate(classes: &[Class]) -> f64 {
    classes.iter().map(Class::rate).sum()
}

pub fn total_load(classes: &[Class]) -> f64 {
    classes.iter().map(Class::load).sum()
}

/// The mean over all frames of a figure of their class.
pub fn per_frame(classes: &[Class], figure: impl Fn(&Class) -> f64) -> f64 {
    classes.iter().map(|class| class.rate() * figure(class)).sum::<f64>() / total_rate(classes)
}

/// Fails with the first class that is `at_fault`.
pub fn forbid(classes: &[Class], at_fault: impl Fn(&Class) -> bool, clause: &str) -> Holds<()> {
    classes.iter().find(|class| at_fault(class)).map_or(Ok(()), |class| Err(class.fails(clause)))
}

pub fn require_poisson(classes: &[Class]) -> Holds<()> {
    forbid(classes, |class| matches!(class.input, Input::Saturated), "is saturated, so its arrivals are not Poisson")?;
    forbid(classes, |class| !matches!(class.input, Input::Poisson), "has arrivals that are not Poisson")
}

pub fn require_single_frames(classes: &[Class]) -> Holds<()> {
    forbid(classes, |class| class.batch_ahead() > 0.0, "arrives in batches")
}

pub fn require_finite_variance(classes: &[Class]) -> Holds<()> {
    let clause = "has frame times of infinite variance, so the mean wait is infinite";
    forbid(classes, |class| class.service.variance().is_infinite(), clause)
}

pub fn require_stable(load: f64) -> Holds<()> {
    // A load of exactly 1 may have been rounded to just below it.
    if load < 1.0 - 1e-9 { Ok(()) } else { Err(format!("at a load of {load:.3} there is no steady state")) }
}

/// Each network's classes, or why no formula can describe its input.
pub fn by_network(model: &Model) -> Vec<Holds<Vec<Class<'_>>>> {
    let network_of = |station: u32| model.networks.partition_point(|network| network.first_station.0 <= station) - 1;
    let mut offered: Vec<Holds<Vec<Class>>> = model.networks.iter().map(|_| Ok(Vec::new())).collect();
    let mut all_flows = Vec::new();
    for traffic in &model.traffic {
        let ranges = traffic.destinations.iter().flat_map(|destination| &destination.stations);
        let mut targets: BTreeSet<_> =
            ranges.flat_map(|range| network_of(range.start)..=network_of(range.end - 1)).collect();
        if traffic.work.is_none() {
            // A file's rows, or an application, may name any station.
            targets.extend(0..model.networks.len());
        }
        let (mut first, mut sources) = (0, Vec::new());
        for senders in traffic.senders.chunk_by(|a, b| network_of(a.0) == network_of(b.0)) {
            let source = network_of(senders[0].0);
            let is_local = targets.iter().all(|target| *target == source);
            sources.extend((!is_local).then_some(source));
            match (
                class(traffic, &model.networks[source], first..first + senders.len(), is_local),
                &mut offered[source],
            ) {
                (Ok(class), Ok(classes)) => classes.push(class),
                (Err(clause), slot @ Ok(_)) => *slot = Err(fails(traffic, &clause)),
                (_, Err(_)) => {}
            }
            first += senders.len();
        }
        let targets: Vec<_> = targets.into_iter().collect();
        if traffic.replies.is_some() {
            for target in &targets {
                offered[*target] = Err(fails(traffic, ANSWERED));
            }
            all_flows
                .extend((!sources.is_empty()).then(|| Flows { sources: targets.clone(), targets: sources.clone() }));
        }
        all_flows.extend((!sources.is_empty()).then_some(Flows { sources, targets }));
    }
    let is_queue = |network: usize| model.networks[network].cable().is_none();
    let is_markov = |class: &Class| matches!(class.input, Input::Poisson) && class.service.exponential_mean().is_some();
    let is_markov_queue = |(network, classes): (usize, &Holds<Vec<Class>>)| {
        is_queue(network) && classes.as_ref().is_ok_and(|classes| classes.iter().all(is_markov))
    };
    // By Burke's theorem frames may leave such a queue as a Poisson process, so that is not what fails.
    let markov_queues: Vec<_> = offered.iter().enumerate().map(is_markov_queue).collect();
    for (network, origin) in entered(model, &all_flows) {
        offered[network] = Err(if markov_queues[origin] && is_queue(network) {
            "frames come to it over a bridge, and each keeps its service time, so arrivals and service are not independent; \
             give the queue its own `service_time`"
        } else {
            "frames come to it over a bridge, and those are not Poisson arrivals"
        }
        .into());
    }
    for classes in &mut offered {
        if model.run.tick.is_some() {
            *classes = Err("`tick` moves every event to the end of its tick".into());
        } else if classes.as_ref().is_ok_and(Vec::is_empty) {
            *classes = Err("it carries no traffic".into());
        }
    }
    offered
}

fn class<'a>(traffic: &'a Traffic, network: &Network, senders: Range<usize>, is_local: bool) -> Holds<Class<'a>> {
    if traffic.replies.is_some() {
        return Err(ANSWERED.into());
    }
    let (input, rates) = input(traffic, senders.clone())?;
    if traffic.start > Time::ZERO || traffic.stop.is_some() || traffic.count.is_some() {
        return Err("has a `start`, `stop` or `count`, so it is not steady".into());
    }
    let (service, payload) = match (method::work_of(traffic, network), network.rate) {
        (Some(Work::Size(size)), Some(rate)) => {
            let bit = rate.bits_per_second().recip();
            let size = Law::of(size, bit, 1.0)?;
            let service = size.plus(network.overhead as f64 * bit);
            if network.max_frame.is_some_and(|most| service.may_exceed((most as f64 + 0.5) * bit)) {
                return Err("has frames over `max_frame`, which are cut up or dropped".into());
            }
            (service, size.mean())
        }
        (Some(Work::ServiceTime(time)), _) => Law::of(time, PICOSECOND, 0.0).map(|time| (time.clone(), time.mean()))?,
        _ => return Err("has no frame time".into()),
    };
    if service.mean() == 0.0 {
        return Err("takes no time to serve".into());
    }
    let is_whole = is_local && senders.len() == traffic.senders.len();
    let senders = traffic.senders[senders].iter().copied().zip(rates).collect();
    Ok(Class { traffic, senders, input, service, payload, is_whole, is_local })
}

/// How frames arrive, and how many a second at each of these senders.
fn input(traffic: &Traffic, senders: Range<usize>) -> Holds<(Input, Vec<f64>)> {
    let batch = traffic.batch.map_or(1.0, Batch::mean);
    Ok(match &traffic.timing {
        Timing::File(_) => return Err("is recorded, so it follows no known distribution".into()),
        Timing::Listed(_) => return Err("is written out, so it follows no known distribution".into()),
        Timing::Application(_) => return Err("comes from an application, so it follows no known distribution".into()),
        Timing::Saturated => (Input::Saturated, vec![0.0; senders.len()]),
        Timing::Gap(gap) => {
            let gap = Law::of(gap, PICOSECOND, 0.0)?;
            let rates = vec![batch / gap.mean(); senders.len()];
            (if gap.exponential_mean().is_some() { Input::Poisson } else { Input::Renewal(gap) }, rates)
        }
        Timing::Rate { per_second, arrivals } => {
            let gap = batch / per_second[senders.start];
            let input = match *arrivals {
                Arrivals::Poisson => Input::Poisson,
                Arrivals::Constant => Input::Renewal(Law::constant(gap)),
                Arrivals::Pareto { shape } => Input::Renewal(Law::pareto(gap, shape)),
                Arrivals::OnOff(_) => return Err("is on and off by turns, so its gaps are not independent".into()),
                Arrivals::Bernoulli { slot } => {
                    let (slot, chance) = (slot.as_secs_f64(), slot.as_secs_f64() / gap);
                    if chance < LEAST_BERNOULLI_CHANCE {
                        return Err("has Bernoulli slots too short to sum over; Poisson arrivals are as good".into());
                    }
                    Input::Renewal(Law::Geometric { slot, chance: chance.min(1.0) })
                }
            };
            (input, per_second[senders].to_vec())
        }
    })
}
