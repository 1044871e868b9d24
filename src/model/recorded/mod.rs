//! Recorded traffic, read as a stream.
//!
//! A file is read once, before the run: every row is checked, put in order and packed into a
//! spool, which moves to a temporary file when it grows. So a bad row cannot end a run half way,
//! and a place in the stream is a few numbers that any snapshot can copy.

mod capture;
mod parties;
mod sorter;
pub mod spool;
mod table;

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use self::parties::{Parties, Party};
use self::sorter::Sorter;
use self::spool::Entry;
use super::encoding::CodePage;
use super::spec::{Model, StationId, Timing, Traffic};
use crate::kernel::Duration;
use crate::{Error, Result};

/// One frame of recorded traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// From the traffic's `start`. It never steps back.
    pub offset: Duration,
    pub bits: u64,
    /// One of the traffic's senders. Without it, the senders take turns.
    pub from: Option<StationId>,
    /// An ordinary station that the sender can reach. Without it, the traffic's `to` decides.
    pub to: Option<StationId>,
    pub priority: Option<u8>,
}

/// A place in a stream of rows. A clone reads on from the same place, by itself.
pub trait Rows: dyn_clone::DynClone + Send {
    fn next_row(&mut self) -> Result<Option<Row>>;
}
dyn_clone::clone_trait_object!(Rows);

/// A traffic file, checked and ready to stream.
#[derive(Clone)]
pub struct Recording {
    pub rows: Box<dyn Rows>,
    pub warnings: Vec<String>,
    /// Which address of a capture became which station, for the report.
    pub addresses: Vec<(String, StationId)>,
}

/// A file's length and time of change. A pipe has none, and can be read only once.
type Version = Option<(u64, SystemTime)>;

/// A model's files as last read, by traffic name, so that its replications read each once.
#[derive(Default)]
pub(super) struct Shelf(Mutex<BTreeMap<String, (Version, Recording)>>);

impl fmt::Debug for Shelf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Shelf")
    }
}

/// Opens the file of a traffic whose timing is `File`.
pub fn open(model: &Model, traffic: &Traffic) -> Result<Recording> {
    let Timing::File(path) = &traffic.timing else { return Err(Error::new("this traffic has no file")) };
    let metadata = fs::metadata(path).map_err(|cause| {
        let error = Error::io("read", path, &cause).about(format_args!("traffic.{}.file", traffic.name));
        error.with_help("the path is taken from the folder of the model file")
    })?;
    let version = metadata.modified().ok().filter(|_| metadata.is_file()).map(|time| (metadata.len(), time));
    let mut shelf = model.recordings.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, recording)) = shelf.get(&traffic.name).filter(|(kept, _)| *kept == version) {
        return Ok(recording.clone());
    }
    let recording = read(path, model, traffic)?;
    shelf.insert(traffic.name.clone(), (version, recording.clone()));
    Ok(recording)
}

/// One frame as a file gives it.
struct Frame<'a> {
    /// Picoseconds from any origin.
    stamp: i128,
    bits: u64,
    from: Party<'a>,
    to: Party<'a>,
    priority: Option<u8>,
}

/// Takes each frame of a file in turn.
type Sink<'a> = dyn FnMut(Frame) -> Result<()> + 'a;

fn read(path: &Path, model: &Model, traffic: &Traffic) -> Result<Recording> {
    let failed = |cause: io::Error| Error::io("read", path, &cause);
    let (head, input) = File::open(path).and_then(unpack).map_err(failed)?;
    let (mut parties, mut sorter) = (Parties::new(model, traffic), Sorter::new(sorter::ROWS_IN_MEMORY));
    let sink = &mut |frame: Frame| {
        let (from, to) = parties.resolve(frame.from, frame.to, frame.priority)?;
        sorter.push(Entry { stamp: frame.stamp, bits: frame.bits, from: Some(from), to, priority: frame.priority })
    };
    let name = path.display().to_string();
    let mut warnings = match capture::Format::of(&head) {
        Some(format) => capture::read(format, input, &name, sink)?,
        None => {
            let code_page = CodePage::spelling(model.networks.iter().map(|network| network.name.as_str()));
            table::read(&head, input, &name, code_page, sink)?
        }
    };
    warnings.extend(sorter.warning());
    warnings.extend(parties.warning());
    // Warnings become part of the results, which must not depend on where the model was run from.
    let file_name = path.file_name().unwrap_or_default().display();
    Ok(Recording {
        rows: Box::new(sorter.finish().map_err(|error| error.at(name))?),
        warnings: warnings.iter().map(|warning| format!("{file_name}: {warning}")).collect(),
        addresses: parties.into_addresses(),
    })
}

/// The first bytes of a file's content, and all of it. zstd is unpacked on the way.
fn unpack(file: File) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let (head, whole) = peek(file)?;
    if head.starts_with(&zstd::zstd_safe::MAGICNUMBER.to_le_bytes()) {
        return peek(zstd::Decoder::new(whole)?);
    }
    Ok((head, whole))
}

fn peek(mut input: impl Read + 'static) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    input.by_ref().take(512).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}
