//! A run's chosen records and details, written as lines.

use std::io::{self, Write};
use std::sync::Arc;

use super::choice::{Choice, Level};
use crate::model::Topology;
use crate::records::field::{Key, Row, Value};
use crate::records::speller::Speller;
use crate::records::{Event, Record};
use crate::report::sweep::as_text;
use crate::trace::log::Slice;
use crate::trace::log::rows::push_json;
use crate::trace::text::{Filter, Lines};
use crate::trace::wire::{Detail, Passing, Wire};
use crate::{Duration, Result, Time};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Layout {
    /// Aligned, in plain words
    Text,
    /// One JSON object a line, as in a log
    Jsonl,
    /// A table with a column for every field
    Csv,
}

pub struct Listing {
    topology: Arc<Topology>,
    layout: Layout,
    filter: Filter,
    /// How many more lines may be written.
    lines_left: u64,
    wire: Option<Wire>,
    lines: Lines,
    speller: Speller,
    in_flight: i64,
}

impl Listing {
    /// `lines` lays out text. The lead-in of a `slice` is followed, but not listed.
    pub fn new(
        topology: &Arc<Topology>,
        slice: Option<&Slice>,
        choice: &Choice,
        layout: Layout,
        lines: Lines,
    ) -> Result<Self> {
        let mut filter = choice.filter(topology)?;
        filter.from = filter.from.max(slice.map_or(Time::ZERO, |slice| slice.from));
        // Following a wire of which nothing can pass would only burn time.
        let wire = (choice.detail == Level::Wire).then(|| {
            Wire::new(topology, slice, |station| {
                let could_pass = |event| filter.could_pass(station, event, event != Passing::TOKEN);
                Passing::names_on(topology.network(station).profile.shape()).iter().copied().any(could_pass)
            })
        });
        let (topology, lines_left) = (topology.clone(), choice.limit.unwrap_or(u64::MAX));
        Ok(Self { topology, layout, filter, lines_left, wire, lines, speller: Speller::default(), in_flight: 0 })
    }

    pub fn begin(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.layout == Layout::Csv { writeln!(out, "{}", Key::ALL.map(Key::name).join(",")) } else { Ok(()) }
    }

    /// Whether no later record can add a line.
    pub fn is_done(&self) -> bool {
        self.lines_left == 0
    }

    /// Takes every record of the run, in order.
    #[inline]
    pub fn take(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        self.lines.observe(record);
        if self.wire.is_some() {
            self.follow_wire(record, out)?;
        }
        if self.filter.is_over_at(record.time()) {
            self.lines_left = 0;
        }
        if self.is_done() || !self.filter.passes(record) {
            return Ok(());
        }
        self.lines_left -= 1;
        match self.layout {
            Layout::Text => writeln!(out, "{}", self.lines.line(record)),
            layout => write_row(layout, &self.speller.row(&self.topology, record), out),
        }
    }

    /// Adds what passes on the wire between the last record and the run's end.
    pub fn finish(&mut self, end: Time, out: &mut dyn Write) -> io::Result<()> {
        // With frames left, the run may have been cut off within its last instant.
        let end = if self.in_flight == 0 { end + Duration::from_ps(1) } else { end };
        self.write_details(end, |wire| wire.next_earlier_than(end), out)
    }

    fn follow_wire(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        self.write_details(record.time(), |wire| wire.next_before(record), out)?;
        self.wire.iter_mut().for_each(|wire| wire.observe(record));
        match record.event() {
            Event::Arrive { .. } => self.in_flight += 1,
            Event::Deliver | Event::Drop { .. } => self.in_flight -= 1,
            _ => {}
        }
        Ok(())
    }

    /// Writes the details that `next` gives, which come no later than `end`.
    fn write_details(
        &mut self,
        end: Time,
        next: impl Fn(&mut Wire) -> Option<Detail>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Some(wire) = self.wire.as_mut().filter(|_| end >= self.filter.from) else { return Ok(()) };
        wire.skip_to(self.filter.from);
        while self.lines_left > 0
            && let Some(detail) = next(wire)
        {
            if self.filter.is_over_at(detail.time) {
                self.lines_left = 0;
            } else if self.filter.passes_detail(&detail) {
                self.lines_left -= 1;
                match self.layout {
                    Layout::Text => writeln!(out, "{}", self.lines.detail(&detail))?,
                    layout => write_row(layout, &self.speller.detail_row(&self.topology, &detail), out)?,
                }
            }
        }
        Ok(())
    }
}

fn write_row(layout: Layout, row: &Row, out: &mut dyn Write) -> io::Result<()> {
    let mut line = Vec::with_capacity(192);
    if layout == Layout::Jsonl {
        push_json(&mut line, row);
        return out.write_all(&line);
    }
    for value in row {
        match value {
            Value::Null => {}
            Value::Text(text) if text.contains([',', '"', '\n', '\r']) => {
                write!(line, "\"{}\"", as_text(text).replace('"', "\"\""))?
            }
            Value::Text(text) => line.extend_from_slice(as_text(text).as_bytes()),
            other => write!(line, "{other}")?,
        }
        line.push(b',');
    }
    line.pop();
    line.push(b'\n');
    out.write_all(&line)
}
