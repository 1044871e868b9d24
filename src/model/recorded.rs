//! Recorded traffic, read as a stream.

use super::spec::{Model, StationId, Traffic};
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
pub struct Recording {
    pub rows: Box<dyn Rows>,
    pub warnings: Vec<String>,
    /// Which address of a capture became which station, for the report.
    pub addresses: Vec<(String, StationId)>,
}

/// Opens the file of a traffic whose timing is `File`.
pub fn open(_model: &Model, _traffic: &Traffic) -> Result<Recording> {
    Err(Error::new("traffic files cannot be read yet"))
}
