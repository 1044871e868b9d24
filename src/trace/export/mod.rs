//! Logs in other tools' formats, and the spans of activity that timelines are drawn from.

pub(crate) mod activity;
mod pcapng;
mod perfetto;
pub(crate) mod queues;
pub(crate) mod spans;

use std::io::{self, Write};

use super::log::Slice;
use crate::model::Topology;
use crate::records::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Pcapng,
    Perfetto,
}

/// Writes a run in another tool's format as its records go by.
pub(crate) struct Exporter<'a>(Writer<'a>);

enum Writer<'a> {
    Pcapng(Box<pcapng::Capture<'a>>),
    Perfetto(Box<perfetto::Trace<'a>>),
}

impl<'a> Exporter<'a> {
    pub fn new(
        format: Format,
        topology: &'a Topology,
        slice: Option<&Slice>,
        out: &'a mut dyn Write,
    ) -> io::Result<Self> {
        Ok(Self(match format {
            Format::Pcapng => Writer::Pcapng(Box::new(pcapng::Capture::new(topology, out)?)),
            Format::Perfetto => Writer::Perfetto(Box::new(perfetto::Trace::new(topology, slice, out)?)),
        }))
    }

    /// Takes every record from the log's start, since a packet or a slice draws on earlier ones.
    /// Only what a `chosen` record concerns is written.
    pub fn observe(&mut self, record: &Record, chosen: bool) -> io::Result<()> {
        match &mut self.0 {
            Writer::Pcapng(capture) => capture.observe(record, chosen),
            Writer::Perfetto(trace) => trace.observe(record, chosen),
        }
    }

    /// `end` is how far the records were followed, which may lie beyond the last.
    pub fn finish(self, end: crate::Time) -> io::Result<()> {
        match self.0 {
            Writer::Pcapng(capture) => capture.finish(end),
            Writer::Perfetto(trace) => trace.finish(),
        }
    }
}

/// Both formats count in nanoseconds.
fn nanoseconds(time: crate::Time) -> u128 {
    (time.as_ps() + 500) / 1000
}
