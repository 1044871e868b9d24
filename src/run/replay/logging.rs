//! Logging a simulation.

use std::path::Path;

use crate::trace::log::{Footer, Header, VERSION, Writer, refuse_overwrite};
use crate::trace::tap::Tap;
use crate::{Error, Record, Result, Simulation};

impl Simulation {
    /// Starts a log of this run, compressed if the name ends in `.zst`. Then advance the run in any
    /// way, on any thread, and [`finish`](Writer::finish) the log. A clone's records are no part of it.
    ///
    /// ```
    /// use lansim::trace::log::Reader;
    /// use lansim::{Model, Simulation};
    ///
    /// let model: Model = r#"
    ///     network.desk.kind = "queue"
    ///     traffic.jobs = { gap = "2 s", service_time = "1 s", count = 1 }
    /// "#.parse()?;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("desk.jsonl.zst");
    /// let mut simulation = Simulation::new(&model)?;
    /// let log = simulation.log_to(&path)?;
    /// simulation.run()?;
    /// log.finish(&simulation)?;
    ///
    /// let events = Reader::open(&path)?.map(|record| Ok(record?.event().name()));
    /// assert_eq!(events.collect::<lansim::Result<Vec<_>>>()?, ["arrive", "tx_start", "tx_end", "deliver"]);
    /// # Ok::<(), lansim::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the run has already begun, or the file cannot be written or is one of the model's traffic
    /// files. When a later write fails, so does the call that advances the run.
    pub fn log_to(&mut self, path: impl AsRef<Path>) -> Result<Writer> {
        if self.records() > 0 {
            return Err(Error::new("a log starts with its run, and this run has begun")
                .with_help("call `log_to` before you advance the simulation"));
        }
        let (writer, tap) = self.create_log(path.as_ref())?;
        self.publisher_mut().attach(tap);

        Ok(writer)
    }

    /// Writes a log of this run's first records, which its caller has kept.
    pub(crate) fn write_log(&self, path: &Path, records: &[Record]) -> Result<()> {
        let ((writer, mut tap), mut fingerprint) = (self.create_log(path)?, crate::records::Fingerprint::default());
        for record in records {
            (tap.bypass)(self.topology(), record);
            fingerprint.add(record);
        }
        if records.len() as u64 == self.records() {
            return writer.finish(self);
        }
        let time = records.last().map(Record::time).unwrap_or_default();
        writer.close_with(&Footer {
            records: records.len() as u64,
            fingerprint: fingerprint.to_string(),
            time,
            finished: false,
        })
    }

    /// A log with this run's header, and the tap that is to fill it.
    pub(crate) fn create_log(&self, path: &Path) -> Result<(Writer, Tap)> {
        self.topology().model().traffic_files().try_for_each(|input| refuse_overwrite(path, input))?;
        let header = Header {
            version: VERSION.to_owned(),
            seed: self.seeds().seed(),
            replication: self.seeds().replication(),
            mirrored: self.seeds().is_mirrored(),
            customised: self.is_customised(),
        };
        Writer::create(path, &header, self.topology())
    }
}

impl Writer {
    /// Writes the footer and closes the file. The run need not have finished: the footer says.
    ///
    /// # Errors
    /// If any write failed, or the log does not hold as many records as the simulation has made.
    pub fn finish(self, simulation: &Simulation) -> Result<()> {
        self.close_with(&Footer {
            records: simulation.records(),
            fingerprint: simulation.fingerprint().to_string(),
            time: simulation.now(),
            finished: simulation.is_finished(),
        })
    }
}
