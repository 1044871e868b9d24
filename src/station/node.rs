//! What stations and applications can both do.

use std::fmt::Display;
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Value, json};

use super::input::{Input, Timer};
use super::local::{self, Local, misuse};
use super::setting::{BitRate, Setting};
use super::wait::{self, Sleep};
use crate::kernel::{Duration, Stream, Time};
use crate::model::spec::Network;
use crate::model::suggest::quote;
use crate::model::{StationId, Topology};

/// Who a station is, its clock, its random stream and its voice in the log. A [`Nic`](super::Nic) and an
/// [`App`](super::App) have all of this.
pub struct Node {
    station: StationId,
    topology: Arc<Topology>,
    random: Stream,
}

impl Node {
    pub(crate) fn new(station: StationId, topology: Arc<Topology>, random: Stream) -> Self {
        Self { station, topology, random }
    }

    /// Not `Clone`, so that no station draws the same numbers twice.
    pub(crate) fn snapshot(&self) -> Self {
        Self::new(self.station, Arc::clone(&self.topology), self.random.clone())
    }

    pub(super) fn network(&self) -> &Network {
        self.topology.network(self.station)
    }

    /// The station.
    pub fn id(&self) -> StationId {
        self.station
    }

    /// Its number in its network: 3 for `lan.3`.
    pub fn index(&self) -> u32 {
        self.topology.index_in_network(self.station)
    }

    /// How many stations its network has, bridges' ports included.
    pub fn stations(&self) -> u32 {
        self.network().station_count()
    }

    /// The station with this number in its network.
    #[track_caller]
    pub fn peer(&self, index: u32) -> StationId {
        if index >= self.stations() {
            misuse(format_args!("asks for station {index}, but its network has 0 to {}", self.stations() - 1));
        }
        self.network().station(index)
    }

    /// A station's number in this one's network, if it is there.
    pub fn index_of(&self, station: StationId) -> Option<u32> {
        station.0.checked_sub(self.network().first_station.0).filter(|index| *index < self.stations())
    }

    /// The whole model, which names stations and finds them by name.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    /// A key of its network. Where the model gives a list, this is the station's own item.
    /// It is parsed at each call, so read it once.
    #[track_caller]
    pub fn setting<T: Setting>(&self, key: &str) -> T {
        let network = self.network();
        let text = match self.topology.model().network_key(network, key) {
            None => misuse(format_args!("reads the key {}, which kind `{}` does not have", quote(key), network.kind)),
            Some(Value::Array(items)) => match items.get(self.index() as usize) {
                Some(item) => item,
                None => misuse(format_args!("is a bridge's port, for which the list of {} has no item", quote(key))),
            },
            Some(value) => value,
        };
        self.parse_json(text)
    }

    /// Every item of a key of its network: one if the model gives no list, and none if the key has no value.
    #[track_caller]
    pub fn settings<T: Setting>(&self, key: &str) -> Vec<T> {
        let items = match self.topology.model().network_key(self.network(), key) {
            Some(Value::Array(items)) => items,
            value => value.map(std::slice::from_ref).unwrap_or_default(),
        };
        items.iter().map(|item| self.parse_json(item)).collect()
    }

    #[track_caller]
    fn parse_json<T: Setting>(&self, value: &Value) -> T {
        self.parse(&value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    /// Reads a value as a model gives one, such as `"300 bit"` for a time at this network's rate.
    #[track_caller]
    pub fn parse<T: Setting>(&self, text: &str) -> T {
        let rate = self.network().rate.unwrap_or(crate::model::Rate::new(1, 1));
        match T::read(text, BitRate(rate)) {
            Ok(value) => value,
            Err(error) => misuse(format_args!("cannot read a setting: {}", error.message())),
        }
    }

    /// How long so many bits take on its network, rounded once.
    pub fn time_of(&self, bits: u64) -> Duration {
        self.network().time_of(bits)
    }

    /// A random stream of its own, which follows from the run's seed and its name.
    pub fn random(&mut self) -> &mut Stream {
        &mut self.random
    }

    /// The present, by its own clock, which only a `drift` fault makes differ from the run's. It stands still
    /// until the station waits or returns.
    pub fn now(&self) -> Time {
        local::with(|local| local.clock.reading(local.now))
    }

    /// Sets a timer for so much later.
    pub fn timer(&self, after: Duration) -> Timer {
        local::with(|local| local.set_timer(local.clock.reading(local.now) + after))
    }

    /// Sets a timer. One for the past fires within the present instant.
    pub fn timer_at(&self, time: Time) -> Timer {
        local::with(|local| local.set_timer(time))
    }

    /// Withdraws a timer. Returns whether it was yet to fire.
    pub fn cancel(&self, timer: Timer) -> bool {
        local::with(|local| local.cancel(timer))
    }

    /// Waits for so long.
    pub fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + use<> {
        Sleep::from(self.timer(duration))
    }

    /// Waits until then.
    pub fn sleep_until(&self, time: Time) -> impl Future<Output = ()> + use<> {
        Sleep::from(self.timer_at(time))
    }

    /// Waits for whatever happens next.
    ///
    /// What is received while a body waits for something else keeps until it asks. Other inputs do not.
    pub fn input(&self) -> impl Future<Output = Input> + use<> {
        wait::until(Local::next_input)
    }

    /// Waits for something, but no longer than this: `nic.within(timeout, nic.receive()).await`.
    pub fn within<F: Future>(&self, limit: Duration, wait: F) -> impl Future<Output = Option<F::Output>> + use<F> {
        wait::within(Sleep::from(self.timer(limit)), wait)
    }

    /// Records a `note`.
    pub fn note(&self, text: impl Display) {
        let text = text.to_string();
        local::with(|local| local.note(text, None));
    }

    /// Records a `note` with fields: a struct, a map or a `serde_json::json!` object.
    #[track_caller]
    pub fn note_with(&self, text: impl Display, fields: impl Serialize) {
        let fields = match serde_json::to_value(fields) {
            Ok(object @ Value::Object(_)) => object,
            Ok(value) => json!({ "value": value }),
            Err(cause) => misuse(format_args!("notes fields that are no JSON: {cause}")),
        };
        let text = text.to_string();
        local::with(|local| local.note(text, Some(fields.to_string())));
    }

    /// Records a `state`, unless it is in that state already. The viewer draws states as a band.
    pub fn set_state(&self, state: impl Display) {
        let state = state.to_string();
        local::with(|local| local.set_state(state));
    }
}
