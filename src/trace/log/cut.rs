//! Writing a part of a log as a log.

use std::io::{self, Write};

use super::ends::Footer;
use super::json;
use super::lead_in::LeadIn;
use super::reader::Reader;
use super::slice::Slice;
use crate::kernel::Time;
use crate::model::Topology;
use crate::records::speller::Speller;
use crate::records::{Fingerprint, Record};
use crate::trace::text::Filter;
use crate::{Error, Result};

/// Records. A header must stay within what readers take.
const LONGEST_LEAD_IN: usize = 100_000;
/// Bytes of their texts and frames, each of which may take six in JSON.
const MOST_CONTENT: usize = 10 << 20;

/// Which records to keep.
pub struct Cut {
    pub filter: Filter,
    pub limit: u64,
    /// What that leaves of a whole log; `None` if all.
    pub slice: Option<Slice>,
}

impl Cut {
    /// `failed` names the output in an error of writing.
    pub fn write(self, log: &mut Reader, out: &mut dyn Write, failed: &dyn Fn(io::Error) -> Error) -> Result<()> {
        let topology = log.topology().clone();
        let mut slice = match (log.slice().cloned(), self.slice.clone()) {
            (Some(outer), Some(inner)) => Some(outer.narrowed_to(inner)),
            (outer, inner) => outer.or(inner),
        };
        let mut next = match &mut slice {
            Some(slice) => self.find_start(log, &topology, slice)?,
            None => log.next().transpose()?,
        };
        let mut header = log.header().to_json(&topology);
        if let Some(slice) = &slice {
            header["slice"] = slice.to_json(&topology);
        }
        writeln!(out, "{header}").map_err(failed)?;

        let (mut speller, mut line) = (Speller::default(), Vec::new());
        let (mut records, mut fingerprint, mut latest) = (0, Fingerprint::default(), Time::ZERO);
        while let Some(record) = next.filter(|record| records < self.limit && !self.filter.is_over_at(record.time())) {
            latest = record.time();
            if self.filter.passes(&record) {
                line.clear();
                json::push_record(&mut line, &mut speller, &topology, &record);
                out.write_all(&line).map_err(failed)?;
                fingerprint.add(&record);
                records += 1;
            }
            next = log.next().transpose()?;
        }
        let (time, finished) = match (next, log.footer()) {
            (Some(_), _) => (self.filter.until.filter(|_| records < self.limit).unwrap_or(latest), false),
            (None, Some(footer)) if slice.is_none() => return out.write_all(footer.line().as_bytes()).map_err(failed),
            (None, Some(footer)) => (footer.time.min(self.filter.until.unwrap_or(Time::MAX)), footer.finished),
            // What is cut from a log that lacks its end lacks it too.
            (None, None) => return Ok(()),
        };
        let footer = Footer { records, fingerprint: fingerprint.to_string(), time, finished };
        out.write_all(footer.line().as_bytes()).map_err(failed)
    }

    /// Gives the first record from the slice's start on, and the slice its lead-in.
    fn find_start(&self, log: &mut Reader, topology: &Topology, slice: &mut Slice) -> Result<Option<Record>> {
        let mut lead_in = LeadIn::new(topology, log.slice());
        slice.lead_in.iter().for_each(|record| lead_in.observe(record));
        let first = loop {
            match log.next().transpose()? {
                Some(record) if record.time() < slice.from => lead_in.observe(&record),
                first => break first,
            }
        };
        let mut at_any_time = self.filter.clone();
        (at_any_time.from, at_any_time.until) = (Time::ZERO, None);
        (slice.tokens, slice.blames) = (lead_in.free_tokens(), lead_in.blames());
        slice.lead_in = lead_in.finish(slice.from);
        slice.lead_in.retain(|record| slice.every_event && at_any_time.passes(record));
        let content: usize = slice.lead_in.iter().flat_map(|record| record.contents(topology)).map(|it| it.len()).sum();
        if slice.lead_in.len() > LONGEST_LEAD_IN || content > MOST_CONTENT {
            (slice.lead_in, slice.every_frame) = (Vec::new(), false);
        }
        Ok(first)
    }
}

impl Slice {
    fn narrowed_to(self, inner: Self) -> Self {
        Self {
            filters: format!("{}, then {}", self.filters, inner.filters),
            from: self.from.max(inner.from),
            stations: match (self.stations, inner.stations) {
                (Some(outer), Some(inner)) => Some(&outer & &inner),
                (outer, inner) => outer.or(inner),
            },
            every_event: self.every_event && inner.every_event,
            every_frame: self.every_frame && inner.every_frame,
            lead_in: self.lead_in,
            tokens: self.tokens,
            blames: self.blames,
        }
    }
}
