//! One case: its networks, frames, faults and seed. It can be run as it is, or written as a model file.

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};

use super::subject::remove;
use crate::model::fault::{Fault, FaultId, FaultKind, Faults};
use crate::model::resolve::stations::{self, name_of, network_of};
use crate::model::spec::{ListedFrame, Timing, Traffic};
use crate::model::{Draft, StationId};
use crate::{Duration, Event, Model, Record, Result, Time};

/// The keys of a traffic that still apply once its frames are written out.
const KEPT_KEYS: [&str; 6] = ["priority", "reply", "reply_delay", "window", "timeout", "retries"];

/// The key of a network that forces its stations' draws.
pub const BACKOFFS: &str = "backoffs";

/// What many cases share: their networks, their requirements and the keys of their traffic.
pub struct Stage {
    /// A model with no fault, and no `[run]`.
    pub keys: Json,
    /// The settings that have made its networks from those of the user's model.
    pub changed: Vec<String>,
    pub model: Model,
}

#[derive(Clone)]
pub struct Case {
    pub stage: Arc<Stage>,
    pub seed: u64,
    pub end: Time,
    /// In order of start.
    pub faults: Vec<Fault>,
    /// In order of time, each with its traffic's number. They replace the law of each traffic that [is listed](is_listed).
    pub frames: Vec<(usize, ListedFrame)>,
    /// Its file's stem, if it has been saved.
    pub saved_as: Option<Arc<str>>,
}

/// Gives a station its name in another model, or `None` if that lacks it.
pub type Rename<'a> = &'a dyn Fn(StationId) -> Option<String>;

/// Whether a case lists this traffic's frames. The others' come from a file, or depend on the run.
pub fn is_listed(traffic: &Traffic) -> bool {
    matches!(traffic.timing, Timing::Rate { .. } | Timing::Gap(_) | Timing::Listed(_))
}

/// The frame that a record brings from its source, with its traffic's number. With replies, a traffic's arrivals
/// include answers and copies, so its requests stand for it.
pub fn listed_frame(record: &Record, model: &Model) -> Option<(usize, ListedFrame)> {
    let (traffic, bits, service, priority, to) = match *record.event() {
        Event::Request { traffic, bits, priority, to, .. } => (traffic, bits, Duration::ZERO, priority, to),
        Event::Arrive { traffic, bits, service, priority, to, .. }
            if model.traffic[traffic as usize].replies.is_none() =>
        {
            (traffic, bits, service, priority, to)
        }
        _ => return None,
    };
    let priority = (priority != model.traffic[traffic as usize].priority).then_some(priority);
    Some((
        traffic as usize,
        ListedFrame { at: record.time().since_start(), from: record.entity(), to, bits, service, priority },
    ))
}

/// A time as a model file spells it, in letters that any keyboard has.
pub fn spelt(time: impl std::fmt::Display) -> String {
    time.to_string().replace('µ', "u")
}

/// The least time of so many significant digits that is no earlier.
pub fn above(time: Time, digits: u32) -> Time {
    let unit = 10_u128.pow((time.as_ps().max(1).ilog10() + 1).saturating_sub(digits));
    Time::from_ps(time.as_ps().next_multiple_of(unit).max(1)).min(Time::MAX)
}

impl Stage {
    /// `keys` may have no `[run]` and no fault. `tick` is the run's.
    pub fn new(keys: Json, changed: Vec<String>, tick: Option<Duration>) -> Result<Arc<Self>> {
        let mut whole = keys.clone();
        whole["run"] = run_keys(1, Time::MAX, tick);
        Ok(Arc::new(Self { model: Draft::from_json(&whole)?.build()?, keys, changed }))
    }

    pub fn name_of(&self, station: StationId) -> String {
        name_of(&self.model.networks, station)
    }
}

fn run_keys(seed: u64, end: Time, tick: Option<Duration>) -> Json {
    json!({ "seed": (seed != 1).then_some(seed), "duration": spelt(end), "tick": tick.map(spelt) })
}

impl Case {
    /// The case that a model is, if all its traffic that could be listed is.
    pub fn read(mut keys: Json, changed: Vec<String>) -> Result<Self> {
        let model = Draft::from_json(&keys)?.build()?;
        _ = (remove(&mut keys, "run"), remove(&mut keys, "fault"));
        let listed = |(index, traffic): (usize, &Traffic)| match &traffic.timing {
            Timing::Listed(frames) => frames.iter().map(|frame| (index, *frame)).collect(),
            _ => Vec::new(),
        };
        let mut case = Self {
            stage: Stage::new(keys, changed, model.run.tick)?,
            seed: model.run.seed,
            end: Time::ZERO + model.run.duration.unwrap_or_default(),
            faults: model.faults.iter().map(|fault| Fault::clone(fault)).collect(),
            frames: model.traffic.iter().enumerate().flat_map(listed).collect(),
            saved_as: None,
        };
        case.sort();
        Ok(case)
    }

    pub fn sort(&mut self) {
        self.frames.sort_by_key(|(_, frame)| frame.at);
        self.faults.sort_by_key(|fault| fault.at);
    }

    /// Adds a fault, and names it after its kind.
    pub fn add_fault(&mut self, mut fault: Fault) {
        let kind = fault.kind.name();
        let mut names = (1..).map(|nth| if nth == 1 { kind.to_owned() } else { format!("{kind}-{nth}") });
        fault.name = names.find(|name| self.faults.iter().all(|it| it.name != *name)).expect("there is no last number");
        fault.id = FaultId::of(&fault.name);
        self.faults.insert(self.faults.partition_point(|other| other.at <= fault.at), fault);
    }

    /// Each start and planned end of a fault.
    pub fn edges(&self) -> impl Iterator<Item = Time> {
        self.faults.iter().flat_map(|fault| [Some(fault.at), fault.until]).flatten()
    }

    /// When its last frame arrives, or its last fault starts or ends.
    pub fn last_activity(&self) -> Time {
        self.edges().chain(self.frames.last().map(|(_, frame)| Time::ZERO + frame.at)).max().unwrap_or(Time::ZERO)
    }

    /// The first frame of each traffic.
    pub fn first_frames(&self) -> Vec<(usize, ListedFrame)> {
        let mut is_first = vec![true; self.stage.model.traffic.len()];
        self.frames.iter().copied().filter(|(traffic, _)| std::mem::take(&mut is_first[*traffic])).collect()
    }

    /// Ordinary stations.
    pub fn stations(&self) -> u64 {
        self.stage.model.networks.iter().map(|network| u64::from(network.stations)).sum()
    }

    /// The model that [`keys`](Self::keys) gives, made without the cost of spelling and reading it.
    pub fn model(&self) -> Model {
        let mut model = self.stage.model.clone();
        let tick = model.run.tick;
        (model.run.seed, model.run.duration) = (self.seed, Some(self.end.since_start()));
        let share = self.frames.len() / model.traffic.len().max(1);
        let mut lists: Vec<_> = model.traffic.iter().map(|_| Vec::with_capacity(share)).collect();
        self.frames.iter().for_each(|(traffic, frame)| lists[*traffic].push(*frame));
        for (traffic, frames) in model.traffic.iter_mut().zip(lists).filter(|(traffic, _)| is_listed(traffic)) {
            (traffic.timing, traffic.work, traffic.batch) = (Timing::Listed(frames.into()), None, None);
            (traffic.start, traffic.stop, traffic.count) = (Time::ZERO, None, None);
        }
        for station in self.faults.iter().flat_map(|fault| &fault.stations) {
            let network = network_of(&model.networks, *station);
            model.networks[network.index()].profile.admit_faults();
        }
        model.faults = Faults::new(self.faults.iter().map(|fault| Arc::new(fault.clone().on_tick(tick))).collect());
        model
    }

    /// The keys of its model file.
    pub fn keys(&self) -> Json {
        self.keys_renamed(&|station| Some(self.stage.name_of(station)))
    }

    /// The same, for networks that lack some stations. Their frames and their faults are left out.
    pub fn keys_renamed(&self, rename: Rename) -> Json {
        let model = &self.stage.model;
        let mut keys = json!({ "run": run_keys(self.seed, self.end, model.run.tick) });
        self.stage.keys.as_object().into_iter().flatten().for_each(|(name, section)| keys[name] = section.clone());
        for (index, traffic) in model.traffic.iter().enumerate().filter(|(_, traffic)| is_listed(traffic)) {
            let own = self.frames.iter().filter(|(traffic, _)| *traffic == index);
            let sends = own.filter_map(|(_, frame)| self.frame_keys(frame, rename)).collect();
            list_frames(&mut keys, &traffic.name, sends);
        }
        for network in &model.networks {
            if let Some(Json::Object(draws)) = keys["network"][&network.name].get_mut(BACKOFFS) {
                let renamed = |(name, draws): (String, Json)| match stations::named_with_ports(&model.networks, &name) {
                    Ok(one) if name != network.name => Some((rename(StationId(one.start))?, draws)),
                    _ => Some((name, draws)),
                };
                *draws = std::mem::take(draws).into_iter().filter_map(renamed).collect();
            }
        }
        let requirements = remove(&mut keys, "require");
        let fault = |fault: &Fault| Some((fault.name.clone(), self.fault_keys(fault, rename)?));
        keys["fault"] = self.faults.iter().filter_map(fault).collect::<Map<_, _>>().into();
        keys["require"] = requirements.into();
        if let Some(sections) = keys.as_object_mut() {
            sections.retain(|_, section| !(section.is_null() || section.as_object().is_some_and(Map::is_empty)));
        }
        keys
    }

    pub fn frame_keys(&self, frame: &ListedFrame, rename: Rename) -> Option<Json> {
        let networks = &self.stage.model.networks;
        let is_local = frame.to == frame.from;
        let is_broadcast = is_local && !networks[network_of(networks, frame.from).index()].profile.has_servers();
        let size =
            if frame.bits.is_multiple_of(8) { format!("{} B", frame.bits / 8) } else { format!("{} bit", frame.bits) };
        Some(json!({
            "at": spelt(frame.at),
            "from": rename(frame.from)?,
            "to": if is_local { None } else { Some(rename(frame.to)?) },
            "broadcast": is_broadcast.then_some(true),
            "size": (frame.bits > 0).then_some(size),
            "service_time": (frame.bits == 0).then(|| spelt(frame.service)),
            "priority": frame.priority,
        }))
    }

    fn fault_keys(&self, fault: &Fault, rename: Rename) -> Option<Json> {
        let model = &self.stage.model;
        let names: Vec<_> = fault.stations.iter().filter_map(|station| rename(*station)).collect();
        let mut wholes = model.networks.iter().map(|it| &it.name).chain(model.bridges.iter().map(|it| &it.name));
        let target = match &names[..] {
            [] => return None,
            _ if wholes.any(|name| *name == fault.target) => json!(fault.target),
            [name] => json!(name),
            names => json!(names),
        };
        Some(json!({
            "kind": fault.kind.name(),
            "target": target,
            "at": spelt(fault.at),
            "lasting": fault.until.map(|until| spelt(until - fault.at)),
            "ppm": if let FaultKind::Drift(parts) = fault.kind { json!(parts as f64 / 1e3) } else { Json::Null },
            "flip": match &fault.kind {
                FaultKind::Damage(bits) if !bits.is_empty() => json!(bits),
                _ => Json::Null,
            },
        }))
    }
}

/// Has a traffic send these frames and no others. With none, it is left out.
pub fn list_frames(keys: &mut Json, traffic: &str, sends: Vec<Json>) {
    if sends.is_empty() {
        remove(&mut keys["traffic"], traffic);
    } else if let Some(section) = keys["traffic"][traffic].as_object_mut() {
        section.retain(|key, _| KEPT_KEYS.contains(&key.as_str()));
        section.insert("sends".into(), sends.into());
    }
}

/// A model's keys, after settings such as `network.lan.stations=3`.
pub fn with_settings(keys: &Json, settings: &[String]) -> Result<Json> {
    let mut draft = Draft::from_json(keys)?;
    settings.iter().try_for_each(|setting| draft.apply(setting))?;
    Ok(draft.to_json())
}
