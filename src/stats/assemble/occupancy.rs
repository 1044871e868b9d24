//! How full a network was: the frames that had to wait, the number in system, and a token's rotations.

use super::Assembler;
use super::delays::{FEWEST_FRAMES, FEWEST_LOSSES, in_seconds};
use crate::model::spec::Network;
use crate::stats::estimate::Ratio;
use crate::stats::measured::Class;
use crate::stats::{Estimate, PS_PER_SECOND, RingResults};

impl Assembler<'_> {
    /// Of the frames of its stations and of its ports.
    pub(super) fn waited(&mut self, index: usize, network: &Network) -> Estimate {
        if !self.measured.is_detailed {
            return Estimate::default();
        }
        let ports = network.members().skip(network.stations as usize);
        let mut group = self.first_hops[index].clone();
        group.extend(ports.flat_map(|port| self.only(Class::Port { station: port.0 })));
        let mut parts = Vec::new();
        group.iter().for_each(|cell| cell.track.add_to(&mut parts, |row| (row.waited, row.received)));
        let total = Ratio::total(&parts);
        // As with losses, a few frames of either sort say nothing of their rate.
        let has_both = total.sum.min(total.weight - total.sum) >= FEWEST_LOSSES;
        let is_steady = self.troubles[index].is_none() && self.is_steady(&group);
        if has_both && is_steady { self.share(&parts, "") } else { Estimate::point(total.value()) }
    }

    pub(super) fn in_system_pmf(&self, index: usize) -> Vec<f64> {
        let times = &self.measured.networks[index].in_system.0;
        let reached = times.iter().rposition(|time| *time > 0.0).filter(|_| self.measured.is_detailed);
        let total: f64 = times.iter().sum();
        reached.map_or_else(Vec::new, |most| times[..=most].iter().map(|time| time / total).collect())
    }

    pub(super) fn ring(&mut self, index: usize, network: &Network) -> Option<RingResults> {
        let ring = network.profile.ring()?;
        let inside = ring.extra_delays.iter().map(|extra| extra.delay);
        let latency = network.cable_delay() + ring.station_delay * network.station_count().into() + inside.sum();
        let track = &self.measured.networks[index].track;
        let (total, parts) = (track.total(), track.ratios(|row| (row.duration, row.laps)));
        let has_lapped = self.measured.is_detailed && total.laps >= 1.0;
        let rotation = match self.troubles[index] {
            _ if !has_lapped => Estimate::default(),
            None if total.laps >= FEWEST_FRAMES => self.estimate(&parts, ""),
            _ => Estimate::point(Ratio::total(&parts).value()),
        };
        Some(RingResults {
            latency_s: latency.as_secs_f64(),
            latency_bits: latency.as_ps_f64() * network.rate?.bits_per_second() / PS_PER_SECOND,
            rotation_s: in_seconds(rotation),
            max_rotation_s: has_lapped.then_some(total.longest_lap / PS_PER_SECOND),
        })
    }
}
