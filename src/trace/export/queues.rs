//! How many frames each station holds, worked out from the records.

use crate::model::{StationId, Topology};
use crate::records::drop_reason::Lost;
use crate::records::{DropReason, Event, Record};

/// The frames at one station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Queue {
    /// Waiting or being sent.
    pub held: u32,
    pub sending: u32,
    /// Apart from those, the frames that wait in a switch for its output to this station.
    pub inbound: u32,
}

#[derive(Clone)]
pub(crate) struct Queues {
    stations: Vec<Queue>,
    /// The station that the last record has brought a frame to.
    newcomer: Option<StationId>,
    /// The same, for the output of a switch.
    enqueued: Option<StationId>,
}

impl Queues {
    pub fn new(topology: &Topology) -> Self {
        Self { stations: vec![Queue::default(); topology.stations().len()], newcomer: None, enqueued: None }
    }

    pub fn at(&self, station: StationId) -> Queue {
        self.stations[station.index()]
    }

    /// Gives the queue of the record's station as it then stands.
    pub fn observe(&mut self, record: &Record) -> Queue {
        let Some(record) = record.as_hop() else { return self.at(record.entity()) };
        let (held, sending) = match *record.event() {
            Event::Arrive { .. } | Event::Forward { .. } | Event::BpduReady { .. } => (1, 0),
            Event::TxStart { .. } => (0, 1),
            Event::Control { .. } if record.bpdu().is_some() => (0, 1),
            // It is a switch or a gateway that has no room, and not the station.
            Event::Drop { reason: DropReason::Buffer, .. } if self.newcomer != Some(record.entity()) => (0, 0),
            Event::TxEnd { more: false, .. } => (-1, -1),
            event if event.ends_transmission() && record.key().is_some() => (0, -1),
            // A garbled frame is lost at its receiver, which never held it.
            Event::Drop { reason, unsent } if reason.lost(unsent) != Lost::AtReceiver => (-1, 0),
            _ => (0, 0),
        };
        let inbound = match *record.event() {
            Event::Enqueue { .. } => 1,
            Event::Egress { .. } => -1,
            Event::Drop { reason: DropReason::Buffer, .. } if self.enqueued == Some(record.entity()) => -1,
            _ => 0,
        };
        self.enqueued = (inbound > 0).then_some(record.entity());
        self.newcomer = (held > 0).then_some(record.entity());
        let queue = &mut self.stations[record.entity().index()];
        queue.held = queue.held.saturating_add_signed(held);
        queue.sending = queue.sending.saturating_add_signed(sending);
        queue.inbound = queue.inbound.saturating_add_signed(inbound);
        *queue
    }
}
