//! A run that can be moved through in both directions.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Moment;
use super::snapshots::Snapshots;
use crate::records::Record;
use crate::run::replay::comparison::{LogComparison, Verdict};
use crate::{Error, Time};

/// Places on it are positions: how many records have happened.
pub struct Timeline<'a> {
    present: Moment,
    snapshots: Snapshots,
    /// The log, for as long as the run has agreed with it.
    comparison: Option<LogComparison>,
    interrupt: &'a AtomicBool,
}

/// Why a move ended before it got where it was going.
#[derive(Debug)]
pub enum Halt {
    Start,
    End,
    Interrupted,
    /// The log holds no more of the run. With its warnings.
    LogEnded(Vec<String>),
    /// The run parts from its log here. With the report.
    Differs(String),
    Failed(Error),
}

pub type Moved<T = ()> = Result<T, Halt>;

impl<'a> Timeline<'a> {
    /// Raising `interrupt` halts a move.
    pub fn new(start: Moment, comparison: Option<LogComparison>, interrupt: &'a AtomicBool) -> Self {
        Self { snapshots: Snapshots::new(&start), present: start, comparison, interrupt }
    }

    pub fn present(&self) -> &Moment {
        &self.present
    }

    pub fn follows_log(&self) -> bool {
        self.comparison.is_some()
    }

    /// Becomes the timeline of another run, which is the same up to the present, and goes there.
    pub fn start_afresh(&mut self, start: Moment) -> Moved {
        let position = self.present.position();
        *self = Self::new(start, None, self.interrupt);
        self.go_to(position)
    }

    /// Goes on by one record. The first time over a record, it is held against the log.
    #[inline]
    pub fn step(&mut self) -> Moved<Record> {
        self.heed_interrupt()?;
        let position = self.present.position();
        let record = self.present.step().map_err(Halt::Failed)?;
        self.snapshots.offer(&self.present);
        if let Some(comparison) = self.comparison.as_mut().filter(|comparison| comparison.position() == position) {
            let halt = match comparison.compare(record) {
                Ok(Verdict::Agrees) => return record.ok_or(Halt::End),
                Ok(Verdict::LogEnded) if record.is_none() && comparison.log().warnings().is_empty() => Halt::End,
                Ok(Verdict::LogEnded) => Halt::LogEnded(comparison.log().warnings()),
                Ok(Verdict::Differs(report)) => Halt::Differs(report),
                Err(error) => Halt::Failed(error),
            };
            self.comparison = None;
            if matches!(halt, Halt::LogEnded(_)) {
                self.go_to(position)?;
            }
            return Err(halt);
        }
        record.ok_or(Halt::End)
    }

    pub fn go_to(&mut self, position: u64) -> Moved {
        let nearest = self.snapshots.at_or_before(position);
        if !(nearest.position()..=position).contains(&self.present.position()) {
            self.present = nearest.clone();
        }
        while self.present.position() < position {
            self.step()?;
        }
        Ok(())
    }

    /// Goes to the last record at or before `time`.
    pub fn go_to_time(&mut self, time: Time) -> Moved {
        let is_later = |moment: &Moment| moment.record().is_some_and(|record| record.time() > time);
        let nearest = self.snapshots.last_where(|moment| !is_later(moment));
        if is_later(&self.present) || self.present.position() < nearest.position() {
            self.present = nearest.clone();
        }
        self.forward_to(|record| record.time() > time)?;
        self.go_to(self.present.position() - 1)
    }

    /// Goes on to the next record that meets the condition.
    pub fn forward_to(&mut self, condition: impl Fn(&Record) -> bool) -> Moved {
        while !condition(&self.step()?) {}
        Ok(())
    }

    /// Goes back to the latest earlier record that meets the condition, or else to the start.
    pub fn back_to(&mut self, condition: impl Fn(&Record) -> bool) -> Moved {
        let mut end = self.present.position().saturating_sub(1);
        while end > 0 {
            let start = self.snapshots.at_or_before(end - 1).position();
            let mut found = None;
            self.review(start..end, |moment| {
                if moment.record().is_some_and(&condition) {
                    found = Some(moment.position());
                }
            })?;
            if let Some(position) = found {
                return self.go_to(position);
            }
            end = start;
        }
        self.go_to(0).and(Err(Halt::Start))
    }

    /// A position shortly before a frame's first record.
    pub fn position_before_frame(&self, frame: u64) -> u64 {
        self.snapshots.last_where(|moment| moment.frames() <= frame).position()
    }

    /// Shows the moment after each of these records, as far as the run goes, and stays where it is.
    pub fn review(&self, records: Range<u64>, mut look: impl FnMut(&Moment)) -> Moved {
        let mut moment = self.snapshots.at_or_before(records.start).clone();
        while moment.position() < records.end && moment.step().map_err(Halt::Failed)?.is_some() {
            self.heed_interrupt()?;
            if moment.position() > records.start {
                look(&moment);
            }
        }
        Ok(())
    }

    #[inline]
    fn heed_interrupt(&self) -> Moved {
        if self.interrupt.load(Ordering::Relaxed) { Err(Halt::Interrupted) } else { Ok(()) }
    }
}
