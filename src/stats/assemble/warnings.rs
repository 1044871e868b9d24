//! What a reader must know before trusting the figures.

use super::Assembler;
use crate::model::spec::{Method, Network, QueueLimit};
use crate::stats::Precision;
use crate::stats::demand::servers;
use crate::stats::estimate::{Doubt, FEWEST_SLICES};
use crate::stats::sample::Sample;
use crate::stats::steadiness::{Trouble, has_replies, heavy_service, heavy_tail, saturates};

/// A list or a kind of warning stops at so many, so that a large model stays legible.
const MOST_LISTED: usize = 5;

impl Assembler<'_> {
    pub(super) fn warnings(&self, precision: Option<Precision>) -> Vec<String> {
        let mut warnings = Vec::new();
        if !self.measured.head.complete {
            warnings.push("the run is not finished, so these figures are partial".to_owned());
        }
        if !self.measured.warmed_up {
            let advice = "nothing of it was measured; run longer, or shorten `warmup`";
            warnings.push(format!("the run ended before its warm-up did, so {advice}"));
        }
        let troubles = self.findings.iter().zip(&self.troubles).zip(&self.model.networks);
        let troubles = troubles.filter_map(|((found, trouble), network)| {
            Some(explain((*found)?, network, trouble.is_none(), network.profile.fallible && self.is_faulty()))
        });
        warnings.extend(some_of(troubles, "networks have no steady state"));
        warnings.extend(self.fault_warnings());
        warnings.extend(self.traffic_warnings());
        warnings.extend(self.missing_intervals());
        warnings.extend(some_of(self.notes.iter().cloned(), "warnings of these kinds are left out"));
        let missed = precision.filter(|precision| !precision.reached && self.measured.head.complete);
        warnings.extend(missed.map(|precision| self.imprecise(precision)));
        warnings
    }

    pub(super) fn is_long_enough(&self) -> bool {
        let pairs = 1 + u32::from(self.model.run.antithetic);
        match self.estimator.method() {
            Method::Replications => self.measured.slices > pairs,
            _ => self.measured.slices as usize >= FEWEST_SLICES,
        }
    }

    fn traffic_warnings(&self) -> Vec<String> {
        let traffic = self.model.traffic.iter();
        let saturated = traffic.clone().filter(|traffic| saturates(traffic));
        let saturated = list(saturated.map(|traffic| traffic.name.as_str())).map(|names| {
            format!(
                "traffic {names} is saturated: throughput is steady, but waits and frames in the system are no \
                 steady state of an offered load, and have no interval"
            )
        });
        let heavy = traffic.filter_map(|traffic| {
            let (draws, shape) = heavy_tail(traffic)?;
            Some(format!(
                "traffic {} has heavy-tailed {draws} (Pareto shape {shape}): means settle slowly, and intervals may \
                 be too narrow",
                traffic.name
            ))
        });
        let servers = self.model.networks.iter().filter_map(|network| {
            Some(format!(
                "network {} has heavy-tailed service times (Pareto shape {}): means settle slowly, and intervals may \
                 be too narrow",
                network.name,
                heavy_service(network)?
            ))
        });
        let heavy =
            [some_of(heavy, "kinds of traffic have heavy tails"), some_of(servers, "networks have heavy tails")];
        saturated.into_iter().chain(heavy.concat()).collect()
    }

    fn missing_intervals(&self) -> Vec<String> {
        let head = &self.measured.head;
        // Without traffic there is no mean to estimate, however long the run.
        if !self.measured.warmed_up || self.model.traffic.is_empty() {
            return Vec::new();
        }
        if !self.is_long_enough() {
            let frames = head.frames.generated - head.warmup_frames;
            let ways = self.measured.cells.iter().filter(|cell| cell.class.flow().is_some());
            let delivered: u64 = ways.map(|cell| cell.delays[0].count).sum();
            return vec![match self.estimator.method() {
                Method::Replications => "too few replications for intervals: two independent ones are the least".into(),
                _ if head.replications < self.model.run.replications => {
                    format!(
                        "no intervals, as only {} of {} replications ran",
                        head.replications, self.model.run.replications
                    )
                }
                Method::Regenerative => "too few regenerative cycles for intervals: the system emptied less than \
                                         100 times; run longer, or choose another `method`"
                    .into(),
                _ if delivered > frames => format!(
                    "too little data for intervals: they need 100 arrivals after the warm-up, and this run measured \
                     {delivered} frames, with {frames} such arrivals"
                ),
                _ => format!("too little data for intervals: they need 100 frames, and this run measured {frames}"),
            }];
        }
        let explained = self.doubts.iter().filter_map(|(doubt, subjects)| {
            let subjects = list(subjects.iter().map(String::as_str))?;
            Some(match doubt {
                Doubt::TooFew => format!("too little data for some intervals of {subjects}; run longer"),
                Doubt::Correlated if self.is_disturbed() => return None,
                Doubt::Correlated => format!(
                    "means drift through the run, so that it shows no steady state, and some intervals are missing \
                     for {subjects}; run longer"
                ),
            })
        });
        explained.collect()
    }

    fn imprecise(&self, precision: Precision) -> String {
        let percent = |share: f64| format!("{}%", (share * 1e6).round() / 1e4);
        if self.measured.is_beyond_precision(self.model) {
            let target = percent(precision.target);
            return format!(
                "the precision of {target} cannot be reached by any run, as a mean wait has no steady state"
            );
        }
        let state = match precision.achieved {
            Some(achieved) => format!("the widest mean wait is within ±{}", percent((achieved * 1e4).ceil() / 1e4)),
            None => "a mean wait has no interval".to_owned(),
        };
        let advice =
            if self.measured.head.replications > 1 { "add replications or raise the cap" } else { "raise the cap" };
        format!(
            "the precision of {} was not reached before the run's cap: {state}; {advice}",
            percent(precision.target)
        )
    }

    pub(super) fn note_rare_loss(&mut self, network: &Network, dropped: f64, offered: f64) {
        let single = network.profile.has_servers() && servers(network) == 1.0 && network.ports.is_empty();
        let can_tilt = single && !network.profile.fallible && !has_replies(self.model, network);
        let advice =
            if can_tilt && !self.model.run.importance_sampling { ", or set `importance_sampling = true`" } else { "" };
        self.notes.push(format!(
            "network {} dropped {dropped} of {offered} frames, too few for an interval of its loss; run longer{advice}",
            network.name
        ));
    }

    /// Finds the heavy tails that the model does not declare, as in recorded traffic.
    pub(super) fn note_outlier(&mut self, network: &Network, latencies: &Sample) {
        let declared = self.is_disturbed() || self.model.traffic.iter().any(|traffic| heavy_tail(traffic).is_some());
        let declared = declared || heavy_service(network).is_some();
        // Backoff has a long tail of its own, but a bounded one.
        if latencies.count >= 1000 && latencies.weight_of_max() > 0.5 && !declared && !network.profile.contention {
            self.notes.push(format!(
                "latencies on network {} have a heavy tail: one frame makes up most of their variance, and intervals \
                 may be too narrow",
                network.name
            ));
        }
    }
}

fn explain(trouble: Trouble, network: &Network, has_intervals: bool, is_faulty: bool) -> String {
    let name = &network.name;
    let outcome = if has_intervals {
        "its means are no steady state: they and their intervals hold only for runs of this length from this start"
    } else {
        "its means are no steady state: they depend on the run's length, and its waits have no interval"
    };
    match trouble {
        Trouble::Overloaded { load, .. } => {
            format!("network {name} is overloaded, at a load of {load:.3}, so {outcome}")
        }
        Trouble::Growing { from, to } => {
            let cause = if is_faulty {
                "with its faults, it does not carry what it is offered"
            } else if network.queue_limit == QueueLimit::Unlimited {
                "it is overloaded, or the run is too short"
            } else {
                "it is overloaded, or its buffers are still filling"
            };
            format!(
                "the queues of network {name} grew all through the run, from {from:.0} frames to {to:.0}: {cause}, so \
                 {outcome}"
            )
        }
        Trouble::InfiniteMean { shape } => {
            let draws = if heavy_service(network).is_some() { "service times" } else { "sizes" };
            format!("the mean wait on network {name} is infinite, with {draws} of Pareto shape {shape}, so {outcome}")
        }
    }
}

/// `a`, `a and b`, `a, b, c, d, e and 7 more`.
pub(super) fn list<'a>(items: impl Iterator<Item = &'a str>) -> Option<String> {
    let items: Vec<_> = items.collect();
    Some(match items.as_slice() {
        [] => return None,
        [one] => (*one).to_owned(),
        [first @ .., last] if items.len() <= MOST_LISTED => format!("{} and {last}", first.join(", ")),
        _ => format!("{} and {} more", items[..MOST_LISTED].join(", "), items.len() - MOST_LISTED),
    })
}

pub(super) fn some_of(mut warnings: impl Iterator<Item = String>, rest: &str) -> Vec<String> {
    let mut shown: Vec<_> = warnings.by_ref().take(MOST_LISTED).collect();
    shown.extend(Some(warnings.count()).filter(|more| *more > 0).map(|more| format!("{more} more {rest}")));
    shown
}
