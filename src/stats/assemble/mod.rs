//! From measurements to results.

pub(super) mod delays;
mod faults;
mod networks;
mod occupancy;
mod stations;
mod traffic;
mod warnings;

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;

use super::estimate::{Doubt, Estimator, Ratio};
use super::measured::{Class, MeasuredCell, Measurements, by_replication};
use super::steadiness::{Trouble, must_wait, saturates};
use super::track::CellRow;
use super::{Delay, Estimate, FlowResults, Gain, GatewayResults, PortResults, Precision, Results};
use crate::model::spec::{Bridge, Method, Network, Oversize, QueueLimit, Run, Warmup};
use crate::model::{Model, StationId, Topology};
use crate::net::routing::Routes;
use crate::theory::Theory;

/// The version of the JSON layout.
const FORMAT: u32 = 1;

impl Measurements {
    pub fn results(&self, topology: &Arc<Topology>) -> Results {
        let model = topology.model();
        let mut assembler = Assembler::new(self, topology);
        let mut results = Results {
            format: FORMAT,
            model: model.name.clone(),
            seed: model.run.seed,
            method: spelling(assembler.estimator.method()).to_owned(),
            confidence: model.run.confidence,
            networks: assembler.networks(),
            bridges: model.bridges.iter().map(|bridge| (bridge.name.clone(), assembler.bridge(bridge))).collect(),
            gateways: assembler.gateways(),
            traffic: assembler.traffic(),
            flows: assembler.flows(),
            faults: assembler.faults(),
            theory: Theory::of(model),
            ..self.head.clone()
        };
        results.precision = model.run.precision.map(|target| {
            let achieved = self.achieved_precision(topology);
            Precision { target, achieved, reached: achieved.is_some_and(|achieved| achieved <= target) }
        });
        results.warnings.extend(assembler.warnings(results.precision));
        results.warnings.extend(self.swamped_gateways(model).map(|bridge| {
            let name = &model.bridges[bridge].name;
            format!("gateway {name} is overloaded: its processor is never idle, so waits there grow without end; shorten `processing`, lower the load, or set a `processing_buffer`")
        }));
        results.variance_reduction = assembler.gains;
        results
    }

    /// The gateways with no limit on their buffers that are all but never idle, and at which frames wait ever longer.
    fn swamped_gateways(&self, model: &Model) -> impl Iterator<Item = usize> {
        self.cells.iter().filter_map(|cell| {
            let Class::Processor { bridge } = cell.class else { return None };
            let (total, rows) = (cell.track.total(), cell.track.rows());
            let is_busy = total.latency - total.wait > 0.99 * self.networks[0].track.total().duration;
            let wait = |rows: &[(u32, CellRow)]| {
                rows.iter().map(|(_, row)| row.wait).sum::<f64>()
                    / rows.iter().map(|(_, row)| row.received).sum::<f64>()
            };
            let is_growing = wait(&rows[rows.len() / 2..]) > 1.3 * wait(&rows[..rows.len() / 2]);
            let is_unlimited = model.bridges[bridge as usize].gateway.as_ref()?.buffer.is_none();
            (is_unlimited && is_busy && (is_growing || rows.len() < 2 || self.head.replications > 1))
                .then_some(bridge as usize)
        })
    }

    /// Whether some mean wait will have no interval however long the run.
    pub(super) fn is_beyond_precision(&self, model: &Model) -> bool {
        let is_lasting = |trouble: Trouble| !matches!(trouble, Trouble::Growing { .. });
        self.networks.iter().any(|network| network.trouble.is_some_and(|(trouble, _)| is_lasting(trouble)))
            || model.traffic.iter().any(saturates)
    }

    /// The widest relative half-width among the networks' mean waits, if each has one.
    pub(super) fn achieved_precision(&self, topology: &Arc<Topology>) -> Option<f64> {
        let mut assembler = Assembler::new(self, topology);
        let waits = (0..self.networks.len()).map(|network| assembler.network_wait(network));
        let widths = waits.filter(|wait| wait.mean.is_some()).map(|wait| {
            let half = wait.half_width()?;
            Some(if half == 0.0 { 0.0 } else { half / wait.mean? })
        });
        widths.reduce(|widest, width| Some(widest?.max(width?)))?
    }
}

/// Some cells, which together make one figure.
type Group<'a> = Vec<&'a MeasuredCell>;

struct Assembler<'a> {
    measured: &'a Measurements,
    topology: &'a Arc<Topology>,
    model: &'a Model,
    estimator: Estimator,
    /// For each network, the first hops of its frames.
    first_hops: Vec<Group<'a>>,
    /// The networks' delays but for their means, by their cells. A flow or a traffic often has the same.
    shapes: BTreeMap<Vec<Class>, [Delay; 2]>,
    /// For each network, what most replications found.
    findings: Vec<Option<Trouble>>,
    /// Those findings that leave its waits no interval.
    troubles: Vec<Option<Trouble>>,
    /// Whether no network can drop a frame.
    lossless: bool,
    /// Whether a wait of zero throughout would only show that the run is too short.
    must_wait: bool,
    /// By their bridges' indices, the gateways whose processors cannot keep up.
    swamped: Vec<usize>,
    /// Made only if there are such, or some network is in trouble.
    routes: Option<Routes>,
    /// What lacks an interval, in words, by the reason.
    doubts: BTreeMap<Doubt, IndexSet<String>>,
    notes: Vec<String>,
    gains: Vec<Gain>,
}

impl<'a> Assembler<'a> {
    fn new(measured: &'a Measurements, topology: &'a Arc<Topology>) -> Self {
        let (model, runs) = (topology.model(), measured.head.replications);
        let method = match model.run.method {
            _ if runs > 1 && by_replication(&model.run) => Method::Replications,
            Method::Replications => Method::BatchMeans,
            method => method,
        };
        let mut first_hops = vec![Group::new(); model.networks.len()];
        for cell in &measured.cells {
            if let Some((network, _)) = cell.class.first_hop() {
                first_hops[network].push(cell);
            }
        }
        let found = measured.networks.iter().map(|network| network.trouble.filter(|(_, found)| 2 * found > runs));
        let findings: Vec<_> = found.map(|found| found.map(|(trouble, _)| trouble)).collect();
        let is_horizon = method == Method::Replications && has_fixed_horizon(&model.run);
        let spoils = |trouble: &Trouble| !is_horizon || matches!(trouble, Trouble::InfiniteMean { .. });
        let troubles: Vec<_> = findings.iter().map(|found| found.filter(spoils)).collect();
        let swamped: Vec<_> = if is_horizon { Vec::new() } else { measured.swamped_gateways(model).collect() };
        let routed = !model.bridges.is_empty() && troubles.iter().any(Option::is_some) || !swamped.is_empty();
        Self {
            measured,
            topology,
            model,
            estimator: Estimator::new(method, runs > 1 && model.run.antithetic, model.run.confidence),
            first_hops,
            shapes: BTreeMap::new(),
            findings,
            troubles,
            lossless: !model.networks.iter().any(|network| can_lose(model, network)),
            must_wait: must_wait(model),
            swamped,
            routes: routed.then(|| Routes::new(topology)),
            doubts: BTreeMap::new(),
            notes: Vec::new(),
            gains: Vec::new(),
        }
    }

    /// A mean with its interval. If it can have none, its `subject` is noted for a warning.
    fn estimate(&mut self, parts: &[Ratio], subject: &str) -> Estimate {
        let mean = Ratio::total(parts).value();
        let ci = mean.and_then(|_| self.estimator.interval(parts).map_err(|doubt| self.doubt(doubt, subject)).ok());
        Estimate { mean, ci }
    }

    /// The same for a share, which cannot exceed 1.
    fn share(&mut self, parts: &[Ratio], subject: &str) -> Estimate {
        let Estimate { mean, ci } = self.estimate(parts, subject);
        Estimate { mean: mean.map(|mean| mean.min(1.0)), ci: ci.map(|ci| ci.map(|end| end.min(1.0))) }
    }

    /// An empty subject is a figure too slight to warn of.
    fn doubt(&mut self, doubt: Doubt, subject: &str) {
        if !subject.is_empty() {
            self.doubts.entry(doubt).or_default().insert(subject.to_owned());
        }
    }

    /// The cell of a class, if it has one.
    fn only(&self, class: Class) -> Group<'a> {
        let cells = &self.measured.cells;
        cells.binary_search_by_key(&class, |cell| cell.class).iter().map(|place| &cells[*place]).collect()
    }

    fn bridge(&mut self, bridge: &Bridge) -> BTreeMap<String, PortResults> {
        let (model, mut ports) = (self.model, BTreeMap::new());
        let name = |side: usize| model.networks[bridge.between[side].index()].name.clone();
        for (side, port) in bridge.ports.iter().enumerate() {
            let onto =
                if ports.contains_key(&name(side)) { format!("{}#{}", name(side), side + 1) } else { name(side) };
            let from = if bridge.ports.len() == 2 { name(1 - side) } else { String::new() };
            let results = self.port(*port, from, &format!("bridge {} onto {onto}", bridge.name));
            ports.insert(onto, results);
        }
        ports
    }

    fn gateways(&mut self) -> BTreeMap<String, GatewayResults> {
        let gateways = (0..).zip(&self.model.bridges).filter(|(_, bridge)| bridge.gateway.is_some());
        let gateway = |(index, bridge): (u32, &Bridge)| {
            let (group, subject) = (self.only(Class::Processor { bridge: index }), format!("gateway {}", bridge.name));
            let (mut busy, [wait_s, latency_s]) = (Vec::new(), self.delays(&group, &subject));
            self.measured.networks[0].track.add_to(&mut busy, |row| (0.0, row.duration));
            group.iter().for_each(|cell| cell.track.add_to(&mut busy, |row| (row.latency - row.wait, 0.0)));
            let dropped = group.iter().map(|cell| cell.track.total().dropped as u64).sum();
            let (utilization, loss) = (self.share(&busy, ""), self.loss_of(&group));
            (bridge.name.clone(), GatewayResults { wait_s, latency_s, utilization, dropped, loss })
        };
        gateways.map(gateway).collect()
    }

    fn port(&mut self, port: StationId, from: String, subject: &str) -> PortResults {
        let group = self.only(Class::Port { station: port.0 });
        let network = self.topology.network_of(port).index();
        let mut held = Vec::new();
        self.measured.networks[network].track.add_to(&mut held, |row| (0.0, row.duration));
        group.iter().for_each(|cell| cell.track.add_to(&mut held, |row| (row.held, 0.0)));
        let wait_s = self.wait(&group, subject);
        PortResults {
            in_system: if wait_s.ci.is_some() {
                self.estimate(&held, subject)
            } else {
                Estimate::point(Ratio::total(&held).value())
            },
            wait_s,
            max_queue: self.measured.stations[port.index()].total().max_queue as u64,
            dropped: group.iter().map(|cell| cell.track.total().dropped as u64).sum(),
            loss: self.loss_of(&group),
            from,
        }
    }

    fn flows(&mut self) -> Vec<FlowResults> {
        let groups = ways(self.measured, Class::flow);
        let flow = |((from, to), group): ((usize, usize), Group)| {
            let [from, to] = [from, to].map(|network| self.model.networks[network].name.clone());
            // A lone network's flow would only repeat the warning.
            let subject = if self.model.networks.len() > 1 { format!("flow {from} to {to}") } else { String::new() };
            let [wait_s, latency_s] = self.delays(&group, &subject);
            FlowResults { from, to, delivered: latency_s.count, loss: self.loss_of(&group), wait_s, latency_s }
        };
        groups.into_iter().map(flow).collect()
    }
}

/// The cells of whole ways, grouped by a key.
fn ways<K: Ord>(measured: &Measurements, key: fn(Class) -> Option<K>) -> BTreeMap<K, Group<'_>> {
    let mut groups = BTreeMap::<K, Group>::new();
    for cell in &measured.cells {
        if let Some((_, key)) = cell.class.flow().zip(key(cell.class)) {
            groups.entry(key).or_default().push(cell);
        }
    }
    groups
}

/// Whether the model asks about a stated stretch, whose mean exists at any load, rather than a steady state.
fn has_fixed_horizon(run: &Run) -> bool {
    run.precision.is_none() && (run.duration.is_some() || run.warmup != Warmup::Auto)
}

fn can_lose(model: &Model, network: &Network) -> bool {
    let can_refuse = |bridge: &Bridge| {
        bridge.buffer.is_some()
            || bridge.learning.is_some()
            || bridge.gateway.as_ref().is_some_and(|it| it.buffer.is_some())
    };
    let has_limited_queue = network.queue_limit != QueueLimit::Unlimited
        || network.ports.iter().any(|bridge| can_refuse(&model.bridges[*bridge]))
        || network.profile.switch().is_some_and(|switch| switch.port_buffer.is_some());
    let can_fail = network.profile.contention || network.profile.own_stations || network.profile.fallible;
    can_fail
        || network.oversize == Oversize::Drop && (network.max_frame.is_some() || !network.profile.is_full_duplex())
        || has_limited_queue
}

fn spelling(method: Method) -> &'static str {
    match method {
        Method::BatchMeans => "batch-means",
        Method::OverlappingBatchMeans => "overlapping-batch-means",
        Method::SpacedSamples => "spaced-samples",
        Method::Regenerative => "regenerative",
        Method::Spectral => "spectral",
        Method::Replications => "replications",
    }
}
