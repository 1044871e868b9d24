//! Each end of a link is one server, whose service takes in the interframe gap.

use std::collections::BTreeMap;

use crate::model::StationId;
use crate::model::spec::{Discipline, Network, QueueLimit};
use crate::theory::law::{Holds, Law};
use crate::theory::offered::{self, Class, Input, total_rate};
use crate::theory::single_server::{effective, mean_wait, single_server_waits};
use crate::theory::solution::{Solution, Waits};

pub fn solve(network: &Network, classes: &[Class]) -> Solution {
    Solution { waits: waits(network, classes), ..Solution::none(String::new()) }
}

fn waits(network: &Network, classes: &[Class]) -> Holds<Waits> {
    offered::require_poisson(classes)?;
    if network.queue_limit != QueueLimit::Unlimited {
        return Err("its stations' room is limited".into());
    }
    let seconds = |bits| network.time_of(bits).as_secs_f64();
    let on_wire = |class: &Class| {
        let padded = class.service.at_least(seconds(network.profile.min_frame));
        padded
            .map(|time| time.plus(seconds(network.profile.preamble)))
            .ok_or_else(|| class.fails("has some frames that are padded, and others that are not"))
    };
    let times: Vec<Law> = classes.iter().map(on_wire).collect::<Holds<_>>()?;
    let mut by_sender = BTreeMap::<StationId, Vec<(usize, f64)>>::new();
    for (index, class) in classes.iter().enumerate() {
        class.senders.iter().for_each(|(sender, rate)| by_sender.entry(*sender).or_default().push((index, *rate)));
    }
    let sending =
        classes.iter().zip(&times).map(|(class, time)| class.rate() * time.mean()).sum::<f64>() / total_rate(classes);
    let transit = transit(network, classes, &times, by_sender.len())?;
    let mut waits = Waits { classes: vec![0.0; classes.len()], transit, sending: Some(sending), ..Waits::default() };
    for (sender, own) in by_sender {
        let alone = |(index, rate): &(usize, f64)| Class {
            senders: vec![(sender, *rate)],
            input: Input::Poisson,
            service: times[*index].plus(network.profile.interframe_gap.as_secs_f64()),
            ..classes[*index]
        };
        let served: Vec<_> = own.iter().map(alone).collect();
        offered::require_stable(offered::total_load(&served))?;
        let services: Vec<_> = served.iter().map(|class| class.service.clone()).collect();
        let each = single_server_waits(&served, &services, effective(network.discipline, &served))?;
        own.iter()
            .zip(&each)
            .for_each(|((index, rate), wait)| waits.classes[*index] += wait * rate / classes[*index].rate());
        waits.stations.push((sender, mean_wait(&served, &each)));
    }
    waits.mean = mean_wait(classes, &waits.classes);
    let has_priorities = effective(network.discipline, classes) == Discipline::Priority;
    let name = if has_priorities { "priorities, Cobham" } else { "Pollaczek-Khinchine" };
    Ok(Waits { formula: format!("M/G/1 on each link, with the gap in the service, {name}"), ..waits })
}

/// From a frame's end until its last bit has come, where that is the same for all. A switch's outputs have no formula,
/// unless they never queue.
fn transit(network: &Network, classes: &[Class], times: &[Law], senders: usize) -> Holds<Option<f64>> {
    if network.profile.switch().is_none() {
        return Ok(Some(network.span().as_secs_f64()));
    }
    let is_spaced = senders == 1 && times.iter().all(|time| time.only_value().is_some() && *time == times[0]);
    if !is_spaced || classes.iter().any(|class| class.traffic.broadcast) {
        return Err("frames wait at the switch's outputs too, where the links have spaced them".into());
    }
    Ok(None)
}
