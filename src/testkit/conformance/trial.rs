//! One run of a suite, and the judgements that all suites make.

use std::fmt::{Display, Write};
use std::sync::Arc;

use super::verdict::Nonconformity;
use crate::model::{StationId, Topology};
use crate::records::{DropReason, Event, Record};
use crate::testkit::{Rule, Script, or_panic};
use crate::trace::check::{Checker, Violation};
use crate::trace::text::Lines;
use crate::{Duration, Simulation, Time};

pub type Verdict = Result<(), Nonconformity>;

/// A rule's name and what it says.
#[derive(Clone, Copy)]
pub struct Named(pub &'static str, pub &'static str);

pub const RUNS: Named = Named("runs", "A station keeps going, and deals with every frame that it is given.");

impl From<Rule> for Named {
    fn from(rule: Rule) -> Self {
        Self(rule.name(), rule.statement())
    }
}

/// What a station should do on the wire and when, in nanoseconds; and the rule by which it should.
pub type Step = (u64, &'static str, Rule);

pub struct Trial {
    title: String,
    simulation: Simulation,
    /// Those that it has kept.
    pub records: Vec<Record>,
    /// Why the run stopped short.
    failure: Option<crate::Error>,
}

impl Trial {
    #[track_caller]
    pub fn start(title: impl Into<String>, script: &Script) -> Self {
        let simulation =
            or_panic(script.builder().and_then(|builder| builder.statistics(false).tracing(false).build()));
        Self { title: title.into(), simulation, records: Vec::new(), failure: None }
    }

    /// Runs to the end, and keeps every record.
    #[track_caller]
    pub fn run(title: impl Into<String>, script: &Script) -> Self {
        let mut trial = Self::start(title, script);
        trial.topology().contents().keep_all();
        while trial.step().is_some() {}
        trial
    }

    pub fn step(&mut self) -> Option<Record> {
        let record = self.simulation.step().unwrap_or_else(|error| self.failure.replace(error).and(None))?;
        self.records.push(record);
        Some(record)
    }

    pub fn topology(&self) -> &Arc<Topology> {
        self.simulation.topology()
    }

    /// A broken rule, shown by the records up to this one, or else by the last.
    pub fn broken(&self, rule: impl Into<Named>, what: impl Display, at: Option<&Record>) -> Nonconformity {
        const SHOWN: usize = 12;
        let Named(rule, statement) = rule.into();
        let mut text =
            format!("In the trial \"{}\", rule `{rule}` is broken: {what}\nThe rule: {statement}", self.title);
        let end = self.records.partition_point(|record| at.is_none_or(|at| record.seq() <= at.seq()));
        let lines = Lines::new(self.topology()).exact(true);
        text += if end == 0 { "" } else { "\nThe records up to there:" };
        self.records[end.saturating_sub(SHOWN)..end]
            .iter()
            .for_each(|record| _ = write!(text, "\n{}", lines.line(record)));
        Nonconformity { rule, text }
    }

    /// The run has not failed.
    pub fn has_run(&self) -> Verdict {
        let Some(error) = &self.failure else { return Ok(()) };
        Err(Nonconformity { rule: RUNS.0, text: format!("In the trial \"{}\", {error}", self.title) })
    }

    /// A station's first deeds on the wire are these.
    pub fn follows(&self, station: u32, steps: &[Step]) -> Verdict {
        let is_deed = |record: &&Record| match record.event() {
            Event::TxStart { .. } | Event::Control { .. } | Event::Drop { .. } => true,
            Event::TokenCapture(_) | Event::TokenRelease(_) => true,
            event => event.ends_transmission(),
        };
        let mut deeds = self.records.iter().filter(|record| record.entity() == StationId(station)).filter(is_deed);
        for &(nanoseconds, event, rule) in steps {
            let (due, deed) = (Time::ZERO + Duration::from_nanos(nanoseconds), deeds.next());
            let instead = match deed {
                Some(deed) if (deed.time(), deed.event().name()) == (due, event) => continue,
                Some(deed) => format!("it has `{}` at {}", deed.event().name(), deed.time()),
                None => self.has_run().map(|()| "it does nothing more".to_owned())?,
            };
            let ignores_collision = deed.is_some_and(|deed| *deed.event() == Event::TxFail);
            let rule = if ignores_collision { Rule::CollisionDetection } else { rule };
            return Err(self.broken(
                rule,
                format_args!("lan.{station} should have `{event}` at {due}, but {instead}"),
                deed,
            ));
        }
        self.has_run()
    }

    /// Every record keeps the rules of the network's kind, as if the stations were ours. `imply` gives what a
    /// station has done at a record without saying so, from the records that follow.
    pub fn keeps_the_rules(&self, mut imply: impl FnMut(&Record, &[Record]) -> Option<Record>) -> Verdict {
        let mut checker = Checker::strict(self.topology());
        let broken = |violation: Violation| Nonconformity {
            rule: violation.rule().name(),
            text: format!("In the trial \"{}\", {violation}", self.title),
        };
        for (index, record) in self.records.iter().enumerate() {
            if *record.event() == Event::dropped(DropReason::Discarded) {
                return Err(self.broken(Rule::Conservation, "a frame that came whole is discarded", Some(record)));
            }
            checker.check(record).map_err(broken)?;
            imply(record, &self.records[index + 1..]).iter().for_each(|implied| checker.assume(implied));
        }
        self.has_run()?;
        checker.finish(self.simulation.now(), self.simulation.frames_held()).map_err(broken)
    }
}

/// Puts the station everywhere, and then at every other place beside ours, under each of these loads.
pub fn under_loads(
    station: &crate::station::Logic,
    base: &Script,
    loads: &[(u32, &str, &str)],
    judge: impl Fn(&Trial) -> Verdict,
) -> Verdict {
    for (seed, (stations, length, traffic)) in (1..).zip(loads) {
        let script = base.clone().seed(seed).set("stations", stations).set("length", length).set("placement", "random");
        let script = script.set("traffic.data", format!("{{ {traffic} }}"));
        for (step, company) in [(1, ""), (2, ", every other one ours")] {
            let places = (0..*stations).step_by(step).map(|index| format!("lan.{index}"));
            let script = places.fold(script.clone(), |script, place| script.stations(&place, station.clone()));
            judge(&Trial::run(format!("{stations} stations on {length}{company}; {traffic}"), &script))?;
        }
    }
    Ok(())
}
