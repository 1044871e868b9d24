//! The figures of each traffic, and of its requests.

use std::collections::BTreeMap;

use super::{Assembler, Group, ways};
use crate::model::spec::Traffic;
use crate::stats::demand::window;
use crate::stats::measured::Class;
use crate::stats::track::{CellRow, Merge};
use crate::stats::{Delay, TrafficResults};

/// So many requests, and such a share of all, do not wait for a window by chance.
const BACKLOG: (f64, f64) = (50.0, 0.05);

impl Assembler<'_> {
    pub(super) fn traffic(&mut self) -> BTreeMap<String, TrafficResults> {
        let mut groups = ways(self.measured, Class::traffic);
        let model = self.model;
        let traffic = model.traffic.iter().enumerate().map(|(index, traffic)| {
            let group = groups.remove(&index).unwrap_or_default();
            let subject = if model.traffic.len() > 1 { format!("traffic {}", traffic.name) } else { String::new() };
            let [wait_s, latency_s] = self.delays(&group, &subject);
            let addresses = self.measured.addresses.iter().find(|(traffic, _)| *traffic == index);
            let burstiness = self.measured.burstiness.get(index).cloned().unwrap_or_default();
            let results = TrafficResults {
                delivered: latency_s.count,
                loss: self.loss_of(&group),
                wait_s,
                latency_s,
                hurst: burstiness.hurst(),
                dispersion: burstiness.dispersion,
                addresses: addresses.map(|(_, addresses)| addresses.clone()).unwrap_or_default(),
                ..self.requests(index as u32, traffic, &group)
            };
            (traffic.name.clone(), results)
        });
        traffic.collect()
    }

    /// The figures of requests alone. `frames` are the traffic's cells.
    fn requests(&mut self, index: u32, traffic: &Traffic, frames: &Group) -> TrafficResults {
        if traffic.replies.is_none() {
            return TrafficResults::default();
        }
        let requests = self.only(Class::Requests { traffic: index });
        let made = total(&requests);
        self.note_backlog(traffic, &made);
        let is_steady = self.is_steady(frames);
        let subject = if is_steady { format!("the round trips of traffic {}", traffic.name) } else { String::new() };
        let round_trip = self.wait(&requests, &subject);
        TrafficResults {
            has_replies: true,
            requests: made.offered as u64,
            answered: made.received as u64,
            given_up: made.dropped as u64,
            retransmissions: total(&self.only(Class::Retransmissions { traffic: index })).offered as u64,
            round_trip_s: Delay { ci: round_trip.ci.filter(|_| is_steady), ..round_trip },
            ..TrafficResults::default()
        }
    }

    /// No other figure shows the requests that wait above their stations.
    fn note_backlog(&mut self, traffic: &Traffic, requests: &CellRow) {
        let Some(window) = window(traffic) else { return };
        let runs = self.measured.head.replications as f64;
        let open = requests.offered - requests.received - requests.dropped;
        let waiting = open - window as f64 * traffic.senders.len() as f64 * runs;
        if waiting > (BACKLOG.0 * runs).max(BACKLOG.1 * requests.offered) {
            self.notes.push(format!(
                "the window of traffic {} holds it back: {open} of its {} requests were still open at the end, and no \
                 delay counts the wait for room",
                traffic.name, requests.offered
            ));
        }
    }
}

fn total(group: &Group) -> CellRow {
    let mut total = CellRow::default();
    group.iter().for_each(|cell| total.merge(&cell.track.total()));
    total
}
