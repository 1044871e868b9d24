//! A network and its frames, set up in a few lines.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use super::{Dialogue, Fault, Requirement, Rule, or_panic, time_of};
use crate::methods::csma_cd::forced::Forced;
use crate::model::{Draft, StationId, Topology};
use crate::net::{BusLogic, RingLogic};
use crate::run::SimulationBuilder;
use crate::station::runner::panic_message;
use crate::station::{App, Logic};
use crate::trace::text::stations_named;
use crate::{Duration, Model, Result, Simulation};

/// A model, with scripted frames, forced draws and your own station logic.
///
/// Where it takes `stations`, give a station (`"lan.3"`), a range (`"lan.0-9"`), a network or a
/// bridge.
#[derive(Clone)]
#[must_use = "a script does nothing until it is started"]
pub struct Script {
    draft: Draft,
    frames: usize,
    bus_logic: Vec<(String, Box<dyn BusLogic>)>,
    ring_logic: Vec<(String, Box<dyn RingLogic>)>,
    stations: Vec<(String, Logic)>,
    /// By traffic's name.
    applications: Vec<(String, Logic<App>)>,
    draws: Vec<(String, Vec<u64>)>,
    waived: Vec<Rule>,
    log: Option<PathBuf>,
    /// For a case of a search.
    most_steps: Option<u64>,
}

impl Script {
    /// One network, called `lan`, of a `kind` such as `"csma-cd"` or `"ieee802.5"`.
    #[track_caller]
    pub fn lan(kind: &str, stations: u32) -> Self {
        Self::new("[network.lan]").set("kind", kind).set("stations", stations)
    }

    /// A bus called `lan`, of 1 km at 10 Mb/s, for [`stations`](Self::stations) of your own.
    #[track_caller]
    pub fn bus(stations: u32) -> Self {
        Self::lan("bare-bus", stations)
    }

    /// Likewise a serial bus of octets, at 19,200 b/s. It has the keys `octet_bits` and `echo`.
    #[track_caller]
    pub fn serial(stations: u32) -> Self {
        Self::lan("bare-serial", stations)
    }

    /// Likewise a ring, at 4 Mb/s. Its token starts at `lan.0`.
    #[track_caller]
    pub fn ring(stations: u32) -> Self {
        Self::lan("bare-ring", stations)
    }

    /// The networks, and any bridges and traffic, of a model's text.
    #[track_caller]
    pub fn new(model: &str) -> Self {
        Self::of(or_panic(Draft::parse(model)))
    }

    /// The networks, and any bridges and traffic, of a model file.
    #[track_caller]
    pub fn load(path: impl AsRef<Path>) -> Self {
        Self::of(or_panic(Draft::load(path)))
    }

    pub(crate) fn of(draft: Draft) -> Self {
        let (bus_logic, ring_logic, stations, applications, draws, waived) = Default::default();
        Self {
            draft,
            frames: 0,
            bus_logic,
            ring_logic,
            stations,
            applications,
            draws,
            waived,
            log: None,
            most_steps: None,
        }
    }

    /// Sets a key as `--set` does, such as `"run.frames"`. A bare key, such as `"rate"`, is set on
    /// every network.
    #[track_caller]
    pub fn set(mut self, key: &str, value: impl Display) -> Self {
        or_panic(self.draft.set(&Self::full_key(key), &value.to_string()));
        self
    }

    pub(crate) fn full_key(key: &str) -> String {
        if key.contains('.') { key.to_owned() } else { format!("network.*.{key}") }
    }

    /// The same stations, logic and applications on another model, such as a case that a [search](Self::explore) has printed.
    #[track_caller]
    pub fn with_model(&self, model: &str) -> Self {
        Self { draft: or_panic(Draft::parse(model)), ..self.clone() }
    }

    pub(crate) fn for_case(&self, draft: Draft, most_steps: u64) -> Self {
        Self { draft, log: None, most_steps: Some(most_steps), ..self.clone() }
    }

    pub(crate) fn draft(&self) -> &Draft {
        &self.draft
    }

    pub(crate) fn waived(&self) -> &[Rule] {
        &self.waived
    }

    /// The stations whose backoffs it or its code decides.
    pub(crate) fn customised(&self, topology: &Topology) -> Vec<StationId> {
        let own = self.stations.iter().flat_map(|(names, _)| stations_named(topology, names).unwrap_or_default());
        own.chain(self.bus_stations(topology).unwrap_or_default().into_keys()).collect()
    }

    /// Sets the run's seed.
    #[track_caller]
    pub fn seed(self, seed: u64) -> Self {
        self.set("run.seed", seed)
    }

    /// Has one frame arrive at station `from`. Its `size` is such as `"64 B"`, or in a queue a
    /// service time. Frames are numbered by time, and within an instant as they are written.
    #[track_caller]
    pub fn send(self, at: impl Display, from: &str, to: &str, size: &str) -> Self {
        self.send_with_priority(at, from, to, size, 0)
    }

    /// As [`send`](Self::send). A higher priority goes first.
    #[track_caller]
    pub fn send_with_priority(self, at: impl Display, from: &str, to: &str, size: &str, priority: u8) -> Self {
        self.add_frame(at, from, size, &format!("to = {}, priority = {priority}", serde_json::Value::from(to)))
    }

    /// As [`send`](Self::send), for every other station of the sender's network.
    #[track_caller]
    pub fn broadcast(self, at: impl Display, from: &str, size: &str) -> Self {
        self.add_frame(at, from, size, "broadcast = true")
    }

    #[track_caller]
    fn add_frame(mut self, at: impl Display, from: &str, size: &str, more_keys: &str) -> Self {
        let traffic = format!("traffic.send{:04}", self.frames);
        self.frames += 1;
        let work = if size.parse::<Duration>().is_ok() { "service_time" } else { "size" };
        let (at, [from, size]) = (time_of(at), [from, size].map(serde_json::Value::from));
        self.set(&traffic, format!("{{ from = {from}, gap = 'sequence({at})', {work} = {size}, {more_keys} }}"))
    }

    /// Plans a fault, which records give this name. [`Dialogue::inject`] adds one midway.
    #[track_caller]
    pub fn fault(self, name: &str, fault: Fault) -> Self {
        self.add_section("fault", name, &fault.keys())
    }

    /// Adds a requirement, as `[require.NAME]` does. Every dialogue is held to it, to the run's end.
    #[track_caller]
    pub fn require(self, name: &str, requirement: Requirement) -> Self {
        self.add_section("require", name, &requirement.keys())
    }

    #[track_caller]
    fn add_section(self, section: &str, name: &str, keys: &serde_json::Map<String, serde_json::Value>) -> Self {
        let keys: Vec<_> = keys.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        self.set(&format!("{section}.\"{name}\""), format!("{{ {} }}", keys.join(", ")))
    }

    /// Forces the next backoffs of each of these CSMA/CD stations, in slots. After them, the draws
    /// are random again. Your own logic is shown a forced draw as the standard one.
    pub fn backoffs(mut self, stations: &str, slots: impl IntoIterator<Item = u64>) -> Self {
        self.draws.push((stations.into(), slots.into_iter().collect()));
        self
    }

    /// Gives each of these CSMA/CD stations a clone of your logic.
    pub fn bus_logic(mut self, stations: &str, logic: impl BusLogic) -> Self {
        self.bus_logic.push((stations.into(), Box::new(logic)));
        self
    }

    /// Gives each of these ring stations a clone of your logic.
    pub fn ring_logic(mut self, stations: &str, logic: impl RingLogic + Clone) -> Self {
        self.ring_logic.push((stations.into(), Box::new(logic)));
        self
    }

    /// Puts [a station of your own](crate::station) in the place of each of these. Their network is then held to
    /// the rules of its medium alone; the [conformance](super::conformance) suites hold it to a standard's.
    pub fn stations(mut self, stations: &str, logic: impl Into<Logic>) -> Self {
        self.stations.push((stations.into(), logic.into()));
        self
    }

    /// Runs your [application](crate::station::App) above each of these stations. Its frames are those of a
    /// traffic called `app`, and a second application's of `app2`.
    #[track_caller]
    pub fn application(mut self, stations: &str, logic: impl Into<Logic<App>>) -> Self {
        let name = match self.applications.len() {
            0 => "app".to_owned(),
            earlier => format!("app{}", earlier + 1),
        };
        self.applications.push((name.clone(), logic.into()));
        self.set(
            &format!("traffic.{name}"),
            format!("{{ from = {}, application = '{name}' }}", serde_json::Value::from(stations)),
        )
    }

    /// Lets a rule be broken, for logic that departs from the standard on purpose.
    pub fn waive(mut self, rule: Rule) -> Self {
        self.waived.push(rule);
        self
    }

    /// Has a dialogue write its records to this log as it ends, or fails. `lansim view` draws it.
    pub fn log(self, path: impl Into<PathBuf>) -> Self {
        Self { log: Some(path.into()), ..self }
    }

    /// Starts a run, at time zero.
    #[track_caller]
    pub fn start(&self) -> Dialogue {
        let simulation = self.simulation();
        let has_own_code = !(self.bus_logic.is_empty() && self.ring_logic.is_empty()) || simulation.has_own_code();
        let mut dialogue = Dialogue::of(simulation, has_own_code);
        (dialogue.log, dialogue.script) = (self.log.clone(), Some(Box::new(self.clone())));
        self.waived.iter().for_each(|rule| dialogue.waive(*rule));
        dialogue
    }

    /// The script's run as a plain simulation, to log or drive yourself.
    #[track_caller]
    pub fn simulation(&self) -> Simulation {
        or_panic(self.builder().and_then(SimulationBuilder::build))
    }

    /// Has the same dialogue with a run of each seed, which then goes on to its end under the
    /// invariants. A failure, your own assertions' too, names the seed.
    #[track_caller]
    pub fn for_seeds(&self, seeds: impl IntoIterator<Item = u64>, mut test: impl FnMut(&mut Dialogue)) {
        let mut passed = 0;
        for seed in seeds {
            let mut dialogue = self.clone().seed(seed).start();
            let outcome = catch_unwind(AssertUnwindSafe(|| test(&mut dialogue)));
            let complaint = match outcome {
                Ok(()) => dialogue.play_out().err(),
                Err(panic) => Some(
                    panic_message(&*panic).and_then(|text| text.lines().next()).unwrap_or("the test panicked").into(),
                ),
            };
            if let Some(complaint) = complaint {
                panic!("seed {seed} fails, after {passed} passed; `.seed({seed}).start()` repeats it\n{complaint}");
            }
            passed += 1;
        }
        assert!(passed > 0, "there are no seeds to try");
    }

    pub(super) fn builder(&self) -> Result<SimulationBuilder<'static>> {
        self.builder_of(&self.draft.build()?)
    }

    /// With its own model, or that with more faults.
    pub(crate) fn builder_of(&self, model: &Model) -> Result<SimulationBuilder<'static>> {
        let (topology, mut builder) = (Topology::new(model), Simulation::builder(model));
        if let Some(most) = self.most_steps {
            builder = builder.most_messages(most);
        }
        for (station, logic) in self.bus_stations(&topology)? {
            builder = builder.bus_logic(&topology.station_name(station), logic);
        }
        for (stations, logic) in &self.ring_logic {
            for station in stations_named(&topology, stations)? {
                builder = builder.boxed_ring_logic(&topology.station_name(station), logic.clone());
            }
        }
        let builder =
            self.stations.iter().fold(builder, |builder, (names, logic)| builder.stations(names, logic.clone()));
        Ok(self
            .applications
            .iter()
            .fold(builder, |builder, (traffic, logic)| builder.application(traffic, logic.clone())))
    }

    fn bus_stations(&self, topology: &Topology) -> Result<BTreeMap<StationId, Forced>> {
        let (mut all, plain) = (BTreeMap::new(), || Forced::new(&[], None));
        for (stations, logic) in &self.bus_logic {
            for station in stations_named(topology, stations)? {
                all.entry(station).or_insert_with(plain).logic = logic.clone();
            }
        }
        for (stations, draws) in &self.draws {
            for station in stations_named(topology, stations)? {
                all.entry(station).or_insert_with(plain).draws.extend(draws);
            }
        }
        Ok(all)
    }
}
