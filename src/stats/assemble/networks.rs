//! The figures of networks, with their priorities, stations and variance reductions.

use std::collections::BTreeMap;

use super::delays::{FEWEST_LOSSES, in_seconds, percentiles, samples, shape, with_mean};
use super::{Assembler, Group, can_lose};
use crate::kernel::Time;
use crate::methods::method;
use crate::model::spec::{Method, Network, QueueLimit};
use crate::stats::demand::servers;
use crate::stats::estimate::{Controlled, Ratio};
use crate::stats::importance::{RareLoss, rare_loss};
use crate::stats::sample::Sample;
use crate::stats::steadiness::{expected_work, has_replies, traffic_on};
use crate::stats::track::NetworkRow;
use crate::stats::{Delay, Drops, Estimate, Gain, NetworkResults, Observer, PriorityResults};

impl<'a> Assembler<'a> {
    pub(super) fn networks(&mut self) -> BTreeMap<String, NetworkResults> {
        let networks = self.model.networks.iter().enumerate();
        networks.map(|(index, network)| (network.name.clone(), self.network(index, network))).collect()
    }

    fn parts(&self, network: usize, pick: fn(&NetworkRow) -> (f64, f64)) -> Vec<Ratio> {
        self.measured.networks[network].track.ratios(pick)
    }

    fn network(&mut self, index: usize, network: &Network) -> NetworkResults {
        let (group, subject) = (self.first_hops[index].clone(), format!("network {}", network.name));
        let total = self.measured.networks[index].track.total();
        let samples = samples(&group);
        let rankings = samples.each_ref().map(Sample::ranking);
        let shapes = [0, 1].map(|delay| shape(&samples[delay], &rankings[delay]));
        self.shapes.insert(group.iter().map(|cell| cell.class).collect(), shapes);
        let wait_s = with_mean(shapes[0], self.network_wait(index));
        let latency_s = with_mean(shapes[1], self.mean_delay(&group, |row| row.latency, &subject));
        self.note_outlier(network, &samples[1]);
        let ids = network.members();
        NetworkResults {
            kind: network.kind.clone(),
            medium: network.profile.shape().name().to_owned(),
            own_stations: network.profile.own_stations,
            fallible: network.profile.fallible,
            learning_bridges: !network.listeners.is_empty(),
            outputs: self.outputs(index, wait_s.ci.is_some()),
            rate_bps: network.rate.map(|rate| rate.bits_per_second()),
            offered_load: Ratio::from((total.offered_work, total.duration * servers(network))).value(),
            throughput: self.throughput(index, &subject),
            utilization: self.share(&self.parts(index, |row| (row.busy, row.duration)), &subject),
            in_system: self.backlog(index, |row| (row.held, row.duration), &subject),
            idle: self.share(&self.parts(index, |row| (row.idle, row.duration)), ""),
            in_system_pmf: self.in_system_pmf(index),
            waited: self.waited(index, network),
            loss: self.network_loss(index, network),
            sent: total.sent as u64,
            attempts: total.attempts as u64,
            collisions: total.collisions as u64,
            late_collisions: total.late_collisions as u64,
            dropped: Drops {
                buffer: total.over_buffer as u64,
                attempts: total.over_attempts as u64,
                busy: total.over_busy as u64,
                oversize: total.oversize as u64,
                garbled: total.garbled as u64,
                abandoned: total.abandoned as u64,
                discarded: total.discarded as u64,
                damaged: total.damaged as u64,
                off: total.off as u64,
                filtered: total.filtered as u64,
                blocked: total.blocked as u64,
                expired: total.expired as u64,
            },
            priorities: self.priorities(&group, [wait_s, latency_s], &subject),
            stations: ids.map(|station| self.station(station, wait_s.ci.is_some())).collect(),
            observer: network.profile.is_observed().then(|| Observer {
                observations: total.looks as u64,
                in_system: self.backlog(index, |row| (row.seen, row.looks), &subject),
                idle: self.share(&self.parts(index, |row| (row.seen_idle, row.looks)), ""),
            }),
            ring: self.ring(index, network),
            token_bus: (self.measured.networks[index].token_bus.as_ref())
                .and_then(|sums| method::protocol(network)?.token_bus(self.topology, network, sums)),
            percentiles: percentiles(wait_s.count, &rankings),
            in_system_series: self.measured.networks[index].series.clone(),
            wait_s,
            latency_s,
        }
    }

    /// A frame that is lost at its receiver is taken back, even if it was sent within the warm-up.
    fn throughput(&mut self, network: usize, subject: &str) -> Estimate {
        let Estimate { mean, ci } =
            self.estimate(&self.parts(network, |row| (row.carried_work, row.duration)), subject);
        Estimate { mean: mean.map(|mean| mean.max(0.0)), ci: ci.map(|ci| ci.map(|end| end.max(0.0))) }
    }

    /// A number in system, which is as steady as the waits are.
    fn backlog(&mut self, network: usize, pick: fn(&NetworkRow) -> (f64, f64), subject: &str) -> Estimate {
        let parts = self.parts(network, pick);
        let steady = self.troubles[network].is_none() && self.is_steady(&self.first_hops[network]);
        if steady { self.estimate(&parts, subject) } else { Estimate::point(Ratio::total(&parts).value()) }
    }

    /// The mean wait, with the model's variance reductions.
    pub(super) fn network_wait(&mut self, index: usize) -> Estimate {
        let (model, group) = (self.model, self.first_hops[index].clone());
        let network = &model.networks[index];
        let wait = self.mean_delay(&group, |row| row.wait, &format!("network {}", network.name));
        if wait.ci.is_none() {
            return wait;
        }
        let parts = self.parts(index, |row| (row.wait, row.received));
        if model.run.antithetic && self.estimator.method() == Method::Replications {
            let plain = in_seconds(self.estimator.independent(&parts));
            self.gain("antithetic", network, self.estimator.gain_of_pairing(&parts), [plain, wait]);
        }
        if !model.run.control_variates {
            return wait;
        }
        match self.control(index, &parts) {
            Ok(Controlled { estimate, gain }) => {
                self.gain("control_variates", network, gain, [wait, in_seconds(estimate)])
            }
            Err(why) => {
                self.notes.push(format!("control variates are not used on network {}: {why}", network.name));
                wait
            }
        }
    }

    /// The control is the work that the network's own stations generated, less what they should.
    fn control(&mut self, index: usize, waits: &[Ratio]) -> Result<Controlled, &'static str> {
        let network = &self.model.networks[index];
        if has_replies(self.model, network) {
            return Err("its load depends on replies and retries");
        }
        let expected = traffic_on(self.model, network).map(|(traffic, senders)| {
            expected_work(traffic, senders, network).filter(|_| traffic.start == Time::ZERO && !traffic.is_finite())
        });
        let expected: f64 = expected.sum::<Option<_>>().ok_or("its traffic has no known, constant load")?;
        let strays =
            self.measured.networks[index].track.ratios(|row| (row.own_work - expected * row.duration, row.duration));
        let controlled =
            self.estimator.controlled(waits, &strays).map_err(|_| "they need five independent runs or batches")?;
        controlled.ok_or("its offered work does not vary about the model's load")
    }

    /// Notes a gain, given the figure without and with the technique, and returns the latter.
    fn gain(&mut self, technique: &str, network: &Network, gain: Option<f64>, figures: [Estimate; 2]) -> Estimate {
        let metric = if technique == "importance_sampling" { "loss" } else { "wait_s" }.to_owned();
        let [plain, reduced] = figures;
        self.gains.push(Gain {
            technique: technique.to_owned(),
            network: network.name.clone(),
            metric,
            gain,
            plain,
            reduced,
        });
        reduced
    }

    fn network_loss(&mut self, index: usize, network: &Network) -> Estimate {
        let parts = self.parts(index, |row| (row.dropped(), row.offered));
        let loss = self.loss(&parts, !can_lose(self.model, network));
        if self.model.run.importance_sampling && self.measured.head.complete {
            match rare_loss(self.model, network, &mut self.estimator) {
                Ok(RareLoss { loss: rare, gain }) => {
                    return self.gain("importance_sampling", network, gain, [loss, rare]);
                }
                Err(why) => {
                    self.notes.push(format!("importance sampling is not used on network {}: {why}", network.name))
                }
            }
        }
        let Ratio { sum: dropped, weight: offered } = Ratio::total(&parts);
        if dropped < FEWEST_LOSSES && self.is_long_enough() && self.uses_limited_queue(index, network) {
            self.note_rare_loss(network, dropped, offered);
        }
        loss
    }

    /// Whether frames went through a queue of this network that can fill.
    fn uses_limited_queue(&self, index: usize, network: &Network) -> bool {
        let ports = (network.stations..).map(|port| network.station(port)).zip(&network.ports);
        let mut limited = ports.filter(|(_, bridge)| self.model.bridges[**bridge].buffer.is_some());
        network.queue_limit != QueueLimit::Unlimited && !self.first_hops[index].is_empty()
            || limited.any(|(port, _)| self.measured.stations[port.index()].total().sent > 0.0)
    }

    fn priorities(&mut self, group: &Group<'a>, all: [Delay; 2], subject: &str) -> BTreeMap<u8, PriorityResults> {
        let mut levels = BTreeMap::<u8, Group>::new();
        for cell in group {
            levels.entry(cell.class.first_hop().map_or(0, |(_, priority)| priority)).or_default().push(cell);
        }
        let alone = levels.len() == 1;
        let level = |(priority, group)| {
            let [wait_s, latency_s] =
                if alone { all } else { self.delays(&group, &format!("priority {priority} of {subject}")) };
            (priority, PriorityResults { wait_s, latency_s })
        };
        levels.into_iter().map(level).collect()
    }
}
