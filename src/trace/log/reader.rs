//! Reading a log, one validated record at a time.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::audit::{Audit, Flaw};
use super::ends::{Footer, Header, not_a_log};
use super::lines::{Line, LineReader};
use super::slice::Slice;
use super::{fit, json};
use crate::model::Topology;
use crate::records::field::{Key, Value};
use crate::records::parts::Parts;
use crate::records::{DropReason, Event, Record};
use crate::{Error, Result};

/// Bytes. The header holds the whole model and every station's place.
const LONGEST_HEADER: usize = 96 << 20;
const LONGEST_RECORD: usize = 1 << 20;

/// A log's records in order, streamed from a plain or compressed file.
///
/// Every record fits the log's [`Topology`]; a line that does not is an error, and the last item.
/// Fields and events that this version does not know are passed over. When you have read what you
/// need, look at [`flaws`](Self::flaws) and [`warnings`](Self::warnings).
pub struct Reader {
    path: PathBuf,
    header: Header,
    topology: Arc<Topology>,
    slice: Option<Slice>,
    lines: LineReader,
    audit: Audit,
    footer: Option<Footer>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Reading,
    Ended,
    Failed,
}

/// What one line holds.
enum Entry {
    Record(Record),
    UnknownEvent,
    Footer(Footer),
    Blank,
}

impl Reader {
    /// Opens a log and reads its header.
    ///
    /// # Errors
    /// If the file cannot be read, is no log, or is in a newer format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_lines(path, LineReader::open(path).map_err(|cause| Error::io("read", path, &cause))?)
    }

    /// For a file that has been opened already.
    #[cfg(feature = "cli")]
    pub(crate) fn from_source(path: &Path, source: Box<dyn std::io::Read + Send>) -> Result<Self> {
        Self::from_lines(path, LineReader::new(source))
    }

    fn from_lines(path: &Path, mut lines: LineReader) -> Result<Self> {
        let failed = |cause| Error::io("read", path, &cause);
        let header = match lines.next(LONGEST_HEADER).map_err(failed)? {
            Line::Last([]) => Err(Error::new("the log is empty, or cut short within its header")),
            Line::Whole(line) | Line::Last(line) => Header::parse(line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line)),
            Line::TooLong(_) => Err(not_a_log()),
        };
        let (header, topology, slice) = header.map_err(|error| error.at(format!("{}:1", path.display())))?;
        let (path, topology) = (path.to_owned(), Arc::new(topology));
        let audit = slice.as_ref().map_or_else(Audit::default, Audit::of_slice);
        Ok(Self { path, header, topology, slice, lines, audit, footer: None, state: State::Reading })
    }

    /// Which run the log holds.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The run's model, with the stations where they then stood.
    pub fn topology(&self) -> &Arc<Topology> {
        &self.topology
    }

    /// Which part of the run the log holds, unless it holds all.
    pub fn slice(&self) -> Option<&Slice> {
        self.slice.as_ref()
    }

    /// How the run ended, once all records are read. A log that was cut short has no footer.
    pub fn footer(&self) -> Option<&Footer> {
        self.footer.as_ref()
    }

    /// The first signs, in what has been read, that the log is not as it was written.
    pub fn flaws(&self) -> &[Flaw] {
        &self.audit.flaws
    }

    /// What else to know of what has been read: that the log is cut short, for one.
    pub fn warnings(&self) -> Vec<String> {
        let (name, records) = (self.path.display(), self.audit.records);
        let mut warnings = Vec::new();
        match &self.footer {
            None if self.state == State::Ended => {
                warnings.push(format!("{name} is cut short: it has no footer, and {records} whole records were read"));
            }
            Some(Footer { finished: false, time, .. }) if self.slice.is_none() => {
                warnings.push(format!("{name} holds a run that was stopped at {time}, before its end"));
            }
            _ => {}
        }
        if self.audit.unknown_events > 0 {
            let count = self.audit.unknown_events;
            warnings.push(format!("{name} holds events that this version does not know: {count} passed over"));
        }
        if self.audit.is_unverified {
            warnings.push(format!("{name} holds more than this version knows, so its fingerprint cannot be verified"));
        }
        warnings
    }

    /// The records, after a slice's lead-in.
    #[cfg(feature = "cli")]
    pub(crate) fn with_lead_in(&mut self) -> impl Iterator<Item = Result<Record>> {
        let lead_in = self.slice.as_ref().map(|slice| slice.lead_in.clone()).unwrap_or_default();
        lead_in.into_iter().map(Ok).chain(self)
    }

    /// When the log's own records begin, at the earliest. A lead-in comes before.
    #[cfg(feature = "cli")]
    pub(crate) fn start(&self) -> crate::Time {
        self.slice.as_ref().map_or(crate::Time::ZERO, |slice| slice.from)
    }

    /// Such as "a.jsonl is a slice (--from 2ms)"; `None` for a whole log.
    #[cfg(feature = "cli")]
    pub(crate) fn as_a_slice(&self) -> Option<String> {
        self.slice.as_ref().map(|slice| format!("{} is a slice ({:.200})", self.path.display(), slice.filters))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The number of the line last read.
    #[cfg(feature = "cli")]
    pub(crate) fn line(&self) -> u64 {
        self.lines.number()
    }

    #[inline]
    fn read(&mut self) -> Result<Option<Record>> {
        while self.state == State::Reading {
            match self.read_entry()? {
                Entry::Blank => {}
                Entry::Record(record) => {
                    self.audit.admit(&record, self.lines.number());
                    return Ok(Some(record));
                }
                Entry::UnknownEvent => self.audit.pass_over(),
                Entry::Footer(footer) => {
                    self.audit.close(&footer, self.lines.number());
                    self.footer = Some(footer);
                }
            }
        }
        Ok(None)
    }

    #[inline]
    fn read_entry(&mut self) -> Result<Entry> {
        let line = self.lines.next(LONGEST_RECORD).map_err(|cause| Error::io("read", &self.path, &cause))?;
        let entry = match line {
            Line::Whole(line) | Line::Last(line) if self.footer.is_some() && !line.trim_ascii().is_empty() => {
                Err("the log goes on after its footer".to_owned())
            }
            Line::Whole(line) => parse(line, &self.topology, &mut self.audit),
            Line::Last(line) => {
                self.state = State::Ended;
                // A kill or a full disk leaves part of a line.
                Ok(parse(line, &self.topology, &mut self.audit).unwrap_or(Entry::Blank))
            }
            // After a crash, some file systems leave zeros where the last blocks should be.
            Line::TooLong([.., 0]) => {
                self.state = State::Ended;
                Ok(Entry::Blank)
            }
            Line::TooLong(_) => {
                Err(format!("this line is longer than the {LONGEST_RECORD} bytes that a record may take"))
            }
        };
        entry.map_err(|fault| self.damaged(&fault))
    }

    #[cold]
    fn damaged(&self, fault: &str) -> Error {
        let line = self.lines.number();
        Error::new(fault)
            .at(format!("{}:{line}", self.path.display()))
            .with_help(format!("the log is damaged; its first {} lines, saved alone, can still be read", line - 1))
    }
}

#[inline]
fn parse(line: &[u8], topology: &Topology, audit: &mut Audit) -> Result<Entry, String> {
    let line = str::from_utf8(line.trim_ascii()).map_err(|_| "this line is not UTF-8 text")?;
    if line.is_empty() {
        return Ok(Entry::Blank);
    }
    let mut parts = Parts::new();
    json::parse_line(line, &mut parts)
        .map_err(|cause| format!("this line is no record: its JSON breaks at column {}", cause.column()))?;
    if matches!((parts.get(Key::Seq), parts.get(Key::Event)), (Value::Null, Value::Null)) {
        return Footer::parse(line)
            .map(Entry::Footer)
            .ok_or_else(|| "this line is neither a record nor a footer".into());
    }
    audit.has_unknown_fields |= parts.has_unknown_field;
    match (fit::read(&parts, topology), parts.get(Key::Seq)) {
        (Ok(record), _) => {
            // The fingerprint holds that reason's own number.
            audit.has_unknown_fields |= record.is_some_and(|it| *it.event() == Event::dropped(DropReason::Foreign));
            Ok(record.map_or(Entry::UnknownEvent, Entry::Record))
        }
        (Err(fault), Value::Number(seq)) => Err(format!("record {seq} is invalid: {fault}")),
        (Err(fault), _) => Err(format!("this record is invalid: {fault}")),
    }
}

impl Iterator for Reader {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Result<Record>> {
        self.read().inspect_err(|_| self.state = State::Failed).transpose()
    }
}
