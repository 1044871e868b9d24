//! What a learning bridge asks of a port's queue.

use crate::kernel::{Duration, ProcessId};
use crate::model::StationId;

#[derive(Clone, Copy, Debug)]
pub struct Shed {
    pub(crate) port: StationId,
    pub(crate) bridge: ProcessId,
    pub(crate) which: Which,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Which {
    /// It has stopped forwarding. Off the cable, it cannot send even the frame that it has taken up.
    All { is_off_cable: bool },
    /// Those that have waited so long. The port answers with how long the oldest of the rest has, if any is left.
    Waited(Duration),
}

impl Shed {
    pub(crate) fn takes_head(&self) -> bool {
        self.which == Which::All { is_off_cable: true }
    }
}
