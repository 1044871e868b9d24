//! Making a case smaller for as long as it still shows the same thing.
//!
//! Each pass proposes smaller cases, and keeps those that do. The work is bounded by a count of steps rather than
//! by the clock, so the same case always shrinks to the same.

mod fewer;
mod networks;
mod reaim;
mod rounder;
mod written;

use super::case::{Case, above};
use super::draw::Dice;
use super::flaw::{Flaw, Rule};
use super::search::Tried;
use super::subject::{Subject, remove};
use super::trial::{self, Goal, Outcome, Trial};
use super::variant::Variant;
use crate::{Duration, Event, Time};

/// The steps of all the runs of one shrinking: a few seconds.
const BUDGET: u64 = 12_000_000;
/// What setting a run up costs, in steps.
const SETTING_UP: u64 = 400;
/// A hang or a flood is first shrunk with a limit that is so many times lower.
const HASTE: u64 = 20;
const MOST_ROUNDS: usize = 4;

/// Is shown each smaller case, and says whether to go on.
pub type Onlooker<'a> = &'a dyn Fn(&Case) -> bool;

struct Shrinker<'a> {
    trial: Trial<'a>,
    /// The model that the case was drawn from, with the laws of its traffic.
    variant: &'a Variant,
    /// Whether an outcome still shows the thing, and if so from when on nothing matters.
    shows: &'a dyn Fn(&Outcome) -> Option<Time>,
    onlooker: Onlooker<'a>,
    /// Whether the case must pass without its faults, as it did when it was found.
    needs_faults: bool,
    /// Whether the failure lies in the very draws of contending stations, so that any others will do as well.
    is_of_contention: bool,
    best: Case,
    time: Time,
    /// How many smaller cases it has kept.
    kept: u64,
    spent: u64,
    /// Where the best case's faults lie among its records, once that has been asked.
    anchors: Option<Vec<Option<reaim::Anchor>>>,
    dice: Dice,
}

/// The case with no requirement but the one that it breaks.
pub fn only_for(case: &Case, rule: &Rule) -> Case {
    keeping(case, |name| matches!(rule, Rule::Requirement(own) if own == name))
}

pub fn only_for_goal(case: &Case) -> Case {
    keeping(case, |_| false)
}

fn keeping(case: &Case, is_kept: impl Fn(&str) -> bool) -> Case {
    let (stage, mut keys) = (&case.stage, case.stage.keys.clone());
    let mut model = stage.model.clone();
    model.requirements.retain(|it| is_kept(&it.name) || remove(&mut keys["require"], &it.name).is_none());
    Case { stage: super::case::Stage { keys, changed: stage.changed.clone(), model }.into(), ..case.clone() }
}

/// Smaller and smaller cases that break the same rule.
pub fn failure(subject: &Subject, variant: &Variant, case: &Case, flaw: &Flaw, onlooker: Onlooker) -> Vec<Case> {
    let shows = |outcome: &Outcome| outcome.flaw(&flaw.rule).map(|flaw| flaw.time);
    let (trial, case) = (Trial { wanted: Some(&flaw.rule), ..Trial::new(subject) }, only_for(case, &flaw.rule));
    let shrink = |trial: Trial| {
        let mut shrinker = Shrinker::new(trial, variant, &shows, onlooker, (case.clone(), flaw.time));
        // An assertion can also fail for want of frames, which would be another failure.
        let is_sound = |it: &mut Shrinker| it.time_shown(&Case { faults: Vec::new(), ..case.clone() }).is_none();
        shrinker.needs_faults = matches!(flaw.rule, Rule::Assertion(_)) && is_sound(&mut shrinker);
        shrinker.is_of_contention = flaw.is_of_contention;
        shrinker.run(true)
    };
    if flaw.rule.is_endless() {
        let mut steps = shrink(Trial { most_steps: trial.most_steps / HASTE, ..trial });
        let holds = |case: &Case| trial.run(case, &mut |_| {}).is_ok_and(|outcome| shows(&outcome).is_some());
        steps.retain(holds);
        if steps.len() > 1 {
            return steps;
        }
    }
    shrink(trial)
}

/// Smaller and smaller cases on the same networks, in which the time is no shorter.
pub fn worst(subject: &Subject, tried: &Tried, goal: &Goal, onlooker: Onlooker) -> Vec<Case> {
    let least = tried.outcome.rank();
    let shows = |outcome: &Outcome| {
        let is_as_bad = outcome.rank() >= least && outcome.running.is_some() == tried.outcome.running.is_some();
        outcome.worst().filter(|_| is_as_bad).map(|worst| worst.ended)
    };
    let trial = Trial { goal: Some(goal), ..Trial::new(subject) };
    let start = (only_for_goal(&tried.case), shows(&tried.outcome).unwrap_or(Time::MAX));
    Shrinker::new(trial, &tried.variant, &shows, onlooker, start).run(false)
}

impl<'a> Shrinker<'a> {
    fn new(
        trial: Trial<'a>,
        variant: &'a Variant,
        shows: &'a dyn Fn(&Outcome) -> Option<Time>,
        onlooker: Onlooker<'a>,
        (best, time): (Case, Time),
    ) -> Self {
        let dice = Dice::new(trial.subject, best.seed, "shrink");
        Self {
            trial,
            variant,
            shows,
            onlooker,
            needs_faults: false,
            is_of_contention: false,
            best,
            time,
            kept: 0,
            spent: 0,
            anchors: None,
            dice,
        }
    }

    /// Gives the case as it was, and after each of the main steps. `is_failure` lets the networks and the times change.
    fn run(mut self, is_failure: bool) -> Vec<Case> {
        let mut steps = vec![self.best.clone()];
        self.cut_off_the_rest();
        self.write_out_traffic();
        self.write_out_flips();
        if self.is_of_contention {
            self.draw_no_backoff();
        }
        self.remove_faults_and_frames();
        if is_failure {
            self.share_stations();
            self.remove_networks();
        }
        steps.push(self.best.clone());
        for _ in 0..MOST_ROUNDS {
            let kept = self.kept;
            self.round_times(is_failure);
            self.round_sizes();
            // Once periodic frames have moved, a fault might seem needless only because of that.
            if self.all_frames_are_free() {
                self.remove_faults_and_frames();
                if is_failure {
                    self.remove_networks();
                }
            }
            if self.kept == kept {
                break;
            }
        }
        // The last steps are few, and a case is not done without them.
        self.spent = self.spent.min(BUDGET / 2);
        self.tidy();
        self.free_places();
        steps.push(self.best.clone());
        if self.write_out_backoffs() && is_failure {
            // What only kept the draws as they were can go now.
            self.remove_networks();
            self.round_times(true);
            self.round_sizes();
            self.free_places();
            self.write_out_backoffs();
        }
        self.end_soon();
        steps.push(self.best);
        steps
    }

    fn goes_on(&self) -> bool {
        self.spent < BUDGET && (self.onlooker)(&self.best)
    }

    fn time_shown(&mut self, case: &Case) -> Option<Time> {
        let outcome = self.trial.run(case, &mut |_| {}).ok();
        self.spent += SETTING_UP + outcome.as_ref().map_or(0, |outcome| outcome.steps);
        (self.shows)(&outcome?)
    }

    /// Keeps the case, with the time that it needs to be judged, if it still shows the thing.
    fn attempt(&mut self, mut case: Case) -> bool {
        case.sort();
        // In a worst case, every frame must have the time to get through.
        let least = if self.trial.goal.is_some() { self.best.end } else { self.time.min(self.best.end) };
        case.end = self.variant.end_of(&case).max(least);
        self.attempt_as_it_is(case)
    }

    fn attempt_as_it_is(&mut self, case: Case) -> bool {
        let Some(time) = self.goes_on().then(|| self.time_shown(&case)).flatten() else { return false };
        if self.needs_faults && self.time_shown(&Case { faults: Vec::new(), ..case.clone() }).is_some() {
            return false;
        }
        (self.best, self.time, self.anchors, self.kept) = (case, time, None, self.kept + 1);
        true
    }

    /// Tries the best case with this change.
    fn attempt_change(&mut self, change: impl FnOnce(&mut Case)) -> bool {
        let mut case = self.best.clone();
        change(&mut case);
        self.attempt(case)
    }

    /// The traffic, of the model that the case was drawn from, that a frame belongs to.
    fn origin(&self, traffic: usize) -> Option<usize> {
        let name = &self.best.stage.model.traffic[traffic].name;
        self.variant.stage.model.traffic.iter().position(|origin| origin.name == *name)
    }

    /// Whether this traffic's frames may come at any time.
    fn is_free(&self, traffic: usize) -> bool {
        let origin = self.origin(traffic);
        self.variant.senders.iter().find(|sender| Some(sender.traffic) == origin).is_some_and(|sender| sender.is_free())
    }

    fn all_frames_are_free(&self) -> bool {
        self.best.frames.iter().all(|(traffic, _)| self.is_free(*traffic))
    }

    /// Names the faults after their kinds, from the first on, and takes the plainest seed.
    fn tidy(&mut self) {
        if self.best.seed != 1 {
            self.attempt_change(|case| case.seed = 1);
        }
        let variant = self.variant;
        self.attempt_change(|case| {
            let is_own = |name: &String| variant.faults.iter().any(|own| own.name == *name);
            let drawn: Vec<_> = case.faults.extract_if(.., |fault| !is_own(&fault.name)).collect();
            drawn.into_iter().for_each(|fault| case.add_fault(fault));
        });
    }

    /// Ends the run at the first round time after the failure. A dialogue may look as far as the run goes.
    fn end_soon(&mut self) {
        let is_open = self.trial.wanted.is_some_and(|rule| rule.is_endless() || matches!(rule, Rule::Assertion(_)));
        let mut ends = vec![above(self.best.end, 2)];
        if !is_open && self.time <= self.best.end {
            let mut last = self.time;
            // A frame that is late has a story to tell only once it has ended.
            if self.trial.goal.is_some() || self.best.stage.model.requirements.iter().any(|it| it.limit().is_some()) {
                trial::peek(self.trial.subject, &self.best, self.time, |record| {
                    last = if matches!(record.event(), Event::Deliver | Event::Drop { .. }) {
                        record.time()
                    } else {
                        last
                    };
                    true
                });
            }
            ends.insert(0, above(last + Duration::from_ps(1), 1));
        }
        _ = ends.into_iter().any(|end| self.attempt_as_it_is(Case { end, ..self.best.clone() }));
    }
}
