//! How many frames each station holds, worked out from the records.

use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::{Event, Record};

/// The frames at one station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Queue {
    /// Waiting or being sent.
    pub held: u32,
    pub sending: u32,
}

#[derive(Clone)]
pub(crate) struct Queues(Vec<Queue>);

impl Queues {
    pub fn new(topology: &Topology) -> Self {
        Self(vec![Queue::default(); topology.stations().len()])
    }

    pub fn at(&self, station: StationId) -> Queue {
        self.0[station.index()]
    }

    /// Gives the queue of the record's station as it then stands.
    pub fn observe(&mut self, record: &Record) -> Queue {
        let (held, sending) = match *record.event() {
            Event::Arrive { .. } | Event::Forward { .. } => (1, 0),
            Event::TxStart { .. } => (0, 1),
            Event::TxEnd { more: false, .. } => (-1, -1),
            event if event.ends_transmission() && record.frame().is_some() => (0, -1),
            // A garbled frame is lost at its receiver, which never held it.
            Event::Drop { reason, unsent } if reason.lost(unsent) != Lost::AtReceiver => (-1, 0),
            _ => (0, 0),
        };
        let queue = &mut self.0[record.entity().index()];
        queue.held = queue.held.saturating_add_signed(held);
        queue.sending = queue.sending.saturating_add_signed(sending);
        *queue
    }
}
