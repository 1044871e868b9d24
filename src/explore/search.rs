//! Taking the cases' outcomes in order, and keeping one shrunk case for each rule that they break.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::case::Case;
use super::coverage::Coverage;
use super::findings::{Failure, Findings};
use super::flaw::{Flaw, Rule};
use super::folder::{Folder, Saved};
use super::report::Reporter;
use super::subject::{Subject, lock};
use super::supervisor::Progress;
use super::trial::{Outcome, Trial};
use super::variant::{Variant, Variants};
use super::{climb, draw, exhaustive, own_run, shrink};
use crate::Result;
use crate::model::requirement::{Demand, Measure};
use crate::report::text::format;
use crate::run::study::pool;

const USUAL_FRAMES: u64 = 500;
/// Each record of theirs is a case for every fault.
const EXHAUSTIVE_FRAMES: u64 = 10;

#[derive(Default)]
pub struct Plan {
    pub strategy: Strategy,
    pub cases: Option<u64>,
    pub lasting: Option<std::time::Duration>,
    pub until_failure: bool,
    pub jobs: Option<usize>,
    pub folder: Option<PathBuf>,
    pub command: Option<String>,
}

#[derive(Default)]
pub enum Strategy {
    #[default]
    Random,
    Exhaustive(u32),
    Worst(Measure, Option<String>),
}

pub struct Search {
    pub subject: Subject,
    pub variants: Variants,
    plan: Plan,
    folder: Option<Folder>,
    started: Instant,
    /// How many cases there will be, if that is known.
    total: AtomicU64,
    is_interrupted: AtomicBool,
    /// Whether its findings have been handed over, and its threads left behind.
    is_abandoned: AtomicBool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    findings: Findings,
    coverage: Coverage,
    broken: Vec<Rule>,
    /// The names of each `sometimes` that no case has matched.
    unmatched: Vec<String>,
    /// The failure that is being shrunk, with its case's number.
    shrinking: Option<(Case, Flaw, u64)>,
}

/// A case that has been run.
pub struct Tried {
    pub variant: Arc<Variant>,
    pub case: Case,
    pub outcome: Outcome,
}

impl Search {
    pub fn new(subject: Subject, plan: Plan) -> Result<Self> {
        Variants::check(&subject)?;
        match &plan.strategy {
            Strategy::Random => {}
            Strategy::Exhaustive(depth) => exhaustive::check(&subject.model, *depth)?,
            Strategy::Worst(measure, traffic) => climb::check(&subject.model, *measure, traffic.as_deref())?,
        }
        let (model, is_exhaustive) = (&subject.model, matches!(plan.strategy, Strategy::Exhaustive(_)));
        let sometimes = model.requirements.iter().filter(|it| matches!(it.demand, Demand::Sometimes(_)));
        let warnings = subject.simulation(model, u64::MAX)?.warnings().to_vec();
        let state = State {
            findings: Findings { seed: model.run.seed, complete: true, warnings, ..Findings::default() },
            unmatched: sometimes.map(|requirement| requirement.name.clone()).collect(),
            ..State::default()
        };
        Ok(Self {
            variants: Variants::new(if is_exhaustive { EXHAUSTIVE_FRAMES } else { USUAL_FRAMES }),
            folder: plan.folder.as_deref().map(Folder::open).transpose()?,
            started: Instant::now(),
            total: AtomicU64::new(plan.cases.unwrap_or(u64::MAX)),
            is_interrupted: AtomicBool::new(false),
            is_abandoned: AtomicBool::new(false),
            state: Mutex::new(state),
            subject,
            plan,
        })
    }

    /// `announce` takes what an exhaustive search has to say first.
    pub fn run(&self, announce: &dyn Fn(String)) -> Result<()> {
        let mut warnings = Vec::new();
        let saved = self.folder.as_ref().map_or(Ok(Vec::new()), |folder| folder.saved(&mut warnings))?;
        self.amend(|findings| findings.warnings.extend(warnings));
        let saved = self.run_saved(&saved)?;
        match &self.plan.strategy {
            Strategy::Random => {
                let trial = Trial::new(&self.subject);
                self.run_own(|case| self.try_case(trial, case))?;
                let work = |number| self.try_case(trial, draw::case(&self.subject, &self.variants, number)?);
                self.run_all(self.done() + 1.., work, drop)?;
            }
            Strategy::Exhaustive(depth) => exhaustive::run(self, *depth, announce)?,
            Strategy::Worst(measure, traffic) => climb::run(self, (*measure, traffic.clone()), saved)?,
        }
        self.judge_sometimes()
    }

    /// Gives the cases that still fit the model, each with what it was saved for.
    fn run_saved(&self, all: &[Saved]) -> Result<Vec<(String, Case)>> {
        let mut fitting = Vec::new();
        for saved in all.iter().take_while(|_| !self.is_interrupted()) {
            let mut case = match saved.on(&self.subject) {
                Ok(case) => case,
                Err(error) => {
                    let warning = format!(
                        "{}.toml no longer fits the model, so it is passed over and can be deleted: {}",
                        saved.stem,
                        error.message()
                    );
                    self.amend(|findings| findings.warnings.push(warning));
                    continue;
                }
            };
            let (variant, saved_end) = (self.plain_variant()?, case.end);
            // The model may now allow longer than the case used to run.
            case.end = saved_end.max(variant.end_of(&case));
            let outcome = Trial::new(&self.subject).run(&case, &mut |_| {})?;
            self.amend(|findings| findings.saved += 1);
            self.tally(&case, &outcome);
            for flaw in self.new_flaws(&outcome) {
                let mut case = shrink::only_for(&case, &flaw.rule);
                case.end = if flaw.time <= saved_end { saved_end } else { case.end };
                case.saved_as.take_if(|_| saved.found != flaw.rule.name());
                self.report(&[&case], flaw, None)?;
            }
            fitting.push((saved.found.clone(), case));
        }
        Ok(fitting)
    }

    /// Runs the model's own run as the first case, if it has one, and says what the cases cover.
    pub fn run_own<T: AsRef<Tried>>(&self, work: impl FnOnce((Arc<Variant>, Case)) -> Result<T>) -> Result<Option<T>> {
        if !self.goes_on() {
            return Ok(None);
        }
        let (own, usual) = (own_run::of(&self.subject, &self.variants)?, self.plain_variant()?);
        let first = match own.as_ref().map(|own| own.cut_at) {
            None => "Each case has".to_owned(),
            Some(None) => "The first case is the model's own run. Each other has".to_owned(),
            Some(Some(cut)) => format!("The first case is the model's own run, as far as {cut}. Each other has"),
        };
        let span = format::time(usual.span.as_secs_f64());
        let covered =
            format!("{first} about {span} of the model, and more beside its faults; `explore.frames` sets that.");
        self.amend(|findings| findings.covered = Some(covered).filter(|_| usual.frames > 0));
        let tried = own.map(|own| work((own.variant, own.case))).transpose()?;
        tried.iter().try_for_each(|tried| self.take(tried.as_ref()))?;
        Ok(tried)
    }

    /// The model with none of its keys varied.
    pub fn plain_variant(&self) -> Result<Arc<Variant>> {
        self.variants.get(&self.subject, &[])
    }

    pub fn try_case(&self, trial: Trial, (variant, case): (Arc<Variant>, Case)) -> Result<Tried> {
        Ok(Tried { outcome: trial.run(&case, &mut |_| {})?, variant, case })
    }

    /// Runs a case for each job, on all its threads, until it has had enough. `take` is given each one, in order.
    pub fn run_all<J: Send, T: AsRef<Tried> + Send>(
        &self,
        jobs: impl Iterator<Item = J>,
        work: impl Fn(J) -> Result<T> + Sync,
        mut take: impl FnMut(T),
    ) -> Result<()> {
        let left = self.plan.cases.map_or(u64::MAX, |cases| cases.saturating_sub(self.done()));
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if self.subject.has_statics { 1 } else { self.plan.jobs.unwrap_or_else(cores) };
        let jobs = jobs.take(usize::try_from(left).unwrap_or(usize::MAX)).take_while(|_| self.goes_on());
        let mut has_gap = false;
        pool::in_order(
            jobs,
            threads,
            |job| self.goes_on().then(|| work(job)).transpose(),
            |tried| {
                // What counts is always the first so many cases, whichever threads had got further.
                has_gap = has_gap || tried.is_none() || !self.goes_on();
                let Some(tried) = tried.filter(|_| !has_gap) else { return Ok(()) };
                self.take(tried.as_ref())?;
                take(tried);
                Ok(())
            },
        )
    }

    pub fn goes_on(&self) -> bool {
        let state = lock(&self.state);
        !(self.is_interrupted()
            || self.plan.until_failure && !state.findings.failures.is_empty()
            || self.plan.cases.is_some_and(|cases| state.findings.cases >= cases)
            || self.plan.lasting.is_some_and(|lasting| self.started.elapsed() >= lasting))
    }

    fn take(&self, Tried { variant, case, outcome }: &Tried) -> Result<()> {
        let number = {
            let mut state = lock(&self.state);
            state.coverage.add(&variant.items, &outcome.seen);
            state.findings.cases += 1;
            state.findings.cases
        };
        self.tally(case, outcome);
        for flaw in self.new_flaws(outcome) {
            let note = |case: &Case| lock(&self.state).shrinking = Some((case.clone(), flaw.clone(), number));
            note(case);
            let steps = shrink::failure(&self.subject, variant, case, flaw, &|case| {
                note(case);
                !self.is_interrupted()
            });
            self.report(&steps.iter().rev().chain([case]).collect::<Vec<_>>(), flaw, Some(number))?;
        }
        Ok(())
    }

    fn tally(&self, case: &Case, outcome: &Outcome) {
        let State { findings, unmatched, .. } = &mut *lock(&self.state);
        findings.frames += outcome.frames;
        findings.faults += case.faults.len() as u64;
        findings.records += outcome.records;
        findings.simulated_s += outcome.reached.as_secs_f64();
        let is_judged = |name: &String| case.stage.model.requirements.iter().any(|it| it.name == *name);
        unmatched.retain(|name| !is_judged(name) || outcome.unmatched.iter().any(|it| it.requirement.name == *name));
    }

    fn new_flaws<'a>(&self, outcome: &'a Outcome) -> Vec<&'a Flaw> {
        let broken = &mut lock(&self.state).broken;
        let new: Vec<_> = outcome.flaws.iter().filter(|flaw| !broken.contains(&flaw.rule)).collect();
        broken.extend(new.iter().map(|flaw| flaw.rule.clone()));
        new
    }

    /// Reports the first of these cases that fails when it is run from its text, or else the last.
    fn report(&self, cases: &[&Case], flaw: &Flaw, number: Option<u64>) -> Result<()> {
        if self.is_abandoned.load(Relaxed) {
            return Ok(());
        }
        let reporter = self.reporter();
        let verified = cases.iter().find_map(|case| reporter.failure(case, flaw, number).transpose()).transpose()?;
        let failure = match verified {
            Some(failure) => failure,
            None => {
                let failure = reporter.unverified(cases[cases.len() - 1], flaw, number)?;
                let doubt = "This case did not fail when it was run again. Your code must take its time only from \
                    `now`, and its chances only from `random`, and must keep nothing from one run to the next.";
                Failure { details: format!("{doubt}\n{}", failure.details), ..failure }
            }
        };
        let mut state = lock(&self.state);
        state.findings.failures.push(failure);
        state.shrinking = None;
        Ok(())
    }

    /// A `sometimes` fails only if a search that has run its course has no case that matches it.
    fn judge_sometimes(&self) -> Result<()> {
        let cases = self.done();
        let unmatched = lock(&self.state).unmatched.clone();
        let was_cut_short = self.is_interrupted() || self.plan.until_failure && !self.findings().failures.is_empty();
        if unmatched.is_empty() || cases == 0 || was_cut_short {
            return Ok(());
        }
        let (_, case) = draw::case(&self.subject, &self.variants, 1)?;
        let saved = self.folder.as_ref().map_or(Ok(Vec::new()), |folder| folder.saved(&mut Vec::new()))?;
        let outcome = Trial::new(&self.subject).run(&case, &mut |_| {})?;
        for breach in outcome.unmatched.iter().filter(|breach| unmatched.contains(&breach.requirement.name)) {
            let flaw = Flaw { message: format!("{breach}, in any case"), ..Flaw::of_breach(breach) };
            let mut whole = shrink::only_for(&case, &flaw.rule);
            whole.saved_as = saved.iter().find(|it| it.found == flaw.rule.name()).map(|it| it.stem.as_str().into());
            // Any case shows it, so the least is as good as any.
            let few = Case { frames: whole.first_frames(), faults: Vec::new(), ..whole.clone() };
            self.report(&[&few, &whole], &flaw, None)?;
        }
        Ok(())
    }

    pub fn reporter(&self) -> Reporter<'_> {
        Reporter { subject: &self.subject, folder: self.folder.as_ref(), command: self.plan.command.as_deref() }
    }

    pub fn amend(&self, change: impl FnOnce(&mut Findings)) {
        change(&mut lock(&self.state).findings);
    }

    pub fn done(&self) -> u64 {
        lock(&self.state).findings.cases
    }

    pub fn expect(&self, cases: u64) {
        self.total.fetch_min(cases, Relaxed);
    }

    /// How much of the search is done, by its cases or by its time.
    pub fn share(&self) -> f64 {
        let by_time = self.plan.lasting.map_or(0.0, |lasting| self.started.elapsed().div_duration_f64(lasting));
        (self.done() as f64 / self.total.load(Relaxed).max(1) as f64).max(by_time).min(1.0)
    }

    pub fn progress(&self) -> Progress {
        let (share, state) = (self.share(), lock(&self.state));
        let (done, failures) = (state.findings.cases, state.findings.failures.len());
        Progress::Cases { done, share, failures, is_shrinking: state.shrinking.is_some() }
    }

    pub fn interrupt(&self) {
        self.is_interrupted.store(true, Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Relaxed)
    }

    pub fn findings(&self) -> Findings {
        let state = lock(&self.state);
        Findings { unreached: state.coverage.unreached(), complete: !self.is_interrupted(), ..state.findings.clone() }
    }

    /// Ends a search in which this case never returns, with all that it has found.
    pub fn abandon(&self, case: Case, flaw: &Flaw) -> Result<Findings> {
        self.is_abandoned.store(true, Relaxed);
        self.interrupt();
        let (mut findings, reporter) = (self.findings(), self.reporter());
        if let Some((case, flaw, number)) = lock(&self.state).shrinking.take() {
            findings.failures.push(reporter.unverified(&case, &flaw, Some(number))?);
        }
        findings.failures.push(reporter.unverified(&shrink::only_for(&case, &flaw.rule), flaw, None)?);
        Ok(findings)
    }
}

impl AsRef<Self> for Tried {
    fn as_ref(&self) -> &Self {
        self
    }
}
