//! The running sums of classes of frames.

use rustc_hash::FxHashMap;

use super::delays::DelayCounter;
use crate::stats::measured::Class;
use crate::stats::sample::Sample;
use crate::stats::track::{CellRow, Track};

#[derive(Clone, Debug, Default)]
pub struct Cells {
    pub all: Vec<Cell>,
    numbers: FxHashMap<Class, u32>,
}

impl Cells {
    /// The number of a class's cell, which is made when first asked for.
    pub fn number_of(&mut self, class: Class) -> u32 {
        *self.numbers.entry(class).or_insert_with(|| {
            self.all.push(Cell::new(class));
            self.all.len() as u32 - 1
        })
    }

    pub fn of(&mut self, class: Class) -> &mut Cell {
        let number = self.number_of(class);
        self.get(number)
    }

    pub fn get(&mut self, number: u32) -> &mut Cell {
        &mut self.all[number as usize]
    }
}

/// The frames of one class. Every figure of a delay is put together from such cells.
#[derive(Clone, Debug)]
pub struct Cell {
    pub class: Class,
    pub offered: u64,
    pub received: u64,
    /// The open slice. Its delays and the two counts above are filled in when it closes.
    pub row: CellRow,
    delays: DelayCounter,
    pub track: Track<CellRow>,
    /// Waits and latencies between the candidate warm-up cuts.
    pub samples: Track<[Sample; 2]>,
}

impl Cell {
    pub fn new(class: Class) -> Self {
        let (offered, received, row, track, samples) = Default::default();
        // No figure needs a port's latency, and requests have one delay.
        let delays = DelayCounter::new(!matches!(class, Class::Port { .. } | Class::Requests { .. }));
        Self { class, offered, received, row, delays, track, samples }
    }

    /// A wait is whole picoseconds, so the lesser of it and 1 tells whether there was any.
    pub fn receive(&mut self, wait: f64, latency: f64, spare: &mut u32) {
        self.received += 1;
        self.row.waited += if wait < 1.0 { wait } else { 1.0 };
        self.delays.record([wait, latency], spare);
    }

    pub fn close(&mut self, slice: u32) -> CellRow {
        let [offered, received] = [&mut self.offered, &mut self.received].map(|count| std::mem::take(count) as f64);
        let counted = CellRow { offered, received, ..std::mem::take(&mut self.row) };
        if counted == CellRow::default() {
            return counted;
        }
        let [wait, latency] = self.delays.take_sums();
        let row = CellRow { wait, latency, ..counted };
        self.track.add(slice, row);
        row
    }

    pub fn close_samples(&mut self, slice: u32) {
        let delays = self.delays.take();
        if delays[0].count > 0 {
            self.samples.add(slice, delays);
        }
    }
}
