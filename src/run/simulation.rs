//! One run: the loop that takes records from the processes to whatever observes them.

use std::sync::Arc;

use super::SimulationBuilder;
use crate::kernel::{Fault, Kernel, Seeds, Time};
use crate::model::StationId;
use crate::model::limits::{FRAMES_IN_FLIGHT, MESSAGES_PER_INSTANT};
use crate::model::spec::Kind;
use crate::net::build::Roles;
use crate::net::entity::Entity;
use crate::net::{Event, Fingerprint, Record, Topology};
use crate::stats::{Collector, RunFacts};
use crate::trace::publish::Publisher;
use crate::{Error, Model, Result, Results};

/// Limits and `precision` are looked at once in so many frames.
const FRAMES_BETWEEN_CHECKS: u64 = 4096;
/// The clock is looked at once in so many messages, to see that it moves.
const MESSAGES_BETWEEN_CHECKS: u64 = 1 << 16;

/// One run of a model. Step it, run it to a time or a condition, or clone it: a clone is a
/// snapshot that goes on exactly as the original would.
#[derive(Clone)]
pub struct Simulation {
    pub(super) setup: Arc<Setup>,
    pub(super) kernel: Kernel<Entity>,
    /// How many of the kernel's records have been taken. One message may yield several.
    pub(super) taken: usize,
    tally: Tally,
    publisher: Publisher,
    end: Option<Time>,
    /// With fewer messages pending the run has drained: only observers' timers are left.
    fewest_pending: usize,
    messages: u64,
    /// When the clock was last seen to move, and the count of messages then.
    moved: (Time, u64),
    failure: Option<Error>,
}

/// What a run and its clones share.
pub(super) struct Setup {
    pub topology: Arc<Topology>,
    pub roles: Roles,
    pub seeds: Seeds,
    pub warnings: Vec<String>,
    pub addresses: Vec<(usize, Vec<(String, StationId)>)>,
    pub customised: bool,
    pub tracing: bool,
}

/// What the records so far add up to.
#[derive(Clone)]
struct Tally {
    now: Time,
    records: u64,
    generated: u64,
    /// Delivered or dropped.
    ended: u64,
    /// The count of generated frames at which to look at the stop rules and limits again.
    next_check: u64,
    /// The count of records at which the inner loop pauses.
    pause_at: u64,
    finished: bool,
    fingerprint: Fingerprint,
    collector: Option<Box<Collector>>,
}

impl Tally {
    /// Returns whether to pause, for a stop rule, a limit or a watcher.
    #[inline(always)]
    fn add(&mut self, record: &Record) -> bool {
        // Each arm gets a copy in which the event is known, so that one jump serves all observers.
        match record.event() {
            Event::Arrive { .. } => self.count(record),
            Event::TxStart { .. } => self.count(record),
            Event::TxEnd { .. } => self.count(record),
            Event::Deliver => self.count(record),
            _ => self.count_rarer(record),
        }
    }

    #[inline(never)]
    fn count_rarer(&mut self, record: &Record) -> bool {
        self.count(record)
    }

    #[inline(always)]
    fn count(&mut self, record: &Record) -> bool {
        self.now = record.time();
        self.records += 1;
        self.generated += u64::from(matches!(record.event(), Event::Arrive { .. }));
        self.ended += u64::from(matches!(record.event(), Event::Deliver | Event::Drop { .. }));
        self.fingerprint.add(record);
        if let Some(collector) = &mut self.collector {
            collector.observe(record);
        }
        matches!(record.event(), Event::Arrive { .. }) && self.generated >= self.next_check || self.records >= self.pause_at
    }
}

impl Simulation {
    /// The model's first replication, at time zero.
    ///
    /// # Errors
    /// If a traffic file cannot be used.
    pub fn new(model: &Model) -> Result<Self> {
        Self::builder(model).build()
    }

    /// Sets up a run with your own station logic or sources, or another replication.
    pub fn builder<'a>(model: &Model) -> SimulationBuilder<'a> {
        SimulationBuilder::new(model)
    }

    pub(super) fn assemble(setup: Setup, kernel: Kernel<Entity>, statistics: bool) -> Self {
        let model = setup.topology.model();
        let is_observed = |kind: &Kind| matches!(kind, Kind::Queue(queue) if queue.observer_rate.is_some());
        let observers = model.networks.iter().filter(|network| is_observed(&network.kind)).count();
        let tally = Tally {
            now: Time::ZERO,
            records: 0,
            generated: 0,
            ended: 0,
            next_check: model.run.frames.unwrap_or(u64::MAX).min(FRAMES_BETWEEN_CHECKS),
            pause_at: 0,
            finished: model.run.frames == Some(0) || model.run.events == Some(0),
            fingerprint: Fingerprint::default(),
            collector: statistics.then(|| Box::new(Collector::new(&setup.topology))),
        };
        Self {
            end: model.run.duration.map(|duration| Time::ZERO + duration),
            fewest_pending: if model.run.duration.is_some() { 0 } else { observers + 1 },
            publisher: Publisher::new(setup.seeds.replication(), setup.tracing),
            setup: Arc::new(setup),
            kernel,
            taken: 0,
            tally,
            messages: 0,
            moved: (Time::ZERO, 0),
            failure: None,
        }
    }

    /// Advances by one record and returns it, or `None` once the run has finished.
    ///
    /// # Errors
    /// Here and in every method that advances: if the clock overflows, time cannot advance, queues
    /// outgrow their limit or a traffic file fails. The run then stays where it is.
    pub fn step(&mut self) -> Result<Option<Record>> {
        self.run_until_record(|_| true)
    }

    /// Runs until a record meets the condition and returns it, or `None` if the run finishes first.
    pub fn run_until_record(&mut self, mut condition: impl FnMut(&Record) -> bool) -> Result<Option<Record>> {
        self.advance(Time::MAX, u64::MAX, Some(&mut condition))
    }

    /// Runs through every record up to and including `time`, unless the run finishes first.
    pub fn run_until(&mut self, time: Time) -> Result<()> {
        self.advance(time, u64::MAX, None).map(drop)
    }

    /// Runs for at most so many more records. Returns whether the run has finished.
    pub fn run_for(&mut self, records: u64) -> Result<bool> {
        self.advance(Time::MAX, self.tally.records.saturating_add(records), None)?;
        Ok(self.tally.finished)
    }

    /// Runs until the model's stop rule is met, or its traffic has drained.
    pub fn run(&mut self) -> Result<()> {
        self.run_until(Time::MAX)
    }

    fn advance(
        &mut self,
        until: Time,
        last_record: u64,
        mut condition: Option<&mut dyn FnMut(&Record) -> bool>,
    ) -> Result<Option<Record>> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let published = self.publisher.wanted();
        let until = self.end.map_or(until, |end| end.min(until));
        let last_record = last_record.min(self.topology().model().run.events.unwrap_or(u64::MAX));
        while !self.tally.finished && self.tally.records < last_record && self.tally.now <= until {
            // Whoever watches gets the records one at a time.
            self.tally.pause_at = if published || condition.is_some() { self.tally.records + 1 } else { last_record };
            if !self.take_records(until)? {
                break;
            }
            let record = self.kernel.records()[self.taken - 1];
            if published {
                let result = self.publisher.publish(&self.setup.topology, &record);
                result.inspect_err(|error| self.failure = Some(error.clone()))?;
            }
            self.apply_rules();
            if condition.as_mut().is_some_and(|condition| condition(&record)) {
                return Ok(Some(record));
            }
            self.failure.clone().map_or(Ok(()), Err)?;
        }
        Ok(None)
    }

    /// The inner loop: takes records until the tally asks for a pause. Returns `false` if they run
    /// out first, as nothing more is due by `until`.
    #[inline(never)]
    fn take_records(&mut self, until: Time) -> Result<bool> {
        let mut skipped = self.taken;
        loop {
            let mut records = self.kernel.records()[skipped..].iter();
            while let Some(record) = records.next() {
                if self.tally.add(record) {
                    self.taken = self.kernel.records().len() - records.len();
                    return Ok(true);
                }
            }
            self.kernel.clear_records();
            (self.taken, skipped) = (0, 0);
            if self.kernel.pending_count() < self.fewest_pending {
                self.tally.finished = true;
                return Ok(false);
            }
            match self.kernel.step_until(until) {
                Ok(true) => self.messages += 1,
                Ok(false) => {
                    self.pause(until);
                    return Ok(false);
                }
                Err(fault) => return Err(self.fail_with(&fault)),
            }
            if self.messages.is_multiple_of(MESSAGES_BETWEEN_CHECKS) {
                self.check_clock()?;
            }
        }
    }

    /// Nothing more is due by `until`.
    #[cold]
    fn pause(&mut self, until: Time) {
        self.tally.now = until;
        self.tally.finished = self.end == Some(until);
    }

    fn apply_rules(&mut self) {
        let (run, tally) = (&self.setup.topology.model().run, &mut self.tally);
        tally.finished = run.events.is_some_and(|events| tally.records >= events);
        if tally.generated < tally.next_check {
            return;
        }
        let most_frames = run.frames.unwrap_or(u64::MAX);
        tally.next_check = most_frames.min(tally.generated + FRAMES_BETWEEN_CHECKS);
        tally.finished |= tally.generated >= most_frames
            || run.precision.is_some() && tally.collector.as_mut().is_some_and(|collector| collector.is_precise());
        if tally.generated - tally.ended > FRAMES_IN_FLIGHT && !tally.finished {
            self.failure = Some(self.overload());
        }
    }

    #[cold]
    fn check_clock(&mut self) -> Result<()> {
        if self.kernel.now() > self.moved.0 {
            self.moved = (self.kernel.now(), self.messages);
        } else if self.messages - self.moved.1 > MESSAGES_PER_INSTANT {
            let stuck = format!(
                "time cannot advance: {MESSAGES_PER_INSTANT} messages were handled at {}, the last by {}",
                self.moved.0,
                self.process_name(self.kernel.current())
            );
            let error = Error::new(stuck).with_help("look for gaps, service times or backoffs that are always zero");
            return Err(self.failure.insert(error).clone());
        }
        Ok(())
    }

    #[cold]
    fn fail_with(&mut self, fault: &Fault) -> Error {
        let who = self.process_name(self.kernel.current());
        let mut error = Error::new(format!("{who} stopped the run at {}: {fault}", self.kernel.now()));
        if *fault == Fault::ClockOverflow {
            error = error.with_help("raise the rates, or shorten the run with `frames` or `duration`");
        }
        self.failure.insert(error).clone()
    }

    /// The time of the last record, or the time that the run was told to reach.
    pub fn now(&self) -> Time {
        self.tally.now
    }

    /// How many records there have been.
    pub fn records(&self) -> u64 {
        self.tally.records
    }

    /// The digest of the records so far.
    pub fn fingerprint(&self) -> Fingerprint {
        self.tally.fingerprint
    }

    /// Whether the run has met its stop rule, or found its traffic drained.
    pub fn is_finished(&self) -> bool {
        self.tally.finished
    }

    /// The share of the run that is done, by the nearest stop rule; `None` if it runs until drained.
    pub fn progress(&self) -> Option<f64> {
        let (run, tally) = (&self.topology().model().run, &self.tally);
        let shares = [
            run.frames.map(|frames| tally.generated as f64 / frames as f64),
            run.events.map(|events| tally.records as f64 / events as f64),
            self.end.map(|end| tally.now.as_secs_f64() / end.as_secs_f64()),
            tally.finished.then_some(1.0),
        ];
        shares.into_iter().flatten().reduce(f64::max)
    }

    /// The model with its stations placed, which names what the records number.
    pub fn topology(&self) -> &Arc<Topology> {
        &self.setup.topology
    }

    /// The seed and the replication.
    pub fn seeds(&self) -> Seeds {
        self.setup.seeds
    }

    /// What is doubtful in the model or its traffic files.
    pub fn warnings(&self) -> &[String] {
        &self.setup.warnings
    }

    /// The figures so far.
    pub fn results(&self) -> Results {
        match self.collector() {
            Some(collector) => collector.results(&self.facts()),
            None => Collector::new(self.topology()).results(&self.facts()),
        }
    }

    /// Whether users' own logic or sources take part, so that the model alone cannot repeat the run.
    pub(crate) fn is_customised(&self) -> bool {
        self.setup.customised
    }

    pub(crate) fn publisher_mut(&mut self) -> &mut Publisher {
        &mut self.publisher
    }

    pub(crate) fn collector(&self) -> Option<&Collector> {
        self.tally.collector.as_deref()
    }

    pub(crate) fn facts(&self) -> RunFacts {
        RunFacts {
            now: self.tally.now,
            records: self.tally.records,
            fingerprint: self.tally.fingerprint,
            finished: self.tally.finished,
            warnings: self.setup.warnings.clone(),
            addresses: self.setup.addresses.clone(),
        }
    }
}
