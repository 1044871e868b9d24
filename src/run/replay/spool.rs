//! Rows of recorded traffic in a nameless temporary file.
//!
//! A compressed log cannot be read from the middle, yet each snapshot of a run must read on from
//! its own place.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use crate::kernel::Duration;
use crate::model::StationId;
use crate::model::recorded::{Row, Rows};
use crate::{Error, Result};

const ROW_BYTES: usize = 33;
const ROWS_PER_READ: u64 = 256;

pub struct Spool {
    file: BufWriter<File>,
    rows: u64,
}

#[derive(Clone)]
struct SpooledRows {
    file: Arc<Mutex<File>>,
    unread: Range<u64>,
    block: Arc<[u8]>,
    taken: usize,
}

impl Spool {
    pub fn new() -> Result<Self> {
        Ok(Self { file: BufWriter::new(tempfile::tempfile().map_err(failed)?), rows: 0 })
    }

    pub fn push(&mut self, offset: Duration, bits: u64, from: StationId, to: StationId, priority: u8) -> Result<()> {
        let fields: [&[u8]; 5] =
            [&offset.as_ps().to_le_bytes(), &bits.to_le_bytes(), &from.0.to_le_bytes(), &to.0.to_le_bytes(), &[priority]];
        self.rows += 1;
        fields.into_iter().try_for_each(|field| self.file.write_all(field)).map_err(failed)
    }

    pub fn into_rows(self) -> Result<Box<dyn Rows>> {
        let file = Arc::new(Mutex::new(self.file.into_inner().map_err(|refusal| failed(refusal.into_error()))?));
        Ok(Box::new(SpooledRows { file, unread: 0..self.rows, block: Arc::default(), taken: 0 }))
    }
}

impl SpooledRows {
    fn read_block(&mut self) -> io::Result<()> {
        let rows = (self.unread.end - self.unread.start).min(ROWS_PER_READ);
        let mut block = vec![0; rows as usize * ROW_BYTES];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.unread.start * ROW_BYTES as u64))?;
        file.read_exact(&mut block)?;
        self.unread.start += rows;
        (self.block, self.taken) = (block.into(), 0);
        Ok(())
    }
}

impl Rows for SpooledRows {
    fn next_row(&mut self) -> Result<Option<Row>> {
        if self.taken == self.block.len() {
            self.read_block().map_err(failed)?;
        }
        let row = decode(&self.block[self.taken..]);
        self.taken += if row.is_some() { ROW_BYTES } else { 0 };
        Ok(row)
    }
}

fn decode(bytes: &[u8]) -> Option<Row> {
    let (offset, bytes) = bytes.split_first_chunk()?;
    let (bits, bytes) = bytes.split_first_chunk()?;
    let (from, bytes) = bytes.split_first_chunk()?;
    let (to, bytes) = bytes.split_first_chunk()?;
    Some(Row {
        offset: Duration::from_ps(u128::from_le_bytes(*offset)),
        bits: u64::from_le_bytes(*bits),
        from: Some(StationId(u32::from_le_bytes(*from))),
        to: Some(StationId(u32::from_le_bytes(*to))),
        priority: Some(*bytes.first()?),
    })
}

fn failed(cause: io::Error) -> Error {
    Error::new(format!("cannot keep the log's recorded traffic in a temporary file: {cause}"))
        .with_help(format!("make room in {}, or set TMPDIR", std::env::temp_dir().display()))
}
