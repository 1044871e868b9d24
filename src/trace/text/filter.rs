//! Choosing records by entity, frame, event and time.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::names::{range, stations_named};
use crate::kernel::Time;
use crate::model::fault::FaultId;
use crate::model::suggest::{hint, quote};
use crate::model::{StationId, Topology};
use crate::records::{Event, Record};
use crate::trace::wire::{Detail, Passing};
use crate::{Error, Result};

/// A record passes if it meets each kind of condition that is set, in any of its alternatives.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// By station number; empty for all.
    stations: Vec<bool>,
    /// Those that strike any of the stations, though their records are at the first that they strike.
    faults: FxHashSet<FaultId>,
    /// The first and last of each range. They do not overlap.
    frames: BTreeMap<u64, u64>,
    events: Vec<&'static str>,
    pub from: Time,
    /// Included.
    pub until: Option<Time>,
}

impl Filter {
    /// Lets through a station, a range of them, a network or a bridge's ports.
    pub fn add_entity(&mut self, topology: &Topology, name: &str) -> Result<()> {
        let stations = stations_named(topology, name)?;
        self.stations.resize(topology.stations().len(), false);
        stations.into_iter().for_each(|station| self.stations[station.index()] = true);
        let striking =
            topology.model().faults.iter().filter(|it| it.stations.iter().any(|at| self.stations[at.index()]));
        self.faults = striking.map(|fault| fault.id).collect();
        Ok(())
    }

    /// Lets through a frame, such as `7`, or a range, such as `7-12`.
    pub fn add_frames(&mut self, text: &str) -> Result<()> {
        let frames = range(text).ok_or_else(|| {
            Error::new(format!("{} is no frame number", quote(text)))
                .with_help("write a number, such as 7, or a range, such as 7-12")
        })?;
        let (mut first, mut last) = frames.into_inner();
        while let Some((&start, &end)) = self.frames.range(..=last).next_back().filter(|(_, end)| **end >= first) {
            self.frames.remove(&start);
            (first, last) = (first.min(start), last.max(end));
        }
        self.frames.insert(first, last);
        Ok(())
    }

    /// Lets through an event of records or of the wire.
    pub fn add_event(&mut self, name: &str) -> Result<()> {
        let known = || Event::NAMES.iter().copied().chain(Passing::NAMES);
        let spelt = name.to_ascii_lowercase().replace('-', "_");
        let unknown = || Error::new(format!("there is no event {}", quote(name))).with_help(hint(&spelt, known()));
        let event = known().find(|event| *event == spelt).ok_or_else(unknown)?;
        self.events.push(event);
        Ok(())
    }

    #[inline]
    pub fn passes(&self, record: &Record) -> bool {
        let is_here = self.allows_station(record.entity())
            || matches!(record.event(), Event::FaultStart { fault } | Event::FaultEnd { fault } if self.faults.contains(fault));
        is_here && self.allows(record.time(), record.frame(), record.event().name())
    }

    pub fn passes_detail(&self, detail: &Detail) -> bool {
        self.allows_station(detail.station) && self.allows(detail.time, detail.passing.frame(), detail.passing.name())
    }

    /// Whether any such detail of the wire could pass at this station.
    pub fn could_pass(&self, station: StationId, event: &str, has_frame: bool) -> bool {
        self.allows_station(station) && self.allows_event(event) && (has_frame || self.frames.is_empty())
    }

    /// Whether an event is named that only the wire's details have.
    pub fn names_wire_event(&self) -> bool {
        self.events.iter().any(|event| Passing::NAMES.contains(event))
    }

    /// Whether nothing at this time or later can pass.
    #[inline]
    pub fn is_over_at(&self, time: Time) -> bool {
        self.until.is_some_and(|until| time > until)
    }

    #[inline]
    fn allows(&self, time: Time, frame: Option<u64>, event: &str) -> bool {
        let in_frames = |frame: u64| self.frames.range(..=frame).next_back().is_some_and(|(_, last)| frame <= *last);
        time >= self.from
            && !self.is_over_at(time)
            && (self.frames.is_empty() || frame.is_some_and(in_frames))
            && self.allows_event(event)
    }

    #[inline]
    fn allows_station(&self, station: StationId) -> bool {
        self.stations.get(station.index()).is_none_or(|chosen| *chosen)
    }

    #[inline]
    fn allows_event(&self, event: &str) -> bool {
        self.events.is_empty() || self.events.contains(&event)
    }
}
