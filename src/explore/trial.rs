//! Running one case, and judging it.

use std::sync::Arc;

use super::case::Case;
use super::coverage::Seen;
use super::flaw::{Flaw, Rule};
use super::subject::Subject;
use crate::model::Draft;
use crate::model::requirement::Measure;
use crate::trace::check::Checker;
use crate::trace::require::{Breach, Judge, Lap, Stopwatch};
use crate::{Duration, Error, Event, Record, Result, Simulation, Time};

/// A kind of record: its event, with the name of its state or the type of its control frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signature {
    pub event: u8,
    /// The text's id, or 0.
    pub text: u64,
}

impl Signature {
    pub fn of(record: &Record) -> Self {
        let text = match *record.event() {
            Event::State { state: text, .. } | Event::Control { kind: text, .. } => text.0.get(),
            _ => 0,
        };
        Self { event: record.event().code(), text }
    }
}

/// A time to make as long as can be, of one traffic by its name or of all.
pub type Goal = (Measure, Option<String>);

/// How to run a case.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub subject: &'a Subject,
    pub most_steps: u64,
    /// The only rule that matters, if any. The run stops when that is broken.
    pub wanted: Option<&'a Rule>,
    pub goal: Option<&'a Goal>,
}

#[derive(Default)]
pub struct Outcome {
    /// In order of discovery. Only a requirement's lets the run go on.
    pub flaws: Vec<Flaw>,
    /// Each `sometimes` that no record matches.
    pub unmatched: Vec<Breach>,
    pub seen: Seen,
    pub frames: u64,
    pub records: u64,
    pub steps: u64,
    pub reached: Time,
    /// Of the goal's times: the longest that has ended, and the longest that has not when the case does.
    pub longest: Option<Longest>,
    pub running: Option<Longest>,
}

#[derive(Clone, Copy)]
pub struct Longest {
    pub lap: Lap,
    /// Up to the case's end, if the lap is still running then.
    pub length: Duration,
    /// When that was known: a wait is only once its frame is delivered.
    pub ended: Time,
}

impl<'a> Trial<'a> {
    pub fn new(subject: &'a Subject) -> Self {
        Self { subject, most_steps: subject.model.search.most_steps, wanted: None, goal: None }
    }

    /// # Errors
    /// If the case is no valid model for the user's script.
    pub fn run(&self, case: &Case, look: &mut dyn FnMut(&Record)) -> Result<Outcome> {
        self.judge(case, &mut self.subject.simulation(&case.model(), self.most_steps)?, look)
    }

    /// Takes a simulation of the case that has not begun.
    pub fn judge(&self, case: &Case, simulation: &mut Simulation, look: &mut dyn FnMut(&Record)) -> Result<Outcome> {
        let topology = Arc::clone(simulation.topology());
        let (mut judge, mut checker) = (Judge::new(&topology)?, Checker::new(&topology));
        self.subject.script().waived().iter().for_each(|rule| checker.waive(*rule));
        let mut stopwatch = self.stopwatch(simulation)?;
        let mut outcome = Outcome { seen: Seen::new(&topology), ..Outcome::default() };
        let mut is_over = false;
        let (ran, place) = self.subject.within(case, || {
            simulation.run_until_record(|record| {
                look(record);
                outcome.seen.add(record, &topology);
                outcome.frames += u64::from(matches!(record.event(), Event::Arrive { .. }));
                if let Some(lap) = stopwatch.as_mut().and_then(|stopwatch| stopwatch.observe(record)) {
                    outcome.take_lap(lap, record.time());
                }
                if let Err(violation) = checker.check(record) {
                    outcome.flaws.push(Flaw::of_violation(&violation, record.time()));
                    is_over = true;
                } else if !judge.is_empty() {
                    judge.observe(record);
                    is_over = judge.has_breaches() && self.take_breaches(&mut judge, &mut outcome);
                }
                is_over
            })?;
            if !is_over {
                let verdict = checker.finish(simulation.now(), simulation.frames_held());
                outcome.flaws.extend(verdict.err().map(|violation| Flaw::of_violation(&violation, simulation.now())));
                judge.finish(simulation.now(), false);
                is_over = self.take_breaches(&mut judge, &mut outcome);
                let running = stopwatch.as_ref().and_then(Stopwatch::oldest);
                outcome.running = running.map(|lap| Longest { lap, length: case.end - lap.since, ended: Time::MAX });
            }
            Ok::<_, Error>(())
        });
        match ran {
            Ok(Ok(())) if is_over => {}
            Ok(Ok(())) => outcome.flaws.extend(self.assert(case)),
            Ok(Err(error)) => outcome.flaws.push(Flaw::of_error(&error, simulation, place)),
            Err(panic) => {
                outcome.flaws.push(Flaw::of_panic(&panic, place, false, simulation.last_message().unwrap_or_default()))
            }
        }
        (outcome.records, outcome.steps, outcome.reached) =
            (simulation.records(), simulation.messages(), simulation.now());
        outcome.unmatched = judge.unmatched().collect();
        Ok(outcome)
    }

    fn stopwatch(&self, simulation: &Simulation) -> Result<Option<Stopwatch>> {
        let Some((measure, traffic)) = self.goal else { return Ok(None) };
        let (topology, all) = (simulation.topology(), &simulation.topology().model().traffic);
        let number = |name: &String| {
            let found = all.iter().position(|traffic| traffic.name == *name);
            found.map(|index| index as u32).ok_or_else(|| Error::new(format!("the case has no frame of `{name}`")))
        };
        Ok(Some(Stopwatch::new(topology, *measure, traffic.as_ref().map(number).transpose()?, None)))
    }

    /// Says whether the wanted rule is among them.
    fn take_breaches(&self, judge: &mut Judge, outcome: &mut Outcome) -> bool {
        outcome.flaws.extend(judge.take_breaches().iter().map(Flaw::of_breach));
        outcome.flaws.iter().any(|flaw| Some(&flaw.rule) == self.wanted)
    }

    /// Has the user's dialogue with the case. Its requirements have been judged already.
    fn assert(&self, case: &Case) -> Option<Flaw> {
        let matters = self.wanted.is_none_or(|rule| matches!(rule, Rule::Assertion(_)));
        let assertions = self.subject.assertions.as_ref().filter(|_| matters)?;
        let mut keys = case.keys();
        keys["require"].take();
        let script = self.subject.script().for_case(Draft::from_json(&keys).ok()?, self.most_steps);
        let (ran, place) = self.subject.within(case, || assertions(&mut script.start()));
        ran.err().map(|panic| Flaw::of_panic(&panic, place, true, case.end))
    }
}

impl Outcome {
    /// The lap of a frame that is lost is no time.
    fn take_lap(&mut self, lap: Lap, ended: Time) {
        let length = lap.until.map(|until| until - lap.since);
        if let Some(length) = length.filter(|length| Some(*length) > self.longest.map(|longest| longest.length)) {
            self.longest = Some(Longest { lap, length, ended });
        }
    }

    pub fn worst(&self) -> Option<Longest> {
        self.running.or(self.longest)
    }

    /// A time that never ends is worse than any that does, and as bad as any other such.
    pub fn rank(&self) -> Option<(bool, Duration)> {
        self.running.map(|_| (true, Duration::ZERO)).or(self.longest.map(|longest| (false, longest.length)))
    }

    pub fn flaw(&self, rule: &Rule) -> Option<&Flaw> {
        self.flaws.iter().find(|flaw| flaw.rule == *rule)
    }
}

/// Shows a case's records from a time on, for as long as `look` wants more, and judges nothing. Gives the steps taken.
pub fn peek(subject: &Subject, case: &Case, from: Time, mut look: impl FnMut(&Record) -> bool) -> u64 {
    let mut model = case.model();
    model.requirements.clear();
    let Ok(mut simulation) = subject.simulation(&model, subject.model.search.most_steps) else { return 0 };
    _ = subject.within(case, || {
        if from > Time::ZERO {
            simulation.run_until(from.saturating_sub(Duration::from_ps(1)))?;
        }
        simulation.run_until_record(|record| !look(record))
    });
    simulation.messages()
}
