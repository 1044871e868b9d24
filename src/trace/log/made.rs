//! Records that no run has emitted, as the text of a log. So whatever reads logs can read them.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::ends::{Footer, Header, VERSION};
use super::json;
use crate::kernel::Time;
use crate::model::Topology;
use crate::records::speller::Speller;
use crate::records::{Fingerprint, Record};

pub struct MadeLog<R> {
    topology: Arc<Topology>,
    /// `None` once the footer is written.
    records: Option<R>,
    end: Time,
    count: u64,
    fingerprint: Fingerprint,
    speller: Speller,
    line: Cursor<Vec<u8>>,
}

impl<R: Iterator<Item = Record>> MadeLog<R> {
    pub fn new(topology: Arc<Topology>, records: R, end: Time) -> Self {
        let seed = topology.model().run.seed;
        let header = Header { version: VERSION.to_owned(), seed, replication: 0, mirrored: false, customised: true };
        let line = Cursor::new(format!("{}\n", header.to_json(&topology)).into_bytes());
        let (count, fingerprint, speller) = Default::default();
        Self { topology, records: Some(records), end, count, fingerprint, speller, line }
    }

    fn next_line(&mut self) {
        let mut line = std::mem::take(&mut self.line).into_inner();
        line.clear();
        if let Some(record) = self.records.as_mut().and_then(Iterator::next) {
            self.count += 1;
            self.fingerprint.add(&record);
            json::push_record(&mut line, &mut self.speller, &self.topology, &record);
        } else if self.records.take().is_some() {
            let footer = Footer {
                records: self.count,
                fingerprint: self.fingerprint.to_string(),
                time: self.end,
                finished: true,
            };
            line.extend(footer.line().into_bytes());
        }
        self.line = Cursor::new(line);
    }
}

impl<R: Iterator<Item = Record>> Read for MadeLog<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            self.next_line();
        }
        self.line.read(buffer)
    }
}
