//! The processes of a run, and the loop that hands them their messages.

use slotmap::{SlotMap, new_key_type};

use super::{Context, Fault, Pending, Phase, Time, Timer};

new_key_type! {
    /// The address of a process.
    pub struct ProcessId;
}

/// Plain data that reacts to messages. It has no clock and does no I/O of its own.
pub trait Process {
    /// What the processes of one kernel send each other.
    type Message;
    /// What they tell the world.
    type Record;

    /// Reacts to one message, at `cx.now()`.
    fn handle(&mut self, message: Self::Message, cx: &mut Context<Self::Message, Self::Record>);
}

/// Processes and their one scheduler. A clone is a snapshot that runs on by itself.
pub struct Kernel<P: Process> {
    processes: SlotMap<ProcessId, Option<P>>,
    cx: Context<P::Message, P::Record>,
}

impl<P: Process> Kernel<P> {
    /// A kernel with no processes, at time zero.
    pub fn new() -> Self {
        Self { processes: SlotMap::with_key(), cx: Context::new() }
    }

    /// Adds a process.
    pub fn add(&mut self, process: P) -> ProcessId {
        self.processes.insert(Some(process))
    }

    /// Gives out an address ahead of [`install`](Self::install), so that processes can know
    /// each other.
    pub fn reserve(&mut self) -> ProcessId {
        self.processes.insert(None)
    }

    /// Puts a process at an address of this kernel.
    ///
    /// # Panics
    /// If the address is another kernel's.
    pub fn install(&mut self, id: ProcessId, process: P) {
        self.processes[id] = Some(process);
    }

    /// Sends a message from outside, with no cause.
    pub fn post(&mut self, to: ProcessId, time: Time, phase: Phase, message: P::Message) -> Timer {
        self.cx.set_cause(None);
        self.cx.send(to, time, phase, message)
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
        self.step_until(Time::MAX)
    }

    /// Like [`step`](Self::step), but leaves a message that is due after `limit`.
    #[inline(always)]
    pub fn step_until(&mut self, limit: Time) -> Result<bool, Fault> {
        let handled = self.cx.fault.is_none() && self.dispatch(limit);
        match &self.cx.fault {
            None => Ok(handled),
            Some(fault) => Err(fault.clone()),
        }
    }

    #[inline(always)]
    fn dispatch(&mut self, limit: Time) -> bool {
        let Some(message) = self.cx.take_next(limit) else { return false };
        match self.processes.get_mut(self.cx.me()) {
            Some(Some(process)) => process.handle(message, &mut self.cx),
            _ => self.cx.fault = Some(Fault::NoProcess),
        }
        true
    }

    /// The process that handled the last message.
    pub fn current(&self) -> ProcessId {
        self.cx.me()
    }

    /// The records emitted since they were last cleared.
    #[inline]
    pub fn records(&self) -> &[P::Record] {
        &self.cx.records
    }

    /// Forgets the records that have been read.
    #[inline]
    pub fn clear_records(&mut self) {
        self.cx.records.clear();
    }

    /// The process at an address.
    pub fn process(&self, id: ProcessId) -> Option<&P> {
        self.processes.get(id)?.as_ref()
    }

    /// All processes, in the order in which they got their addresses.
    pub fn processes(&self) -> impl Iterator<Item = (ProcessId, &P)> {
        self.processes.iter().filter_map(|(id, process)| Some((id, process.as_ref()?)))
    }

    /// The messages that wait, in the order in which they are due.
    pub fn pending(&self) -> Vec<Pending<'_, P::Message>> {
        self.cx.pending()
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

impl<P: Process> Default for Kernel<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P: Process<Message: Clone, Record: Clone> + Clone> Clone for Kernel<P> {
    fn clone(&self) -> Self {
        Self { processes: self.processes.clone(), cx: self.cx.clone() }
    }
}
