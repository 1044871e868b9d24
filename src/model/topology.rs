//! Where each station lies, and what it is called.

use std::sync::Arc;

use super::contents::{BytesId, Contents, TextId};
use super::fault::{Fault, FaultId, FaultKind};
use super::ids::{NetworkId, StationId};
use super::profile::Shape;
use super::spec::{Bridge, Model, Network, Placement, QueueLimit};
use crate::kernel::{Duration, Seeds, Time};

/// A model with its stations placed. It names the numbers that records carry.
#[derive(Clone, Debug)]
pub struct Topology {
    model: Arc<Model>,
    networks: Vec<NetworkId>,
    places: Vec<Duration>,
    /// Clones share them.
    contents: Arc<Contents>,
}

impl Topology {
    /// Places the stations. Random places depend on the seed alone, so that all replications
    /// study the same network.
    pub fn new(model: &Model) -> Self {
        let places = model.networks.iter().flat_map(|network| place(model, network)).collect();
        Self::with_places(model, places)
    }

    /// Takes every station's place as given, in order of station number.
    pub(crate) fn with_places(model: &Model, places: Vec<Duration>) -> Self {
        let numbered = (0..).map(NetworkId).zip(&model.networks);
        let networks = numbered.flat_map(|(id, network)| (0..network.station_count()).map(move |_| id));
        Self { model: Arc::new(model.clone()), networks: networks.collect(), places, contents: Arc::default() }
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// All stations, ports included.
    pub fn stations(&self) -> impl ExactSizeIterator<Item = StationId> + use<> {
        (0..self.networks.len() as u32).map(StationId)
    }

    /// The station of a name such as `lan.3`.
    pub fn station(&self, name: &str) -> Option<StationId> {
        let dot = name.bytes().rposition(|byte| byte == b'.')?;
        let (network, index) = (&name[..dot], &name[dot + 1..]);
        let network = &self.model.networks[self.network_named(network)?.index()];
        let index = index.parse().ok().filter(|index| *index < network.station_count())?;
        Some(network.station(index))
    }

    /// A station's name, such as `lan.3`.
    pub fn station_name(&self, station: StationId) -> String {
        format!("{}.{}", self.network(station).name, self.index_in_network(station))
    }

    /// The network of this name.
    pub fn network_named(&self, name: &str) -> Option<NetworkId> {
        let found = self.model.networks.binary_search_by(|network| network.name.as_str().cmp(name));
        found.ok().map(|index| NetworkId(index as u32))
    }

    /// A network's name.
    pub fn network_name(&self, network: NetworkId) -> &str {
        &self.model.networks[network.index()].name
    }

    /// The name of the traffic that an `Arrive` event numbers.
    pub fn traffic_name(&self, traffic: u32) -> &str {
        &self.model.traffic[traffic as usize].name
    }

    /// The name of the fault that a record refers to, if it is this model's.
    pub fn fault_name(&self, fault: FaultId) -> Option<&str> {
        self.model.faults.get(fault).map(|fault| fault.name.as_str())
    }

    /// The network that a station is on.
    #[inline]
    pub fn network_of(&self, station: StationId) -> NetworkId {
        self.networks[station.index()]
    }

    /// A station's delay from the start of its cable; zero in a queue.
    #[inline]
    pub fn place(&self, station: StationId) -> Duration {
        self.places[station.index()]
    }

    /// A text of one of this run's or this log's records. Memory does not grow with the run, so ask as
    /// the records come: a text is forgotten once 8 MB of others have followed it. A test's
    /// [`Dialogue`](crate::testkit::Dialogue) forgets none.
    pub fn text(&self, id: TextId) -> Option<String> {
        self.contents.get(id.0).map(|text| String::from_utf8_lossy(&text).into_owned())
    }

    /// The bytes of a frame, which are kept as a [`text`](Self::text) is.
    pub fn bytes(&self, id: BytesId) -> Option<Arc<[u8]>> {
        self.contents.get(id.0)
    }

    pub(crate) fn contents(&self) -> &Contents {
        &self.contents
    }

    /// The hardware address that captures and protocols' own frames give a station.
    pub(crate) fn address(&self, station: StationId) -> [u8; 6] {
        let [.., network_high, network_low] = self.network_of(station).0.to_be_bytes();
        let [_, high, middle, low] = self.index_in_network(station).to_be_bytes();
        [0x02, network_high, network_low, high, middle, low]
    }

    /// The delay of a station's own cable to the line.
    pub(crate) fn stub(&self, station: StationId) -> Duration {
        self.network(station).cable().map_or(Duration::ZERO, |cable| cable.stubs.of(self.index_in_network(station)))
    }

    /// The delay between two stations of one bus.
    pub(crate) fn distance(&self, one: StationId, other: StationId) -> Duration {
        let stubs = if one == other { Duration::ZERO } else { self.stub(one) + self.stub(other) };
        self.place(one).abs_diff(self.place(other)) + stubs
    }

    /// The same stations in the same places, with a model that differs in its profiles and faults alone.
    pub(crate) fn with_model(&self, model: Model) -> Self {
        Self { model: Arc::new(model), ..self.clone() }
    }

    #[inline]
    pub(crate) fn network(&self, station: StationId) -> &Network {
        &self.model.networks[self.network_of(station).index()]
    }

    #[inline]
    pub(crate) fn index_in_network(&self, station: StationId) -> u32 {
        station.0 - self.network(station).first_station.0
    }

    /// The bridge whose port this station is, by its index.
    pub(crate) fn bridge_of(&self, station: StationId) -> Option<usize> {
        self.port_of(station).map(|(bridge, _)| bridge)
    }

    /// The same, with which of that bridge's ports it is, from 0.
    pub(crate) fn port_of(&self, station: StationId) -> Option<(usize, usize)> {
        let network = self.network(station);
        let port = self.index_in_network(station).checked_sub(network.stations)? as usize;
        Some((network.ports[port], network.sides[port]))
    }

    pub(crate) fn bridge(&self, port: StationId) -> Option<&Bridge> {
        self.bridge_of(port).map(|bridge| &self.model.bridges[bridge])
    }

    /// Whether a station is a learning bridge's port.
    pub(crate) fn is_listener(&self, station: StationId) -> bool {
        self.bridge(station).is_some_and(|bridge| bridge.learning.is_some())
    }

    /// Who is at the other end, if a station is on a link.
    pub(crate) fn far_end(&self, station: StationId) -> Option<StationId> {
        let network = self.network(station);
        (network.profile.shape() == Shape::Link).then(|| network.station(1 - self.index_in_network(station)))
    }

    /// Whether a port is on and has its link, once the faults of that instant have struck.
    pub(crate) fn works(&self, port: StationId, time: Time) -> bool {
        let has_link = self.network(port).profile.is_full_duplex();
        let stops_it = |fault: &&Arc<Fault>| match fault.kind {
            FaultKind::Off => fault.concerns(port),
            FaultKind::Cut if !has_link => false,
            FaultKind::Unplug | FaultKind::Cut => {
                fault.concerns(port) || self.far_end(port).is_some_and(|it| fault.concerns(it))
            }
            _ => false,
        };
        !self.model.faults.iter().filter(stops_it).any(|fault| fault.is_in_force(time))
    }

    pub(crate) fn has(&self, station: StationId) -> bool {
        station.index() < self.networks.len()
    }

    /// A port's is its bridge's `buffer`.
    pub(crate) fn queue_limit(&self, station: StationId) -> QueueLimit {
        match self.bridge_of(station) {
            Some(bridge) => self.model.bridges[bridge].buffer.map_or(QueueLimit::Unlimited, QueueLimit::Buffer),
            None => self.network(station).queue_limit,
        }
    }

    /// A network's stations by place, then number: the order of a ring.
    pub(crate) fn along_cable(&self, network: &Network) -> Vec<StationId> {
        let mut stations: Vec<_> = network.members().collect();
        stations.sort_by_key(|station| self.place(*station));
        stations
    }
}

fn place(model: &Model, network: &Network) -> Vec<Duration> {
    let count = network.station_count();
    let Some(cable) = network.cable() else { return vec![Duration::ZERO; count as usize] };
    let stretches = network.profile.shape().stretches(count).max(1);
    let by_rule = |index: u32| match &cable.placement {
        Placement::Even => cable.delay_over(index, stretches),
        Placement::Listed(places) => places[index as usize],
        Placement::Random => {
            let name = format!("{}.{index}/place", network.name);
            let share = Seeds::new(model.run.seed, 0).stream(&name).unit();
            Duration::from_ps((cable.delay_over(1, 1).as_ps_f64() * share + 0.5) as u128)
        }
    };
    let fixed = |index: u32| {
        let port = index.checked_sub(network.stations)? as usize;
        model.bridges[network.ports[port]].at[network.sides[port]]
    };
    (0..count).map(|index| fixed(index).unwrap_or_else(|| by_rule(index))).collect()
}
