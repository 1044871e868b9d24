//! Climbing towards the longest wait, latency or recovery.
//!
//! The best few of some random cases are each changed a little, again and again, and a change is kept unless it shortens that time.

mod moves;

use std::sync::Arc;

use super::case::Case;
use super::draw::{self, Dice};
use super::search::{Search, Tried};
use super::trial::{Goal, Trial};
use super::variant::Variant;
use super::{report, shrink};
use crate::model::requirement::Measure;
use crate::model::resolve::require::traffic_named;
use crate::{Duration, Error, Model, Result, Time};

/// Cases that are tried side by side. It is fixed, so that the number of threads changes nothing.
const GENERATION: u64 = 16;
/// Up to each share of the search, so many climbers are kept. At first, all cases are random.
const CLIMBERS: [(f64, usize); 4] = [(0.08, 8), (0.3, 8), (0.55, 3), (1.0, 1)];
/// How often a case runs on for eight times as long, before a time is taken never to end.
const EXTENSIONS: usize = 4;

pub fn check(model: &Model, measure: Measure, traffic: Option<&str>) -> Result<()> {
    traffic.map(|name| traffic_named(name, &model.traffic)).transpose()?;
    if model.traffic.is_empty() {
        return Err(Error::new(format!("the model has no traffic, so it has no {} to make worse", measure.name())));
    } else if measure == Measure::Recovery && model.faults.is_empty() && model.search.faults.is_empty() {
        return Err(Error::new("the model has no fault to recover from")
            .with_help("add [explore] with a line such as faults = [\"off\", \"noise\"]"));
    }
    Ok(())
}

struct Climber {
    tried: Tried,
    /// Of the records before and during its longest time.
    instants: Vec<Time>,
}

impl AsRef<Tried> for Climber {
    fn as_ref(&self) -> &Tried {
        &self.tried
    }
}

impl Climber {
    fn new(trial: Trial, (variant, mut case): (Arc<Variant>, Case)) -> Result<Self> {
        let run = |case: &Case| {
            let mut instants = Vec::new();
            trial.run(case, &mut |record| instants.push(record.time())).map(|outcome| (outcome, instants))
        };
        let (mut outcome, mut instants) = run(&case)?;
        // A time that is still running may only need longer, as behind a backlog.
        for _ in 0..EXTENSIONS {
            let longer =
                Case { end: (case.end + (case.end - case.last_activity()) * 7).min(Time::MAX), ..case.clone() };
            let Some(again) = outcome.running.map(|_| run(&longer)).transpose()? else { break };
            if again.0.flaws.iter().any(|flaw| flaw.rule.is_endless()) {
                break;
            }
            (case, (outcome, instants)) = (longer, again);
        }
        let near = outcome.worst().map_or(Time::ZERO..=Time::MAX, |it| moves::neighbourhood(&variant, &it));
        instants.retain(|time| near.contains(time));
        instants.dedup();
        Ok(Self { tried: Tried { variant, case, outcome }, instants })
    }

    fn rank(&self) -> Option<(bool, Duration)> {
        self.tried.outcome.rank()
    }
}

/// `saved` are the folder's cases, each with what it was saved for.
pub fn run(search: &Search, goal: Goal, saved: Vec<(String, Case)>) -> Result<()> {
    let (subject, mut climbers) = (&search.subject, Vec::<Climber>::new());
    let trial = Trial { goal: Some(&goal), ..Trial::new(subject) };
    // It may be far too long to climb from, but the worst case is no better than it.
    let own = search.run_own(|case| Climber::new(trial, case))?;
    // Nothing is worse than a time that never ends.
    while search.goes_on() && !climbers.first().and_then(Climber::rank).is_some_and(|(is_endless, _)| is_endless) {
        let stage = CLIMBERS.iter().position(|(share, _)| search.share() <= *share).unwrap_or(CLIMBERS.len() - 1);
        climbers.truncate(CLIMBERS[stage].1);
        let parent_of = |number: u64| (stage > 0).then(|| number.checked_rem(climbers.len() as u64)).flatten();
        let work = |number: u64| match parent_of(number).map(|parent| &climbers[parent as usize]) {
            Some(Climber { tried, instants }) => {
                let case = moves::vary(tried, instants, &mut Dice::new(subject, number, "climb"));
                Climber::new(trial, (Arc::clone(&tried.variant), case))
            }
            None => Climber::new(trial, draw::case(subject, &search.variants, number)?),
        };
        let (first, mut children) = (search.done() + 1, Vec::new());
        search.run_all(first..first + GENERATION, work, |child| children.push(child))?;
        let parents: Vec<_> = (first..first + GENERATION).map(parent_of).collect();
        for (child, parent) in children.into_iter().zip(parents) {
            match parent.map(|parent| &mut climbers[parent as usize]) {
                Some(parent) if child.rank() >= parent.rank() => *parent = child,
                Some(_) => {}
                None => climbers.push(child),
            }
        }
        climbers.sort_by_key(|climber| std::cmp::Reverse(climber.rank()));
    }
    let earlier = saved.into_iter().find(|(found, _)| *found == report::name_of(&goal)).map(|(_, case)| case);
    let saved_as = earlier.as_ref().and_then(|case| case.saved_as.clone());
    let earlier = earlier.and_then(|case| Climber::new(trial, (search.plain_variant().ok()?, case)).ok());
    let best = own.into_iter().chain(climbers.into_iter().next()).max_by_key(Climber::rank);
    let best = best.filter(|best| best.rank() > earlier.as_ref().and_then(Climber::rank));
    let steps = match (&best, earlier) {
        (Some(Climber { tried, .. }), _) => shrink::worst(subject, tried, &goal, &|_| !search.is_interrupted()),
        (None, earlier) => earlier.map(|it| shrink::only_for_goal(&it.tried.case)).into_iter().collect(),
    };
    let report = |case: Case| search.reporter().worst(&Case { saved_as: saved_as.clone(), ..case }, &goal).transpose();
    let worst = steps.into_iter().rev().find_map(report).transpose()?;
    search.amend(|findings| {
        let nothing = format!("no case has a {} to measure: no such frame is delivered", goal.0.name());
        findings.warnings.extend((worst.is_none() && findings.cases > 0).then_some(nothing));
        findings.worst = worst;
    });
    Ok(())
}
