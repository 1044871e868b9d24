//! Which stations a recorded frame goes from and to.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::addresses::{self, Family};
use super::frame::{Frame, Party, Work};
use crate::methods::method;
use crate::model::ids::{NetworkId, StationId};
use crate::model::limits;
use crate::model::resolve::reach::{FrameClass, Reach};
use crate::model::resolve::stations;
use crate::model::spec::{Model, Traffic};
use crate::model::suggest::quote;
use crate::{Error, Result};

/// What a party stands for.
#[derive(Clone)]
enum Meaning {
    Anyone,
    /// The receivers of a broadcast.
    Everyone,
    /// An address, which was given this station.
    Mapped(StationId),
    Stations(Range<u32>),
}

pub struct Parties<'a> {
    model: &'a Model,
    traffic: &'a Traffic,
    reach: Reach<'a>,
    captured: FxHashMap<Party<'static>, StationId>,
    texts: FxHashMap<Box<str>, Meaning>,
    addresses: Vec<(String, StationId)>,
    /// For each group of stations, how many frames it has sent or received.
    turns: FxHashMap<(Range<u32>, bool), u32>,
    /// The sender of the next row that names none.
    next_sender: usize,
    /// Senders and priorities for which the traffic's own `to` is known to work.
    checked: FxHashSet<(StationId, u8)>,
}

impl<'a> Parties<'a> {
    pub fn new(model: &'a Model, traffic: &'a Traffic) -> Self {
        Self {
            model,
            traffic,
            reach: Reach::new(&model.networks, &model.bridges, &model.routes),
            captured: FxHashMap::default(),
            texts: FxHashMap::default(),
            addresses: Vec::new(),
            turns: FxHashMap::default(),
            next_sender: 0,
            checked: FxHashSet::default(),
        }
    }

    /// A frame's sender, and its receiver unless the run is to draw one. A broadcast's is its sender.
    /// Refuses a frame that could not make its way.
    pub fn resolve(&mut self, frame: &Frame) -> Result<(StationId, Option<StationId>)> {
        let priority = frame.priority.unwrap_or(self.traffic.priority);
        let class = FrameClass { priority, sized: matches!(frame.work, Work::Bits(_)) };
        let (from, to) = (self.meaning(frame.from, true)?, self.meaning(frame.to, false)?);
        let sender = self.sender(from, &to)?;
        let receiver = self.receiver(to, sender)?;
        match receiver {
            Some(receiver) => self.reach.check_way(self.network_of(sender), self.network_of(receiver), class)?,
            None if self.checked.insert((sender, class.priority)) => self.check_drawn(sender, class)?,
            None => {}
        }
        Ok((sender, receiver))
    }

    fn sender(&mut self, from: Meaning, to: &Meaning) -> Result<StationId> {
        let senders = &self.traffic.senders;
        match from {
            Meaning::Anyone | Meaning::Everyone => {
                // The receiver misses its turn.
                let StationId(next) = senders[self.next_sender];
                let is_receiver = matches!(to, Meaning::Stations(only) if *only == (next..next + 1));
                let turn = (self.next_sender + usize::from(is_receiver)) % senders.len();
                self.next_sender = (turn + 1) % senders.len();
                Ok(senders[turn])
            }
            Meaning::Mapped(station) => Ok(station),
            Meaning::Stations(range) => match self.in_turn(range, true) {
                station if senders.binary_search(&station).is_ok() => Ok(station),
                station => Err(Error::new(format!("`{}` is not one of this traffic's senders", self.name_of(station)))
                    .with_help(format!("add it to `from` under [traffic.{}]", self.traffic.name))),
            },
        }
    }

    fn receiver(&mut self, to: Meaning, sender: StationId) -> Result<Option<StationId>> {
        match to {
            Meaning::Anyone => Ok(None),
            Meaning::Everyone => Ok(Some(sender)),
            Meaning::Mapped(station) => {
                Ok(Some(station).filter(|station| *station != sender && self.traffic.destinations.is_empty()))
            }
            Meaning::Stations(range) => {
                let in_queue = self.model.networks[self.network_of(sender).index()].profile.has_servers();
                let mut next_two = (0..2).map(|_| self.in_turn(range.clone(), false));
                let other = next_two.find(|station| *station != sender || in_queue);
                other
                    .map(Some)
                    .ok_or_else(|| Error::new(format!("`{}` sends this frame to itself", self.name_of(sender))))
            }
        }
    }

    fn in_turn(&mut self, range: Range<u32>, sending: bool) -> StationId {
        let (first, count) = (range.start, range.end - range.start);
        if count == 1 {
            return StationId(first);
        }
        let turn = self.turns.entry((range, sending)).or_default();
        StationId(first + std::mem::replace(turn, (*turn + 1) % count))
    }

    fn meaning(&mut self, party: Party, sending: bool) -> Result<Meaning> {
        // Where the model says `to`, an address that only receives needs no station.
        let mapped = sending || self.traffic.destinations.is_empty();
        let broadcasts = self.traffic.broadcast && !sending;
        let group = if broadcasts { Meaning::Everyone } else { Meaning::Anyone };
        let (text, any_label) = match party {
            Party::Group => return Ok(group),
            Party::Hardware(address) if mapped => {
                let spell = || address.map(|byte| format!("{byte:02x}")).join(":");
                return self.captured(Party::Hardware(address), spell);
            }
            Party::Ip(address) if mapped => return self.captured(Party::Ip(address), || address.to_string()),
            Party::Node(address) if mapped => return self.node(address),
            Party::Unknown | Party::Hardware(_) | Party::Ip(_) | Party::Node(_) => return Ok(Meaning::Anyone),
            Party::Name(text) => (text, false),
            Party::Label(text) => (text, true),
        };
        if let Some(meaning) = self.texts.get(text) {
            return Ok(meaning.clone());
        }
        let meaning = match self.stations_in(text) {
            Ok(range) => Meaning::Stations(range),
            Err(_) if addresses::host(text) != text => {
                return self.meaning(Party::Name(addresses::host(text)), sending);
            }
            Err(_) if broadcasts && addresses::means_everyone(text) => return Ok(group),
            Err(error) => match addresses::is_group(text, sending).or(self.is_host(text, any_label).then_some(false)) {
                None if !sending && addresses::means_everyone(text) => {
                    let help = format!(
                        "for every other station, set `broadcast = true` under [traffic.{}]",
                        self.traffic.name
                    );
                    return Err(error.with_help(help));
                }
                None => return Err(error),
                Some(false) if mapped => Meaning::Mapped(self.map(text.to_owned())?),
                Some(false) => return Ok(Meaning::Anyone),
                Some(true) => return Ok(group),
            },
        };
        if matches!(meaning, Meaning::Mapped(_)) || self.texts.len() < limits::ADDRESSES {
            self.texts.insert(text.into(), meaning.clone());
        }
        Ok(meaning)
    }

    /// A bare index counts within the senders' network.
    fn stations_in(&self, text: &str) -> Result<Range<u32>> {
        let (networks, senders) = (&self.model.networks, &self.traffic.senders);
        let home = self.network_of(senders[0]);
        // A spreadsheet turns a column with gaps into decimals.
        let Ok(index) = text.strip_suffix(".0").unwrap_or(text).parse::<u32>() else {
            return stations::named(networks, text);
        };
        let name = &networks[home.index()].name;
        if self.network_of(senders[senders.len() - 1]) != home {
            return Err(Error::new(format!(
                "the senders are on several networks, so {} alone names no station",
                quote(text)
            ))
            .with_help(format!("write it with its network, such as {name}.{index}")));
        }
        stations::named(networks, &format!("{name}.{index}"))
    }

    /// Whether a text that names no station names a machine, rather than being a mistake.
    fn is_host(&self, text: &str, any_label: bool) -> bool {
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_index = |text: &str| text.splitn(2, '-').all(is_number);
        let is_network = |name| self.model.networks.iter().any(|network| network.name.eq_ignore_ascii_case(name));
        let reads_as_station = is_index(text)
            || text
                .rsplit_once('.')
                .is_some_and(|(name, index)| is_index(index.trim_start_matches('-')) && is_network(name));
        addresses::family(text).is_some() || (any_label && !reads_as_station)
    }

    fn captured(&mut self, address: Party<'static>, spell: impl FnOnce() -> String) -> Result<Meaning> {
        if let Some(station) = self.captured.get(&address) {
            return Ok(Meaning::Mapped(*station));
        }
        let station = self.map(spell())?;
        self.captured.insert(address, station);
        Ok(Meaning::Mapped(station))
    }

    /// It goes to the sender that has that address, or else to the first that is free.
    fn node(&mut self, address: u8) -> Result<Meaning> {
        if !self.captured.contains_key(&Party::Node(address)) {
            let has_it = |station: &StationId| {
                let network = &self.model.networks[self.network_of(*station).index()];
                method::protocol(network).and_then(|it| it.address(station.0 - network.first_station.0))
                    == Some(address)
            };
            let mut free =
                self.traffic.senders.iter().copied().filter(|it| self.addresses.iter().all(|(_, taken)| taken != it));
            if let Some(station) = free.clone().find(has_it).or_else(|| free.next()) {
                self.captured.insert(Party::Node(address), station);
                self.addresses.push((address.to_string(), station));
            }
        }
        self.captured(Party::Node(address), || address.to_string())
    }

    /// Gives a new address the next of the senders.
    fn map(&mut self, address: String) -> Result<StationId> {
        if self.addresses.len() == limits::ADDRESSES {
            return Err(Error::new(format!("the file is over the limit of {} different addresses", limits::ADDRESSES)));
        }
        if address.chars().count() > limits::NAME_LENGTH || address.contains(char::is_control) {
            return Err(Error::new(format!("{} is no station and no address", quote(&address))));
        }
        let station = self.traffic.senders[self.addresses.len() % self.traffic.senders.len()];
        self.addresses.push((address, station));
        Ok(station)
    }

    /// Checks a frame whose destination the run will draw.
    fn check_drawn(&mut self, sender: StationId, class: FrameClass) -> Result<()> {
        let (home, groups) = (self.network_of(sender), &self.traffic.destinations);
        self.reach.check_choice(sender, groups)?;
        let mut firsts =
            groups.iter().flat_map(|group| &group.stations).map(|range| StationId(range.start)).chain([sender]);
        if self.reach.goes_anywhere(class) {
            return Ok(());
        }
        firsts
            .try_for_each(|first| self.reach.check_way(home, stations::network_of(&self.model.networks, first), class))
    }

    fn network_of(&self, station: StationId) -> NetworkId {
        stations::network_of(&self.model.networks, station)
    }

    fn name_of(&self, station: StationId) -> String {
        stations::name_of(&self.model.networks, station)
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let (count, senders) = (self.addresses.len(), self.traffic.senders.len());
        let shared = (count > senders && senders > 1).then(|| {
            format!("its {count} addresses share {senders} stations; give the network more to keep them apart")
        });
        let families = || self.addresses.iter().filter_map(|(address, _)| addresses::family(address));
        let hardware = families().filter(|family| *family == Family::Hardware).count();
        let ip = families().count() - hardware;
        let mixed = (hardware > 0 && ip > 0).then(|| {
            format!(
                "hardware and IP addresses are mixed ({hardware} and {ip}), so one machine may have become two \
                 stations; use one kind, such as Wireshark's `eth.src` and `eth.dst`"
            )
        });
        let mut spellings = FxHashMap::default();
        let twice = self.addresses.iter().find_map(|(address, _)| {
            let (one, other) = (quote(spellings.insert(addresses::plain_form(address), address)?), quote(address));
            Some(format!("{one} and {other} were taken for two machines; if they are one, spell them alike"))
        });
        shared.into_iter().chain(mixed).chain(twice)
    }

    pub fn into_addresses(self) -> Vec<(String, StationId)> {
        self.addresses
    }
}
