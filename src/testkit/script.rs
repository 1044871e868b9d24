//! A network and its frames, set up in a few lines.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::rc::Rc;

use super::forced::{Forced, Standard};
use super::{Dialogue, Rule, or_panic, time_of};
use crate::model::{Draft, StationId, Topology};
use crate::net::{BusLogic, RingLogic};
use crate::run::SimulationBuilder;
use crate::trace::text::stations_named;
use crate::{Duration, Result, Simulation};

type Plug = Rc<dyn for<'a> Fn(SimulationBuilder<'a>, &str) -> SimulationBuilder<'a>>;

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
    ring_logic: Vec<(String, Plug)>,
    draws: Vec<(String, Vec<u64>)>,
    waived: Vec<Rule>,
}

impl Script {
    /// One network, called `lan`, of a `kind` such as `"csma-cd"` or `"ieee802.5"`.
    #[track_caller]
    pub fn lan(kind: &str, stations: u32) -> Self {
        Self::new("[network.lan]").set("kind", kind).set("stations", stations)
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

    fn of(draft: Draft) -> Self {
        Self { draft, frames: 0, bus_logic: Vec::new(), ring_logic: Vec::new(), draws: Vec::new(), waived: Vec::new() }
    }

    /// Sets a key as `--set` does, such as `"run.frames"`. A bare key, such as `"rate"`, is set on
    /// every network.
    #[track_caller]
    pub fn set(mut self, key: &str, value: impl Display) -> Self {
        let section = if key.contains('.') { "" } else { "network.*." };
        or_panic(self.draft.set(&format!("{section}{key}"), &value.to_string()));
        self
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
    pub fn send_with_priority(mut self, at: impl Display, from: &str, to: &str, size: &str, priority: u8) -> Self {
        let traffic = format!("traffic.send{:04}", self.frames);
        self.frames += 1;
        let work = if size.parse::<Duration>().is_ok() { "service_time" } else { "size" };
        let (at, [from, to, size]) = (time_of(at), [from, to, size].map(serde_json::Value::from));
        self.set(
            &traffic,
            format!("{{ from = {from}, to = {to}, gap = 'sequence({at})', {work} = {size}, priority = {priority} }}"),
        )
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
        self.ring_logic
            .push((stations.into(), Rc::new(move |builder, station| builder.ring_logic(station, logic.clone()))));
        self
    }

    /// Lets a rule be broken, for logic that departs from the standard on purpose.
    pub fn waive(mut self, rule: Rule) -> Self {
        self.waived.push(rule);
        self
    }

    /// Starts a run, at time zero.
    #[track_caller]
    pub fn start(&self) -> Dialogue {
        let has_own_code = !(self.bus_logic.is_empty() && self.ring_logic.is_empty());
        let mut dialogue = Dialogue::of(self.simulation(), has_own_code);
        self.waived.iter().for_each(|rule| dialogue.waive(*rule));
        dialogue
    }

    /// The script's run as a plain simulation, to log or drive yourself.
    #[track_caller]
    pub fn simulation(&self) -> Simulation {
        or_panic(self.build())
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
                Err(panic) => {
                    let text =
                        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                    Some(text.and_then(|text| text.lines().next()).unwrap_or("the test panicked").into())
                }
            };
            if let Some(complaint) = complaint {
                panic!("seed {seed} fails, after {passed} passed; `.seed({seed}).start()` repeats it\n{complaint}");
            }
            passed += 1;
        }
        assert!(passed > 0, "there are no seeds to try");
    }

    fn build(&self) -> Result<Simulation> {
        let model = self.draft.build()?;
        let (topology, mut builder) = (Topology::new(&model), Simulation::builder(&model));
        for (station, logic) in self.bus_stations(&topology)? {
            builder = builder.bus_logic(&topology.station_name(station), logic);
        }
        for (stations, plug) in &self.ring_logic {
            for station in stations_named(&topology, stations)? {
                builder = plug(builder, &topology.station_name(station));
            }
        }
        builder.build()
    }

    fn bus_stations(&self, topology: &Topology) -> Result<BTreeMap<StationId, Forced>> {
        let (mut all, plain) = (BTreeMap::new(), || Forced { draws: Default::default(), logic: Box::new(Standard) });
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
