//! A run, and what a test expects of it.

mod faults;

use std::fmt::Display;
use std::panic::Location;
use std::path::PathBuf;

use super::run::KeptRun;
use super::{Rule, Script, or_panic, time_of, transcript};
use crate::model::Topology;
use crate::model::suggest::shell_path;
use crate::trace::check::Checker;
use crate::trace::pattern::{Pattern, spelt};
use crate::trace::require::Judge;
use crate::trace::why::{Explainer, Story};
use crate::{Duration, Record, Results, Simulation, Time};

/// A run that moves on as a test expects things of it. See [patterns](super#patterns).
///
/// Expectations are in order: each looks only at the records after the last one's. Every record
/// must keep the protocol invariants and the model's requirements. Your own logic is asked once for each decision, and for none
/// past the instant that the dialogue has reached, unless a [story](Self::why) or a failure needs it.
pub struct Dialogue {
    run: KeptRun,
    checker: Checker,
    judge: Judge,
    forbidden: Vec<(Pattern, &'static Location<'static>)>,
    is_over: bool,
    pub(super) log: Option<PathBuf>,
    /// What a fault needs: the way to make the run again, the rules that are waived, and the time that the test has run to.
    pub(super) script: Option<Box<Script>>,
    waived: Vec<Rule>,
    reached: Time,
}

/// Records.
const LOGGED_AFTER_FAILURE: u64 = 100;

/// What went wrong, with the records around it.
type Failure = String;

#[track_caller]
fn or_fail<T>(outcome: Result<T, Failure>) -> T {
    match outcome {
        Ok(value) => value,
        Err(failure) => panic!("{failure}"),
    }
}

fn why_cut(cut: Time) -> String {
    format!("\nwith no frame left it was ended at {cut}, though its stations go on; to see more, set `run.duration`")
}

impl Dialogue {
    /// Takes over a simulation that has not begun, for set-ups that a [`Script`](super::Script)
    /// cannot describe.
    #[track_caller]
    pub fn new(simulation: Simulation) -> Self {
        let has_own_code = simulation.is_customised() || simulation.has_own_code();
        Self::of(simulation, has_own_code)
    }

    #[track_caller]
    pub(super) fn of(simulation: Simulation, has_own_code: bool) -> Self {
        assert!(simulation.records() == 0, "the invariants must follow a run from its first record");
        let (checker, judge) = (Checker::new(simulation.topology()), or_panic(Judge::new(simulation.topology())));
        let (forbidden, is_over, log, script, waived, reached) = Default::default();
        Self {
            run: KeptRun::new(simulation, has_own_code),
            checker,
            judge,
            forbidden,
            is_over,
            log,
            script,
            waived,
            reached,
        }
    }

    /// Lets a rule be broken from now on.
    pub fn waive(&mut self, rule: Rule) {
        self.checker.waive(rule);
        self.waived.push(rule);
    }

    /// Runs to the next record that matches, which must come.
    #[track_caller]
    pub fn expect(&mut self, pattern: &str) -> Record {
        let pattern = self.pattern(pattern);
        or_fail(self.find(&pattern, ""))
    }

    /// Runs to the next record that matches, which must come exactly at this time.
    #[track_caller]
    pub fn expect_at(&mut self, time: impl Display, pattern: &str) -> Record {
        let (time, pattern) = (time_of(time), self.pattern(pattern));
        let record = or_fail(self.find(&pattern, &format!(" at {time}")));
        let found = record.time();
        if found != time {
            let off = if found > time { format!("{} later", found - time) } else { format!("{} sooner", time - found) };
            panic!(
                "{}",
                self.failure(format!("expected {pattern} at {time}, but it comes at {found}, {off}"), record.seq())
            );
        }
        record
    }

    /// Takes the very next record, which must match.
    #[track_caller]
    pub fn expect_next(&mut self, pattern: &str) -> Record {
        let (pattern, seq) = (self.pattern(pattern), self.run.position());
        let instead = match or_fail(self.step()) {
            Some(record) if pattern.matches(&record, self.topology()) => return record,
            Some(record) => format!("found `{}`", spelt(&record, self.topology())),
            None => "the run ends".into(),
        };
        panic!("{}", self.failure(format!("expected {pattern} next, but {instead}"), seq))
    }

    /// Runs through every record before this time, none of which may match. The pattern `""`
    /// expects silence.
    #[track_caller]
    pub fn expect_none_before(&mut self, time: impl Display, pattern: &str) {
        let (time, pattern) = (time_of(time), self.pattern(pattern));
        if time == Time::ZERO {
            return;
        }
        while let Some(record) = or_fail(self.step_by(time.saturating_sub(Duration::from_ps(1)))) {
            if pattern.matches(&record, self.topology()) {
                let found = spelt(&record, self.topology());
                let what = format!("expected no {pattern} before {time}, but found `{found}` at {}", record.time());
                panic!("{}", self.failure(what, record.seq()));
            }
        }
        self.reached = self.reached.max(time);
    }

    /// From now on no record may match. If the test does not [`finish`](Self::finish) the run,
    /// dropping the dialogue does.
    #[track_caller]
    pub fn never(&mut self, pattern: &str) {
        self.forbidden.push((self.pattern(pattern), Location::caller()));
    }

    /// Runs to the next record that meets the condition, which must come.
    #[track_caller]
    pub fn run_until(&mut self, mut condition: impl FnMut(&Record) -> bool) -> Record {
        let from = self.run.position();
        while let Some(record) = or_fail(self.step()) {
            if condition(&record) {
                return record;
            }
        }
        panic!(
            "{}",
            self.failure(
                format!("the run ends at {}, and no record from {from} on meets the condition", self.now()),
                from
            )
        )
    }

    /// Runs through every record up to and including this time.
    #[track_caller]
    pub fn run_to(&mut self, time: impl Display) {
        let time = time_of(time);
        while or_fail(self.step_by(time)).is_some() {}
        self.reached = self.reached.max(time);
    }

    /// Runs to the end, and gives the matching records on the way.
    #[track_caller]
    pub fn collect(&mut self, pattern: &str) -> Vec<Record> {
        let (pattern, mut found) = (self.pattern(pattern), Vec::new());
        while let Some(record) = or_fail(self.step()) {
            found.extend(pattern.matches(&record, self.topology()).then_some(record));
        }
        found
    }

    /// Runs to the end, and gives the statistics.
    #[track_caller]
    pub fn finish(&mut self) -> Results {
        or_fail(self.play_out());
        self.simulation().results()
    }

    /// A frame's whole story, as `lansim why` tells it. The dialogue stays where it is.
    ///
    /// If the frame is still under way, your own logic takes the decisions up to its end now.
    /// Expectations go on from where they were, but [`simulation`](Self::simulation) is then ahead of
    /// them until they catch up.
    #[track_caller]
    pub fn why(&self, frame: u64) -> Story {
        let (mut explainer, mut story) = (Explainer::of_frames(self.topology(), [frame]), None);
        or_panic(self.run.find(|record| {
            story = explainer.observe(record);
            story.is_some()
        }));
        let Some(story) = story.or_else(|| explainer.finish().pop()) else { panic!("the run has no frame {frame}") };
        story
    }

    /// The time of the latest record, or of the run's end.
    pub fn now(&self) -> Time {
        self.run.now()
    }

    /// The run, to look into.
    pub fn simulation(&self) -> &Simulation {
        self.run.simulation()
    }

    #[track_caller]
    fn pattern(&self, text: &str) -> Pattern {
        or_panic(Pattern::parse(text, self.topology()))
    }

    fn topology(&self) -> &Topology {
        self.simulation().topology()
    }

    fn find(&mut self, pattern: &Pattern, when: &str) -> Result<Record, Failure> {
        let (from, mut near_miss) = (self.run.position(), None);
        while let Some(record) = self.step()? {
            if pattern.matches(&record, self.topology()) {
                return Ok(record);
            }
            near_miss = near_miss.or(pattern.resembles(&record).then_some(record));
        }
        let topology = self.topology();
        let earlier = self.run.find(|record| record.seq() + 1 >= from || pattern.matches(record, topology));
        let earlier = earlier.ok().flatten().filter(|record| record.seq() < from && pattern.matches(record, topology));
        let (hint, seq) = match (earlier, near_miss) {
            (Some(record), _) => {
                (format!("\nrecord {} matches, but the dialogue was already past it", record.seq()), record.seq())
            }
            (None, Some(record)) => (format!("\nthe first like it is `{}`", spelt(&record, topology)), record.seq()),
            (None, None) => (format!("\nthe search began at record {from}"), from),
        };
        let cut = self.simulation().cut_at().map(why_cut).unwrap_or_default();
        Err(self.failure(
            format!("expected {pattern}{when}, but the run ends at {} without it{hint}{cut}", self.now()),
            seq,
        ))
    }

    /// To have seen nothing by a time proves nothing, if the run was cut short before it.
    fn reaches(&self, time: Time) -> Result<(), Failure> {
        match self.simulation().cut_at().filter(|cut| *cut < time && time < Time::MAX) {
            Some(cut) => {
                Err(self.failure(format!("the run does not reach {time}{}", why_cut(cut)), self.run.position()))
            }
            None => Ok(()),
        }
    }

    pub(super) fn play_out(&mut self) -> Result<(), Failure> {
        while self.step()?.is_some() {}
        Ok(())
    }

    fn step(&mut self) -> Result<Option<Record>, Failure> {
        self.step_by(Time::MAX)
    }

    /// Takes the next record, unless it comes after `until`.
    fn step_by(&mut self, until: Time) -> Result<Option<Record>, Failure> {
        if self.is_over {
            return self.reaches(until).map(|()| None);
        }
        let seq = self.run.position();
        let next = self.run.step_by(until).map_err(|error| self.failure(error, seq))?;
        let verdict = match &next {
            Some(record) => self.checker.check(record),
            None if until < Time::MAX => return self.reaches(until).map(|()| None),
            None => self.checker.finish(self.now(), self.simulation().frames_held()),
        };
        self.is_over = next.is_none();
        if let Err(violation) = verdict {
            let way_out = format!("If that is meant, say `.waive(Rule::{:?})`.", violation.rule());
            return Err(self.failure(format!("{violation}\n{way_out}"), violation.record().map_or(seq, Record::seq)));
        }
        match &next {
            Some(record) => self.judge.observe(record),
            None => self.judge.finish(self.now(), self.run.simulation().has_come_to_rest()),
        }
        let missed = if self.is_over { self.judge.unmatched().next() } else { None };
        if let Some(breach) = self.judge.take_breaches().into_iter().next().or(missed) {
            return Err(self.failure(&breach, breach.record.as_ref().map_or(seq, Record::seq)));
        }
        let Some(record) = next else { return Ok(None) };
        let topology = self.topology();
        match self.forbidden.iter().find(|(pattern, _)| pattern.matches(&record, topology)) {
            None => Ok(next),
            Some((pattern, place)) => {
                let found = spelt(&record, topology);
                Err(self.failure(
                    format!("expected {pattern} never ({place}), but found `{found}` at {}", record.time()),
                    seq,
                ))
            }
        }
    }

    fn failure(&self, what: impl Display, seq: u64) -> Failure {
        let seed = self.topology().model().seed();
        let text = format!("{what}\n\nAround it, with seed {seed}:\n{}\n", transcript::around(&self.run, seq));
        let Some(log) = &self.log else { return text };
        // A diagram should show what follows, too. A failure on the way adds nothing to this one.
        let _ = self.run.find(|record| record.seq() >= seq + LOGGED_AFTER_FAILURE);
        format!("{text}\nTo see it drawn: lansim view {} -o failure.html\n", shell_path(log))
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        let has_failed = std::thread::panicking();
        // A `never` or a requirement that saw only part of the run would prove nothing.
        let is_done = self.forbidden.is_empty() && self.judge.is_empty();
        let outcome = if is_done || has_failed { Ok(()) } else { self.play_out() };
        let logged = self.log.as_ref().map_or(Ok(()), |path| self.run.write_log(path));
        match logged {
            Err(error) if has_failed || outcome.is_err() => eprintln!("{error}"),
            logged => or_panic(logged),
        }
        or_fail(outcome);
    }
}
