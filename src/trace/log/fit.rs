//! Refusing a record that its network can have in general, but that no run of the log's model could.

use crate::model::Topology;
use crate::records::parts::{Checked, Parts};
use crate::records::{Event, Record};

/// The record that a line's fields describe, or `None` if its event is one that this version does not know.
#[inline]
pub fn read(parts: &Parts, topology: &Topology) -> Checked<Option<Record>> {
    let record = Record::read(parts, topology)?;
    record.as_ref().and_then(|record| misfit(record, topology)).map_or(Ok(record), |fault| Err(fault.to_owned()))
}

#[inline]
fn misfit(record: &Record, topology: &Topology) -> Option<&'static str> {
    let (model, has_frame) = (topology.model(), record.key().is_some());
    match *record.event() {
        Event::Monitor { .. } | Event::Uncopied { .. }
            if topology.network(record.entity()).profile.maintenance().is_none() =>
        {
            Some("its ring has no maintenance")
        }
        Event::FaultStart { .. } | Event::StrayToken | Event::SwitchOut | Event::SwitchIn | Event::Monitor { .. }
            if has_frame =>
        {
            Some("its event concerns no `frame`")
        }
        Event::FaultStart { fault } => {
            (model.faults.get(fault)?.at != record.time()).then_some("its fault does not start then")
        }
        Event::FaultEnd { fault } => match model.faults.get(fault)? {
            fault if has_frame && fault.kind.name() != "damage" => Some("its fault hits no `frame`"),
            fault if fault.kind.strikes_once() && record.time() >= fault.at => None,
            fault => (fault.until != Some(record.time())).then_some("its fault does not end then"),
        },
        Event::Request { traffic, .. } | Event::Answer { traffic, .. } | Event::Timeout { traffic, .. } => {
            model.traffic[traffic as usize].replies.is_none().then_some("its traffic has no `reply`")
        }
        _ => None,
    }
}
