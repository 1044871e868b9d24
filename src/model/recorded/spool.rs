//! Frames packed into blocks: in memory while they are few, and then in a temporary file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::SpooledTempFile;

use super::recording::Row;
use crate::kernel::Duration;
use crate::model::ids::StationId;
use crate::{Error, Result};

const BYTES_IN_MEMORY: usize = 4 << 20;
/// Small, since each snapshot of a run keeps the block that it stands in.
const BLOCK_BYTES: usize = 8 << 10;

/// A frame whose stations are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub stamp: i128,
    pub bits: u64,
    /// Zero unless `bits` is.
    pub service: Duration,
    pub from: Option<StationId>,
    pub to: Option<StationId>,
    pub priority: Option<u8>,
}

impl Entry {
    /// As a row of a traffic that starts at the stamp `origin`.
    pub fn row(self, origin: i128) -> Row {
        let Self { stamp, bits, service, from, to, priority } = self;
        Row { offset: Duration::from_ps(stamp.abs_diff(origin)), bits, service, from, to, priority }
    }
}

/// Blocks, each after its length. One open file serves every [`Cursor`].
type Store = Arc<Mutex<SpooledTempFile>>;

fn with_store<T>(store: &Store, at: u64, act: impl FnOnce(&mut SpooledTempFile) -> io::Result<T>) -> Result<T> {
    let mut file = store.lock().unwrap_or_else(PoisonError::into_inner);
    file.seek(SeekFrom::Start(at)).and_then(|_| act(&mut file)).map_err(|cause| {
        Error::io("keep recorded traffic in", &std::env::temp_dir(), &cause)
            .with_help("make room there, or name another folder in TMPDIR")
    })
}

/// Writes runs of entries, each in order of stamp.
pub struct Spool {
    store: Store,
    block: Vec<u8>,
    /// The bytes of the current run.
    run: Range<u64>,
    /// The stamps of its first entry and its last.
    span: Option<(i128, i128)>,
}

impl Spool {
    pub fn new() -> Self {
        let store = Arc::new(Mutex::new(SpooledTempFile::new(BYTES_IN_MEMORY)));
        Self { store, block: Vec::new(), run: 0..0, span: None }
    }

    /// The first and the last stamp of the current run.
    pub fn span(&self) -> Option<(i128, i128)> {
        self.span
    }

    /// Adds an entry that is not before the last one of this run.
    pub fn push(&mut self, entry: &Entry) -> Result<()> {
        let (first, last) = self.span.unwrap_or((entry.stamp, entry.stamp));
        self.span = Some((first, entry.stamp));
        let optional = |number: Option<u32>| number.map_or(0, |number| u128::from(number) + 1);
        let station = |station: Option<StationId>| optional(station.map(|station| station.0));
        let step = entry.stamp.abs_diff(last);
        for number in
            [step, entry.bits.into(), station(entry.from), station(entry.to), optional(entry.priority.map(u32::from))]
        {
            put_number(&mut self.block, number);
        }
        if entry.bits == 0 {
            put_number(&mut self.block, entry.service.as_ps());
        }
        if self.block.len() >= BLOCK_BYTES { self.write_block() } else { Ok(()) }
    }

    fn write_block(&mut self) -> Result<()> {
        if self.block.is_empty() {
            return Ok(());
        }
        let framed = [&(self.block.len() as u16).to_le_bytes(), self.block.as_slice()].concat();
        with_store(&self.store, self.run.end, |file| file.write_all(&framed))?;
        self.run.end += framed.len() as u64;
        self.block.clear();
        Ok(())
    }

    /// Ends the current run, and gives the place at its start.
    pub fn end_run(&mut self) -> Result<Cursor> {
        self.write_block()?;
        let stamp = self.span.take().map_or(0, |(first, _)| first);
        let blocks = self.run.clone();
        self.run.start = self.run.end;
        Ok(Cursor { store: self.store.clone(), blocks, block: Arc::default(), at: 0, stamp })
    }
}

/// A place in a run.
#[derive(Clone)]
pub struct Cursor {
    store: Store,
    /// Those still to be read.
    blocks: Range<u64>,
    block: Arc<[u8]>,
    at: usize,
    stamp: i128,
}

impl Cursor {
    pub fn next_entry(&mut self) -> Result<Option<Entry>> {
        if self.at == self.block.len() {
            if self.blocks.is_empty() {
                return Ok(None);
            }
            self.read_block()?;
        }
        self.stamp += self.number() as i128;
        let bits = self.number() as u64;
        let [from, to, priority] = [(); 3].map(|()| (self.number() as u32).checked_sub(1));
        let priority = priority.map(|priority| priority as u8);
        let service = Duration::from_ps(if bits == 0 { self.number() } else { 0 });
        let (from, to) = (from.map(StationId), to.map(StationId));
        Ok(Some(Entry { stamp: self.stamp, bits, service, from, to, priority }))
    }

    fn read_block(&mut self) -> Result<()> {
        let block = with_store(&self.store, self.blocks.start, |file| {
            let mut length = [0; 2];
            file.read_exact(&mut length)?;
            let mut block = vec![0; u16::from_le_bytes(length).into()];
            file.read_exact(&mut block).map(|()| block)
        })?;
        self.blocks.start += 2 + block.len() as u64;
        (self.block, self.at) = (block.into(), 0);
        Ok(())
    }

    #[inline]
    fn number(&mut self) -> u128 {
        let mut number = 0;
        loop {
            let byte = self.block[self.at];
            self.at += 1;
            number = number << 7 | u128::from(byte & 0x7f);
            if byte < 0x80 {
                return number;
            }
        }
    }
}

/// Seven bits a byte, the highest first; the top bit says that more follow.
#[inline]
fn put_number(block: &mut Vec<u8>, mut number: u128) {
    let start = block.len();
    block.push(number as u8 & 0x7f);
    if number >= 0x80 {
        while number >= 0x80 {
            number >>= 7;
            block.push(number as u8 | 0x80);
        }
        block[start..].reverse();
    }
}
