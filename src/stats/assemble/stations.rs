//! The figures of each station.

use super::Assembler;
use super::delays::{FEWEST_FRAMES, in_seconds};
use crate::model::StationId;
use crate::model::spec::Method;
use crate::stats::estimate::Ratio;
use crate::stats::measured::output_offsets;
use crate::stats::track::StationRow;
use crate::stats::{Estimate, OutputResults, PS_PER_SECOND, StationPriority, StationResults};

impl Assembler<'_> {
    /// A station's few stretches are too few to test, so its network vouches for them.
    pub(super) fn station(&mut self, station: StationId, network_has_interval: bool) -> StationResults {
        let track = &self.measured.stations[station.index()];
        let (total, is_detailed) = (track.total(), self.measured.is_detailed);
        let wait_s = self.station_wait(&track.ratios(|row| (row.wait, row.received)), network_has_interval);
        StationResults {
            name: self.topology.station_name(station),
            sent: total.sent as u64,
            wait_s,
            wait_stddev_s: stddev(&total).filter(|_| is_detailed),
            max_queue: total.max_queue as u64,
            collisions: is_detailed.then_some(total.collisions as u64),
            dropped: is_detailed.then_some(total.dropped as u64),
            priorities: if is_detailed { self.station_priorities(station, network_has_interval) } else { Vec::new() },
            bridge: self.topology.bridge_of(station).map(|bridge| self.model.bridges[bridge].name.clone()),
        }
    }

    /// Those of a switch, and else none.
    pub(super) fn outputs(&mut self, index: usize, network_has_interval: bool) -> Vec<OutputResults> {
        let (measured, network) = (self.measured, &self.model.networks[index]);
        let Some(offset) = network.profile.switch().and_then(|_| output_offsets(self.model).nth(index)) else {
            return Vec::new();
        };
        let output = |station: StationId| {
            let track = &measured.stations[station.index() + offset];
            let StationRow { sent, max_queue, dropped, .. } = track.total();
            let wait_s = self.station_wait(&track.ratios(|row| (row.wait, row.received)), network_has_interval);
            let [sent, max_queue, dropped] = [sent, max_queue, dropped].map(|count| count as u64);
            OutputResults { to: self.topology.station_name(station), sent, wait_s, max_queue, dropped }
        };
        network.members().map(output).collect()
    }

    fn station_wait(&mut self, parts: &[Ratio], network_has_interval: bool) -> Estimate {
        let total = Ratio::total(parts);
        let enough = total.weight >= FEWEST_FRAMES || self.estimator.method() == Method::Replications;
        let has_interval = network_has_interval && enough;
        in_seconds(if has_interval { self.estimator.independent(parts) } else { Estimate::point(total.value()) })
    }

    /// Priority 0 has what the others leave of the station's sums.
    fn station_priorities(&mut self, station: StationId, network_has_interval: bool) -> Vec<StationPriority> {
        let (mut lowest, mut levels) = (Vec::new(), Vec::new());
        self.measured.stations[station.index()].add_to(&mut lowest, |row| (row.wait, row.received));
        for (priority, track) in self.measured.levels.of(station) {
            track.add_to(&mut lowest, |row| (-row.wait, -row.received));
            levels.push((priority, track.ratios(|row| (row.wait, row.received))));
        }
        lowest.retain(|part| part.weight > 0.0);
        lowest.iter_mut().for_each(|part| part.sum = part.sum.max(0.0));
        let levels = [(0, lowest)].into_iter().chain(levels).filter(|(_, parts)| !parts.is_empty());
        let level = |(priority, parts): (u8, Vec<_>)| StationPriority {
            priority,
            wait_s: self.station_wait(&parts, network_has_interval),
        };
        let mut priorities: Vec<_> = levels.map(level).collect();
        priorities.shrink_to_fit();
        priorities
    }
}

fn stddev(&StationRow { received, wait, wait_squares, .. }: &StationRow) -> Option<f64> {
    let spread = wait_squares - wait * wait / received;
    // Rounding alone must not make equal waits differ.
    let spread = if spread > received * f64::EPSILON * wait_squares { spread } else { 0.0 };
    (received > 1.0).then(|| (spread / (received - 1.0)).sqrt() / PS_PER_SECOND)
}
