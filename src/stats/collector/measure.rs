//! From a run under way to its measurements.

use super::Collector;
use super::history::History;
use super::sums::{FIRST_WIDTH, Sums};
use crate::kernel::Time;
use crate::model::StationId;
use crate::model::fault::FaultKind;
use crate::model::spec::QueueLimit;
use crate::stats::demand::{Demand, servers};
use crate::stats::hurst::Burstiness;
use crate::stats::measured::{MeasuredCell, MeasuredNetwork, Measurements};
use crate::stats::steadiness::{Evidence, find_trouble};
use crate::stats::track::{Merge, NetworkRow, Track};
use crate::stats::warmup::{Threshold, choose_cut};
use crate::stats::{FrameCounts, PS_PER_SECOND, Results, RunFacts, WarmupRule};

/// The parts in which [`Collector::wait_batches`] gives the run.
const WAIT_BATCHES: u32 = 20;

/// Where no precision can be reached, the run is as long as one with no stop rule.
const FRAMES_WITHOUT_HOPE: u64 = 1_000_000;

impl Collector {
    /// The figures so far. The run can go on afterwards.
    pub fn results(&self, facts: &RunFacts) -> Results {
        self.measurements_from(self.sums.clone(), facts).results(&self.topology)
    }

    /// For a run that is over, with no copy of its sums.
    pub fn into_measurements(mut self, facts: &RunFacts) -> Measurements {
        let sums = std::mem::take(&mut self.sums);
        self.measurements_from(sums, facts)
    }

    fn measurements_from(&self, sums: Sums, facts: &RunFacts) -> Measurements {
        let mut measured = self.measure(sums, facts.now);
        measured.head.fingerprint = facts.fingerprint.to_string();
        measured.head.events = facts.records;
        measured.head.complete = facts.finished;
        measured.head.warnings.clone_from(&facts.warnings);
        measured.head.files = self.topology.model().file_readings();
        let named = |(address, station): &(String, _)| (address.clone(), self.topology.station_name(*station));
        let addresses =
            facts.addresses.iter().map(|(traffic, addresses)| (*traffic, addresses.iter().map(named).collect()));
        measured.addresses = addresses.collect();
        measured
    }

    /// Whether a run with `precision` should stop. It may be asked often, but looks only when the
    /// run has grown by an eighth. Two looks in a row must agree, since a run that stopped at its
    /// first narrow interval would favour those that are too narrow.
    pub fn has_run_enough(&mut self) -> bool {
        let Some(target) = self.topology.model().run.precision else { return false };
        let (frames, was_precise) = self.last_look;
        if self.counts.generated < frames + frames / 8 {
            return false;
        }
        let measured = self.measure(self.sums.clone(), self.last_arrival);
        if self.counts.generated >= FRAMES_WITHOUT_HOPE && measured.is_beyond_precision(self.topology.model()) {
            return true;
        }
        // It would be the precision of a model without its later faults.
        if self.recoveries.next_planned(self.last_arrival) != Time::NEVER {
            self.last_look = (self.counts.generated, false);
            return false;
        }
        let achieved = measured.achieved_precision(&self.topology);
        // The margin is for the few records that may follow before the run stops.
        let precise = achieved.is_some_and(|achieved| achieved <= 0.99 * target);
        self.last_look = (self.counts.generated, precise);
        precise && was_precise
    }

    /// The classes of frames that it keeps figures for, ports apart, and the frames generated.
    pub fn flows_and_frames(&self) -> (usize, u64) {
        (self.sums.cells.all.len() - self.sums.ports.len(), self.counts.generated)
    }

    /// For each network, the mean wait in successive parts of the run that hold equally many arrivals.
    pub fn wait_batches(&self) -> Vec<Vec<Option<f64>>> {
        let batches = |track: &Track<NetworkRow>| {
            let mut track = track.clone();
            track.regroup(|slice| slice * WAIT_BATCHES / self.sums.slice);
            let waits = track.ratios(|row| (row.wait / PS_PER_SECOND, row.received));
            (0..WAIT_BATCHES as usize).map(|part| waits.get(part).and_then(|wait| wait.value())).collect()
        };
        self.sums.networks.iter().map(|network| batches(&network.track)).collect()
    }

    fn measure(&self, mut sums: Sums, now: Time) -> Measurements {
        let model = self.topology.model();
        self.settle_last_arrival(&mut sums, now);
        // The warm-up may have ended since the last record, or not at all.
        let (mut warmup, mut token_buses) = (self.warmed_up, self.token_buses.clone());
        if self.warmup != Threshold::NEVER {
            warmup = (now.min(self.warmup.time), self.counts.generated);
            sums.restart(warmup.0, warmup.1);
            token_buses.restart(warmup.0);
        }
        sums.close(now, self.counts.generated);
        let mut history = self.history.clone();
        history.advance(now, &sums.networks, self.counts.delivered);
        let mut networks = self.measure_networks(&mut sums, &history, now);
        networks.iter_mut().enumerate().for_each(|(index, network)| network.token_bus = token_buses.take(index, now));

        let (rule, slices) = (WarmupRule::of(&model.run), sums.slice + 1);
        let cut = if rule == WarmupRule::Auto { self.cut(&networks, slices, sums.width > FIRST_WIDTH) } else { 0 };
        let rows = networks.first().map_or(&[][..], |network| &network.track.rows()[..cut as usize]);
        let head = Results {
            simulated_s: now.as_secs_f64(),
            warmup: rule,
            warmup_s: warmup.0.as_secs_f64() + rows.iter().map(|(_, row)| row.duration).sum::<f64>() / PS_PER_SECOND,
            warmup_frames: warmup.1 + rows.iter().map(|(_, row)| row.generated as u64).sum::<u64>(),
            replications: 1,
            frames: FrameCounts { in_flight: self.in_flight(), ..self.counts },
            deliveries: (!model.faults.is_empty()).then(|| history.deliveries(now, self.counts.delivered)),
            spanning_tree: self.trees.at(&self.topology, now),
            ticks: self.ticks.as_ref().map(|ticks| ticks.ticks(now)),
            ..Results::default()
        };

        networks.iter_mut().for_each(|network| renumber(&mut network.track, cut, 1));
        for (network, meter) in networks.iter_mut().zip(&mut sums.networks) {
            meter.in_system.cut(cut);
            network.in_system = std::mem::take(&mut meter.in_system).total();
        }
        let stretch = sums.stretch();
        sums.details.levels.tracks().for_each(|track| renumber(track, cut, stretch));
        sums.station_tracks.iter_mut().for_each(|track| renumber(track, cut, stretch));
        let cells = sums.cells.all.into_iter().map(|mut cell| {
            renumber(&mut cell.track, cut, 1);
            cell.samples.cut(cut);
            MeasuredCell { class: cell.class, track: cell.track, delays: cell.samples.total() }
        });
        let mut cells: Vec<_> = cells.collect();
        cells.sort_unstable_by_key(|cell| cell.class);
        let warmed_up = self.warmup == Threshold::NEVER || now > self.warmup.time;
        let (slices, stations) = (slices - cut, sums.station_tracks);
        let faults = self.recoveries.measure(model, warmup.0);
        let burstiness = self.arrivals.iter().map(|arrivals| Burstiness::of(arrivals.counts())).collect();
        let (addresses, is_detailed, levels) = (Vec::new(), true, sums.details.levels);
        Measurements {
            head,
            warmed_up,
            slices,
            networks,
            stations,
            cells,
            addresses,
            faults,
            is_detailed,
            levels,
            burstiness,
        }
    }

    /// The slices of an automatic warm-up. The rule sees only those before the first fault, which it
    /// would otherwise take for a transient to be cut.
    fn cut(&self, networks: &[MeasuredNetwork], slices: u32, merged: bool) -> u32 {
        let steady = networks.iter().filter(|network| network.trouble.is_none()).map(|network| &network.track);
        let (Some(fault), Some(first)) = (self.recoveries.first_disturbance(), networks.first()) else {
            return choose_cut(steady, slices, merged);
        };
        let ends = first.track.rows().iter().scan(0.0, |end, (_, row)| {
            *end += row.duration;
            Some(*end)
        });
        let calm = ends.take_while(|end| *end < fault.since_start().as_ps_f64()).count() as u32;
        choose_cut(steady.map(|track| track.before(calm)).collect::<Vec<_>>().iter(), calm, merged)
    }

    /// A run may stop between an arrival and the start or the drop that follows at once. That frame
    /// was never going to wait.
    fn settle_last_arrival(&self, sums: &mut Sums, now: Time) {
        let newest = self.counts.generated.checked_sub(1).and_then(|number| self.frames.newest(number));
        let Some(frame) = newest.filter(|frame| frame.joined == now && frame.age == 0.0 && !frame.begun) else {
            return;
        };
        let network = self.topology.network(StationId(frame.station));
        let (station, meter) = sums.at(frame.station as usize);
        let at_mac = u32::from(meter.head_in_service);
        let refused = match network.queue_limit {
            QueueLimit::Unlimited => false,
            QueueLimit::Buffer(places) => u64::from(station.queued.saturating_sub(at_mac)) > places,
            QueueLimit::Capacity(places) => u64::from(station.queued + station.sending * (1 - at_mac)) > places,
        };
        let is_off = self.topology.model().faults.iter().any(|fault| {
            let holds = fault.at <= now && fault.until.is_none_or(|until| now < until);
            fault.kind == FaultKind::Off && holds && fault.concerns(StationId(frame.station))
        });
        let served = meter.has_servers && (meter.senders.level() as f64) < servers(network);
        station.queued = station.queued.saturating_sub((refused || is_off || served).into());
    }

    fn measure_networks(&self, sums: &mut Sums, history: &History, now: Time) -> Vec<MeasuredNetwork> {
        let model = self.topology.model();
        let passed: Vec<_> = sums.networks.iter().map(|meter| meter.track.total().passed()).collect();
        let demands = Demand::of_all(&self.topology, Time::from_ps(self.last_arrival.as_ps() / 2), &passed);
        let networks = sums.networks.iter_mut().zip(&model.networks).enumerate();
        let measured = networks.map(|(index, (meter, network))| {
            let (series, track) = (history.series(index, meter, now), std::mem::take(&mut meter.track));
            let evidence = Evidence {
                total: track.total(),
                series: &series,
                last_arrival: self.last_arrival,
                demand: &demands[index],
            };
            let trouble = find_trouble(model, network, &evidence).map(|trouble| (trouble, 1));
            MeasuredNetwork { track, series, trouble, token_bus: None, in_system: Default::default() }
        });
        measured.collect()
    }
}

/// Cuts the warm-up, and numbers the rest from 0 in steps of so many slices.
fn renumber<R: Merge>(track: &mut Track<R>, cut: u32, step: u32) {
    track.cut(cut);
    track.regroup(|slice| slice / step - cut / step);
}
