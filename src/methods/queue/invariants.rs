//! The rules of a queue's servers.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::kernel::{Duration, Time};
use crate::model::{Distribution, StationId};
use crate::records::{Event, Record};
use crate::trace::check::invariants::Invariants;
use crate::trace::check::state::{RunState, Watch, report, require};

#[derive(Clone)]
pub struct Queue {
    station: StationId,
    servers: usize,
    /// Of its own service times, if it draws any.
    law: Option<Distribution>,
    /// The frames that have a server.
    served: FxHashMap<u64, Service>,
    /// The same frames, by when their next record is due.
    due_times: BTreeSet<(Time, u64)>,
    /// Since when a server has idled while a frame waits.
    idle_since: Option<Time>,
}

#[derive(Clone, Copy)]
struct Service {
    /// `None` between two fragments.
    started: Option<Time>,
    due: Time,
    /// The record that made it due.
    blame: u64,
}

impl Queue {
    pub fn new(station: StationId, servers: u32, law: Option<Distribution>) -> Self {
        let (served, due_times) = Default::default();
        Self { station, servers: servers as usize, law, served, due_times, idle_since: None }
    }

    fn free_servers(&self) -> usize {
        self.servers.saturating_sub(self.served.len())
    }

    /// How many of a station's frames, a newcomer included, the free servers are about to take.
    fn about_to_start(&self, run: &RunState, station: StationId) -> u64 {
        let (line, free) = (run.queues[self.station.index()].in_line(), self.free_servers());
        let newcomer = line.len() < free;
        let own = |number: &u64| run.frames.get(number).is_some_and(|frame| frame.holder == station);
        line.take(free).filter(own).count() as u64 + u64::from(newcomer)
    }

    /// A frame is arriving.
    fn check_departures_came_first(&self, run: &mut RunState) {
        let Some(&(due, number)) = self.due_times.first() else { return };
        let began_earlier = self.served[&number].started.is_some_and(|started| started < due);
        let overtaken = due == run.now && began_earlier;
        require!(
            run,
            !overtaken,
            Servers,
            self.station,
            "takes an arrival before frame {number} departs in the same instant"
        );
    }

    fn start(&mut self, run: &mut RunState, record: &Record) {
        let station = record.entity();
        let Some((number, lasts)) = run.start(record) else { return };
        let lasts = self.drawn_time(run, record).unwrap_or(lasts);
        match self.release(number) {
            Some(Service { started: Some(_), .. }) => {
                report!(run, State, station, "is already serving frame {number}")
            }
            Some(_) => {}
            None => {
                require!(run, self.free_servers() > 0, Servers, station, "serves frame {number} with no server free")
            }
        }
        let (now, due) = (run.now, run.on_tick(run.now + lasts));
        self.occupy(run, number, Some(now), due);
    }

    /// The service that a start announces, if this queue draws its own.
    fn drawn_time(&self, run: &mut RunState, record: &Record) -> Option<Duration> {
        let Event::TxStart { service, .. } = *record.event() else { return None };
        let is_possible = self.law.as_ref().map_or(service.is_zero(), |law| law.allows(service.as_ps()));
        require!(
            run,
            is_possible,
            FrameDuration,
            record.entity(),
            "draws {service}, which no `service_time` of its own gives"
        );
        self.law.as_ref().map(|_| service)
    }

    fn end(&mut self, run: &mut RunState, record: &Record) {
        let (station, now) = (record.entity(), run.now);
        let Some((number, _)) = run.held(record) else { return };
        let Some(Service { started: Some(_), due, .. }) = self.release(number) else {
            return report!(run, State, station, "is not serving frame {number}");
        };
        require!(run, now == due, FrameDuration, station, "ends frame {number} at {now}, not at {due}");
        if run.end(record, number, Some(now)) {
            self.occupy(run, number, None, now);
        }
    }

    fn break_off(&mut self, run: &mut RunState, record: &Record) {
        let Some((number, _)) = run.held(record) else { return };
        require!(run, self.release(number).is_some(), State, record.entity(), "is not serving frame {number}");
    }

    fn lose(&mut self, run: &mut RunState, record: &Record) {
        let Some(number) = run.lose(record) else { return };
        require!(run, self.release(number).is_none(), State, record.entity(), "gives up frame {number} in its service");
        run.discard(number);
    }

    fn occupy(&mut self, run: &mut RunState, number: u64, started: Option<Time>, due: Time) {
        self.served.insert(number, Service { started, due, blame: run.blame });
        self.due_times.insert((due, number));
        run.set_alarm(due, Watch::Station(self.station));
    }

    fn release(&mut self, number: u64) -> Option<Service> {
        let service = self.served.remove(&number)?;
        self.due_times.remove(&(service.due, number));
        Some(service)
    }

    fn watch_for_idling(&mut self, run: &mut RunState) {
        let idles = self.free_servers() > 0 && run.queue(self.station).next().is_some();
        self.idle_since = idles.then_some(run.now);
        if idles {
            run.set_alarm(run.now, Watch::Station(self.station));
        }
    }
}

impl Invariants for Queue {
    fn starting(&self, run: &mut RunState, station: StationId) -> u64 {
        self.check_departures_came_first(run);
        self.about_to_start(run, station)
    }

    fn joined(&mut self, run: &mut RunState, _: StationId) {
        self.watch_for_idling(run);
    }

    fn record(&mut self, run: &mut RunState, record: &Record) {
        match *record.event() {
            Event::TxStart { .. } => self.start(run, record),
            Event::TxEnd { .. } => self.end(run, record),
            Event::Abort if run.is_closed(record.entity()) => self.break_off(run, record),
            Event::Drop { unsent: true, .. } => self.lose(run, record),
            Event::Observe { in_system } => {
                let present = (run.queue(self.station).in_line().len() + self.served.len()) as u64;
                require!(run, in_system == present, Observer, self.station, "holds {present} frames, not {in_system}");
            }
            event => report!(run, State, record.entity(), "is in a queue, which has no `{}`", event.name()),
        }
        self.watch_for_idling(run);
    }

    fn lands(&mut self, run: &mut RunState, frame: u64) {
        run.hand_over(frame);
    }

    fn overdue(&mut self, run: &mut RunState, _: StationId, _: Time) {
        if let (Some(since), Some(number)) = (self.idle_since.take(), run.queue(self.station).next()) {
            report!(run, Servers, self.station, "leaves frame {number} waiting at {since}, with a server free");
        }
        while let Some(&(due, number)) = self.due_times.first().filter(|first| first.0 < run.now) {
            self.due_times.pop_first();
            let service = self.served[&number];
            run.blame = service.blame;
            match service.started {
                Some(_) => report!(run, FrameDuration, self.station, "does not end frame {number} at {due}"),
                None => report!(run, Servers, self.station, "does not go on with frame {number} at {due}"),
            }
        }
    }
}
