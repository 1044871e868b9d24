//! Records in a plain form that the simulator, the oracles and written timelines all share.

use std::fmt;

use lansim::net::{TokenBits, Topology};
use lansim::{Duration, Event, Record};

/// Picoseconds.
pub type Ps = u128;

/// Prints as `12 µs lan.0 collision #7.1 with lan.1`, where `.1` is the fragment.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub time: Ps,
    pub station: String,
    pub event: &'static str,
    pub frame: Option<u64>,
    pub fragment: Option<u32>,
    pub detail: String,
}

impl Line {
    pub fn of(record: &Record, topology: &Topology) -> Self {
        let event = record.event();
        // These concern the token or a station, whichever frame they may mention.
        let frameless = matches!(
            event,
            Event::TokenCapture(_)
                | Event::TokenRelease(_)
                | Event::PriorityRaise(_)
                | Event::PriorityLower(_)
                | Event::Preempt { .. }
        );
        Self {
            time: record.time().as_ps(),
            station: topology.station_name(record.entity()),
            event: event.name(),
            frame: record.frame().filter(|_| !frameless),
            fragment: record.fragment().filter(|_| !frameless),
            detail: detail(event, topology),
        }
    }
}

fn detail(event: &Event, topology: &Topology) -> String {
    let name = |station| topology.station_name(station);
    let flag = |is_set: bool, word: &'static str| if is_set { word } else { "" };
    match *event {
        Event::TxStart { attempt, wire_bits, broadcast: true, .. } => {
            format!("attempt {attempt} wire {wire_bits} to all")
        }
        Event::TxStart { attempt, wire_bits, to, .. } => format!("attempt {attempt} wire {wire_bits} to {}", name(to)),
        Event::TxEnd { bits, more, .. } => format!("bits {bits}{}", flag(more, " more")),
        Event::Forward { priority, .. } => format!("priority {priority}"),
        Event::Drop { reason, .. } => reason.name().into(),
        Event::Collision { with, late, .. } => format!("{}with {}", flag(late, "late "), name(with)),
        Event::Backoff { slots, busy, .. } => format!("slots {slots}{}", flag(busy, " busy")),
        Event::Preempt { with, .. } => format!("with {}", name(with)),
        Event::Observe { in_system, .. } => in_system.to_string(),
        Event::TokenCapture(bits)
        | Event::TokenRelease(bits)
        | Event::Reserve(bits)
        | Event::PriorityRaise(bits)
        | Event::PriorityLower(bits) => {
            let TokenBits { priority, reservation, .. } = bits;
            format!("P{priority} R{reservation}")
        }
        _ => String::new(),
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", Duration::from_ps(self.time), self.station, self.event)?;
        if let Some(frame) = self.frame {
            write!(f, " #{frame}")?;
        }
        if let Some(fragment) = self.fragment {
            write!(f, ".{fragment}")?;
        }
        if !self.detail.is_empty() {
            write!(f, " {}", self.detail)?;
        }
        Ok(())
    }
}

pub fn listing(lines: &[Line]) -> String {
    lines.iter().map(|line| format!("  {line}\n")).collect()
}
