//! Records as lines that hold all which an oracle can know, and where two timelines part.

use lansim::net::Topology;
use lansim::{Event, Record};

use crate::line::{Line, listing};

pub fn line_of(record: &Record, topology: &Topology) -> Line {
    let line = Line::of(record, topology);
    let either = |is_set: bool, set: &str, clear: &str| if is_set { set } else { clear }.to_owned();
    let detail = match *record.event() {
        Event::Drop { reason, unsent: true, .. } => format!("{} unsent", reason.name()),
        Event::FaultStart { fault, .. } | Event::FaultEnd { fault, .. } => topology.fault_name(fault).unwrap().into(),
        Event::State { state, .. } => topology.text(state).unwrap(),
        Event::Monitor { active, .. } => either(active, "active", "inactive"),
        Event::Uncopied { recognised, .. } => either(recognised, "recognised", ""),
        Event::Control { kind, wire_bits, to, broadcast, bytes, .. } => {
            let (kind, to) = (topology.text(kind).unwrap(), either(broadcast, "all", &topology.station_name(to)));
            let bytes = topology.bytes(bytes.unwrap()).unwrap();
            assert_eq!(wire_bits, 8 * (bytes.len() as u64 + 7), "the bytes of {line} are not those on the wire");
            format!("{kind} wire {wire_bits} to {to}{}", contents(&bytes))
        }
        _ => return line,
    };
    Line { detail, ..line }
}

/// What the subvectors of a MAC frame say.
fn contents(frame: &[u8]) -> String {
    let subvector = |id: u8| {
        let subvectors = std::iter::successors(Some(&frame[18..]), |rest| rest.get(usize::from(*rest.first()?)..));
        subvectors.filter_map(|rest| rest.get(1..usize::from(*rest.first()?))).find_map(|it| it.strip_prefix(&[id]))
    };
    let naun = subvector(0x02).map(|address| match *address {
        [2, 0, network, 0, 0, station] => format!(" naun n{network}.{station}"),
        _ => " naun unknown".into(),
    });
    let beacon = subvector(0x01).map(|kind| format!(" type {}", kind[1]));
    let isolating = subvector(0x2d).map(|counts| format!(" line {} abort {}", counts[0], counts[4]));
    let other = subvector(0x2e).map(|counts| format!(" lost {} token {}", counts[0], counts[4]));
    [naun, beacon, isolating, other].into_iter().flatten().collect()
}

pub fn first_difference(mut simulated: Vec<Line>, mut expected: Vec<Line>, other: &str) -> Option<String> {
    simulated.sort();
    expected.sort();
    let index = (0..simulated.len().max(expected.len())).find(|&index| simulated.get(index) != expected.get(index))?;
    let next = |lines: &[Line]| listing(&lines[index..lines.len().min(index + 4)]);
    let agreed = listing(&expected[index.saturating_sub(25)..index]);
    Some(format!("both have\n{agreed}then the simulator has\n{}but {other} has\n{}", next(&simulated), next(&expected)))
}
