//! What a model's faults do to a station at any time, past or to come.

use std::sync::Arc;

use crate::kernel::{Duration, Time};
use crate::model::StationId;
use crate::model::fault::{Fault, FaultKind};

/// From when, and until just before when.
pub type Span = (Time, Time);

const BILLION: u128 = 1_000_000_000;

pub fn span(fault: &Fault) -> Span {
    (fault.at, fault.until.unwrap_or(Time::MAX))
}

pub fn overlap(one: Span, other: Span) -> bool {
    one.0 < other.1 && other.0 < one.1
}

pub fn takes_off_the_cable(kind: &FaultKind) -> bool {
    matches!(kind, FaultKind::Off | FaultKind::Unplug)
}

/// When faults of some kinds strike a station.
pub fn spans(
    faults: &[Arc<Fault>],
    station: StationId,
    is_of_kind: impl Fn(&FaultKind) -> bool,
) -> impl Iterator<Item = Span> {
    faults.iter().filter(move |fault| is_of_kind(&fault.kind) && fault.concerns(station)).map(|fault| span(fault))
}

/// The first instant from `time` on at which a station is on the cable.
pub fn on_the_cable_from(faults: &[Arc<Fault>], station: StationId, mut time: Time) -> Time {
    let away = |time| spans(faults, station, takes_off_the_cable).find(|(from, until)| (*from..*until).contains(&time));
    while let Some((_, until)) = away(time) {
        time = until;
    }
    time
}

/// When a station's timer ends, by its own clock.
pub fn timer_end(faults: &[Arc<Fault>], station: StationId, start: Time, length: Duration) -> Time {
    let mut changes = Vec::new();
    for fault in faults {
        if let FaultKind::Drift(parts) = fault.kind
            && parts != 0
            && fault.concerns(station)
        {
            changes.extend([(fault.at, parts), (span(fault).1, -parts)]);
        }
    }
    if changes.is_empty() || length.is_zero() {
        return start + length;
    }
    changes.sort_unstable();
    // Over each stretch of one rate, the clock gains the whole picoseconds of that stretch alone.
    let (mut since, mut parts, mut left) = (Time::ZERO, 0, length.as_ps());
    for (next, change) in changes.into_iter().chain([(Time::MAX, 0)]) {
        let rate = (BILLION as i128 + parts).max(1) as u128;
        let reading = |time: Time| (time - since).as_ps() * rate / BILLION;
        if next > start {
            let goal = reading(start.max(since)) + left;
            match goal.checked_sub(reading(next)).filter(|short| *short > 0) {
                Some(short) => left = short,
                None => return since + Duration::from_ps((goal * BILLION).div_ceil(rate)),
            }
        }
        (since, parts) = (next, parts + i128::from(change));
    }
    Time::MAX
}
