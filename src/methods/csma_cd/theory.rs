//! What is known of CSMA/CD: a lone sender exactly, and contention roughly.

use std::collections::BTreeSet;

use super::keys::{Parameters, Persistence};
use crate::model::spec::{Discipline, Network, QueueLimit};
use crate::theory::law::{Holds, Law};
use crate::theory::offered::{self, Class, Input};
use crate::theory::single_server;
use crate::theory::solution::{Extra, Solution, Waits};

struct System<'a> {
    network: &'a Network,
    bus: &'a Parameters,
    classes: &'a [Class<'a>],
    /// Seconds.
    bit: f64,
}

pub fn solve(network: &Network, bus: &Parameters, classes: &[Class]) -> Solution {
    let system = System { network, bus, classes, bit: network.rate.map_or(0.0, |rate| rate.bits_per_second().recip()) };
    let senders = classes.iter().flat_map(|class| &class.senders).map(|(id, _)| id).collect::<BTreeSet<_>>().len();
    let waits =
        if senders > 1 { Err("collisions and backoff have no exact formula".into()) } else { system.lone_sender() };
    Solution { waits, carries_all: false, extras: system.capacity(senders).into_iter().collect() }
}

impl System<'_> {
    /// A frame's time on the wire.
    fn wire_time(&self, class: &Class) -> Holds<Law> {
        let padded = class.service.at_least(self.bus.min_frame as f64 * self.bit * (1.0 - 1e-12));
        let padded = padded.ok_or_else(|| class.fails("has some frames padded to `min_frame`"))?;
        Ok(padded.plus(self.bus.preamble as f64 * self.bit))
    }

    /// A sender with the wire to itself is a single server, which each frame keeps for a gap more.
    fn lone_sender(&self) -> Holds<Waits> {
        offered::require_poisson(self.classes)?;
        if self.bus.persistence != Persistence::One {
            return Err("a sender that is not 1-persistent may hold back on an idle wire".into());
        } else if self.network.queue_limit != QueueLimit::Unlimited {
            return Err("its stations' room is limited".into());
        }
        let discipline = single_server::effective(self.network.discipline, self.classes);
        if discipline != Discipline::Fifo {
            return Err("its frames are not sent first in, first out".into());
        }
        let wire = self.classes.iter().map(|class| self.wire_time(class)).collect::<Holds<Vec<_>>>()?;
        let times: Vec<_> = wire.iter().map(|time| time.plus(self.bus.interframe_gap.as_secs_f64())).collect();
        offered::require_stable(self.classes.iter().zip(&times).map(|(class, time)| class.rate() * time.mean()).sum())?;
        let classes = single_server::single_server_waits(self.classes, &times, discipline)?;
        let mean = single_server::mean_wait(self.classes, &classes);
        Ok(Waits {
            formula: "one sender: M/G/1 with the gap".into(),
            mean,
            classes,
            stations: vec![(self.classes[0].senders[0].0, mean)],
            sending: Some(single_server::mean_wait(self.classes, &wire.iter().map(Law::mean).collect::<Vec<_>>())),
            ..Waits::default()
        })
    }

    /// The throughput with every sender always ready. Metcalfe and Boggs let each of Q senders try
    /// a slot with chance 1/Q, where real stations back off.
    fn capacity(&self, senders: usize) -> Option<Extra> {
        let saturated = matches!(self.classes, [Class { input: Input::Saturated, .. }]);
        let mean = |figure: &dyn Fn(&Class) -> f64| match self.classes {
            [class] => figure(class),
            classes => offered::per_frame(classes, figure),
        };
        let unpadded = |class: &Class| class.service.mean() + self.bus.preamble as f64 * self.bit;
        let wire = mean(&|class| self.wire_time(class).map_or_else(|_| unpadded(class), |time| time.mean()));
        let acquired = libm::pow(1.0 - (senders as f64).recip(), senders as f64 - 1.0);
        let contention = self.bus.slot.as_secs_f64() * (1.0 - acquired) / acquired;
        let exact = senders == 1 && self.classes.iter().all(|class| self.wire_time(class).is_ok());
        (self.bus.persistence == Persistence::One).then(|| Extra {
            metric: if saturated { "throughput" } else { "max_throughput" },
            value: mean(&|class| class.payload) / (wire + self.bus.interframe_gap.as_secs_f64() + contention),
            exact,
            formula: if exact { "one sender, back to back" } else { "Metcalfe-Boggs efficiency" },
        })
    }
}
