//! The processes of a run, and the loop that hands them their messages.

use super::processes::{ProcessId, Processes};
use super::{Common, Context, Fault, Pending, Phase, Recorder, Time, Timer, seldom};

/// Plain data that reacts to messages. It has no clock and does no I/O of its own.
pub trait Process {
    /// What the processes of one kernel send each other.
    type Message;
    /// What they tell the world.
    type Record;

    /// Reacts to one message, at `cx.now()`.
    fn handle(&mut self, message: Self::Message, cx: &mut Context<Self::Message, Self::Record>);
}

/// A process as the kernel calls it; every [`Process`] is one. Implement this instead to have the
/// recorder compiled into your handler, which saves a call for each record.
pub trait Handler {
    /// As [`Process::Message`].
    type Message;
    /// As [`Process::Record`].
    type Record;

    /// As [`Process::handle`], for any recorder.
    fn handle_with<S>(&mut self, message: Self::Message, cx: &mut Context<Self::Message, Self::Record, S>)
    where
        S: Recorder<Self::Record> + 'static;

    /// Hands a message to the process that it is for. One that works on another process, as a station
    /// does on its cable, finds both here.
    #[doc(hidden)]
    fn dispatch<S>(
        processes: &mut Processes<Self>,
        message: Self::Message,
        cx: &mut Context<Self::Message, Self::Record, S>,
    ) where
        Self: Sized,
        S: Recorder<Self::Record> + 'static,
    {
        match processes.get_mut(cx.me()) {
            Some(process) => process.handle_with(message, cx),
            None => cx.halt(Fault::NoProcess),
        }
    }
}

impl<P: Process> Handler for P {
    type Message = P::Message;
    type Record = P::Record;

    fn handle_with<S>(&mut self, message: P::Message, cx: &mut Context<P::Message, P::Record, S>)
    where
        S: Recorder<P::Record> + 'static,
    {
        self.handle(message, cx);
    }
}

/// Processes, their one scheduler and a recorder. A clone is a snapshot that runs on by itself.
pub struct Kernel<P: Handler, S = Vec<<P as Handler>::Record>> {
    processes: Processes<P>,
    cx: Context<P::Message, P::Record, S>,
}

impl<P: Handler<Record: 'static>> Kernel<P> {
    /// A kernel with no processes, at time zero, that keeps its records in a `Vec`.
    pub fn new() -> Self {
        Self::with_recorder(Vec::new())
    }
}

impl<P: Handler, S: Recorder<P::Record> + 'static> Kernel<P, S> {
    /// A kernel with no processes, at time zero.
    pub fn with_recorder(recorder: S) -> Self {
        Self { processes: Processes::new(), cx: Context::new(recorder) }
    }

    /// The same processes and messages, with another recorder.
    pub(crate) fn recorded_by<T>(self, recorder: T) -> Kernel<P, T> {
        Kernel { processes: self.processes, cx: self.cx.recorded_by(recorder) }
    }

    /// Adds a process.
    pub fn add(&mut self, process: P) -> ProcessId {
        self.processes.add(Some(process))
    }

    /// Gives out an address ahead of [`install`](Self::install), so that processes can know
    /// each other.
    pub fn reserve(&mut self) -> ProcessId {
        self.processes.add(None)
    }

    /// Puts a process at an address of this kernel.
    ///
    /// # Panics
    /// If the address is another kernel's.
    pub fn install(&mut self, id: ProcessId, process: P) {
        self.processes.install(id, process);
    }

    /// Sends a message from outside, with no cause.
    pub fn post(&mut self, to: ProcessId, time: Time, phase: Phase, message: P::Message) -> Timer {
        self.cx.set_cause(None);
        self.cx.send(to, time, phase, message)
    }

    /// Sends a message from outside, within the present instant, because of a record.
    pub(crate) fn post_now(&mut self, to: ProcessId, phase: Phase, message: P::Message, cause: u64) {
        self.cx.set_cause(Some(cause));
        self.cx.send_now(to, phase, message);
    }

    /// Sends a message from outside, before every phase of its instant, in place of the `earlier` one.
    pub(crate) fn post_first(&mut self, earlier: Timer, to: ProcessId, due: Option<(Time, P::Message)>) -> Timer {
        self.cx.cancel(earlier);
        self.cx.set_cause(None);
        due.map(|(time, message)| self.cx.send_first(to, time, message)).unwrap_or_default()
    }

    /// The run is over once only routine messages wait, of which so many always do.
    pub(crate) fn end_when_drained(&mut self, routine: usize) {
        self.cx.end_when_drained(routine);
    }

    pub(crate) fn share(&mut self, common: impl Common) {
        self.cx.common = Some(Box::new(common));
    }

    pub(crate) fn common<T: Common>(&self) -> Option<&T> {
        (self.cx.common.as_deref()? as &dyn std::any::Any).downcast_ref()
    }

    pub(crate) fn is_drained(&self) -> bool {
        self.cx.is_drained()
    }

    /// The time of the last message handled.
    #[inline]
    pub fn now(&self) -> Time {
        self.cx.now()
    }

    /// When the next message is due.
    pub fn peek(&mut self) -> Option<Time> {
        self.cx.next_time()
    }

    /// Handles the next message. Returns `false` if there is none.
    ///
    /// # Errors
    /// When a process fails or misuses the clock; [`current`](Self::current) says which.
    #[inline]
    pub fn step(&mut self) -> Result<bool, Fault> {
        self.run_while(Time::MAX, |_| false)
    }

    /// Handles the messages due by `limit`, asking `go_on` after each. Returns `true` if it said
    /// no, and `false` if they ran out.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    #[inline(always)]
    pub fn run_while(&mut self, limit: Time, mut go_on: impl FnMut(&S) -> bool) -> Result<bool, Fault> {
        self.cx.open_until(limit)?;
        while let Some(message) = self.cx.take_next() {
            P::dispatch(&mut self.processes, message, &mut self.cx);
            if seldom(!go_on(&self.cx.recorder)) {
                return self.cx.check().map(|()| true);
            }
        }
        self.cx.check().map(|()| false)
    }

    /// The process that handled the last message.
    pub fn current(&self) -> ProcessId {
        self.cx.me()
    }

    /// How many records have been emitted.
    pub fn emitted(&self) -> u64 {
        self.cx.emitted()
    }

    /// Where the records go.
    #[inline]
    pub fn recorder(&self) -> &S {
        &self.cx.recorder
    }

    /// The recorder, to empty or to adjust.
    #[inline]
    pub fn recorder_mut(&mut self) -> &mut S {
        &mut self.cx.recorder
    }

    /// The process at an address.
    pub fn process(&self, id: ProcessId) -> Option<&P> {
        self.processes.get(id)
    }

    pub(crate) fn process_mut(&mut self, id: ProcessId) -> Option<&mut P> {
        self.processes.get_mut(id)
    }

    /// The messages that wait with their receivers, in no order.
    pub(crate) fn unsorted_pending(&self) -> impl Iterator<Item = (ProcessId, &P::Message)> {
        self.cx.unsorted_pending()
    }

    /// All processes, in the order in which they got their addresses.
    pub fn processes(&self) -> impl Iterator<Item = (ProcessId, &P)> {
        self.processes.iter()
    }

    /// The messages that wait, in the order in which they are due.
    pub fn pending(&self) -> Vec<Pending<'_, P::Message>> {
        self.cx.pending()
    }

    /// The next `most` messages of the series with their receivers, less those before the one
    /// numbered `from`, which then moves past them.
    pub(crate) fn upcoming(&self, from: &mut usize, most: usize) -> impl Iterator<Item = (ProcessId, &P::Message)> {
        self.cx.upcoming(from, most)
    }

    /// Starts to bring a process into the processor's cache.
    pub(crate) fn prefetch(&self, id: ProcessId) {
        self.processes.prefetch(id);
    }

    /// Whether a message has been neither handled nor cancelled.
    pub fn is_pending(&self, timer: Timer) -> bool {
        self.cx.is_pending(timer)
    }

    /// How many messages wait.
    #[inline]
    pub fn pending_count(&self) -> usize {
        self.cx.pending_count()
    }
}

impl<P: Handler<Record: 'static>> Default for Kernel<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P: Handler<Message: Clone, Record: Clone> + Clone, S: Clone> Clone for Kernel<P, S> {
    fn clone(&self) -> Self {
        Self { processes: self.processes.clone(), cx: self.cx.clone() }
    }
}
