//! The user's model with one value for each key that is varied, and the scales of time in it.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use serde_json::json;

use super::case::{Case, Stage, above, is_listed, spelt};
use super::coverage::{self, Item};
use super::frames::{self, Sender, Windows};
use super::subject::{Subject, lock, plain_keys};
use crate::kernel::{Seeds, Stream};
use crate::methods::method;
use crate::model::StationId;
use crate::model::fault::Fault;
use crate::model::requirement::{Demand, Measure};
use crate::model::search::Search;
use crate::model::settled::settling_time;
use crate::model::spec::{ListedFrame, Timing};
use crate::{Duration, Event, Model, Result, Time};

/// A model whose own run has no more frames than so many times the usual number is explored whole.
const WHOLE_UP_TO: u64 = 4;
/// So many are kept, so that memory does not grow with the cases.
const MOST_KEPT: usize = 256;
const PICOSECOND: Duration = Duration::from_ps(1);

pub struct Variant {
    pub stage: Arc<Stage>,
    /// The same, with the traffic that is not listed going on for as long as the model says.
    endless: Arc<Stage>,
    /// With the targets that these networks have.
    pub search: Arc<Search>,
    /// The model's own.
    pub faults: Vec<Fault>,
    pub senders: Vec<Sender>,
    pub items: Vec<Item>,
    /// The stations that run the user's code.
    pub own: Vec<StationId>,
    /// About how many frames a case has, and how long they take to arrive.
    pub frames: u64,
    pub span: Duration,
    /// The model's.
    pub duration: Option<Duration>,
    /// The shortest time that matters: a bit's.
    pub shortest: Duration,
    /// The longest that a fault lasts, or that the next one takes to come.
    pub longest: Duration,
    /// How long a case runs on after its last frame and its last fault.
    pub tail: Duration,
}

/// Makes the variants as they are asked for.
pub struct Variants {
    /// In a case, unless the model says.
    usual_frames: u64,
    kept: Mutex<FxHashMap<Vec<usize>, Arc<Variant>>>,
}

impl Variants {
    pub fn new(usual_frames: u64) -> Self {
        Self { usual_frames, kept: Mutex::default() }
    }

    /// Refuses each varied value that is invalid beside the other keys' first.
    pub fn check(subject: &Subject) -> Result<()> {
        let axes = &subject.model.search.vary;
        for (varied, axis) in axes.iter().enumerate() {
            // The ends of a long range stand for the rest.
            for value in (0..axis.values.len()).filter(|value| *value < MOST_KEPT || value + 1 == axis.values.len()) {
                let choice: Vec<_> = (0..axes.len()).map(|it| if it == varied { value } else { 0 }).collect();
                let (_, model, changed) = varied_model(subject, &choice)?;
                subject
                    .simulation(&model, u64::MAX)
                    .map_err(|error| error.about(format_args!("with {}", changed.join(", "))))?;
            }
        }
        Ok(())
    }

    /// `choice` has the number of a value for each key that is varied; or none, for the model as it is.
    pub fn get(&self, subject: &Subject, choice: &[usize]) -> Result<Arc<Variant>> {
        if let Some(variant) = lock(&self.kept).get(choice) {
            return Ok(Arc::clone(variant));
        }
        let variant = Arc::new(Variant::new(subject, choice, self.usual_frames)?);
        let mut kept = lock(&self.kept);
        if kept.len() < MOST_KEPT {
            kept.insert(choice.to_vec(), Arc::clone(&variant));
        }
        Ok(variant)
    }
}

fn varied_model(subject: &Subject, choice: &[usize]) -> Result<(serde_json::Value, Model, Vec<String>)> {
    let (mut draft, mut changed) = (subject.draft.clone(), Vec::new());
    for (axis, value) in subject.model.search.vary.iter().zip(choice) {
        draft.set_from(axis, *value)?;
        changed.push(format!("{}={}", axis.key, axis.values[*value]));
    }
    let model = draft.build().map_err(|error| error.about(format_args!("with {}", changed.join(", "))))?;
    Ok((plain_keys(&draft, &model), model, changed))
}

impl Variant {
    fn new(subject: &Subject, choice: &[usize], usual_frames: u64) -> Result<Self> {
        let (keys, model, changed) = varied_model(subject, choice)?;
        let bit = model.networks.iter().filter(|it| it.cable.is_some()).map(|it| it.time_of(1)).min();
        let topology = Arc::clone(subject.simulation(&model, u64::MAX)?.topology());
        let own = subject.script().customised(&topology);
        let endless = Stage::new(keys, changed, model.run.tick)?;
        let mut variant = Self {
            stage: Arc::clone(&endless),
            endless,
            search: Arc::clone(&model.search),
            faults: model.faults.iter().map(|fault| Fault::clone(fault)).collect(),
            senders: frames::senders(&model),
            items: coverage::items(&topology),
            own,
            frames: usual_frames,
            span: Duration::ZERO,
            duration: model.run.duration,
            shortest: PICOSECOND,
            longest: Duration::ZERO,
            tail: Duration::ZERO,
        };
        variant.faults.sort_by_key(|fault| fault.at);
        variant.measure(subject, &model);
        variant.shortest = bit.unwrap_or(Duration::from_ps(variant.frame_gap().as_ps() / 100)).max(PICOSECOND);
        variant.span = variant.span.max(variant.shortest * 1000);
        variant.scale(&model);
        Ok(Self { stage: variant.stage_until(Time::ZERO + variant.span + PICOSECOND)?, ..variant })
    }

    /// Its stage, with saturated and recorded traffic stopping then, unless that has hardly begun.
    pub fn stage_until(&self, time: Time) -> Result<Arc<Stage>> {
        let (Stage { changed, model, .. }, mut keys) = (&*self.endless, self.endless.keys.clone());
        for traffic in model.traffic.iter().filter(|it| matches!(it.timing, Timing::Saturated | Timing::File(_))) {
            let stop = time.max(traffic.start + self.margin() + PICOSECOND);
            keys["traffic"][&traffic.name]["stop"] = json!(spelt(traffic.stop.map_or(stop, |own| own.min(stop))));
        }
        Stage::new(keys, changed.clone(), model.run.tick)
    }

    /// Finds how many frames a case has, and how long they take.
    fn measure(&mut self, subject: &Subject, model: &Model) {
        let most =
            self.search.frames.unwrap_or(self.frames * WHOLE_UP_TO + 1).min(model.run.frames.unwrap_or(u64::MAX));
        let end = self.duration.map_or(Time::MAX, |it| Time::ZERO + it);
        let (random, mut reach) = (Seeds::new(model.run.seed, 0).stream("pilot"), Duration::from_nanos(1));
        // In growing windows, or each of a great many senders would draw all that they have between them.
        let mut frames = loop {
            let mut windows = Windows::default();
            windows.open(Time::ZERO..(Time::ZERO + reach).min(end) + PICOSECOND);
            let frames = frames::draw((model, &self.senders), &windows, most as usize, random.clone());
            if frames.len() as u64 >= most || reach >= end.since_start() {
                break frames;
            }
            reach = reach * 8;
        };
        frames.truncate(most as usize);
        let mut arrivals: Vec<_> = frames.iter().map(|(_, frame)| frame.at).collect();
        let mut busy_until = Duration::ZERO;
        // Only a run can tell when the other traffic's frames come, or how long a few frames keep the network busy.
        if !model.traffic.is_empty() && (arrivals.len() < most as usize || !model.traffic.iter().all(is_listed)) {
            (arrivals, busy_until) = self.pilot(subject, Case { end, frames, ..self.bare_case(model.run.seed) }, most);
        }
        let is_whole = self.search.frames.is_some() || arrivals.len() as u64 <= self.frames * WHOLE_UP_TO;
        let has_ended = (arrivals.len() as u64) < most;
        arrivals.truncate(if is_whole { usize::MAX } else { self.frames as usize });
        self.frames = arrivals.len() as u64;
        let last = arrivals.last().map_or(Duration::ZERO, |last| *last + PICOSECOND);
        let last_edge = self.bare_case(1).last_activity().since_start();
        self.span = if has_ended { self.duration.unwrap_or(last.max(busy_until).max(last_edge)) } else { last };
    }

    /// The times of a fault-free run's first arrivals, and of its last record of a frame. If it fails, so will a case.
    fn pilot(&self, subject: &Subject, mut case: Case, most: u64) -> (Vec<Duration>, Duration) {
        let (mut arrivals, mut busy_until) = (Vec::new(), Duration::ZERO);
        case.faults.clear();
        let mut model = case.model();
        model.run.duration = self.duration;
        _ = subject.within(&case, || {
            subject.simulation(&model, self.search.most_steps)?.run_until_record(|record| {
                let time = record.time().since_start();
                arrivals.extend(matches!(record.event(), Event::Arrive { .. }).then_some(time));
                busy_until = record.frame().map_or(busy_until, |_| time);
                arrivals.len() as u64 >= most
            })
        });
        (arrivals, busy_until)
    }

    fn scale(&mut self, model: &Model) {
        let limit = model.requirements.iter().filter_map(|it| it.limit()).max().unwrap_or_default();
        // An application cannot be paused while the timers run out.
        let has_application = model.traffic.iter().any(|it| matches!(it.timing, Timing::Application(_)));
        let patiences = model.networks.iter().map(|it| method::of(it).repertoire(it).patience);
        let patience =
            patiences.chain(settling_time(&model.bridges)).max().filter(|_| !has_application).unwrap_or_default();
        let share = Duration::from_ps(self.span.as_ps() / 4);
        // The patience allows for every timer, one after another. A fault need only outlast the longest few.
        let timers = Duration::from_ps(patience.as_ps() / 3);
        let waits = model.requirements.iter().filter(|it| !matches!(it.demand, Demand::Bound(Measure::Recovery, _)));
        let wait = waits.filter_map(|it| it.limit()).max().unwrap_or_default();
        self.longest =
            self.search.longest.unwrap_or(above(Time::ZERO + timers.max(share).max(wait * 2), 2).since_start());
        self.tail = self.search.then.unwrap_or(patience.max(share)).max(limit) + PICOSECOND;
    }

    /// The mean time between two frames.
    pub fn frame_gap(&self) -> Duration {
        Duration::from_ps(self.span.as_ps() / u128::from(self.frames.max(1)))
    }

    /// How long the traffic is on beside each fault's start and end: long enough for most senders to have a frame.
    pub fn margin(&self) -> Duration {
        let frames = (self.frames / 16).max(2 * self.senders.len() as u64).min(self.frames).max(1);
        self.frame_gap() * frames
    }

    /// With the model's own faults, but no frame.
    pub fn bare_case(&self, seed: u64) -> Case {
        let (stage, faults) = (Arc::clone(&self.stage), self.faults.clone());
        Case { stage, seed, end: Time::ZERO + self.span, faults, frames: Vec::new(), saved_as: None }
    }

    /// Where every case has traffic: from the start, at each traffic's first frame, and beside the model's own faults.
    pub fn windows(&self, random: &Stream) -> Windows {
        let mut windows = Windows::default();
        windows.open(Time::ZERO..Time::ZERO + self.span);
        let firsts = frames::first_arrivals((&self.stage.model, &self.senders), random.clone());
        let is_in_run = |first: &Time| self.duration.is_none_or(|duration| first.since_start() <= duration);
        for time in firsts.into_iter().filter(is_in_run).chain(self.bare_case(1).edges()) {
            if time.since_start() >= self.span {
                windows.open(time.saturating_sub(self.margin())..time + self.margin());
            }
        }
        windows
    }

    /// Gives a case its frames and its end. Some come when each time allowed for recovery is up.
    pub fn complete(&self, case: &mut Case, windows: &Windows, random: &Stream) {
        let mut windows = windows.clone();
        for requirement in &self.stage.model.requirements {
            if let (Demand::Bound(Measure::Recovery, limit), Some(calm)) = (&requirement.demand, case.edges().max()) {
                windows.open(calm + *limit..calm + *limit + self.margin());
            }
        }
        case.frames = self.draw_frames(&windows, random);
        case.end = self.end_of(case);
    }

    pub fn draw_frames(&self, windows: &Windows, random: &Stream) -> Vec<(usize, ListedFrame)> {
        let most = 4 * self.frames as usize + 16;
        frames::draw((&self.stage.model, &self.senders), windows, most, random.clone())
    }

    /// When all that a case holds can be judged.
    pub fn end_of(&self, case: &Case) -> Time {
        let has_unlisted = !case.stage.model.traffic.iter().all(is_listed);
        let last = case.last_activity().max(if has_unlisted { Time::ZERO + self.span } else { Time::ZERO });
        (last + self.tail).max(Time::ZERO + self.span).min(Time::MAX)
    }

    /// The laws of a frame's sender, unless its traffic is written out.
    pub fn sender(&self, traffic: usize, station: StationId) -> Option<&Sender> {
        let place = self.senders.binary_search_by_key(&(traffic, station), |sender| (sender.traffic, sender.station));
        place.ok().map(|place| &self.senders[place])
    }
}
