//! Setting a run up.

use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::Arc;

use super::assembly::{Additions, assemble};
use super::own_code::OwnCode;
use super::simulation::{Setup, Simulation};
use crate::kernel::{Process, Seeds};
use crate::methods::{csma_cd, method, ring};
use crate::model::spec::{Network, Timing, Work};
use crate::model::{NetworkId, StationId, Topology, recorded};
use crate::net::traffic::playback::ListedRows;
use crate::net::{BusLogic, Message, Outlet, RingLogic};
use crate::records::Record;
use crate::station::{App, Logic, kind};
use crate::trace::require::{self, Judge};
use crate::trace::text::stations_named;
use crate::{Error, Model, Result};

/// Sets up a [`Simulation`] that differs from its model's plain run.
#[must_use]
pub struct SimulationBuilder<'a> {
    topology: Arc<Topology>,
    replication: u64,
    mirrored: bool,
    statistics: bool,
    tracing: bool,
    most_messages: Option<u64>,
    additions: Additions<'a>,
    /// Each network that has a station of the user's own, with its link type.
    hosting: BTreeMap<NetworkId, Option<u16>>,
    /// The first mistake, kept for `build`.
    error: Option<Error>,
}

impl<'a> SimulationBuilder<'a> {
    pub(super) fn new(model: &Model) -> Self {
        Self {
            topology: Arc::new(Topology::new(model)),
            replication: 0,
            mirrored: false,
            statistics: true,
            tracing: true,
            most_messages: None,
            additions: Additions::default(),
            hosting: BTreeMap::new(),
            error: None,
        }
    }

    /// Runs this replication, counted from 0, whose random streams are independent of the others'.
    pub fn replication(mut self, replication: u64) -> Self {
        self.replication = replication;
        self
    }

    /// For a model with `antithetic = true`: runs the twin that draws `1 − u` for each uniform `u`.
    pub fn mirrored(mut self, mirrored: bool) -> Self {
        self.mirrored = mirrored;
        self
    }

    /// Whether to gather statistics; on by default. Without them a clone is far smaller and
    /// [`Simulation::results`] has no figures. A model with `precision` needs and keeps them.
    pub fn statistics(mut self, statistics: bool) -> Self {
        self.statistics = statistics;
        self
    }

    /// Whether records also go to the thread's `tracing` subscriber; on by default.
    pub fn tracing(mut self, tracing: bool) -> Self {
        self.tracing = tracing;
        self
    }

    /// Has the run fail once it has handled so many messages.
    pub(crate) fn most_messages(mut self, most: u64) -> Self {
        self.most_messages = Some(most);
        self
    }

    /// Gives a CSMA/CD station (`"lan.3"`), or each station and port of a network (`"lan"`), a
    /// clone of your logic. A later call replaces an earlier one.
    pub fn bus_logic(mut self, stations: &str, logic: impl BusLogic + Clone) -> Self {
        for station in self.select(stations, "a CSMA/CD network", method::is::<csma_cd::keys::Parameters>) {
            self.additions.logic.insert(station, Box::new(Box::new(logic.clone()) as Box<dyn BusLogic>));
        }
        self
    }

    /// Like [`bus_logic`](Self::bus_logic), for the stations of any ring.
    pub fn ring_logic(self, stations: &str, logic: impl RingLogic + Clone) -> Self {
        self.boxed_ring_logic(stations, Box::new(logic))
    }

    pub(crate) fn boxed_ring_logic(mut self, stations: &str, logic: Box<dyn RingLogic>) -> Self {
        for station in self.select(stations, "a ring", method::is::<ring::keys::Parameters>) {
            self.additions.logic.insert(station, Box::new(logic.clone()));
        }
        self
    }

    /// Puts [a station of your own](crate::station) in the place of a station (`"lan.3"`), a range, or all of a
    /// bus or a ring. The network's other stations stay as its `kind` has them. A later call replaces an earlier one.
    pub fn stations(mut self, stations: &str, logic: impl Into<Logic>) -> Self {
        let Logic { factory, link_type, .. } = logic.into();
        for station in stations_named(&self.topology, stations)
            .map_err(|error| self.error.get_or_insert(error))
            .unwrap_or_default()
        {
            let network = self.topology.network(station);
            if network.profile.has_servers() || network.profile.is_full_duplex() {
                let what = if network.profile.has_servers() {
                    "is a queue".to_owned()
                } else {
                    format!("is on a {}", network.kind)
                };
                self.refuse(format!("a station of your own needs a bus or a ring, but `{stations}` {what}"));
            }
            let named = self.hosting.entry(self.topology.network_of(station)).or_default();
            *named = link_type.or(*named);
            self.additions.stations.insert(station, factory.clone());
        }
        self
    }

    /// Runs your [application](crate::station::App) at each sender of a traffic that has the key `application`.
    pub fn application(mut self, traffic: &str, logic: impl Into<Logic<App>>) -> Self {
        let all = &self.topology.model().traffic;
        match all.iter().position(|it| it.name == traffic && matches!(it.timing, Timing::Application(_))) {
            Some(index) => _ = self.additions.applications.insert(index, logic.into().factory),
            None => self.refuse(format!("the model has no traffic `{traffic}` with the key `application`")),
        }
        self
    }

    /// Replaces the sources of one of the model's traffics with your own process, which `make`
    /// builds for each sender. It gets [`Message::Start`] at time zero. The traffic's `from`, `to`
    /// and `priority` still hold; when frames come and how large they are is up to the process.
    ///
    /// ```
    /// use lansim::kernel::Process;
    /// use lansim::net::{Context, Message, Outlet};
    /// use lansim::{Duration, Model, Record, Simulation};
    ///
    /// /// Sends a frame, and thinks for a millisecond after it has gone.
    /// #[derive(Clone)]
    /// struct Thinker(Outlet);
    ///
    /// impl Process for Thinker {
    ///     type Message = Message;
    ///     type Record = Record;
    ///
    ///     fn handle(&mut self, message: Message, cx: &mut Context) {
    ///         match message {
    ///             Message::Finished => _ = self.0.wake_at(cx.now() + Duration::from_millis(1), 0, cx),
    ///             _ => self.0.offer_and_follow(1000, cx),
    ///         }
    ///     }
    /// }
    ///
    /// let model: Model = r#"
    ///     run.frames = 6
    ///     network.link = { kind = "queue", rate = "1 Mb/s" }
    ///     traffic.data = { saturated = true, size = "1000 bit" }
    /// "#.parse()?;
    /// let mut simulation = Simulation::builder(&model).source("data", Thinker).build()?;
    /// simulation.run()?;
    /// assert_eq!(simulation.now().since_start(), Duration::from_millis(10));
    /// # Ok::<(), lansim::Error>(())
    /// ```
    pub fn source<P>(mut self, traffic: &str, mut make: impl FnMut(Outlet) -> P + 'a) -> Self
    where
        P: Process<Message = Message, Record = Record> + Clone + Send + 'static,
    {
        let all = &self.topology.model().traffic;
        match all.iter().position(|candidate| candidate.name == traffic) {
            None => self.refuse(format!("the model has no traffic `{traffic}`")),
            Some(index) if matches!(all[index].work, Some(Work::ServiceTime(_))) => {
                self.refuse(format!(
                    "traffic `{traffic}` gives `service_time`, but your source offers bits: give it a `size`"
                ));
            }
            Some(index) => _ = self.additions.sources.insert(index, Box::new(move |outlet| Box::new(make(outlet)))),
        }
        self
    }

    /// Plays these rows in place of a traffic's file.
    #[cfg(feature = "cli")]
    pub(crate) fn rows(mut self, traffic: usize, rows: Box<dyn recorded::Rows>) -> Self {
        self.additions.rows.insert(traffic, rows);
        self
    }

    /// Builds the run, at time zero.
    ///
    /// # Errors
    /// If a name given to this builder is not the model's, a requirement can match nothing, or a traffic file cannot be used.
    pub fn build(self) -> Result<Simulation> {
        let Self { mut topology, mut additions, .. } = self;
        self.error.map_or(Ok(()), Err)?;
        if !self.hosting.is_empty() {
            let mut model = topology.model().clone();
            self.hosting
                .iter()
                .for_each(|(network, link)| model.networks[network.index()].profile.admit_own_stations(*link));
            topology = Arc::new(topology.with_model(model));
        }
        // A requirement that can match nothing is refused before anything runs.
        Judge::new(&topology)?;
        let has_application = topology.model().traffic.iter().any(|it| matches!(it.timing, Timing::Application(_)));
        if self.hosting.is_empty() && !has_application {
            require::check_names(&topology)?;
        }
        let model = topology.model();
        let Additions { logic, stations, applications, sources, .. } = &additions;
        let customised = !(logic.is_empty() && stations.is_empty() && applications.is_empty() && sources.is_empty());
        let (mut warnings, mut addresses) = (model.warnings.clone(), Vec::new());
        for (index, traffic) in model.traffic.iter().enumerate() {
            let replaced = additions.rows.contains_key(&index) || additions.sources.contains_key(&index);
            if let (Timing::Application(name), Entry::Vacant(entry), false) =
                (&traffic.timing, additions.applications.entry(index), replaced)
            {
                entry.insert(kind::application(name, &traffic.name)?);
            }
            if let (Timing::Listed(frames), false) = (&traffic.timing, replaced) {
                additions.rows.insert(index, Box::new(ListedRows(Arc::clone(frames), 0)));
            }
            if matches!(traffic.timing, Timing::File(_)) && !replaced {
                let recording = recorded::open(model, traffic)?;
                additions.rows.insert(index, recording.rows);
                warnings.extend(recording.warnings);
                addresses.extend((!recording.addresses.is_empty()).then_some((index, recording.addresses)));
            }
        }
        let seeds = Seeds::new(model.run.seed, self.replication);
        let seeds = if self.mirrored || model.run.antithetic { seeds.twin(self.mirrored) } else { seeds };
        let statistics = self.statistics || model.run.precision.is_some();
        let (kernel, roles) = assemble(&topology, seeds, additions)?;
        let own_code = OwnCode::of(&kernel);
        let kernel = kernel.recorded_by(Simulation::recorder_for(&topology, statistics));
        let setup = Setup {
            topology,
            roles,
            seeds,
            warnings,
            addresses,
            customised,
            tracing: self.tracing,
            most_messages: self.most_messages,
        };
        Ok(Simulation::assemble(Arc::new(setup), kernel, own_code))
    }

    fn select(&mut self, name: &str, wanted: &str, fits: impl Fn(&Network) -> bool) -> Vec<StationId> {
        let topology = Arc::clone(&self.topology);
        let stations: Vec<_> = match topology.network_named(name) {
            Some(network) => topology.along_cable(&topology.model().networks[network.index()]),
            None => topology.station(name).into_iter().collect(),
        };
        match stations.first() {
            None => self.refuse(format!("the model has no station or network `{name}`")),
            Some(first) if !fits(topology.network(*first)) => {
                self.refuse(format!("this logic is for {wanted}, but `{name}` is {}", topology.network(*first).kind));
            }
            Some(_) => {}
        }
        stations
    }

    fn refuse(&mut self, why: String) {
        self.error.get_or_insert(Error::new(why));
    }
}
