//! The scheduler, as a process sees it.

use std::num::NonZeroU64;

use slotmap::{SlotMap, new_key_type};

use super::agenda::{Agenda, Entry};
use super::{ProcessId, Time};

// An agenda key is time, phase and sequence number, from the top bit down.
const SEQUENCE_BITS: u32 = 48;
const TIME_SHIFT: u32 = SEQUENCE_BITS + 4;

new_key_type! {
    /// A handle on a message that was sent, with which to cancel it. The default is stale.
    pub struct Timer;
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
}

/// A record's number plus one, so that "none" takes no room.
type Cause = Option<NonZeroU64>;

#[derive(Clone)]
struct Envelope<M> {
    to: ProcessId,
    cause: Cause,
    message: M,
}

/// All that a process can do besides changing its own state.
///
/// Causes are tracked for you: a record's cause is the last record that the handler emitted or,
/// before that, the cause that came with the message.
#[derive(Clone)]
pub struct Context<M, R> {
    now: Time,
    me: ProcessId,
    cause: Cause,
    agenda: Agenda<Timer>,
    envelopes: SlotMap<Timer, Envelope<M>>,
    sent: u64,
    emitted: u64,
    serial: u64,
    pub(super) records: Vec<R>,
    pub(super) fault: Option<Fault>,
}

impl<M, R> Context<M, R> {
    pub(super) fn new() -> Self {
        Self {
            now: Time::ZERO,
            me: ProcessId::default(),
            cause: None,
            agenda: Agenda::new(),
            envelopes: SlotMap::with_key(),
            sent: 0,
            emitted: 0,
            serial: 0,
            records: Vec::new(),
            fault: None,
        }
    }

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
        if time < self.now || time > Time::MAX {
            return self.refuse(time);
        }
        self.enter(to, time, phase, message)
    }

    /// Sends a message within the present instant.
    #[inline(always)]
    pub fn send_now(&mut self, to: ProcessId, phase: Phase, message: M) -> Timer {
        self.enter(to, self.now, phase, message)
    }

    /// Sends a message to this process itself.
    #[inline(always)]
    pub fn set_timer(&mut self, time: Time, phase: Phase, message: M) -> Timer {
        self.send(self.me, time, phase, message)
    }

    #[inline(always)]
    fn enter(&mut self, to: ProcessId, time: Time, phase: Phase, message: M) -> Timer {
        let cause = self.cause;
        let timer = self.envelopes.insert_with_key(move |_| Envelope { to, cause, message });
        let tie = u64::from(phase.0.min(15)) << SEQUENCE_BITS | self.sent;
        self.sent += 1;
        self.agenda.push(time.as_ps() << TIME_SHIFT | u128::from(tie), timer);
        timer
    }

    /// Withdraws a message. Returns whether it was still pending.
    #[inline]
    pub fn cancel(&mut self, timer: Timer) -> bool {
        self.envelopes.remove(timer).is_some()
    }

    /// Whether a message has been neither handled nor cancelled.
    pub fn is_pending(&self, timer: Timer) -> bool {
        self.envelopes.contains_key(timer)
    }

    /// Whether another message is due at the present instant.
    #[inline]
    pub fn more_due_now(&mut self) -> bool {
        self.next_time() == Some(self.now)
    }

    /// Emits the record that `make` builds, and returns its number.
    #[inline(always)]
    pub fn emit(&mut self, make: impl FnOnce(Stamp) -> R) -> u64 {
        let seq = self.emitted;
        let stamp = Stamp { seq, time: self.now, cause: self.cause() };
        // Unlike `push`, this makes room first, so the record is built in place and not copied.
        self.records.extend(std::iter::once_with(|| make(stamp)));
        self.emitted += 1;
        self.cause = NonZeroU64::new(self.emitted);
        seq
    }

    /// The cause that the next record or message will carry.
    #[inline]
    pub fn cause(&self) -> Option<u64> {
        self.cause.map(|cause| cause.get() - 1)
    }

    /// Names another cause for the next record or message.
    #[inline]
    pub fn set_cause(&mut self, cause: Option<u64>) {
        self.cause = cause.and_then(|seq| NonZeroU64::new(seq.wrapping_add(1)));
    }

    /// The next of the numbers 0, 1, 2… that all processes draw from.
    #[inline]
    pub fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial - 1
    }

    /// Ends the run with an error, once the handler returns.
    pub fn fail(&mut self, why: impl Into<String>) {
        self.fault.get_or_insert(Fault::Process(why.into()));
    }

    #[cold]
    fn refuse(&mut self, time: Time) -> Timer {
        self.fault.get_or_insert(if time < self.now { Fault::Past(time) } else { Fault::ClockOverflow });
        Timer::default()
    }

    #[inline]
    pub(super) fn next_time(&mut self) -> Option<Time> {
        loop {
            let entry = self.agenda.peek()?;
            if self.envelopes.contains_key(entry.item) {
                return Some(time_of(entry.key));
            }
            self.agenda.pop();
        }
    }

    /// Moves the clock to the next message, if it is due by `limit`, and takes it.
    #[inline(always)]
    pub(super) fn take_next(&mut self, limit: Time) -> Option<M> {
        loop {
            let entry = self.agenda.peek()?;
            let time = time_of(entry.key);
            if time > limit {
                return None;
            }
            self.agenda.pop();
            if let Some(Envelope { to, cause, message }) = self.envelopes.remove(entry.item) {
                (self.now, self.me, self.cause) = (time, to, cause);
                return Some(message);
            }
        }
    }

    pub(super) fn pending_count(&self) -> usize {
        self.envelopes.len()
    }

    pub(super) fn pending(&self) -> Vec<Pending<'_, M>> {
        let mut entries: Vec<_> = self.agenda.iter().collect();
        entries.sort_unstable_by_key(|entry| entry.key);
        let pending = |entry: &Entry<Timer>| {
            let Envelope { to, message, .. } = self.envelopes.get(entry.item)?;
            let phase = Phase((entry.key >> SEQUENCE_BITS) as u8 & 15);
            Some(Pending { time: time_of(entry.key), phase, to: *to, message })
        };
        entries.into_iter().filter_map(pending).collect()
    }
}

#[inline]
fn time_of(key: u128) -> Time {
    Time::from_ps(key >> TIME_SHIFT)
}
