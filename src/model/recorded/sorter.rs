//! Putting frames in order of time, in bounded memory. Equal stamps keep the file's order.
//!
//! Most files are in order, and pass straight into the spool that snapshots read from. `extsort` would
//! add 1.7 CPU seconds to ten million such rows, and its output would still have to be spooled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::recording::{Row, Rows};
use super::spool::{Cursor, Entry, Spool};
use crate::kernel::Time;
use crate::{Error, Result};

pub const ROWS_IN_MEMORY: usize = 1 << 18;

/// Sorts a batch at a time into runs, which it merges at the end.
pub struct Sorter {
    batch: Vec<Entry>,
    batch_size: usize,
    spool: Spool,
    runs: Vec<Cursor>,
    count: u64,
    previous: i128,
    backward_steps: u64,
    /// The number, from 1, of the first frame that stepped back.
    first_backward: Option<u64>,
}

impl Sorter {
    pub fn new(batch_size: usize) -> Self {
        let (batch, runs, spool) = (Vec::new(), Vec::new(), Spool::new());
        Self { batch, batch_size, spool, runs, count: 0, previous: i128::MIN, backward_steps: 0, first_backward: None }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) -> Result<()> {
        self.count += 1;
        if entry.stamp < std::mem::replace(&mut self.previous, entry.stamp) {
            self.backward_steps += 1;
            self.first_backward.get_or_insert(self.count);
        }
        self.batch.push(entry);
        if self.batch.len() == self.batch_size { self.write_batch() } else { Ok(()) }
    }

    fn write_batch(&mut self) -> Result<()> {
        if !self.batch.is_sorted_by_key(|entry| entry.stamp) {
            self.batch.sort_by_key(|entry| entry.stamp);
        }
        if self.batch.first().zip(self.spool.span()).is_some_and(|(next, (_, last))| next.stamp < last) {
            self.runs.push(self.spool.end_run()?);
        }
        self.batch.drain(..).try_for_each(|entry| self.spool.push(&entry))
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn warning(&self) -> Option<String> {
        let (first, count) = (self.first_backward?, self.count);
        let how_often =
            if self.backward_steps == 1 { "once,".to_owned() } else { format!("{} times, first", self.backward_steps) };
        Some(format!(
            "the time stamps step backwards {how_often} at frame {first} of {count}; the frames were put in order"
        ))
    }

    /// The traffic starts at the stamp `origin`, or else with its earliest frame.
    pub fn finish(mut self, origin: Option<i128>) -> Result<Ordered> {
        self.write_batch()?;
        let mut spool = self.spool;
        if !self.runs.is_empty() {
            self.runs.push(spool.end_run()?);
            spool = merge(self.runs)?;
        }
        let (first, last) = spool.span().ok_or_else(|| Error::new("the traffic file holds no frames"))?;
        let origin = origin.unwrap_or(first);
        if last.abs_diff(origin) > Time::MAX.as_ps() {
            return Err(Error::new(
                "from the first frame to the last would overflow the clock, which holds about 2,394 years",
            )
            .with_help("check the unit of the times, and look for a stray stamp"));
        }
        Ok(Ordered { cursor: spool.end_run()?, origin })
    }
}

fn merge(mut runs: Vec<Cursor>) -> Result<Spool> {
    let mut heads = runs.iter_mut().map(Cursor::next_entry).collect::<Result<Vec<_>>>()?;
    let rank = |run: usize, head: &Option<Entry>| head.map(|entry| Reverse((entry.stamp, run)));
    let mut earliest: BinaryHeap<_> = heads.iter().enumerate().filter_map(|(run, head)| rank(run, head)).collect();
    let mut merged = Spool::new();
    while let Some(Reverse((_, run))) = earliest.pop() {
        let entry = std::mem::replace(&mut heads[run], runs[run].next_entry()?);
        entry.iter().try_for_each(|entry| merged.push(entry))?;
        earliest.extend(rank(run, &heads[run]));
    }
    Ok(merged)
}

/// All the frames of a file.
#[derive(Clone)]
pub struct Ordered {
    cursor: Cursor,
    origin: i128,
}

impl Rows for Ordered {
    fn next_row(&mut self) -> Result<Option<Row>> {
        Ok(self.cursor.next_entry()?.map(|entry| entry.row(self.origin)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Duration, Seeds};
    use crate::model::StationId;

    fn rest(rows: &mut Ordered) -> Vec<Row> {
        std::iter::from_fn(|| rows.next_row().unwrap()).collect()
    }

    /// Enough rows to leave memory for the file, with many equal stamps on both sides of zero.
    #[test]
    fn merged_runs_equal_a_stable_sort_and_a_clone_reads_on_alone() {
        let mut random = Seeds::new(1, 0).stream("stamps");
        let entry = |index: u32| Entry {
            stamp: i128::from(random.below(50_000)) - 25_000,
            bits: u64::from(index / 7) << 20,
            service: Duration::from_ps(if index < 7 { 1 << 70 } else { 0 }),
            from: index.is_multiple_of(2).then_some(StationId(index)),
            to: Some(StationId(0)),
            priority: index.is_multiple_of(3).then_some(255),
        };
        let mut entries: Vec<_> = (0..500_000).map(entry).collect();
        let mut sorter = Sorter::new(30_000);
        entries.iter().for_each(|entry| sorter.push(*entry).unwrap());
        let mut rows = sorter.finish(None).unwrap();

        entries.sort_by_key(|entry| entry.stamp);
        let expected: Vec<_> = entries.iter().map(|entry| entry.row(entries[0].stamp)).collect();
        let start: Vec<_> = (0..1234).map(|_| rows.next_row().unwrap().unwrap()).collect();
        let mut snapshot = rows.clone();
        assert!([start, rest(&mut rows)].concat() == expected);
        assert!(rest(&mut snapshot) == expected[1234..]);
    }
}
