//! A traffic file once it is read: a stream of rows.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use crate::Result;
use crate::kernel::Duration;
use crate::model::ids::StationId;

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
    /// An ordinary station that the sender can reach, or for a broadcast the sender. Without it, the traffic's `to` decides.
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
    pub(super) reading: String,
    pub warnings: Vec<String>,
    /// Which address of a capture became which station, for the report.
    pub addresses: Vec<(String, StationId)>,
}

/// A file's length and time of change. A pipe has none, and can be read only once.
pub(super) type Version = Option<(u64, SystemTime)>;

/// A model's files as last read, by traffic name, so that its replications read each once.
#[derive(Default)]
pub struct RecordingCache(pub(super) Mutex<BTreeMap<String, (Version, Recording)>>);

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
