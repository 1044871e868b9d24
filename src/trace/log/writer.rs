//! Writing a log: a `tracing` layer that fills blocks, and a thread that stores them.

use std::fs::File;
use std::io::{self, Write};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, Sender};
use tracing::Subscriber;
use tracing_subscriber::layer::{Context, Layer};

use super::ends::{Footer, Header};
use super::json;
use crate::model::Topology;
use crate::records::Record;
use crate::records::speller::Speller;
use crate::trace::tap::{Failure, Tap, visit_record};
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

#[derive(Clone)]
struct LogLayer(Arc<Mutex<Blocks>>);

enum Store {
    Plain(File),
    Compressed(zstd::Encoder<'static, File>),
}

impl Writer {
    /// Creates the file, compressed if its name ends in `.zst`, and returns the tap that fills it.
    pub(crate) fn create(path: &Path, header: &Header, topology: &Topology) -> Result<(Self, Tap)> {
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
        let tap = LogLayer(blocks.clone()).into_tap(failure.clone());
        Ok((Self { path: path.to_owned(), blocks, failure, thread: Some(thread) }, tap))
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

impl LogLayer {
    fn write(&self, record: impl FnOnce(&mut Vec<u8>)) {
        let mut blocks = lock(&self.0);
        if blocks.to_thread.is_none() {
            return;
        }
        record(&mut blocks.filling);
        blocks.records += 1;
        if blocks.filling.len() >= BLOCK {
            blocks.send();
        }
    }

    fn into_tap(self, failure: Failure) -> Tap {
        let (layer, mut speller) = (self.clone(), Speller::default());
        let bypass = move |topology: &Topology, record: &Record| {
            self.write(|line| json::push_record(line, &mut speller, topology, record));
        };
        Tap::new(layer, Box::new(bypass), failure)
    }
}

impl<S: Subscriber> Layer<S> for LogLayer {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        self.write(|line| {
            visit_record(
                event,
                #[inline(always)]
                |key, value| json::push_field(line, key, &value),
            );
            json::end_line(line);
        });
    }
}

pub(crate) fn compressor<W: Write>(out: W) -> io::Result<zstd::Encoder<'static, W>> {
    let mut encoder = zstd::Encoder::new(out, ZSTD_LEVEL)?;
    encoder.include_checksum(true)?;
    // Lines resemble their neighbours, so a longer memory costs time and saves no space.
    encoder.window_log(BLOCK.ilog2())?;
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
