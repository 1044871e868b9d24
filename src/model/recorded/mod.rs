//! Recorded traffic, read as a stream.
//!
//! A file is read once, before the run: every row is checked, put in order and packed into a
//! spool, which moves to a temporary file when it grows. So a bad row cannot end a run half way,
//! and a place in the stream is a few numbers that any snapshot can copy.

mod addresses;
mod capture;
mod oversize;
mod parties;
mod sorter;
pub mod spool;
mod table;
mod table_keys;

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use self::oversize::LongFrames;
use self::parties::{Parties, Party};
use self::sorter::Sorter;
use self::spool::Entry;
pub use self::table_keys::{Choice, Role, TableKeys, Unit};
use super::encoding::CodePage;
use super::resolve::stations::network_of;
use super::spec::{Model, StationId, Timing, Traffic};
use crate::input::Input;
use crate::kernel::Duration;
use crate::{Error, Result};

/// One frame of recorded traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// From the traffic's `start`. It never steps back.
    pub offset: Duration,
    /// Zero if the frame has a service time instead.
    pub bits: u64,
    pub service: Duration,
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
    /// How the file was read, in one line.
    reading: String,
    pub warnings: Vec<String>,
    /// Which address of a capture became which station, for the report.
    pub addresses: Vec<(String, StationId)>,
}

/// A file's length and time of change. A pipe has none, and can be read only once.
type Version = Option<(u64, SystemTime)>;

/// A model's files as last read, by traffic name, so that its replications read each once.
#[derive(Default)]
pub(super) struct RecordingCache(Mutex<BTreeMap<String, (Version, Recording)>>);

impl RecordingCache {
    pub fn readings(&self) -> BTreeMap<String, String> {
        let cache = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        cache.iter().map(|(traffic, (_, recording))| (traffic.clone(), recording.reading.clone())).collect()
    }
}

impl fmt::Debug for RecordingCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("RecordingCache")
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
    let mut cache = model.recordings.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, recording)) = cache.get(&traffic.name).filter(|(kept, _)| *kept == version) {
        return Ok(recording.clone());
    }
    let recording = read(path, model, traffic)?;
    cache.insert(traffic.name.clone(), (version, recording.clone()));
    Ok(recording)
}

/// One frame as a file gives it.
struct Frame<'a> {
    /// Picoseconds from any origin.
    stamp: i128,
    work: Work,
    /// The bits of its size that are a checksum, which a network's `overhead` would add again.
    checksum_bits: u64,
    from: Party<'a>,
    to: Party<'a>,
    priority: Option<u8>,
}

#[derive(Clone, Copy)]
enum Work {
    Bits(u64),
    Service(Duration),
}

impl Work {
    fn amount(self) -> u128 {
        match self {
            Self::Bits(bits) => bits.into(),
            Self::Service(time) => time.as_ps(),
        }
    }
}

/// Takes each frame of a file in turn.
type Sink<'a> = dyn FnMut(Frame) -> Result<()> + 'a;

/// What there is to say of a file once its frames are read.
struct Reading {
    /// What the file was taken for, and what in it was passed over.
    how: String,
    warnings: Vec<String>,
    /// The stamp at which the traffic starts, unless it does with its earliest frame.
    origin: Option<i128>,
}

fn read(path: &Path, model: &Model, traffic: &Traffic) -> Result<Recording> {
    let input = File::open(path).and_then(Input::unpack).map_err(|cause| Error::io("read", path, &cause))?;
    let (mut parties, mut sorter) = (Parties::new(model, traffic), Sorter::new(sorter::ROWS_IN_MEMORY));
    let mut long_frames = LongFrames::new(model, traffic);
    let sink = &mut |frame: Frame| {
        let (from, to) = parties.resolve(&frame)?;
        let overhead = || model.networks[network_of(&model.networks, from).index()].overhead;
        let (bits, service) = match frame.work {
            Work::Bits(bits) if frame.checksum_bits == 0 => (bits, Duration::ZERO),
            Work::Bits(bits) => (bits - frame.checksum_bits.min(overhead()), Duration::ZERO),
            Work::Service(time) => (0, time),
        };
        long_frames.note(bits, from, to);
        sorter.push(Entry { stamp: frame.stamp, bits, service, from: Some(from), to, priority: frame.priority })
    };
    let (name, format) = (path.display().to_string(), capture::Format::of(input.head()));
    let Reading { how, mut warnings, origin } = match format {
        Some(format) => capture::read(format, input, &name, sink)?,
        None => {
            let code_page = CodePage::spelling(model.networks.iter().map(|network| network.name.as_str()));
            table::read(input, &name, code_page, &traffic.table, sink)?
        }
    };
    if format.is_some() && !traffic.table.is_empty() {
        warnings.push("it is a capture, so `columns` and `units` are not used".to_owned());
    }
    warnings.extend(sorter.warning().into_iter().chain(parties.warnings()).chain(long_frames.warnings()));
    // These become part of the results, which must not depend on where the model was run from.
    let file_name = path.file_name().unwrap_or_default().display();
    let frames = if sorter.count() == 1 { "1 frame".to_owned() } else { format!("{} frames", sorter.count()) };
    Ok(Recording {
        rows: Box::new(sorter.finish(origin).map_err(|error| error.at(name))?),
        reading: format!("{file_name}: {frames} from {how}"),
        warnings: warnings.iter().map(|warning| format!("{file_name}: {warning}")).collect(),
        addresses: parties.into_addresses(),
    })
}
