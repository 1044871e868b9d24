//! Queues that pass frames on to queues with their own service times.
//!
//! Frames leave a stable M/M/c queue with unlimited room as a Poisson process (Burke, 1956), so a queue that only such
//! queues feed has the formulas of one that stands alone. Among M/M/c queues that holds even where the ways form
//! loops (Jackson, 1957; for fixed ways, Kelly, 1975).

mod ways;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use ways::{Hop, Way};

use super::law::{Holds, Law};
use super::offered::{self, Class, Input, total_load};
use super::predictions::{Prediction, Scope, Theory, direction_name};
use super::single_server::effective;
use super::solution::Solution;
use crate::methods::method;
use crate::model::spec::{Discipline, Network, QueueLimit, Traffic};
use crate::model::{Model, StationId};

const PICOSECOND: f64 = 1e-12;
const WHOLE_WAY: &str = "the sum over the way, Jackson";

/// It is empty unless a queue with a bridge has its own `service_time`.
#[derive(Default)]
pub struct Series<'a> {
    ways: Vec<Way<'a>>,
    /// By network: those that frames reach over a bridge, and that have a formula.
    fed: BTreeMap<usize, Fed>,
    /// Those that pass frames on as a Poisson process.
    reversible: BTreeSet<usize>,
    /// For all of them, once they are solved.
    stays: BTreeMap<usize, Stay>,
}

struct Fed {
    /// The frames a second at each station or port that has any.
    entries: BTreeMap<StationId, f64>,
    limit: QueueLimit,
}

/// The means of any frame at one queue.
#[derive(Clone, Copy)]
struct Stay {
    wait: f64,
    service: f64,
    loss: f64,
}

impl<'a> Series<'a> {
    /// Gives each such queue that frames reach over a bridge its input, or the reason why it has no formula.
    pub fn of(model: &'a Model, offered: &mut [Holds<Vec<Class<'a>>>]) -> Self {
        let may_be_fed = |network: &Network| !network.ports.is_empty() && method::service_time(network).is_some();
        if model.run.tick.is_some() || !model.networks.iter().any(may_be_fed) {
            return Self::default();
        }
        let mut series = match ways::all(model) {
            Ok(ways) => Self { ways, ..Self::default() },
            Err(reason) => {
                let unsolved = offered.iter_mut().zip(&model.networks).filter(|(it, at)| it.is_err() && may_be_fed(at));
                unsolved.for_each(|(classes, _)| *classes = Err(reason.clone()));
                return Self::default();
            }
        };
        let mut inflows = BTreeMap::<usize, Vec<_>>::new();
        for way in &series.ways {
            way.hops.iter().for_each(|hop| inflows.entry(hop.network).or_default().push((way, hop)));
        }
        for (index, inflows) in inflows {
            let network = &model.networks[index];
            if may_be_fed(network) && inflows.iter().any(|(_, hop)| hop.bridge.is_some()) {
                offered[index] = input(model, network, &inflows).map(|(class, fed)| {
                    series.fed.insert(index, fed);
                    vec![class]
                });
            }
            let limit = series.fed.get(&index).map_or(network.queue_limit, |fed| fed.limit);
            if limit == QueueLimit::Unlimited && offered[index].as_ref().is_ok_and(|it| is_stable_mmc(network, it)) {
                series.reversible.insert(index);
            }
        }
        for (index, origin) in series.spoilt() {
            series.reversible.remove(&index);
            if series.fed.remove(&index).is_some() {
                offered[index] = Err(format!(
                    "frames come to it from `{}`, and only a stable M/M/c queue with unlimited room, no fault and one \
                     priority passes them on as Poisson arrivals",
                    model.networks[origin].name
                ));
            }
        }
        series
    }

    /// The networks downstream of one whose departures are not Poisson, each with such a one.
    fn spoilt(&self) -> BTreeMap<usize, usize> {
        let steps = self.ways.iter().flat_map(|way| way.hops.windows(2));
        let steps: BTreeSet<_> = steps.map(|hops| (hops[0].network, hops[1].network)).collect();
        let origins = steps.iter().filter(|(from, _)| !self.reversible.contains(from));
        let (mut open, mut spoilt) = (origins.map(|(from, to)| (*to, *from)).collect::<Vec<_>>(), BTreeMap::new());
        while let Some((network, origin)) = open.pop() {
            spoilt.entry(network).or_insert_with(|| {
                open.extend(steps.range((network, 0)..(network + 1, 0)).map(|(_, to)| (*to, origin)));
                origin
            });
        }
        spoilt
    }

    /// The network as its formula must see it: a lone port's frames have their bridge's buffer.
    pub fn as_fed<'n>(&self, index: usize, network: &'n Network) -> Cow<'n, Network> {
        let limited = |fed: &Fed| Cow::Owned(Network { queue_limit: fed.limit, ..network.clone() });
        self.fed.get(&index).map_or(Cow::Borrowed(network), limited)
    }

    /// Takes note of a network's solution, and fits it to the stations that its frames come by.
    pub fn note(&mut self, index: usize, network: &Network, classes: &[Class], solution: &mut Solution) {
        let (Ok(waits), Some(class), fed) = (&mut solution.waits, classes.first(), self.fed.get(&index)) else {
            return;
        };
        if fed.is_some() || self.reversible.contains(&index) {
            self.stays.insert(index, Stay { wait: waits.mean, service: class.service.mean(), loss: waits.loss });
        }
        let Some(Fed { entries, .. }) = fed else { return };
        waits.formula += if entries.len() == 1 { ", in series, Burke" } else { ", in a network, Jackson" };
        waits.stations = entries.keys().map(|station| (*station, waits.mean)).collect();
        // Its latencies and priorities are those of its own station's frames.
        if !entries.contains_key(&network.first_station) {
            (waits.transit, waits.classes) = (None, Vec::new());
            waits.figures.retain(|(metric, _)| !metric.starts_with("latency_s"));
        }
    }

    /// Adds the figures of bridges, and those of flows and traffic that no single network has given.
    pub fn publish(&self, model: &Model, theory: &mut Theory) {
        let mut sums = BTreeMap::<(Scope, String), Option<Sums>>::new();
        for way in &self.ways {
            let ends = [way.hops[0], way.hops[way.hops.len() - 1]].map(|hop| &model.networks[hop.network].name);
            let own = self.sums(way);
            for key in [(Scope::Flow, direction_name(ends[0], ends[1])), (Scope::Traffic, way.traffic.name.clone())] {
                let sum = sums.entry(key).or_insert(Some(Sums::default()));
                *sum = sum.zip(own).map(|(sum, own)| sum.plus(own));
            }
        }
        for value in theory.values.iter().filter(|value| matches!(value.scope, Scope::Flow | Scope::Traffic)) {
            sums.remove(&(value.scope, value.name.clone()));
        }
        let mut push = |scope, name: &str, formula: &str, figures: &[(&str, f64)]| {
            theory.values.extend(figures.iter().map(|&(metric, value)| Prediction {
                scope,
                name: name.into(),
                metric: metric.into(),
                value,
                exact: true,
                formula: formula.into(),
            }));
        };
        for ((scope, name), sums) in sums {
            let Some(Sums { rate, lost, wait, latency }) = sums else { continue };
            let figures = [("loss", lost / rate), ("wait_s", wait / rate), ("latency_s", latency / rate)];
            // Whether a frame finds room may depend on how long it has taken to get there.
            push(scope, &name, WHOLE_WAY, &figures[..if lost > 0.0 { 1 } else { 3 }]);
        }
        for (index, fed) in &self.fed {
            let (network, Some(&Stay { wait, service, loss })) = (&model.networks[*index], self.stays.get(index))
            else {
                continue;
            };
            for (port, bridge) in network.members().skip(1).zip(&network.ports) {
                let Some(rate) = fed.entries.get(&port) else { continue };
                let figures = [("wait_s", wait), ("in_system", rate * (1.0 - loss) * (wait + service)), ("loss", loss)];
                let name = direction_name(&model.bridges[*bridge].name, &network.name);
                push(Scope::Bridge, &name, "a port's share of its queue, Little", &figures);
            }
        }
    }

    fn sums(&self, way: &Way) -> Option<Sums> {
        let stays: Vec<_> = way.hops.iter().map(|hop| self.stays.get(&hop.network)).collect::<Option<_>>()?;
        let (rate, last) = (way.rate?, stays.last()?);
        let latency = way.delay + stays.iter().map(|stay| stay.wait + stay.service).sum::<f64>();
        Some(Sums { rate, lost: rate * last.loss, wait: rate * (latency - last.service), latency: rate * latency })
    }
}

/// Of some ways: their frames a second, and sums over a second's frames.
#[derive(Clone, Copy, Default)]
struct Sums {
    rate: f64,
    lost: f64,
    wait: f64,
    latency: f64,
}

impl Sums {
    fn plus(self, other: Self) -> Self {
        let Self { rate, lost, wait, latency } = other;
        Self { rate: self.rate + rate, lost: self.lost + lost, wait: self.wait + wait, latency: self.latency + latency }
    }
}

/// All that a queue is offered, as one class, if the networks before it pass frames on as Poisson arrivals.
fn input<'a>(model: &Model, network: &Network, inflows: &[(&Way<'a>, &Hop)]) -> Holds<(Class<'a>, Fed)> {
    let not_poisson = |it: &Traffic| format!("traffic `{}` is no steady Poisson process of single frames", it.name);
    let mut entries = BTreeMap::new();
    for (way, hop) in inflows {
        *entries.entry(hop.station).or_default() += way.rate.ok_or_else(|| not_poisson(way.traffic))?;
    }
    let (way, first) = inflows.iter().min_by_key(|(_, hop)| hop.station).expect("some frames come to it");
    if network.discipline == Discipline::Priority && inflows.iter().any(|(_, hop)| hop.priority != first.priority) {
        return Err("frames come to it over a bridge, and it serves several priorities".into());
    }
    let limit = |hop: &Hop| match hop.bridge {
        Some(bridge) => model.bridges[bridge].buffer.map_or(QueueLimit::Unlimited, QueueLimit::Buffer),
        None => network.queue_limit,
    };
    if entries.len() > 1 && inflows.iter().any(|(_, hop)| limit(hop) != QueueLimit::Unlimited) {
        return Err("its frames come by several ways, which have separate limits on their room".into());
    }
    let law = method::service_time(network).expect("only such queues are fed");
    let service = Law::of(law, PICOSECOND, 0.0).map_err(|clause| format!("its `service_time` {clause}"))?;
    let class = Class {
        traffic: way.traffic,
        senders: entries.iter().map(|(station, rate)| (*station, *rate)).collect(),
        input: Input::Poisson,
        payload: service.mean(),
        service,
        is_whole: false,
        is_local: false,
    };
    Ok((class, Fed { entries, limit: limit(first) }))
}

/// With priorities only all frames together leave as a Poisson process, and not those for one destination.
fn is_stable_mmc(network: &Network, classes: &[Class]) -> bool {
    let is_markov = |class: &Class| class.service == classes[0].service && class.service.exponential_mean().is_some();
    network.profile.has_servers()
        && !network.profile.fallible
        && classes.iter().all(is_markov)
        && effective(network.discipline, classes) != Discipline::Priority
        && offered::require_poisson(classes).and(offered::require_single_frames(classes)).is_ok()
        && offered::require_stable(total_load(classes) / f64::from(network.profile.servers())).is_ok()
}
