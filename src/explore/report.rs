//! Running a case once more from its text, and saving it with its log and its diagram.

use std::collections::VecDeque;
use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use super::case::{Case, is_listed};
use super::findings::{Failure, Worst};
use super::flaw::{Flaw, Rule};
use super::folder::{self, ENDINGS, Folder};
use super::panics;
use super::subject::Subject;
use super::trial::{Goal, Outcome, Trial};
use crate::model::Topology;
use crate::model::suggest::shell_path;
use crate::trace::text::Lines;
use crate::trace::why::Explainer;
use crate::{Model, Record, Result, Time, output};

/// The records that a report shows, up to the failure.
const SHOWN: usize = 16;
/// The records that a log holds after it.
const FOLLOWING: u64 = 200;
/// The most that are kept for a story, and that a log holds: a flood's would fill a disk.
const MOST_RECORDS: usize = 100_000;

pub struct Reporter<'a> {
    pub subject: &'a Subject,
    pub folder: Option<&'a Folder>,
    /// The command that runs the saved cases again. A test has none.
    pub command: Option<&'a str>,
}

/// A case as its text gives it, run to its end or its failure.
struct Rerun {
    outcome: Outcome,
    topology: Arc<Topology>,
    /// The first ones.
    records: Vec<Record>,
    simulation: crate::Simulation,
}

/// What a diagram opens on.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only that feature draws"))]
struct Focus<'a> {
    headline: &'a str,
    frame: Option<u64>,
    time: Time,
}

impl Reporter<'_> {
    /// `None` if the case, run from its text, does not break the rule.
    pub fn failure(&self, case: &Case, flaw: &Flaw, number: Option<u64>) -> Result<Option<Failure>> {
        let trial = Trial { wanted: Some(&flaw.rule), ..Trial::new(self.subject) };
        let (Some(rerun), callers) = panics::with_callers(|| self.rerun(trial, case, flaw.rule.name())) else {
            return Ok(None);
        };
        let missed = rerun.outcome.unmatched.iter().map(Flaw::of_breach).find(|missed| missed.rule == flaw.rule);
        let Some(flaw) = rerun.outcome.flaw(&flaw.rule).or(missed.as_ref().map(|_| flaw)) else { return Ok(None) };
        let mut failure = self.unverified(case, flaw, number)?;
        failure.frames =
            if case.stage.model.traffic.iter().all(is_listed) { failure.frames } else { rerun.outcome.frames };
        // The other messages bring their own records.
        let shows_records = missed.is_none() && matches!(flaw.rule, Rule::Requirement(_) | Rule::Invariant(_));
        failure.details = if shows_records { rerun.last_records(flaw.time) } else { String::new() };
        if matches!(flaw.rule, Rule::Panic(_)) && !callers.is_empty() {
            failure.details += &format!("The panic comes through:\n  {}\n\n", callers.join("\n  "));
        }
        failure.details += &rerun.story(flaw.frame);
        let headline = flaw.message.lines().next().unwrap_or_default();
        failure.details +=
            &self.draw(failure.file.as_deref(), &rerun, Focus { headline, frame: flaw.frame, time: flaw.time })?;
        failure.details += &self.how_to_repeat(failure.file.as_deref(), &flaw.rule);
        Ok(Some(failure))
    }

    /// Saves the case without running it again.
    pub fn unverified(&self, case: &Case, flaw: &Flaw, number: Option<u64>) -> Result<Failure> {
        let (rule, model) = (flaw.rule.name().to_owned(), folder::text(case, flaw.rule.name())?);
        let file = self.save(case, &rule, &model)?;
        Ok(Failure {
            details: self.how_to_repeat(file.as_deref(), &flaw.rule),
            rule,
            file,
            stations: case.stations(),
            faults: case.faults.len() as u64,
            frames: case.frames.len() as u64,
            case: number,
            message: flaw.message.clone(),
            model,
        })
    }

    pub fn worst(&self, case: &Case, goal: &Goal) -> Result<Option<Worst>> {
        let found = name_of(goal);
        let model = folder::text(case, &found)?;
        let rerun = self.rerun(Trial { goal: Some(goal), ..Trial::new(self.subject) }, case, &found);
        let Some((longest, rerun)) = rerun.and_then(|rerun| Some((rerun.outcome.worst()?, rerun))) else {
            return Ok(None);
        };
        let (file, frame) = (self.save(case, &found, &model)?, longest.lap.arrival.frame());
        let (value, measure, ends) = (longest.length, goal.0.name(), longest.lap.until.is_some());
        let sender = rerun.topology.station_name(longest.lap.arrival.entity());
        let whose = format!("frame {} of {sender}", frame.unwrap_or_default());
        let headline = match ends {
            true => format!("The longest {measure} found is {value}, for {whose}:"),
            false => format!("The {measure} of {whose} does not end: it is {value} when this case does."),
        };
        let focus = Focus { headline: headline.trim_end_matches(':'), frame, time: longest.lap.since };
        let details = rerun.story(frame) + &self.draw(file.as_deref(), &rerun, focus)?;
        let (value_s, frame) = (value.as_secs_f64(), frame.unwrap_or_default());
        Ok(Some(Worst { value_s, file, value, ends, frame, model, headline, details }))
    }

    fn rerun(&self, trial: Trial, case: &Case, found: &str) -> Option<Rerun> {
        let mut model: Model = folder::text(case, found).and_then(|text| text.parse()).ok()?;
        model.name = found.to_owned();
        let mut simulation = self.subject.simulation(&model, trial.most_steps).ok()?;
        let (topology, mut records) = (Arc::clone(simulation.topology()), Vec::new());
        topology.contents().keep_all();
        let keep = &mut |record: &Record| records.extend((records.len() < MOST_RECORDS).then_some(*record));
        let outcome = trial.judge(case, &mut simulation, keep).ok()?;
        // A diagram should show what follows, too. A failure on the way adds nothing to this one.
        let last = simulation.records() + FOLLOWING;
        if outcome.flaws.iter().all(|flaw| matches!(flaw.rule, Rule::Requirement(_) | Rule::Invariant(_))) {
            let follow = |record: &Record| {
                keep(record);
                record.seq() >= last
            };
            _ = self.subject.within(case, || simulation.run_until_record(follow));
        }
        Some(Rerun { outcome, topology, records, simulation })
    }

    /// Gives the file's name.
    fn save(&self, case: &Case, found: &str, text: &str) -> Result<Option<String>> {
        let Some(folder) = self.folder else { return Ok(None) };
        let stem = case.saved_as.as_deref().map_or_else(|| folder.fresh_stem(found), str::to_owned);
        output::write_bytes(&folder.path(&stem, ENDINGS[0]), text.as_bytes())?;
        Ok(Some(format!("{stem}.{}", ENDINGS[0])))
    }

    /// Writes the log and the diagram beside a saved case, and says where they are.
    fn draw(&self, file: Option<&str>, rerun: &Rerun, focus: Focus) -> Result<String> {
        let (Some(folder), Some((stem, _))) = (self.folder, file.and_then(|file| file.rsplit_once('.'))) else {
            return Ok(String::new());
        };
        let [case, log, page] = ENDINGS.map(|ending| folder.path(stem, ending));
        rerun.simulation.write_log(&log, &rerun.records)?;
        let [case, log_name, page_name] = [&case, &log, &page].map(|path| shell_path(path));
        let drawn = match write_page(&log, &page, rerun, focus)? {
            true => page_name,
            false => format!("lansim view {log_name} -o {page_name}"),
        };
        Ok(format!("case     {case}\nlog      {log_name}\ndiagram  {drawn}\n"))
    }

    fn how_to_repeat(&self, file: Option<&str>, rule: &Rule) -> String {
        let path = self
            .folder
            .zip(file.and_then(|file| file.rsplit_once('.')))
            .map(|(folder, (stem, _))| folder.path(stem, ENDINGS[0]));
        let way = match (self.command, path) {
            (Some(command), _) if rule.is_endless() => command.to_owned(),
            (Some(command), Some(path)) => {
                format!("{} run {} --check", command.split(" explore ").next().unwrap_or("lansim"), shell_path(&path))
            }
            (_, Some(_)) if rule.is_endless() => "run this test again: saved cases go first".to_owned(),
            _ if rule.is_endless() => "explore again with the same seed".to_owned(),
            _ => "`script.with_model(CASE).start().finish()`, with the text above as CASE".to_owned(),
        };
        format!("repeat   {way}\n")
    }
}

/// What a worst case is saved as.
pub fn name_of((measure, traffic): &Goal) -> String {
    ["worst", measure.name()].into_iter().chain(traffic.as_deref()).collect::<Vec<_>>().join("-")
}

/// Says whether this build can.
#[cfg(feature = "cli")]
fn write_page(log: &Path, page: &Path, rerun: &Rerun, Focus { headline, frame, time }: Focus) -> Result<bool> {
    use crate::report::html::view::{Choice, Window};
    /// Records before the failure. A page of so many opens at once.
    const DRAWN: usize = 5000;
    let reached = rerun.records.partition_point(|record| record.time() < time);
    let from = reached.checked_sub(DRAWN).map_or(Time::ZERO, |first| rerun.records[first].time());
    let choice = Choice { from, until: Time::MAX, limit: 2 * DRAWN };
    let window = Window::gather(&mut crate::trace::log::Reader::open(log)?, choice)?;
    output::write_bytes(page, window.page(frame, &[headline.to_owned()]).as_bytes()).map(|()| true)
}

#[cfg(not(feature = "cli"))]
fn write_page(_: &Path, _: &Path, _: &Rerun, _: Focus) -> Result<bool> {
    Ok(false)
}

impl Rerun {
    fn last_records(&self, until: Time) -> String {
        let (mut lines, mut shown) = (Lines::new(&self.topology).exact(true), VecDeque::new());
        for record in self.records.iter().take_while(|record| record.time() <= until) {
            lines.observe(record);
            if shown.len() == SHOWN {
                shown.pop_front();
            }
            shown.push_back(lines.line(record));
        }
        let is_whole = self.records.len() < MOST_RECORDS;
        let mut text = String::new();
        if is_whole && !shown.is_empty() {
            text += "The records up to there:\n";
            shown.iter().for_each(|line| _ = writeln!(text, "{line}"));
            text.push('\n');
        }
        text
    }

    /// As `lansim why` tells it.
    fn story(&self, frame: Option<u64>) -> String {
        let mut explainer = Explainer::of_frames(&self.topology, frame);
        let story = self.records.iter().find_map(|record| explainer.observe(record));
        story
            .or_else(|| explainer.finish().pop())
            .map_or(String::new(), |story| format!("{}\n\n", story.to_string().trim_end()))
    }
}
