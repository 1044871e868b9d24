//! The rules of full-duplex links.

mod switch;

use rustc_hash::FxHashMap;
use switch::Inside;

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};
use crate::model::spec::Network;
use crate::records::{Event, Record};
use crate::trace::check::faults::harm::{Harm, Known};
use crate::trace::check::faults::{Turn, plan};
use crate::trace::check::invariants::Invariants;
use crate::trace::check::state::{RunState, Watch, report, require};
use crate::trace::check::tracked::Frame;

#[derive(Clone)]
pub struct Duplex {
    gap: Duration,
    /// Those that have ever had a frame.
    senders: FxHashMap<StationId, Sender>,
    inside: Option<Inside>,
}

#[derive(Clone, Copy, Default)]
struct Sender {
    sending: Option<u64>,
    /// When that ends, or else the gap after the last.
    until: Time,
}

impl Duplex {
    pub fn new(network: &Network) -> Self {
        let gap = network.profile.interframe_gap;
        Self {
            gap,
            senders: FxHashMap::default(),
            inside: network.profile.switch().map(|switch| Inside::new(*switch, gap)),
        }
    }

    /// Sets an alarm for the station's next start or end.
    fn watch(&mut self, run: &mut RunState, station: StationId) {
        let sender = *self.senders.entry(station).or_default();
        if sender.sending.is_some() || run.queue(station).next().is_some() {
            run.set_alarm(sender.until.max(run.now), Watch::Station(station));
        }
    }

    fn start(&mut self, run: &mut RunState, record: &Record) {
        let (station, now) = (record.entity(), run.now);
        let sender = self.senders.entry(station).or_default();
        require!(run, sender.sending.is_none(), State, station, "sends two frames at once");
        require!(
            run,
            now >= sender.until,
            FullDuplex,
            station,
            "starts at {now}, but its gap lasts until {}",
            sender.until
        );
        require!(run, has_link(run, station, now), Off, station, "sends, though it has no link");
        let Some((key, lasts)) = run.start(record) else { return };
        let limit = run.topology.bridge(station).and_then(|bridge| bridge.learning.as_ref()?.transit_delay);
        let has_expired = limit
            .zip(run.frames.get(&key))
            .is_some_and(|(limit, frame)| now - frame.joined > limit && frame.attempts == 1);
        require!(run, !has_expired, Learning, station, "sends frame {key}, which has waited over its transit delay");
        *sender = Sender { sending: Some(key), until: now + lasts };
    }

    /// Gives the frame that the record ends.
    fn stop(&mut self, run: &mut RunState, record: &Record) -> Option<(u64, Time)> {
        let (station, (key, _)) = (record.entity(), run.held(record)?);
        let sender =
            self.senders.insert(station, Sender { sending: None, until: run.now + self.gap }).unwrap_or_default();
        require!(run, sender.sending == Some(key), State, station, "is not sending frame {key}");
        Some((key, sender.until))
    }

    fn end(&mut self, run: &mut RunState, record: &Record) {
        let (station, now, Some((key, due))) = (record.entity(), run.now, self.stop(run, record)) else { return };
        require!(run, now == due, FrameDuration, station, "ends frame {key} at {now}, not at {due}");
        let landing = run.topology.far_end(station).map(|far| now + run.topology.distance(station, far));
        run.end(record, key, landing);
        self.inside.iter_mut().for_each(|inside| inside.expect(run, station, key));
    }
}

/// Whether the cable is whole and plugged in at both ends.
fn has_link(run: &RunState, station: StationId, time: Time) -> bool {
    let breaks = |kind: &FaultKind| matches!(kind, FaultKind::Unplug | FaultKind::Cut);
    let ends = [Some(station), run.topology.far_end(station)].into_iter().flatten();
    !ends
        .flat_map(|end| plan::spans(&run.topology.model().faults, end, breaks))
        .any(|(from, until)| (from..until).contains(&time))
}

/// What faults do to a frame whose last bit has got over one link by then. The end that is `None` is a switch.
fn harm(run: &RunState, key: u64, [sender, receiver]: [Option<StationId>; 2], landed: Time) -> Harm {
    let (topology, Some(fragment)) = (
        &run.topology,
        run.frames.get(&key).map(|it| Frame { fragments: 0, ..**it }.next_fragment(run.topology.network(it.holder))),
    ) else {
        return Harm::default();
    };
    let ends = || sender.into_iter().chain(receiver);
    let left = landed.saturating_sub(ends().map(|end| topology.stub(end)).sum());
    let (started, first_bit) = (left.saturating_sub(fragment.lasts), landed.saturating_sub(fragment.lasts));
    let strikes = |end: StationId, kind: FaultKind, during: plan::Span| {
        plan::spans(&topology.model().faults, end, |other| *other == kind).any(|span| plan::overlap(span, during))
    };
    let is_damaged = ends()
        .any(|end| [FaultKind::Noise, FaultKind::Cut].into_iter().any(|kind| strikes(end, kind, (started, landed))))
        || sender.is_some_and(|end| strikes(end, FaultKind::Mute, (started, left)))
        || receiver.is_some_and(|end| strikes(end, FaultKind::Deaf, (first_bit, landed)));
    let arriving = (first_bit, landed + Duration::from_ps(1));
    let is_away = receiver
        .is_some_and(|end| [FaultKind::Off, FaultKind::Unplug].into_iter().any(|kind| strikes(end, kind, arriving)));
    Harm { off: Known::surely(is_away), damaged: Known::surely(is_damaged), ..Harm::default() }
}

impl Invariants for Duplex {
    /// The frame that will go next needs no waiting place.
    fn starting(&self, run: &mut RunState, station: StationId) -> u64 {
        u64::from(run.queues[station.index()].served == 0)
    }

    fn joined(&mut self, run: &mut RunState, station: StationId) {
        self.watch(run, station);
    }

    fn claims(&self, record: &Record) -> bool {
        self.inside.as_ref().is_some_and(|inside| inside.claims(record))
    }

    fn record(&mut self, run: &mut RunState, record: &Record) {
        let station = record.entity();
        match (*record.event(), &mut self.inside) {
            (Event::TxStart { .. }, _) => self.start(run, record),
            (Event::TxEnd { .. }, _) => self.end(run, record),
            (Event::Abort, _) => {
                let must = run.is_off(station) || !has_link(run, station, run.now);
                require!(run, must, FrameDuration, station, "breaks off a frame, but must send it whole");
                self.stop(run, record).into_iter().for_each(|(key, _)| run.put_back(key));
            }
            (Event::Drop { unsent: true, .. }, _) => run.lose(record).into_iter().for_each(|key| run.discard(key)),
            (_, Some(inside)) => return inside.record(run, record),
            (event, None) => report!(run, State, station, "is on a link, which has no `{}`", event.name()),
        }
        self.watch(run, station);
    }

    fn fault(&mut self, run: &mut RunState, fault: &Fault, _: Turn) {
        let ends = fault.stations.iter().flat_map(|station| [Some(*station), run.topology.far_end(*station)]).flatten();
        let known: Vec<_> = ends.filter(|end| self.senders.contains_key(end)).collect();
        known.into_iter().for_each(|end| self.watch(run, end));
    }

    fn lands(&mut self, run: &mut RunState, key: u64) {
        let Some(frame) = run.frames.get(&key) else { return };
        let (ends, landed) = match &mut self.inside {
            Some(inside) => inside.last_link(run, key, frame.receiver),
            None => ([Some(frame.holder), Some(frame.receiver)], run.now),
        };
        let harm = harm(run, key, ends, landed);
        run.frames.entry(key).and_modify(|frame| frame.harm.add(harm));
    }

    fn overdue(&mut self, run: &mut RunState, station: StationId, due: Time) {
        self.inside.iter_mut().for_each(|inside| inside.overdue(run, station, due));
        let Some(sender) = self.senders.get(&station).filter(|sender| sender.until <= due) else { return };
        match (sender.sending, run.queue(station).next()) {
            (Some(key), _) => report!(run, FrameDuration, station, "does not end frame {key} at {}", sender.until),
            (None, Some(key))
                if has_link(run, station, due) && run.frames.get(&key).is_some_and(|it| it.joined <= due) =>
            {
                report!(run, FullDuplex, station, "leaves frame {key} waiting at {due}, though its link is free")
            }
            _ => {}
        }
    }
}
