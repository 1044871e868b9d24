//! Building a model in code.
//!
//! Each method sets the model file's key of the same name, and [`ModelBuilder::build`] checks them
//! as it would a file. A quantity is text with its unit; a time may also be a [`Duration`].
//!
//! ```
//! use lansim::model::builder::{Bridge, Network, Run, Traffic};
//! use lansim::{Duration, Model};
//!
//! let model = Model::builder("campus")
//!     .run(Run::new().seed(7).duration(Duration::from_secs(10)))
//!     .network("office", Network::token_ring(50).rate("4 Mb/s").service("gated"))
//!     .network("backbone", Network::csma_cd(20).length("500 m"))
//!     .bridge("east", Bridge::between("office", "backbone").buffer(32))
//!     .traffic(
//!         "data",
//!         Traffic::load(0.5)
//!             .size("exponential(1000 bit)")
//!             .from(["office"])
//!             .to_weighted([("office", 0.8), ("backbone", 0.2)]),
//!     )
//!     .build()?;
//! assert_eq!(model.seed(), 7);
//! # Ok::<(), lansim::Error>(())
//! ```
//!
//! [`Duration`]: crate::Duration

use std::fmt::Display;
use std::path::Path;

use serde_json::{Map, Value as Json, json};

use super::draft::Draft;
use super::spec::Model;
use crate::{Error, Result};

type Keys = Map<String, Json>;

fn text(value: impl Display) -> Json {
    value.to_string().into()
}

fn list(items: impl IntoIterator<Item: Display>) -> Json {
    items.into_iter().map(text).collect()
}

fn table(entries: impl IntoIterator<Item = (impl Display, impl Display)>) -> Json {
    entries.into_iter().map(|(key, value)| (key.to_string(), text(value))).collect()
}

/// Declares a section's type, with a method for each key.
macro_rules! section {
    ($(#[$about:meta])* $section:ident { $($(#[$doc:meta])* $key:ident: $type:ty => $convert:ident,)* }) => {
        $(#[$about])*
        #[derive(Clone, Debug)]
        #[must_use]
        pub struct $section(Keys);

        impl $section {
            fn with(mut self, key: &str, value: Json) -> Self {
                self.0.insert(key.to_owned(), value);
                self
            }

            $(
                $(#[$doc])*
                pub fn $key(self, $key: $type) -> Self {
                    self.with(stringify!($key), $convert($key))
                }
            )*
        }
    };
}

section! {
    /// When a run stops, and how its intervals are estimated.
    Run {
        /// The seed of every random stream.
        seed: u64 => text,
        /// Stops at this many generated frames.
        frames: u64 => text,
        /// Stops at this many frames for each sender, on average.
        frames_per_station: u64 => text,
        /// Stops at this virtual time.
        duration: impl Display => text,
        /// Stops at this many records.
        events: u64 => text,
        /// Runs until each network's mean wait has this relative half-width, such as 0.01.
        precision: f64 => text,
        /// `"auto"`, `"none"`, a time, or a percentage of the stop value.
        warmup: impl Display => text,
        /// Independent runs.
        replications: u64 => text,
        /// The level of the intervals, such as 0.95.
        confidence: f64 => text,
        /// How intervals are estimated, such as `"regenerative"`.
        method: &str => text,
        /// Runs the replications as antithetic pairs.
        antithetic: bool => text,
        /// Corrects mean waits by the offered work.
        control_variates: bool => text,
        /// Estimates a single-server queue's rare loss.
        importance_sampling: bool => text,
        /// For queues: events take effect at the end of their tick.
        tick: impl Display => text,
    }
}

impl Run {
    /// A run with every default.
    pub fn new() -> Self {
        Self(Keys::new())
    }
}

impl Default for Run {
    fn default() -> Self {
        Self::new()
    }
}

section! {
    /// A queue, a ring, a bus, a link or a switch.
    Network {
        /// The bit rate, such as `"16 Mb/s"`.
        rate: impl Display => text,
        /// Waiting places at each station.
        buffer: u64 => text,
        /// In a switch: the time from a frame's last bit until it joins an output's queue.
        delay: impl Display => text,
        /// In a switch: the queues at each output, from 1 to 8.
        queues: u8 => text,
        /// In a switch: the waiting places in each of those.
        port_buffer: u64 => text,
        /// Places at each station, those in service included.
        capacity: u64 => text,
        /// `"priority"`, `"fifo"` or `"lifo"`.
        discipline: &str => text,
        /// The size added to each frame or fragment.
        overhead: impl Display => text,
        /// The longest frame, overhead included.
        max_frame: impl Display => text,
        /// `"fragment"` or `"drop"`.
        oversize: &str => text,
        /// Queue: servers that share the queue.
        servers: u32 => text,
        /// Queue: Poisson observations a second.
        observer_rate: f64 => text,
        /// Queue: drawn for each frame that it serves, in place of the frame's own.
        service_time: impl Display => text,
        /// The cable, end to end or once round.
        length: impl Display => text,
        /// Instead of a length: the distance between neighbours.
        spacing: impl Display => text,
        /// Instead of a length: the cable's delay, as a time or in bit times.
        end_to_end: impl Display => text,
        /// A signal's delay per length, such as `"5 us/km"`, or its speed.
        propagation: impl Display => text,
        /// Each ordinary station's distance from the cable's start.
        placement: impl IntoIterator<Item: Display> => list,
        /// Bus: the length of every station's own cable to the line.
        stubs: impl Display => text,
        /// Bus or ring: the chance that a bit of a frame is wrong.
        bit_error_rate: f64 => text,
        /// Bus or ring: `[("good", "1 s"), ("bad", "1 ms"), ("bit_error_rate", "0.01")]`.
        error_bursts: impl IntoIterator<Item = (impl Display, impl Display)> => table,
        /// Ring: the delay in each station.
        station_delay: impl Display => text,
        /// Ring: `"exhaustive"`, `"gated"`, `"limited(K)"` or `"timed(TIME)"`.
        service: impl Display => text,
        /// Ring: `"early"`, `"header"` or `"frame"`.
        release: &str => text,
        /// Ring: the token's own length.
        token: impl Display => text,
        /// IEEE 802.5: the active monitor's delay.
        monitor_delay: impl Display => text,
        /// IEEE 802.5: `true`, `false` or `"cold"`.
        maintenance: impl Display => text,
        /// IEEE 802.5: such as `[("tvx", "12.5 ms")]`.
        timers: impl IntoIterator<Item = (impl Display, impl Display)> => table,
        /// IEEE 802.5: the stations that contend in an election which they have not started.
        contenders: impl IntoIterator<Item = u32> => list,
        /// Ring/Bus: the stations that a repeater follows.
        repeaters: impl IntoIterator<Item = u32> => list,
        /// Ring/Bus: priority levels.
        priorities: u16 => text,
        /// CSMA/CD: 1, `"non"`, or a probability.
        persistence: impl Display => text,
        /// CSMA/CD: the unit of backoff.
        slot: impl Display => text,
        /// CSMA/CD: the gap between frames.
        gap: impl Display => text,
        /// CSMA/CD: sent before each frame.
        preamble: impl Display => text,
        /// CSMA/CD: sent after a collision.
        jam: impl Display => text,
        /// CSMA/CD: shorter frames are padded to this.
        min_frame: impl Display => text,
        /// CSMA/CD: the collision at which a frame is dropped.
        attempt_limit: u32 => text,
        /// CSMA/CD: the most times that the backoff range doubles.
        backoff_limit: u32 => text,
        /// Non-persistent CSMA/CD: the busy sense at which a frame is dropped.
        busy_limit: u32 => text,
        /// CSMA/CD: `"exponential"` or `"linear"`.
        backoff: &str => text,
        /// CSMA/CD: `"plain"` or `"two-part"`.
        deference: &str => text,
        /// CSMA/CD: `"retry"` or `"drop"`.
        late_collision: &str => text,
    }
}

impl Network {
    /// A queue and its servers.
    pub fn queue() -> Self {
        Self(Keys::new()).with("kind", text("queue"))
    }

    /// A token ring without priorities. It needs a [`rate`](Self::rate).
    pub fn token_ring(stations: u32) -> Self {
        Self::lan("token-ring", stations)
    }

    /// An IEEE 802.5 ring.
    pub fn ieee802_5(stations: u32) -> Self {
        Self::lan("ieee802.5", stations)
    }

    /// A Ring/Bus. It needs a [`rate`](Self::rate).
    pub fn ring_bus(stations: u32) -> Self {
        Self::lan("ring-bus", stations)
    }

    /// An Ethernet.
    pub fn csma_cd(stations: u32) -> Self {
        Self::lan("csma-cd", stations)
    }

    /// A full-duplex link. The ends that no bridge takes are stations.
    pub fn link() -> Self {
        Self(Keys::new()).with("kind", text("link"))
    }

    /// A switch, with a link to each station.
    pub fn switch(stations: u32) -> Self {
        Self::lan("switch", stations)
    }

    /// Places the stations at random along the cable.
    pub fn random_placement(self) -> Self {
        self.with("placement", text("random"))
    }

    /// CSMA/CD: no number of collisions makes a station give a frame up.
    pub fn no_attempt_limit(self) -> Self {
        self.with("attempt_limit", text("none"))
    }

    /// CSMA/CD: stations' first draws in slots, such as `[("lan.0", [0, 1])]`.
    pub fn backoffs(self, draws: impl IntoIterator<Item = (impl Display, impl IntoIterator<Item = u64>)>) -> Self {
        self.with("backoffs", draws.into_iter().map(|(station, slots)| (station.to_string(), list(slots))).collect())
    }

    /// On a bus: the length of each ordinary station's own cable to the line.
    pub fn listed_stubs(self, lengths: impl IntoIterator<Item: Display>) -> Self {
        self.with("stubs", list(lengths))
    }

    fn lan(kind: &str, stations: u32) -> Self {
        Self(Keys::new()).with("kind", text(kind)).with("stations", text(stations))
    }
}

section! {
    /// A store-and-forward bridge.
    Bridge {
        /// Each port's distance along its cable, or `"auto"`.
        at: [impl Display; 2] => list,
        /// Waiting places in each direction.
        buffer: u64 => text,
        /// From a frame's last bit until it joins the far queue.
        delay: impl Display => text,
        /// The priority of forwarded frames, or `"keep"`.
        priority: impl Display => text,
        /// `"routes"` or `"learning"`.
        forwarding: impl Display => text,
        /// How long it remembers where a station is.
        ageing: impl Display => text,
        /// The most stations that it remembers.
        table_size: u64 => text,
        /// The longest that a frame waits at a learning bridge's port, or `"none"`.
        transit_delay: impl Display => text,
        /// `true` to start at power-on, or `"settled"`.
        spanning_tree: impl Display => text,
        /// The first part of its id. The lowest id is the root.
        id_priority: u16 => text,
        /// The rest of its id, such as `"02:00:00:00:00:01"`.
        address: impl Display => text,
        /// Each port's cost.
        costs: impl IntoIterator<Item = u32> => list,
        /// The first part of each port's id.
        port_priorities: impl IntoIterator<Item = u8> => list,
        /// How often the root sends.
        hello: impl Display => text,
        /// How long a port believes what it last heard.
        max_age: impl Display => text,
        /// How long a port listens, and then learns.
        forward_delay: impl Display => text,
        /// Makes it a gateway: the distribution of its one processor's time for a frame.
        processing: impl Display => text,
        /// Waiting places at that processor.
        processing_buffer: u64 => text,
    }
}

impl Bridge {
    /// A bridge between two networks.
    pub fn between(one: impl Display, other: impl Display) -> Self {
        Self(Keys::new()).with("between", json!([text(one), text(other)]))
    }

    /// A bridge with a port on each of these networks.
    pub fn among(networks: impl IntoIterator<Item: Display>) -> Self {
        Self(Keys::new()).with("between", list(networks))
    }
}

section! {
    /// The way for frames from one network to another.
    Route {
        /// The bridge of each hop, where several would do.
        via: impl IntoIterator<Item: Display> => list,
    }
}

impl Route {
    /// The way through these networks, from the first to the last.
    pub fn path(networks: impl IntoIterator<Item: Display>) -> Self {
        Self(Keys::new()).with("path", list(networks))
    }
}

section! {
    /// Something that goes wrong.
    Fault {
        /// When it starts.
        at: impl Display => text,
        /// When it ends.
        until: impl Display => text,
        /// Instead of `until`: how long it lasts.
        lasting: impl Display => text,
        /// For `drift`: the parts in a million by which timers run fast, or below zero slow.
        ppm: f64 => text,
        /// For `damage`: the data bits that change, for stations that hear octets.
        flip: impl IntoIterator<Item = u64> => list,
    }
}

impl Fault {
    /// A fault of a kind such as `"off"` or `"lose-token"`, on a station, a range, a bridge or a network.
    pub fn new(kind: &str, target: impl Display) -> Self {
        Self(Keys::new()).with("kind", text(kind)).with("target", text(target))
    }

    pub(crate) fn keys(self) -> Keys {
        self.0
    }
}

section! {
    /// Frames that some stations send.
    Traffic {
        /// The senders: networks, stations such as `"lan.3"`, or ranges such as `"lan.0-9"`.
        from: impl IntoIterator<Item: Display> => list,
        /// The stations among which each destination is drawn.
        to: impl IntoIterator<Item: Display> => list,
        /// The frames are for every other station; of a file, those for group addresses are.
        broadcast: bool => text,
        /// `"poisson"`, `"constant"`, `"pareto(SHAPE)"` or `"bernoulli(SLOT)"`.
        arrivals: impl Display => text,
        /// Frames in each arrival: `"geometric(MEAN)"` or `"uniform(LOW, HIGH)"`.
        batch: impl Display => text,
        /// The distribution of frame sizes.
        size: impl Display => text,
        /// For queues: the distribution of service times.
        service_time: impl Display => text,
        /// Higher goes first.
        priority: u8 => text,
        /// When each sender begins.
        start: impl Display => text,
        /// No frame arrives at or after this time.
        stop: impl Display => text,
        /// The most frames at each sender.
        count: u64 => text,
        /// The size of the frame with which the destination answers each one.
        reply: impl Display => text,
        /// From a frame's delivery until its reply arrives.
        reply_delay: impl Display => text,
        /// The most unanswered frames at each sender.
        window: u64 => text,
        /// How long after its arrival an unanswered frame is sent again.
        timeout: impl Display => text,
        /// How often a frame is sent again.
        retries: u64 => text,
        /// Which column of the file is which, by heading or by number from 1: `[("time", "2"), ("size", "len")]`.
        columns: impl IntoIterator<Item = (impl Display, impl Display)> => table,
        /// The units of the file's cells that have none: `[("time", "us"), ("size", "B")]`.
        units: impl IntoIterator<Item = (impl Display, impl Display)> => table,
    }
}

impl Traffic {
    /// The senders together offer this share of their network's rate.
    pub fn load(load: f64) -> Self {
        Self(Keys::new()).with("load", text(load))
    }

    /// So many frames a second at each sender.
    pub fn per_second(frames: f64) -> Self {
        Self(Keys::new()).with("per_second", text(frames))
    }

    /// This distribution of times between frames at each sender.
    pub fn gap(distribution: impl Display) -> Self {
        Self(Keys::new()).with("gap", text(distribution))
    }

    /// Each sender's next frame appears as its last is sent or dropped.
    pub fn saturated() -> Self {
        Self(Keys::new()).with("saturated", text(true))
    }

    /// The frames of a capture or a table.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self(Keys::new()).with("file", text(path.as_ref().display()))
    }

    /// The frames of a program's own [application](crate::station::App) of this name.
    pub fn application(name: impl Display) -> Self {
        Self(Keys::new()).with("application", text(name))
    }

    /// Draws a group of stations by its weight, and then one of its stations.
    pub fn to_weighted(self, groups: impl IntoIterator<Item = (impl Display, f64)>) -> Self {
        self.with("to", table(groups))
    }
}

section! {
    /// What must hold of every run.
    Requirement {
        /// The traffic that it concerns.
        traffic: impl Display => text,
    }
}

impl Requirement {
    /// No record matches this [pattern](crate::testkit#patterns).
    pub fn never(pattern: &str) -> Self {
        Self(Keys::new()).with("never", text(pattern))
    }

    /// Some record matches it.
    pub fn sometimes(pattern: &str) -> Self {
        Self(Keys::new()).with("sometimes", text(pattern))
    }

    /// Every frame waits less, and none is dropped.
    pub fn wait_below(limit: impl Display) -> Self {
        Self(Keys::new()).with("wait_below", text(limit))
    }

    /// Every frame is delivered in less.
    pub fn latency_below(limit: impl Display) -> Self {
        Self(Keys::new()).with("latency_below", text(limit))
    }

    /// So soon after the last fault, each sender that can gets a frame delivered.
    pub fn recovers_within(limit: impl Display) -> Self {
        Self(Keys::new()).with("recovers_within", text(limit))
    }

    pub(crate) fn keys(self) -> Keys {
        self.0
    }
}

/// A model being put together. [`Model::builder`] starts one.
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelBuilder {
    keys: Json,
    error: Option<Error>,
}

impl Model {
    /// Starts a model in code, as the [`builder`](self) module shows.
    pub fn builder(name: &str) -> ModelBuilder {
        ModelBuilder { keys: json!({ "name": name }), error: None }
    }
}

impl ModelBuilder {
    /// Says how to run the model.
    pub fn run(mut self, run: Run) -> Self {
        self.keys["run"] = run.0.into();
        self
    }

    /// Adds a network.
    pub fn network(self, name: impl Display, network: Network) -> Self {
        self.add("network", &name.to_string(), network.0)
    }

    /// Adds a bridge.
    pub fn bridge(self, name: impl Display, bridge: Bridge) -> Self {
        self.add("bridge", &name.to_string(), bridge.0)
    }

    /// Adds traffic.
    pub fn traffic(self, name: impl Display, traffic: Traffic) -> Self {
        self.add("traffic", &name.to_string(), traffic.0)
    }

    /// Adds a fault.
    pub fn fault(self, name: impl Display, fault: Fault) -> Self {
        self.add("fault", &name.to_string(), fault.0)
    }

    /// Adds a requirement.
    pub fn require(self, name: impl Display, requirement: Requirement) -> Self {
        self.add("require", &name.to_string(), requirement.0)
    }

    /// Adds a route.
    pub fn route(mut self, route: Route) -> Self {
        match &mut self.keys["route"] {
            Json::Array(routes) => routes.push(route.0.into()),
            none => *none = json!([route.0]),
        }
        self
    }

    fn add(mut self, section: &str, name: &str, keys: Keys) -> Self {
        if !std::mem::replace(&mut self.keys[section][name], keys.into()).is_null() {
            self.error.get_or_insert_with(|| Error::new(format!("the {section} `{name}` is added twice")));
        }
        self
    }

    /// The model so far, unchecked. It prints as a model file.
    pub fn draft(&self) -> Result<Draft> {
        self.error.clone().map_or_else(|| Draft::from_json(&self.keys), Err)
    }

    /// Checks the model.
    pub fn build(&self) -> Result<Model> {
        self.draft()?.build()
    }
}
