//! What faults and bit errors mean on any network.

pub mod harm;
pub mod plan;
mod reception;
mod schedule;

pub use schedule::{Schedule, Turn};

use super::state::{RunState, report, require};
use crate::model::StationId;
use crate::model::fault::FaultKind;
use crate::records::{DropReason, Effect, Event, Record};

impl RunState {
    pub fn is_off(&self, station: StationId) -> bool {
        self.absences.get(station.index()).is_some_and(|absence| absence.off > 0)
    }

    /// Whether it is off or unplugged.
    pub fn is_absent(&self, station: StationId) -> bool {
        self.absences.get(station.index()).is_some_and(|absence| absence.off > 0 || absence.unplugged > 0)
    }

    /// Whether it can hold no frame: it is off, or is a port of a queue that is.
    pub fn is_closed(&self, station: StationId) -> bool {
        let network = self.topology.network(station);
        self.is_off(station) || network.profile.has_servers() && self.is_off(network.first_station)
    }

    /// Whether it must refuse a frame as `off`. A port does so for all that was within its bridge meanwhile.
    pub fn refuses_as_off(&self, station: StationId) -> bool {
        let model = self.topology.model();
        let was_off = |bridge: usize| {
            let mut spans = plan::spans(&model.faults, station, |kind| *kind == FaultKind::Off);
            spans.any(|(_, until)| until <= self.now && self.now < until + model.bridges[bridge].delay)
        };
        !self.absences.is_empty() && (self.is_closed(station) || self.topology.bridge_of(station).is_some_and(was_off))
    }

    /// A station that is off does nothing but give up what it has.
    pub fn check_is_on(&mut self, record: &Record) {
        let (station, event) = (record.entity(), *record.event());
        let is_a_deed = match event {
            Event::TxStart { .. } | Event::TxEnd { .. } | Event::Control { .. } | Event::Deliver | Event::Receive => {
                true
            }
            Event::Defer | Event::Backoff { .. } | Event::HoldOff | Event::Collision { .. } => true,
            Event::Preempt { .. } | Event::SwitchIn | Event::Monitor { active: true } => true,
            Event::Abort | Event::StrayToken => false,
            _ => event.effect() != Effect::None,
        };
        require!(self, !is_a_deed || !self.is_closed(station), Off, station, "is off, yet has a `{}`", event.name());
    }

    /// Takes the `drop` of a frame that is `unsent`, and gives its number. It is for its network to forget it.
    pub fn lose(&mut self, record: &Record) -> Option<u64> {
        let (station, (number, frame)) = (record.entity(), self.held(record)?);
        match record.event() {
            Event::Drop { reason: DropReason::Off, .. } => {
                require!(self, self.is_closed(station), Off, station, "drops frame {number} as `off`, but is on")
            }
            // The rules of learning have judged it.
            Event::Drop { reason: DropReason::Blocked, .. } => {}
            _ if frame.attempts > 0 && self.topology.network(station).profile.maintenance().is_some() => {}
            _ => report!(self, Damage, station, "drops frame {number} as broken off, which no maintenance has done"),
        }
        Some(number)
    }
}
