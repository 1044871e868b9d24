//! The words for what has gone wrong.

use super::hindrance::{Absence, Obstacle, Stage};
use super::requests::{Errand, Role};
use super::story::{Loss, Story};
use crate::kernel::Duration;
use crate::records::DropReason;

impl Story {
    /// To follow "it".
    pub(super) fn hindered(&self, obstacle: &Obstacle, duration: Duration) -> String {
        let what = match obstacle {
            Obstacle::Absence(absence) => format!("its station {}", absent(*absence)),
            Obstacle::Outage(stages) if stages.is_empty() => "the ring has no token yet".into(),
            Obstacle::Outage(stages) => joined(&stages.iter().map(|stage| self.stage(*stage)).collect::<Vec<_>>()),
        };
        format!("waits {} while {what}", roughly(duration))
    }

    fn stage(&self, stage: Stage) -> String {
        let name = |station| self.topology.station_name(station);
        match stage {
            Stage::TokenLost => "the token is lost".into(),
            Stage::Purge(station) => format!("{} purges", name(station)),
            Stage::Election => "stations hold an election".into(),
            Stage::Beacon(station) => format!("{} beacons", name(station)),
            Stage::SelfTest(station) => format!("{} tests itself", name(station)),
        }
    }

    /// Why it is dropped as `damaged` or `off`, but for the fault.
    pub(super) fn loss_words(&self, reason: DropReason) -> String {
        match (reason, self.loss.unwrap_or_default()) {
            (_, Loss { harm: Some(harm), .. }) => harm.words(&self.topology),
            (_, Loss { absence: Some(absence), .. }) => format!("its receiver {}", absent(absence)),
            (DropReason::Off, Loss { unsent: true, .. }) => "its station is off".into(),
            (DropReason::Off, _) => "its receiver is not there".into(),
            (_, Loss { unsent: true, .. }) => "its station breaks it off as it changes its state".into(),
            _ => reason.because().into(),
        }
    }
}

/// A sentence, to follow another.
pub(super) fn errand(errand: Option<Errand>) -> String {
    errand.map_or(String::new(), |Errand { request, role }| match role {
        Role::Copy(1) => format!(" It is request {request}."),
        Role::Copy(copy) => format!(" It is copy {copy} of request {request}, after a timeout."),
        Role::Reply(frame) => format!(" It is the reply to request {request}, which frame {frame} carried."),
    })
}

fn absent(absence: Absence) -> &'static str {
    match absence {
        Absence::Unplugged => "is unplugged",
        Absence::Joining => "joins the ring",
        Absence::Testing => "is out of the ring for a self-test",
        Absence::Out => "is out of the ring",
    }
}

/// Such as "a, b and c".
pub(super) fn joined(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// To three figures. The table beside it has the rest.
pub(super) fn roughly(duration: Duration) -> Duration {
    let step = 10_u128.pow(duration.as_ps().max(1).ilog10().saturating_sub(2));
    Duration::from_ps((duration.as_ps() + step / 2) / step * step)
}
