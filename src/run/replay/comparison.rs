//! Holding a run against its log, record by record.

use super::difference::{Recent, Side};
use crate::Result;
use crate::model::spec::Timing;
use crate::records::Record;
use crate::run::own_code::catch_up::REPEATING;
use crate::trace::log::{Reader, VERSION};

pub struct LogComparison {
    log: Reader,
    recent: Recent,
    agreed: u64,
    /// A slice's next record, which the run has yet to reach.
    ahead: Option<Record>,
    /// The run's records that a slice leaves out, so far.
    left_out: u64,
}

pub enum Verdict {
    Agrees,
    /// The log has no more records, and nothing speaks against it.
    LogEnded,
    /// The report, in lines.
    Differs(String),
}

impl LogComparison {
    /// A difference is shown with `context` records before it.
    pub fn new(log: Reader, context: usize, coloured: bool) -> Self {
        Self { recent: Recent::new(log.topology(), context, coloured), log, agreed: 0, ahead: None, left_out: 0 }
    }

    pub fn log(&self) -> &Reader {
        &self.log
    }

    /// How many records have been found the same.
    pub fn agreed(&self) -> u64 {
        self.agreed
    }

    /// How many of the run's records have been seen.
    pub fn position(&self) -> u64 {
        self.agreed + self.left_out
    }

    /// Compares the run's next record, or its end, with the log's.
    #[inline]
    pub fn compare(&mut self, replayed: Option<Record>) -> Result<Verdict> {
        let logged = self.ahead.take().map(Ok).or_else(|| self.log.next()).transpose()?;
        let is_slice = self.log.slice().is_some();
        let is_sound = self.log.flaws().is_empty();
        let ends_with_run = || !is_slice && self.log.footer().is_some_and(|footer| footer.finished);
        Ok(match logged {
            Some(record) if is_sound && replayed == logged => {
                self.recent.push(record);
                self.agreed += 1;
                Verdict::Agrees
            }
            Some(record) if is_sound && is_slice && replayed.is_some_and(|it| it.seq() < record.seq()) => {
                replayed.into_iter().for_each(|it| self.recent.push(it));
                self.ahead = logged;
                self.left_out += 1;
                Verdict::Agrees
            }
            None if is_sound && (replayed.is_none() || !ends_with_run()) => Verdict::LogEnded,
            _ => Verdict::Differs(self.report(logged, replayed)),
        })
    }

    #[cold]
    fn report(&self, logged: Option<Record>, replayed: Option<Record>) -> String {
        let (topology, seq, line) = (self.log.topology(), self.position(), self.log.line());
        let mut text = match (self.log.flaws().first(), logged) {
            (Some(flaw), None) if flaw.record().is_none() => return self.report_fingerprint(),
            (Some(flaw), _) => format!("The replay differs from the log, in which {flaw}.\n"),
            (None, Some(_)) => format!("The replay differs from the log at record {seq}, on line {line}.\n"),
            (None, None) => format!("The replay differs from the log at record {seq}, where the log has ended.\n"),
        };
        let sides = [("log", logged), ("replay", replayed)].map(|(label, record)| Side { label, topology, record });
        text += &self.recent.lead_up_to(&sides);
        // Whichever comes sooner is what the other run lacks.
        text + &self.likely_causes(logged.into_iter().chain(replayed).min_by_key(Record::time))
    }

    fn report_fingerprint(&self) -> String {
        let agreed = self.agreed;
        format!(
            "All {agreed} records replay, but they do not give the fingerprint in the log's footer.\n\
             Either the footer was changed, or an arrival of recorded traffic, which a replay takes from the log.\n"
        )
    }

    fn likely_causes(&self, first: Option<Record>) -> String {
        let (header, mut text) = (self.log.header(), String::new());
        if header.version != VERSION {
            let version = header.version.escape_debug();
            text += &format!("Another version wrote this log: lansim {version}, while this is lansim {VERSION}.\n");
        }
        if header.customised {
            text +=
                "A program with its own station logic or sources wrote this log; the replay has the model's alone.\n";
        }
        let topology = self.log.topology();
        let has_application = |station| {
            let mut applications =
                topology.model().traffic.iter().filter(|it| matches!(it.timing, Timing::Application(_)));
            applications.any(|traffic| traffic.senders.contains(&station))
        };
        let station = first.map(|record| record.entity()).filter(|_| self.log.flaws().is_empty() && !header.customised);
        if let Some(station) = station.filter(|it| topology.network(*it).profile.own_stations || has_application(*it)) {
            let station = topology.station_name(station);
            text +=
                &format!("{station} behaves differently on this replay. If its code has not changed, {REPEATING}.\n");
        }
        text
    }
}
