//! A run, stopped just after one of its records.

use crate::records::Record;
use crate::trace::text::Lines;
use crate::{Result, Simulation};

#[derive(Clone)]
pub struct Moment {
    simulation: Simulation,
    lines: Lines,
    record: Option<Record>,
    frames: u64,
}

impl Moment {
    pub fn start(simulation: Simulation, lines: Lines) -> Self {
        Self { simulation, lines, record: None, frames: 0 }
    }

    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// How many records have happened.
    pub fn position(&self) -> u64 {
        self.simulation.records()
    }

    /// No frame of this number or higher has had a record yet.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The record that has just happened; `None` at the start.
    pub fn record(&self) -> Option<&Record> {
        self.record.as_ref()
    }

    /// That record in words.
    pub fn line(&self) -> Option<String> {
        self.record().map(|record| self.lines.line(record))
    }

    /// `None` at the end of the run, which leaves the moment at its last record.
    #[inline]
    pub fn step(&mut self) -> Result<Option<Record>> {
        let record = self.simulation.step()?;
        if let Some(record) = &record {
            self.lines.observe(record);
            self.record = Some(*record);
            self.frames = self.frames.max(record.frame().map_or(0, |frame| frame + 1));
        }
        Ok(record)
    }
}
