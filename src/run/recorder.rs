//! What a run's records add up to.

use std::collections::VecDeque;

use crate::kernel::{Recorder, Time, seldom};
use crate::records::{Event, Fingerprint, Record};
use crate::stats::Collector;

/// The recorder of a simulation. It takes records in as they are emitted, until one needs the
/// simulation's attention. That one and the rest of its message's are held back, to be taken in one
/// at a time; so a run can stop at any record.
#[derive(Clone)]
pub(super) struct RunRecorder {
    /// The time of the last record, or the time that the run was told to reach.
    pub now: Time,
    pub generated: u64,
    /// Delivered or dropped.
    pub ended: u64,
    pub fingerprint: Fingerprint,
    pub collector: Option<Collector>,
    pub held_back: VecDeque<Record>,
    /// The number of the first record to hold back.
    pub hold_record: u64,
    /// The count of generated frames whose arrival is held back.
    pub hold_frame: u64,
}

impl RunRecorder {
    pub fn new(collector: Option<Collector>, hold_frame: u64) -> Self {
        let (fingerprint, held_back) = Default::default();
        Self { now: Time::ZERO, generated: 0, ended: 0, fingerprint, collector, held_back, hold_record: 0, hold_frame }
    }

    /// Takes in the first record that was held back.
    pub fn release(&mut self) -> Option<Record> {
        let record = self.held_back.pop_front()?;
        if let Some(collector) = &mut self.collector {
            collector.attend(&record);
        }
        self.add(&record);
        Some(record)
    }

    /// The first instant and the first record that the collector needs held back.
    pub fn alarms(&self) -> (Time, u64) {
        self.collector.as_ref().map_or((Time::NEVER, u64::MAX), Collector::alarms)
    }

    #[inline(always)]
    fn add(&mut self, record: &Record) {
        self.now = record.time();
        self.generated += u64::from(matches!(record.event(), Event::Arrive { .. }));
        self.ended += u64::from(matches!(record.event(), Event::Deliver | Event::Drop { .. }));
        self.fingerprint.add(record);
        if let Some(collector) = &mut self.collector {
            collector.observe(record);
        }
    }

    #[cold]
    fn hold_back(&mut self, record: Record) {
        self.hold_record = 0;
        self.held_back.push_back(record);
    }
}

impl Recorder<Record> for RunRecorder {
    /// Inlined where a record is emitted, its event is known, and only that event's code remains.
    #[inline(always)]
    fn record(&mut self, record: Record) {
        let is_due = matches!(record.event(), Event::Arrive { .. }) && self.generated + 1 >= self.hold_frame;
        if seldom(is_due) || seldom(record.seq() >= self.hold_record) {
            // A fresh copy, so that the other branch keeps the record in registers.
            self.hold_back(record.with_cause(record.cause()));
        } else {
            self.add(&record);
        }
    }
}
