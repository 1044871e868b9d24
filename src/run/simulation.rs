//! One run: the loop that takes records from the processes to whatever observes them.

use std::sync::Arc;

use super::SimulationBuilder;
use super::lookahead::{Lookahead, MESSAGES_BETWEEN_LOOKS};
use super::own_code::OwnCode;
use super::recorder::RunRecorder;
use crate::kernel::{CACHED_PROCESSES, Duration, Fault, Kernel, Seeds, Time};
use crate::model::limits::{FRAMES_IN_FLIGHT, MESSAGES_PER_INSTANT};
use crate::model::spec::Traffic;
use crate::model::{StationId, Topology};
use crate::net::entity::{self, Entity};
use crate::net::role::{Role, Roles};
use crate::records::{Fingerprint, Record};
use crate::stats::{Collector, RunFacts};
use crate::trace::publish::Publisher;
use crate::{Error, Model, Result, Results};

/// Limits and `precision` are looked at once in so many frames.
const FRAMES_BETWEEN_CHECKS: u64 = 4096;
/// The clock is looked at once in so many messages, to see that it moves.
const MESSAGES_BETWEEN_CHECKS: u64 = 1 << 16;

const MESSAGES_BETWEEN_RING_CHECKS: u64 = 1 << 12;

/// One run of a model. Step it, run it to a time or a condition, or clone it: a clone is a
/// snapshot that goes on exactly as the original would.
///
/// A clone makes [your own stations](crate::station) anew when it first advances, and runs them to the same point.
#[derive(Clone)]
pub struct Simulation {
    pub(super) setup: Arc<Setup>,
    pub(super) kernel: Kernel<Entity, RunRecorder>,
    /// After the kernel, so that programs are dropped while their run still has its turn.
    pub(super) own_code: Option<Box<OwnCode>>,
    finished: bool,
    publisher: Publisher,

    lookahead: Option<Lookahead>,
    end: Option<Time>,
    /// The timers that observers always have pending, which do not keep a drained run going.
    observers: usize,
    /// Whether the traffic may come to an end.
    is_finite: bool,
    has_maintenance: bool,
    pub(super) messages: u64,
    /// When the clock was last seen to move, and the count of messages then.
    pub(super) moved: (Time, u64),
    pub(super) failure: Option<Error>,
}

/// What a run and its clones share.
#[derive(Clone)]
pub(super) struct Setup {
    pub topology: Arc<Topology>,
    pub roles: Roles,
    pub seeds: Seeds,
    pub warnings: Vec<String>,
    pub addresses: Vec<(usize, Vec<(String, StationId)>)>,
    pub customised: bool,
    pub tracing: bool,
    /// For a case of a search, which must not hang or flood.
    pub most_messages: Option<u64>,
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

    pub(super) fn recorder_for(topology: &Arc<Topology>, statistics: bool) -> RunRecorder {
        let first_check = topology.model().run.frames.unwrap_or(u64::MAX).min(FRAMES_BETWEEN_CHECKS);
        RunRecorder::new(statistics.then(|| Collector::new(topology)), first_check)
    }

    pub(super) fn assemble(
        setup: Arc<Setup>,
        mut kernel: Kernel<Entity, RunRecorder>,
        own_code: Option<Box<OwnCode>>,
    ) -> Self {
        let model = setup.topology.model();
        let observers = model.networks.iter().filter(|network| network.profile.is_observed()).count();
        if model.run.duration.is_none() {
            kernel.end_when_drained(observers);
        }
        Self {
            finished: model.run.frames == Some(0) || model.run.events == Some(0),
            end: model.run.duration.map(|duration| Time::ZERO + duration),
            observers,
            is_finite: setup.customised || model.traffic.iter().all(Traffic::is_finite),
            has_maintenance: model.networks.iter().any(|network| network.profile.maintenance().is_some()),
            publisher: Publisher::new(setup.seeds.replication(), setup.tracing),
            lookahead: (setup.topology.stations().len() > CACHED_PROCESSES).then(Lookahead::default),
            setup,
            kernel,
            own_code,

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
        self.advance(Time::MAX, self.records().saturating_add(records), None)?;
        Ok(self.finished)
    }

    /// Runs until the model's stop rule is met, or its traffic has drained.
    pub fn run(&mut self) -> Result<()> {
        self.run_until(Time::MAX)
    }

    /// As [`step`](Self::step), unless the next record comes after `time`. No later message is
    /// handled, and the clock stays at the last record.
    pub(crate) fn step_by(&mut self, time: Time) -> Result<Option<Record>> {
        let before = self.now();
        let record = self.advance(time, u64::MAX, Some(&mut |_| true))?;
        if record.is_none() && !self.finished {
            self.kernel.recorder_mut().now = before;
        }
        Ok(record)
    }

    /// Becomes a clone of itself that has run on. Its listeners hear the records in between, which
    /// `missed` gives by number.
    pub(crate) fn skip_to(&mut self, mut later: Self, mut missed: impl FnMut(u64) -> Record) -> Result<()> {
        let from = self.records();
        std::mem::swap(&mut self.publisher, &mut later.publisher);
        *self = later;
        if self.publisher.wanted() {
            (from..self.records()).try_for_each(|seq| self.publisher.publish(&self.setup.topology, &missed(seq)))?;
        }
        Ok(())
    }

    fn advance(
        &mut self,
        until: Time,
        last_record: u64,
        mut condition: Option<&mut dyn FnMut(&Record) -> bool>,
    ) -> Result<Option<Record>> {
        let published = self.publisher.wanted();
        let until = self.end.map_or(until, |end| end.min(until));
        let last_record = last_record.min(self.topology().model().run.events.unwrap_or(u64::MAX));
        let watched = published || condition.is_some() || self.own_code.is_some();
        let _turn = self.own_code.as_ref().filter(|_| !self.finished).and_then(|own| own.take_turn());
        let mut found = None;
        while !self.finished && self.records() < last_record && self.now() <= until {
            let Some(record) = self.kernel.recorder_mut().release() else {
                if self.handle_messages(until, if watched { 0 } else { last_record - 1 })? { continue } else { break }
            };
            if published {
                let result = self.publisher.publish(&self.setup.topology, &record);
                result.inspect_err(|error| self.failure = Some(error.clone()))?;
            }
            self.follow_own_code(&record);
            self.apply_rules();
            if condition.as_mut().is_some_and(|condition| condition(&record)) {
                found = Some(record);
                break;
            }
        }
        self.own_code.iter().filter(|_| self.finished).for_each(|own| own.end_turn());
        Ok(found)
    }

    /// Handles messages until a record is held back, `hold_record` at the latest, or the clock needs
    /// looking at. Returns `false` if nothing more is due by `until`.
    fn handle_messages(&mut self, until: Time, hold_record: u64) -> Result<bool> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let may_drain = self.end.is_none();
        let next_look =
            self.catch_up().and_then(|()| if may_drain { self.messages_until_next_look() } else { Ok(u64::MAX) });
        let next_look = next_look.inspect_err(|error| self.failure = Some(error.clone()))?;
        if next_look == 0 || self.kernel.is_drained() {
            self.finished = true;
            return Ok(false);
        }
        let limit = self.set_hold(hold_record).min(until);
        // Observers never run out, so with them each message may be the last that counts.
        let most = if may_drain && self.is_finite && self.observers > 0 { 1 } else { MESSAGES_BETWEEN_CHECKS };
        let most = self.setup.most_messages.map_or(most, |allowed| most.min(allowed / 8));
        match self.run_kernel(limit, most.min(next_look)) {
            Ok(true) => self.check_clock().map(|()| true),
            Ok(false) if limit < until => Ok(true),
            Ok(false) if self.kernel.is_drained() => Ok(true),
            Ok(false) => {
                self.kernel.recorder_mut().now = until;
                self.finished = self.end == Some(until);
                Ok(false)
            }
            Err(fault) => {
                // The records of the failing message still count, however the run is watched.
                self.failure = Some(self.explain(&fault));
                Ok(true)
            }
        }
    }

    /// A ring that cannot recover may always have a beacon under way, and so never drain by itself.
    /// Gives how many messages may be handled before that is next looked into; none if the run is over.
    pub(super) fn messages_until_look_at_rings(&mut self) -> u64 {
        if !self.has_maintenance {
            return u64::MAX;
        }
        if self.messages.is_multiple_of(MESSAGES_BETWEEN_RING_CHECKS) && entity::is_futile(&self.kernel) {
            self.kernel.end_when_drained(usize::MAX);
            return 0;
        }
        MESSAGES_BETWEEN_RING_CHECKS - self.messages % MESSAGES_BETWEEN_RING_CHECKS
    }

    /// Names the first record to hold back, and returns how far the kernel may run. It stops short of
    /// the collector's alarm and holds the next record, so that no other need be checked against it.
    fn set_hold(&mut self, hold_record: u64) -> Time {
        let (alarm, alarm_record) = self.recorder().alarms();
        let is_quiet = hold_record > 0 && self.kernel.peek().is_some_and(|next| next < alarm);
        self.kernel.recorder_mut().hold_record = if is_quiet { hold_record.min(alarm_record) } else { 0 };
        if is_quiet { alarm.saturating_sub(Duration::from_ps(1)) } else { Time::NEVER }
    }

    /// The inner loop, with every handler compiled into it: `most` messages, unless a record is
    /// held back first. Returns as [`Kernel::run_while`].
    #[inline(never)]
    pub(super) fn run_kernel(&mut self, limit: Time, most: u64) -> Result<bool, Fault> {
        let longest_turn = if self.lookahead.is_some() { MESSAGES_BETWEEN_LOOKS } else { most };
        let enough = self.messages + most;
        loop {
            let turn = longest_turn.min(enough - self.messages);
            if let Some(lookahead) = &mut self.lookahead {
                lookahead.look(&self.kernel);
            }
            let mut left = turn;
            let has_more = self.kernel.run_while(limit, |recorder| {
                left -= 1;
                left > 0 && recorder.held_back.is_empty()
            })?;
            self.messages += turn - left;
            if !has_more || self.messages >= enough || !self.recorder().held_back.is_empty() {
                return Ok(has_more);
            }
        }
    }

    fn apply_rules(&mut self) {
        let run = &self.setup.topology.model().run;
        self.finished = run.events.is_some_and(|events| self.records() >= events);
        let recorder = self.kernel.recorder_mut();
        if recorder.generated < recorder.hold_frame {
            return;
        }
        let most_frames = run.frames.unwrap_or(u64::MAX);
        recorder.hold_frame = most_frames.min(recorder.generated + FRAMES_BETWEEN_CHECKS);
        self.finished |= recorder.generated >= most_frames
            || run.precision.is_some() && recorder.collector.as_mut().is_some_and(Collector::has_run_enough);
        if recorder.generated - recorder.ended > FRAMES_IN_FLIGHT && !self.finished {
            // A ring that has stalled has nothing more to show.
            self.finished = !self.stalls().is_empty();
            self.failure = (!self.finished).then(|| self.overload());
        }
    }

    fn check_clock(&mut self) -> Result<()> {
        if let Some(most) = self.setup.most_messages {
            self.check_messages(most)?;
        }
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

    fn explain(&self, fault: &Fault) -> Error {
        let who = match (fault, self.kernel.process(self.kernel.current())) {
            (Fault::ClockOverflow, Some(Entity::Merged(merged)))
                if let Some((traffic, sender)) = merged.overflowed() =>
            {
                Role::Source { traffic, sender }.name(self.topology())
            }
            _ => self.process_name(self.kernel.current()),
        };
        let mut error =
            Error::new(format!("{who} stopped the run at {}: {fault}{}", self.kernel.now(), self.last_records()));
        if *fault == Fault::ClockOverflow {
            error = error.with_help("raise the rates, or shorten the run with `frames` or `duration`");
        }
        error
    }

    /// The time of the last record, or the time that the run was told to reach.
    pub fn now(&self) -> Time {
        self.recorder().now
    }

    /// How many records there have been.
    pub fn records(&self) -> u64 {
        self.kernel.emitted() - self.recorder().held_back.len() as u64
    }

    /// The digest of the records so far.
    pub fn fingerprint(&self) -> Fingerprint {
        self.recorder().fingerprint
    }

    /// Whether the run has met its stop rule, or found its traffic drained.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// The share of the run that is done, by the nearest stop rule; `None` if it runs until drained.
    pub fn progress(&self) -> Option<f64> {
        let (run, recorder) = (&self.topology().model().run, self.recorder());
        let shares = [
            run.frames.map(|frames| recorder.generated as f64 / frames as f64),
            run.events.map(|events| self.records() as f64 / events as f64),
            self.end.map(|end| recorder.now.as_secs_f64() / end.as_secs_f64()),
            self.finished.then_some(1.0),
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

    /// Whether any code on the public interface takes part, ours or a user's.
    pub(crate) fn has_own_code(&self) -> bool {
        self.own_code.is_some()
    }

    pub(crate) fn is_logged(&self) -> bool {
        self.publisher.is_tapped()
    }

    pub(crate) fn publisher_mut(&mut self) -> &mut Publisher {
        &mut self.publisher
    }

    fn recorder(&self) -> &RunRecorder {
        self.kernel.recorder()
    }

    pub(crate) fn collector(&self) -> Option<&Collector> {
        self.recorder().collector.as_ref()
    }

    pub(crate) fn into_collector(mut self) -> Option<Collector> {
        self.kernel.recorder_mut().collector.take()
    }

    pub(crate) fn facts(&self) -> RunFacts {
        RunFacts {
            now: self.recorder().now,
            records: self.records(),
            fingerprint: self.recorder().fingerprint,
            finished: self.finished,
            warnings: [self.setup.warnings.clone(), self.ending_warnings()].concat(),
            addresses: self.setup.addresses.clone(),
        }
    }
}
