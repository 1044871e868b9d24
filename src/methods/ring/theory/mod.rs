//! Which formula describes a ring.

mod polling;

use std::collections::BTreeMap;

use polling::{Station, Visit};

use super::keys::{Parameters, Release, RingAccess, Service};
use crate::model::StationId;
use crate::model::spec::{Discipline, Network, Placement, QueueLimit};
use crate::theory::law::{Holds, Law};
use crate::theory::offered::{self, Class, Input, total_load, total_rate};
use crate::theory::solution::{Extra, Solution, Waits};

/// Unlike stations take time in the square of their number.
const MOST_UNLIKE_STATIONS: usize = 1000;

struct System<'a> {
    network: &'a Network,
    ring: &'a Parameters,
    classes: &'a [Class<'a>],
    latency: f64,
    /// The time that a release takes.
    token: f64,
}

pub fn solve(
    network: &Network,
    ring: &Parameters,
    classes: &[Class],
    order: impl FnOnce() -> Vec<StationId>,
) -> Solution {
    let system = System {
        network,
        ring,
        classes,
        latency: ring.latency(network).as_secs_f64(),
        token: ring.token.as_secs_f64(),
    };
    Solution { waits: system.waits(order), carries_all: system.carries_all(), extras: system.saturated() }
}

impl System<'_> {
    fn require_plain_token(&self) -> Holds<()> {
        match self.ring.access {
            RingAccess::Ieee8025 { .. } => {
                offered::forbid(self.classes, |class| class.traffic.priority > 0, "reserves the token at its priority")
            }
            RingAccess::RingBus { priorities: 2.., .. } => {
                Err("with priorities, each frame waits for its header".into())
            }
            _ => Ok(()),
        }
    }

    /// The most frames of a visit, or `None` for no limit.
    fn limit(&self) -> Holds<Option<u64>> {
        match self.ring.service {
            Service::Exhaustive | Service::Gated => Ok(None),
            Service::Limited(frames) => Ok(Some(frames)),
            Service::Timed(holding) => {
                let shortest = 0.5 * holding.as_secs_f64() * (1.0 + 1e-9);
                let fits_twice = |class: &Class| class.service.at_least(shortest).as_ref() != Some(&class.service);
                if self.classes.iter().any(fits_twice) {
                    return Err("timed service has no exact formula".into());
                }
                Ok(Some(1))
            }
        }
    }

    /// How long the token is kept for each frame of this class.
    fn holding(&self, class: &Class, limit: Option<u64>) -> Holds<Law> {
        let held = match self.ring.release {
            Release::Early => Some(class.service.clone()),
            Release::Header => class.service.at_least(self.latency),
            Release::Frame => Some(class.service.plus(self.latency)),
        };
        // Only a visit's last frame is waited for, so the wait must be nil or every frame the last.
        let held = held.filter(|held| limit == Some(1) || *held == class.service);
        held.ok_or_else(|| "the token can be kept after a frame's end, since release is not `early`".into())
    }

    fn waits(&self, order: impl FnOnce() -> Vec<StationId>) -> Holds<Waits> {
        self.require_plain_token()?;
        offered::require_poisson(self.classes)?;
        offered::require_single_frames(self.classes)?;
        if self.network.queue_limit != QueueLimit::Unlimited {
            return Err("its stations' room is limited".into());
        }
        offered::require_stable(total_load(self.classes))?;
        offered::require_finite_variance(self.classes)?;
        let (visit, name) = match (self.limit()?, self.ring.service) {
            (None, Service::Gated) => (Visit::Gated, "gated"),
            (None, _) => (Visit::Exhaustive, "exhaustive"),
            (Some(1), _) => (Visit::OneFrame, "limited(1)"),
            (Some(_), _) => return Err("limited service has an exact formula only for one frame a visit".into()),
        };
        let (stations, mixed) = (self.stations(self.limit()?)?, self.mixes_priorities()?);
        let first = stations.values().next().copied().unwrap_or_default();
        let is_symmetric = stations.values().all(|station| station.is_like(&first));
        let waits = if is_symmetric {
            self.symmetric(&stations, first, visit)?
        } else {
            self.asymmetric(&stations, visit, order())?
        };
        let mean = waits.iter().map(|(id, wait)| stations[id].rate * wait).sum::<f64>() / total_rate(self.classes);
        // With one frame a visit and unequal walks, only the stations' mean is known.
        let each_is_known = visit != Visit::OneFrame || self.is_regular(stations.len());
        let of_class =
            |class: &Class| class.senders.iter().map(|(id, rate)| rate * waits[id]).sum::<f64>() / class.rate();
        let classes_known = !mixed && (each_is_known || self.classes.len() == 1);
        let held: f64 = stations.values().map(|station| station.load).sum();
        Ok(Waits {
            formula: format!("{} ring, {name}", if is_symmetric { "symmetric" } else { "asymmetric" }),
            mean,
            classes: if classes_known { self.classes.iter().map(of_class).collect() } else { Vec::new() },
            stations: if each_is_known { waits.into_iter().collect() } else { Vec::new() },
            transit: self.classes.iter().all(|class| self.sends_evenly(class)).then_some(self.latency / 2.0),
            figures: vec![("rotation_s".into(), self.latency / (1.0 - held))],
            ..Waits::default()
        })
    }

    fn stations(&self, limit: Option<u64>) -> Holds<BTreeMap<StationId, Station>> {
        if self.token > 0.0 && limit != Some(1) {
            return Err("sending the `token` takes time after some frames, and not after others".into());
        }
        let mut stations = BTreeMap::<_, Station>::new();
        for class in self.classes {
            let held = self.holding(class, limit)?.plus(self.token);
            let (mean, square) = (held.mean(), held.second_moment());
            for (id, rate) in &class.senders {
                let station = stations.entry(*id).or_default();
                station.rate += rate;
                station.load += rate * mean;
                station.square += rate * square;
            }
        }
        Ok(stations)
    }

    /// Whether any station serves its frames by priority. Its mean wait is then that of any other
    /// order only if their sizes are alike.
    fn mixes_priorities(&self) -> Holds<bool> {
        let mut seen = BTreeMap::<StationId, (&Class, bool, bool)>::new();
        for class in self.classes.iter().filter(|_| self.network.discipline == Discipline::Priority) {
            for (id, _) in &class.senders {
                let (first, priorities_differ, sizes_differ) = seen.entry(*id).or_insert((class, false, false));
                *priorities_differ |= first.traffic.priority != class.traffic.priority;
                *sizes_differ |= first.service != class.service;
                if *priorities_differ && *sizes_differ {
                    return Err(class.fails("shares a station with other priorities and sizes"));
                }
            }
        }
        Ok(seen.values().any(|(_, priorities_differ, _)| *priorities_differ))
    }

    fn symmetric(
        &self,
        stations: &BTreeMap<StationId, Station>,
        each: Station,
        visit: Visit,
    ) -> Holds<BTreeMap<StationId, f64>> {
        if visit == Visit::OneFrame {
            let load = stations.len() as f64 * each.load + each.rate * self.latency;
            offered::require_stable(load)
                .map_err(|reason| format!("counting the token's walk for each frame, {reason}"))?;
        }
        let wait = polling::symmetric(each, stations.len(), self.latency, visit);
        Ok(stations.keys().map(|id| (*id, wait)).collect())
    }

    fn asymmetric(
        &self,
        stations: &BTreeMap<StationId, Station>,
        visit: Visit,
        mut order: Vec<StationId>,
    ) -> Holds<BTreeMap<StationId, f64>> {
        if visit == Visit::OneFrame {
            return Err("its stations' traffic differs, and limited(1) has a formula only for like stations".into());
        } else if stations.len() > MOST_UNLIKE_STATIONS {
            return Err(format!("over {MOST_UNLIKE_STATIONS} stations with differing traffic are too many to solve"));
        }
        order.retain(|id| stations.contains_key(id));
        let in_order: Vec<_> = order.iter().map(|id| stations[id]).collect();
        Ok(order.into_iter().zip(polling::asymmetric(&in_order, self.latency, visit == Visit::Gated)).collect())
    }

    /// Whether so many senders are all the stations, with equal walks between them.
    fn is_regular(&self, senders: usize) -> bool {
        matches!(
            (self.network.cable().map(|cable| &cable.placement), &self.ring.access),
            (Some(Placement::Even), RingAccess::Simple)
        ) && senders == self.network.station_count() as usize
    }

    /// Whether every station sends alike to every other. The walks there and back make one round,
    /// so a frame then travels half the ring on average. A broadcast travels further.
    fn sends_evenly(&self, class: &Class) -> bool {
        let everyone = self.network.first_station.0..self.network.station(self.network.stations).0;
        let to_everyone =
            class.traffic.destinations.iter().all(|group| group.stations == std::slice::from_ref(&everyone));
        to_everyone && !class.traffic.broadcast && everyone.len() > 1 && class.senders.len() == everyone.len()
    }

    fn carries_all(&self) -> bool {
        // A frame keeps the token for a round at most, and a change of priority costs two more.
        let at_worst = total_load(self.classes) + (4.0 * self.latency + self.token) * total_rate(self.classes);
        let load = if self.limit() == Ok(None) && self.require_plain_token().is_ok() {
            total_load(self.classes)
        } else {
            at_worst
        };
        self.network.queue_limit == QueueLimit::Unlimited
            && !matches!(self.ring.access, RingAccess::RingBus { priorities: 2.., .. })
            && self.classes.iter().all(|class| !matches!(class.input, Input::Saturated))
            && offered::require_stable(load).is_ok()
    }

    /// The throughput when every visit is used in full.
    fn saturated(&self) -> Vec<Extra> {
        let throughput = || {
            let [class @ Class { input: Input::Saturated, .. }] = self.classes else { return None };
            self.require_plain_token().ok()?;
            let limit = self.limit().ok()??;
            let frames = class.senders.len() as f64 * limit as f64;
            let overhead = self.latency / frames + self.token / limit as f64;
            Some(class.payload / (self.holding(class, Some(limit)).ok()?.mean() + overhead))
        };
        let extra =
            |value| Extra { metric: "throughput", value, exact: true, formula: "saturated ring, limited service" };
        throughput().map(extra).into_iter().collect()
    }
}
