//! The scheduler, as a process sees it.

use std::any::Any;
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

use dyn_clone::DynClone;

use super::event_queue::{EventQueue, Key};
use super::processes::ProcessId;
use super::{Time, seldom};

/// Stands for "none" among records' numbers.
const NO_CAUSE: u64 = u64::MAX;
/// The most messages that are kept for reuse.
const MOST_SPENT: usize = 256;

/// A handle on a message that was sent, with which to cancel it. The default is stale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timer(Key);

impl Timer {
    pub(crate) fn due(self) -> Time {
        self.0.time()
    }
}

/// Takes the records of a run as they are emitted. A `Vec` keeps them all.
pub trait Recorder<R> {
    /// Takes the next record.
    fn record(&mut self, record: R);
}

impl<R> Recorder<R> for Vec<R> {
    fn record(&mut self, record: R) {
        self.push(record);
    }
}

/// Orders the messages of one instant: lower goes first. From 0 to 15; higher counts as 15.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Phase(pub u8);

/// What the kernel knows of a record.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stamp {
    /// The record's number, from 0.
    pub seq: u64,
    /// When it was emitted.
    pub time: Time,
    /// The record that led to it.
    pub cause: Option<u64>,
}

/// A message that waits in the scheduler.
#[derive(Debug)]
#[non_exhaustive]
pub struct Pending<'a, M> {
    /// When it is due.
    pub time: Time,
    /// Its place within that instant.
    pub phase: Phase,
    /// Who will handle it.
    pub to: ProcessId,
    /// The message.
    pub message: &'a M,
}

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A message was due after [`Time::MAX`].
    #[error("clock overflow: its next event lies past the 2,394 years that the clock holds")]
    ClockOverflow,
    /// A message was due before the present.
    #[error("it sent a message into the past, to {0}")]
    Past(Time),
    /// A message was sent to a process that this kernel does not have.
    #[error("there is no such process")]
    NoProcess,
    /// A process gave up, through [`Context::fail`].
    #[error("{0}")]
    Process(String),
    /// A process got a message that cannot happen in its state.
    #[error("{message} cannot happen while it is {state}")]
    #[non_exhaustive]
    Unexpected {
        /// The message, as it prints.
        message: String,
        /// What the process was, or was doing.
        state: &'static str,
    },
}

#[derive(Clone)]
struct Envelope<M> {
    to: ProcessId,
    cause: u64,
    message: M,
}

/// Messages that are kept for their allocations alone. A snapshot needs none of them.
struct Spent<M>(Vec<M>);

impl<M> Clone for Spent<M> {
    fn clone(&self) -> Self {
        Self(Vec::new())
    }
}

/// State that belongs to no one process.
pub(crate) trait Common: Any + DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {}
dyn_clone::clone_trait_object!(Common);

/// All that a process can do besides changing its own state.
///
/// Causes are tracked for you: a record's cause is the last record that the handler emitted or,
/// before that, the cause that came with the message.
#[derive(Clone)]
pub struct Context<M, R, S: ?Sized = dyn Recorder<R>> {
    now: Time,
    me: ProcessId,
    cause: u64,
    queue: EventQueue<Envelope<M>>,
    sent: u64,
    emitted: u64,
    serial: u64,
    /// No later message is handed out. A fault draws it in, which spares the loop a check of its own.
    limit: Key,
    /// How many of the messages that wait are routine, and so keep no run going; and whether only those can end one.
    routine: (usize, bool),
    spent: Spent<M>,
    pub(super) common: Option<Box<dyn Common>>,
    record: PhantomData<fn(R)>,
    fault: Option<Fault>,
    pub(super) recorder: S,
}

impl<M, R, S> Context<M, R, S> {
    pub(super) fn new(recorder: S) -> Self {
        Self {
            now: Time::ZERO,
            me: ProcessId::default(),
            cause: NO_CAUSE,
            queue: EventQueue::new(),
            sent: 0,
            emitted: 0,
            serial: 0,
            limit: Key::FIRST,
            routine: (0, false),
            spent: Spent(Vec::new()),
            common: None,
            record: PhantomData,
            fault: None,
            recorder,
        }
    }

    pub(super) fn recorded_by<T>(self, recorder: T) -> Context<M, R, T> {
        let Self {
            now,
            me,
            cause,
            queue,
            sent,
            emitted,
            serial,
            limit,
            routine,
            spent,
            common,
            record,
            fault,
            recorder: _,
        } = self;
        Context { now, me, cause, queue, sent, emitted, serial, limit, routine, spent, common, record, fault, recorder }
    }
}

impl<M, R, S: Recorder<R> + ?Sized> Context<M, R, S> {
    /// The present.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// The process whose handler runs.
    #[inline]
    pub fn me(&self) -> ProcessId {
        self.me
    }

    /// Sends a message, to be handled at `time`.
    #[inline(always)]
    pub fn send(&mut self, to: ProcessId, time: Time, phase: Phase, message: M) -> Timer {
        if seldom(time < self.now) || seldom(time > Time::MAX) {
            return self.refuse(time);
        }
        let key = self.next_key(time, phase);
        self.queue.push(key, Envelope { to, cause: self.cause, message });
        Timer(key)
    }

    /// Sends a message within the present instant.
    #[inline(always)]
    pub fn send_now(&mut self, to: ProcessId, phase: Phase, message: M) -> Timer {
        let key = self.next_key(self.now, phase);
        self.queue.push(key, Envelope { to, cause: self.cause, message });
        Timer(key)
    }

    /// Like [`send`](Self::send), and far cheaper while such messages are sent in the order in which
    /// they are due, and at most [`SERIES_SLOTS`](super::SERIES_SLOTS) wait.
    #[inline(always)]
    pub(crate) fn send_in_series(&mut self, to: ProcessId, time: Time, phase: Phase, message: M) {
        if seldom(time < self.now) || seldom(time > Time::MAX) {
            self.refuse(time);
            return;
        }
        let key = self.next_key(time, phase);
        self.queue.push_in_series(key, Envelope { to, cause: self.cause, message });
    }

    /// Sends a message that comes before every phase of its instant.
    pub(crate) fn send_first(&mut self, to: ProcessId, time: Time, message: M) -> Timer {
        if time < self.now || time > Time::MAX {
            return self.refuse(time);
        }
        self.sent += 1;
        let key = Key::opening(time, self.sent);
        self.queue.push(key, Envelope { to, cause: self.cause, message });
        Timer(key)
    }

    /// Sets a timer that does not keep a drained run going, in place of the `earlier` one.
    /// Its handler must begin with [`Self::heeds_routine`].
    pub(crate) fn set_routine(&mut self, earlier: Timer, time: Time, phase: Phase, message: M) -> Timer {
        self.cancel_routine(earlier);
        self.routine.0 += 1;
        self.set_timer(time, phase, message)
    }

    pub(crate) fn cancel_routine(&mut self, timer: Timer) {
        self.routine.0 -= usize::from(self.cancel(timer));
    }

    /// A routine timer is due. Returns `false`, and pauses the run, if that has drained.
    pub(crate) fn heeds_routine(&mut self) -> bool {
        self.routine.0 -= 1;
        if self.is_drained() {
            self.limit = Key::FIRST;
        }
        !self.is_drained()
    }

    pub(super) fn is_drained(&self) -> bool {
        self.routine.1 && self.queue.len() <= self.routine.0
    }

    pub(super) fn end_when_drained(&mut self, routine: usize) {
        self.routine = (routine, true);
    }

    /// Takes back those of this process's messages that meet the condition, in the order in which they were due.
    pub(crate) fn withdraw(&mut self, condition: impl Fn(&M) -> bool) -> Vec<M> {
        let own = self.queue.iter().filter(|(_, envelope)| envelope.to == self.me && condition(&envelope.message));
        let mut keys: Vec<_> = own.map(|(key, _)| key).collect();
        keys.sort_unstable();
        keys.into_iter().filter_map(|key| Some(self.queue.remove(key)?.message)).collect()
    }

    /// Sends a message to this process itself.
    pub fn set_timer(&mut self, time: Time, phase: Phase, message: M) -> Timer {
        self.send(self.me, time, phase, message)
    }

    fn next_key(&mut self, time: Time, phase: Phase) -> Key {
        self.sent += 1;
        Key::new(time, phase, self.sent)
    }

    /// Withdraws a message. Returns whether it was still pending.
    #[inline]
    pub fn cancel(&mut self, timer: Timer) -> bool {
        self.queue.remove(timer.0).is_some()
    }

    /// Whether a message has been neither handled nor cancelled.
    pub fn is_pending(&self, timer: Timer) -> bool {
        self.queue.contains(timer.0)
    }

    /// Whether another message is due at the present instant.
    #[inline]
    pub fn more_due_now(&mut self) -> bool {
        self.queue.has_by(Key::end_of(self.now))
    }

    /// Emits the record that `make` builds, and returns its number.
    #[inline(always)]
    pub fn emit(&mut self, make: impl FnOnce(Stamp) -> R) -> u64 {
        let seq = self.emitted;
        let stamp = Stamp { seq, time: self.now, cause: self.cause() };
        (self.emitted, self.cause) = (seq + 1, seq);
        self.recorder.record(make(stamp));
        seq
    }

    /// The cause that the next record or message will carry.
    #[inline]
    pub fn cause(&self) -> Option<u64> {
        (self.cause != NO_CAUSE).then_some(self.cause)
    }

    /// Names another cause for the next record or message.
    #[inline]
    pub fn set_cause(&mut self, cause: Option<u64>) {
        self.cause = cause.unwrap_or(NO_CAUSE);
    }

    /// The next of the numbers 0, 1, 2… that all processes draw from.
    #[inline]
    pub fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial - 1
    }

    /// What the kernel was given for all its processes to share, if it is of this type.
    pub(crate) fn common<T: Common>(&mut self) -> Option<&mut T> {
        (self.common.as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    /// Keeps a message for the sake of its allocation: reusing one is several times faster than
    /// the allocator.
    pub(crate) fn recycle(&mut self, message: M) {
        let Spent(spent) = &mut self.spent;
        let is_full = seldom(spent.len() == spent.capacity()) && spent.len() >= MOST_SPENT;
        if !is_full {
            spent.push(message);
        }
    }

    pub(crate) fn recycled(&mut self) -> Option<M> {
        self.spent.0.pop()
    }

    /// Ends the run with an error, once the handler returns.
    #[cold]
    pub fn fail(&mut self, why: impl Into<String>) {
        self.halt(Fault::Process(why.into()));
    }

    /// Ends the run because a message has come that cannot happen in this state, such as "idle".
    #[cold]
    pub(crate) fn unexpected(&mut self, message: impl std::fmt::Debug, state: &'static str) {
        self.halt(Fault::Unexpected { message: format!("{message:?}"), state });
    }

    #[cold]
    fn refuse(&mut self, time: Time) -> Timer {
        self.halt(if time < self.now { Fault::Past(time) } else { Fault::ClockOverflow });
        Timer::default()
    }

    #[cold]
    pub(crate) fn halt(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
        self.limit = Key::FIRST;
    }

    #[inline]
    pub(super) fn check(&self) -> Result<(), Fault> {
        self.fault.as_ref().map_or(Ok(()), |fault| Err(fault.clone()))
    }

    /// Lets the messages due by `limit` be taken, unless there has been a fault.
    #[inline]
    pub(super) fn open_until(&mut self, limit: Time) -> Result<(), Fault> {
        self.check().map(|()| self.limit = Key::end_of(limit.min(Time::MAX)))
    }

    #[inline]
    pub(super) fn next_time(&mut self) -> Option<Time> {
        Some(self.queue.first_key()).filter(|key| *key != Key::LAST).map(Key::time)
    }

    /// Moves the clock to the next message, if it is within the limit, and takes it.
    pub(super) fn take_next(&mut self) -> Option<M> {
        let (key, Envelope { to, cause, message }) = self.queue.pop(self.limit)?;
        (self.now, self.me, self.cause) = (key.time(), to, cause);
        Some(message)
    }

    pub(super) fn upcoming(&self, from: &mut usize, most: usize) -> impl Iterator<Item = (ProcessId, &M)> {
        self.queue.series().upcoming(from, most).map(|envelope| (envelope.to, &envelope.message))
    }

    pub(super) fn emitted(&self) -> u64 {
        self.emitted
    }

    pub(super) fn pending_count(&self) -> usize {
        self.queue.len()
    }

    pub(super) fn unsorted_pending(&self) -> impl Iterator<Item = (ProcessId, &M)> {
        self.queue.iter().map(|(_, envelope)| (envelope.to, &envelope.message))
    }

    pub(super) fn pending(&self) -> Vec<Pending<'_, M>> {
        let mut entries: Vec<_> = self.queue.iter().collect();
        entries.sort_unstable_by_key(|(key, _)| *key);
        let entries = entries.into_iter();
        entries
            .map(|(key, Envelope { to, message, .. })| Pending {
                time: key.time(),
                phase: key.phase(),
                to: *to,
                message,
            })
            .collect()
    }
}
