//! Which events, states and control frames the cases have reached.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::trial::Signature;
use crate::methods::hosted::Hosted;
use crate::methods::method;
use crate::model::Topology;
use crate::model::bridge::PortState;
use crate::model::fault::FaultKind;
use crate::model::profile::EventSet;
use crate::model::spec::{Network, Traffic};
use crate::{Event, Record};

/// A station may put a counter in its state's name, so one case keeps only so many.
const MOST_TEXTS: usize = 1024;

/// Something that can happen on one network.
pub struct Item {
    network: usize,
    signature: Signature,
    text: String,
}

/// What has happened in one case.
#[derive(Default)]
pub struct Seen {
    /// By network.
    events: Vec<EventSet>,
    texts: FxHashSet<(usize, Signature)>,
}

/// Whether any case has reached each item.
#[derive(Default)]
pub struct Coverage(IndexMap<String, bool>);

impl Seen {
    pub fn new(topology: &Topology) -> Self {
        Self { events: vec![EventSet::default(); topology.model().networks.len()], texts: FxHashSet::default() }
    }

    pub fn add(&mut self, record: &Record, topology: &Topology) {
        let (network, signature) = (topology.network_of(record.entity()).index(), Signature::of(record));
        self.events[network] = self.events[network].and(EventSet::of_codes(&[signature.event]));
        if signature.text != 0 && self.texts.len() < MOST_TEXTS {
            self.texts.insert((network, signature));
        }
    }

    fn has(&self, Item { network, signature, .. }: &Item) -> bool {
        match signature.text {
            0 => self.events.get(*network).is_some_and(|events| events.has(signature.event)),
            _ => self.texts.contains(&(*network, *signature)),
        }
    }
}

impl Coverage {
    pub fn add(&mut self, items: &[Item], seen: &Seen) {
        for item in items {
            match self.0.get_mut(&item.text) {
                Some(is_reached) => *is_reached = *is_reached || seen.has(item),
                None => _ = self.0.insert(item.text.clone(), seen.has(item)),
            }
        }
    }

    pub fn unreached(&self) -> Vec<String> {
        self.0.iter().filter(|(_, is_reached)| !**is_reached).map(|(text, _)| text.clone()).collect()
    }
}

/// All that the cases of a model might reach.
pub fn items(topology: &Topology) -> Vec<Item> {
    let (model, mut items) = (topology.model(), Vec::new());
    for (index, network) in model.networks.iter().enumerate() {
        let repertoire = method::of(network).repertoire(network);
        let place = if model.networks.len() > 1 { format!(" on {}", network.name) } else { String::new() };
        let mut add = |what: &str, event: &str, name: &str, text: u64| {
            let signature = Signature { event: Event::code_named(event).unwrap_or_default(), text };
            items.push(Item { network: index, signature, text: format!("{what} {name}{place}") });
        };
        for event in events(topology, network).filter(|event| !repertoire.idle_events.contains(event)) {
            add("event", event, event, 0);
        }
        let own = model.search.states.iter().map(String::as_str).filter(|_| network.profile.own_stations);
        let id = |text: &str| topology.contents().add(text.as_bytes()).0.get();
        repertoire.states.iter().copied().chain(own).for_each(|state| add("state", "state", state, id(state)));
        if network.ports.iter().any(|bridge| model.bridges[*bridge].tree().is_some()) {
            PortState::ALL.iter().for_each(|state| add("port state", "state", state.name(), id(state.name())));
        }
        repertoire.control_types.iter().for_each(|kind| add("control frame", "control", kind, id(kind)));
    }
    items
}

/// The events that a network's profile allows, less those for which the model gives no occasion.
fn events<'a>(topology: &'a Topology, network: &'a Network) -> impl Iterator<Item = &'static str> + 'a {
    let (model, mut profile) = (topology.model(), network.profile.clone());
    let members = network.first_station..network.station(network.station_count());
    let is_here = |stations: &[_]| stations.iter().any(|station| members.contains(station));
    let drawn = model.search.faults.iter().filter(|(_, targets)| targets.iter().any(|it| is_here(&it.stations)));
    let own = model.faults.iter().filter(|fault| is_here(&fault.stations)).map(|fault| &fault.kind);
    let kinds: Vec<_> = drawn.map(|(kind, _)| kind).chain(own).collect();
    if !kinds.is_empty() {
        profile.admit_faults();
    }
    let sends_here = |traffic: &&Traffic| is_here(&traffic.senders);
    let has_requests = model.traffic.iter().filter(sends_here).any(|traffic| traffic.replies.is_some());
    let has_arrivals = model.traffic.iter().any(|traffic| sends_here(&traffic) || traffic.replies.is_some());
    let is_hosted = method::is::<Hosted>(network);
    let bridges = || network.ports.iter().map(|bridge| &model.bridges[*bridge]);
    let network_id = topology.network_of(network.first_station);
    let has_occasion = move |event: &&str| match *event {
        // States and control frames are listed by name, and nobody has to make a note.
        "note" | "state" | "control" => false,
        // Nor need a station on the public interface do any of this.
        "defer" | "backoff" | "hold_off" | "jam_end" | "reserve" | "priority_raise" | "priority_lower" | "preempt"
        | "await_header" | "tx_abort" | "monitor" | "uncopied"
            if is_hosted =>
        {
            false
        }
        "tx_start" | "tx_end" | "deliver" | "drop" | "abort" if model.traffic.is_empty() => false,
        "abort" if profile.has_servers() => false,
        "arrive" => has_arrivals,
        "request" | "answer" | "timeout" => has_requests,
        "observe" => profile.is_observed(),
        "receive" | "forward" => !network.ports.is_empty(),
        "process" => bridges().any(|bridge| bridge.gateway.is_some()),
        "root" | "topology_change" => bridges().any(|it| it.tree().is_some() && it.between[0] == network_id),
        "reach" => network.floods() && model.traffic.iter().any(|traffic| traffic.broadcast),
        // Only a loop gives one.
        "duplicate" => false,
        "bit_error" => network.bit_errors.is_some(),
        "fault_start" | "fault_end" => !kinds.is_empty(),
        "stray_token" => kinds.contains(&&FaultKind::ExtraToken),
        "tx_fail" => profile.own_stations && profile.contention,
        "collision" => profile.contention,
        event => Event::code_named(event).is_some_and(|code| profile.events.has(code)),
    };
    Event::NAMES.iter().copied().filter(has_occasion)
}
