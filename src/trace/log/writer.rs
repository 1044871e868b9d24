//! Writing a log: the run fills blocks, and a thread stores them.

use std::fs::File;
use std::io::{self, Write};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, Sender};

use super::fields::Speller;
use super::{Footer, Header, json};
use crate::net::{Record, Topology};
use crate::{Error, Result};

/// Bytes. A killed run loses the blocks that are under way, and no more.
const BLOCK: usize = 128 << 10;
const BLOCKS_UNDER_WAY: usize = 8;
/// Higher levels cost far more time than they save space.
const ZSTD_LEVEL: i32 = 1;

/// A log that is being written. Dropped without [`finish`](Self::finish), it keeps every record
/// but has no footer.
#[must_use = "a log ends when its writer is dropped"]
pub struct Writer {
    path: PathBuf,
    blocks: Arc<Mutex<Blocks>>,
    failure: Failure,
    thread: Option<JoinHandle<()>>,
}

struct Blocks {
    filling: Vec<u8>,
    records: u64,
    /// `None` once the log is closed.
    to_thread: Option<Sender<Vec<u8>>>,
}

/// Where the thread leaves an error, which ends the run.
type Failure = Arc<OnceLock<Error>>;

/// The run's end of a log.
pub(crate) struct Inlet {
    blocks: Arc<Mutex<Blocks>>,
    failure: Failure,
}

enum Store {
    Plain(File),
    Compressed(zstd::Encoder<'static, File>),
}

impl Writer {
    /// Creates the file, compressed if its name ends in `.zst`, and returns the inlet that fills it.
    pub(crate) fn create(path: &Path, header: &Header, topology: &Topology) -> Result<(Self, Inlet)> {
        let failed = |cause| Error::io("write", path, &cause);
        let header = format!("{}\n", header.to_json(topology));
        let mut store = Store::create(path).map_err(failed)?;
        store.put(header.as_bytes()).map_err(failed)?;

        let (to_thread, from_run) = crossbeam_channel::bounded(BLOCKS_UNDER_WAY);
        let failure = Failure::default();
        let work = {
            let (path, failure) = (path.to_owned(), failure.clone());
            move || {
                if let Err(cause) = store.put_all(&from_run) {
                    failure.get_or_init(|| Error::io("write", &path, &cause));
                }
            }
        };
        let thread = thread::Builder::new().name("lansim-log".into()).spawn(work).map_err(failed)?;
        let blocks = Arc::new(Mutex::new(Blocks { filling: Vec::new(), records: 0, to_thread: Some(to_thread) }));
        let inlet = Inlet { blocks: blocks.clone(), failure: failure.clone() };
        Ok((Self { path: path.to_owned(), blocks, failure, thread: Some(thread) }, inlet))
    }

    /// Writes the footer, once it is sure that every record of the run was written.
    pub(crate) fn close_with(mut self, footer: &Footer) -> Result<()> {
        let written = lock(&self.blocks).records;
        if written == footer.records {
            lock(&self.blocks).filling.extend_from_slice(footer.line().as_bytes());
        }
        let closed = self.close();
        match self.failure.get() {
            Some(error) => Err(error.clone()),
            None if closed && written == footer.records => Ok(()),
            None => Err(Error::new(format!("the log took {written} of the run's {} records", footer.records))
                .at(self.path.display().to_string())),
        }
    }

    /// Returns whether the thread ended in good order.
    fn close(&mut self) -> bool {
        let mut blocks = lock(&self.blocks);
        blocks.send();
        blocks.to_thread = None;
        self.thread.take().is_none_or(|thread| thread.join().is_ok())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.close();
    }
}

fn lock(blocks: &Mutex<Blocks>) -> MutexGuard<'_, Blocks> {
    blocks.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Blocks {
    /// Waits for room rather than lose a record.
    fn send(&mut self) {
        let block = mem::replace(&mut self.filling, Vec::with_capacity(BLOCK + 4096));
        if let Some(to_thread) = &self.to_thread {
            // The thread hangs up only on a failure, which it has reported.
            let _ = to_thread.send(block);
        }
    }
}

impl Inlet {
    pub fn write(&self, speller: &mut Speller, topology: &Topology, record: &Record) {
        let mut blocks = lock(&self.blocks);
        if blocks.to_thread.is_none() {
            return;
        }
        json::push_record(&mut blocks.filling, speller, topology, record);
        blocks.records += 1;
        if blocks.filling.len() >= BLOCK {
            blocks.send();
        }
    }

    /// Fails once a write has.
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |error| Err(error.clone()))
    }
}

pub(crate) fn compressor<W: Write>(out: W) -> io::Result<zstd::Encoder<'static, W>> {
    let mut encoder = zstd::Encoder::new(out, ZSTD_LEVEL)?;
    encoder.include_checksum(true)?;
    Ok(encoder)
}

impl Store {
    fn create(path: &Path) -> io::Result<Self> {
        let file = File::create(path)?;
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zst")) {
            return Ok(Self::Plain(file));
        }
        compressor(file).map(Self::Compressed)
    }

    /// Flushes each block, so that a killed run leaves it readable.
    fn put(&mut self, block: &[u8]) -> io::Result<()> {
        match self {
            Self::Plain(file) => file.write_all(block),
            Self::Compressed(encoder) => encoder.write_all(block).and_then(|()| encoder.flush()),
        }
    }

    fn put_all(mut self, blocks: &Receiver<Vec<u8>>) -> io::Result<()> {
        blocks.iter().try_for_each(|block| self.put(&block))?;
        match self {
            Self::Plain(_) => Ok(()),
            Self::Compressed(encoder) => encoder.finish().map(drop),
        }
    }
}
